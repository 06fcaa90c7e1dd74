"""A project's folders, and the files that concern the whole site."""

from pathlib import Path

from kcdb_site_gen.model.names import slug
from kcdb_site_gen.model.problems import Log, UsageError, quoted, suggest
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
    first_entries: dict[str, int] = {}
    for number, lab in enumerate(listed.laboratories, 1):
        for name in lab.acronyms:
            first = first_entries.setdefault(name, number)
            if first != number:
                log.error(
                    files.name(path),
                    f'key "laboratories[{number}]": {quoted(name)} is already a name of '
                    f"{listed.laboratories[first - 1].acronym} (entry {first})",
                )
    return Laboratories(listed.laboratories)


def comparison_folders(folder: Path, files: Files, log: Log) -> list[Path]:
    """The comparisons under a folder, which may be sorted into folders of folders."""
    folders = []
    for path in entries(folder):
        if (path / CONFIG).is_file():
            folders.append(path)
        elif path.is_dir() and entries(path):
            has_comparisons = not path.is_symlink() and comparison_folders(path, files, Log())
            if has_comparisons:
                folders += comparison_folders(path, files, log)
            elif (path / f"{CONFIG}.txt").is_file():
                log.error(
                    files.name(path), f"this folder has no {CONFIG}; rename {CONFIG}.txt, as Notepad has saved it"
                )
            else:
                log.error(files.name(path), f"this folder has no {CONFIG}")
    return folders


def comparisons_by_slug(files: Files) -> dict[str, Path]:
    """The comparisons' folders, by the slugs of their ids. One whose settings cannot be read is left out."""
    folders = {}
    for folder in comparison_folders(files.root / "content" / "comparisons", files, Log()):
        with Log().catch():
            folders[slug(str(files.toml(folder / CONFIG).get("id", "")))] = folder
    return folders


def folder_of(id: str, files: Files) -> Path:
    """The folder of the comparison with this id."""
    ids, log = [], Log()
    for folder in comparison_folders(files.root / "content" / "comparisons", files, Log()):
        with log.catch():
            ids.append(str(files.toml(folder / CONFIG).get("id", "")))
            if slug(ids[-1]) == slug(id):
                return folder
    log.raise_errors()  # it may be one whose settings cannot be read
    raise UsageError(f"there is no comparison {quoted(id)}{suggest(id, ids)}")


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
    path = files.root / "content" / "site.toml"
    if files.exists(path):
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
