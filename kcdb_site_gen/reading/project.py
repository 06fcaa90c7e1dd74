"""A project's folders, and the files that concern the whole site."""

from pathlib import Path

from kcdb_site_gen.model.names import slug
from kcdb_site_gen.model.problems import Log, UsageError, quoted
from kcdb_site_gen.model.settings import validate
from kcdb_site_gen.model.site import Laboratories, LaboratoryFile, SiteConfig
from kcdb_site_gen.reading.files import Files, entries

SOURCES = ("content", "plugins", "theme")
CONFIG = "comparison.toml"
LABORATORIES = "content/laboratories.toml"


def enclosing_root(folder: Path) -> Path:
    """The project that a comparison's folder is in, or else the folder itself."""
    folder = folder.resolve()
    return next((p.parent for p in folder.parents if p.name == "content"), folder)


def read_laboratories(files: Files, log: Log) -> Laboratories:
    path = files.root / LABORATORIES
    listed = LaboratoryFile()
    if files.exists(path):
        with log.catch():
            listed = validate(LaboratoryFile, files.toml(path), files.name(path))
    owners: dict[str, int] = {}
    for number, lab in enumerate(listed.laboratories, 1):
        for name in lab.acronyms:
            if (first := owners.setdefault(name, number)) != number:
                log.error(
                    files.name(path),
                    f'key "laboratories[{number}]": {quoted(name)} is already a name of '
                    f"{listed.laboratories[first - 1].acronym} (entry {first})",
                )
    return Laboratories(listed.laboratories)


def comparison_folders(folder: Path, files: Files, log: Log) -> list[Path]:
    """Comparisons may be sorted into folders of folders."""
    found = []
    for path in entries(folder):
        if (path / CONFIG).is_file():
            found.append(path)
        elif path.is_dir() and entries(path):
            inner = [] if path.is_symlink() else comparison_folders(path, files, Log())
            if inner:
                found += comparison_folders(path, files, log)
            else:
                hint = f"; rename {CONFIG}.txt, as Notepad has saved it" * (path / f"{CONFIG}.txt").is_file()
                log.error(files.name(path), f"this folder has no {CONFIG}{hint}")
    return found


def comparisons_by_slug(files: Files) -> dict[str, Path]:
    found = {}
    for folder in comparison_folders(files.root / "content" / "comparisons", files, Log()):
        with Log().catch():
            found[slug(str(files.toml(folder / CONFIG).get("id", "")))] = folder
    return found


def read_theme(folder: Path, files: Files, log: Log) -> dict[str, bytes]:
    theme: dict[str, bytes] = {}
    for path in entries(folder):
        if path.is_dir() and not path.is_symlink():
            theme |= {f"{path.name}/{name}": data for name, data in read_theme(path, files, log).items()}
        else:
            with log.catch():
                theme[path.name] = files.bytes(path)
    return theme


def require_project(root: Path) -> None:
    if not (root / "content").is_dir():
        raise UsageError(f'{root} is not a project: it has no folder "content". "kcdb-site init" starts one.')


def read_site(files: Files, log: Log) -> SiteConfig:
    if files.exists(path := files.root / "content" / "site.toml"):
        with log.catch():
            return validate(SiteConfig, files.toml(path), files.name(path))
    return SiteConfig()


def read_pages(files: Files, log: Log) -> dict[Path, str]:
    pages = {}
    for path in entries(files.root / "content" / "pages"):
        if path.suffix.lower() == ".md":
            with log.catch():
                pages[path] = files.text(path)
        elif any(path.glob("*.md")):
            log.warn(files.name(path), "Markdown files in this folder are not pages; move them to content/pages")
    return pages
