"""A project's folders, and the files that concern the whole site."""

from dataclasses import dataclass
from pathlib import Path

from kcdb_site_gen.model.names import slug
from kcdb_site_gen.model.problems import Log, UsageError, quoted
from kcdb_site_gen.model.settings import validate
from kcdb_site_gen.model.site import Laboratories, LaboratoryFile, SiteConfig
from kcdb_site_gen.reading.files import Files, entries

SOURCES = ("content", "plugins", "theme")
CONFIG = "comparison.toml"


@dataclass(frozen=True)
class Project:
    files: Files
    site: SiteConfig
    laboratories: Laboratories
    comparisons: list[Path]
    pages: dict[Path, str]
    theme: dict[str, bytes]

    @property
    def root(self) -> Path:
        return self.files.root


def enclosing_root(folder: Path) -> Path:
    """The project that a comparison's folder is in, or else the folder itself."""
    folder = folder.resolve()
    return next((p.parent for p in folder.parents if p.name == "content"), folder)


def read_laboratories(files: Files, log: Log) -> Laboratories:
    path = files.root / "content" / "laboratories.toml"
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


def _comparison_folders(folder: Path, files: Files, log: Log) -> list[Path]:
    """Comparisons may be sorted into folders of folders."""
    found = []
    for path in entries(folder):
        if (path / CONFIG).is_file():
            found.append(path)
        elif path.is_dir() and entries(path):
            inner = [] if path.is_symlink() else _comparison_folders(path, files, Log())
            if inner:
                found += _comparison_folders(path, files, log)
            else:
                log.error(files.name(path), f"this folder has no {CONFIG}")
    return found


def comparisons_by_slug(files: Files) -> dict[str, Path]:
    found = {}
    for folder in _comparison_folders(files.root / "content" / "comparisons", files, Log()):
        with Log().catch():
            found[slug(str(files.toml(folder / CONFIG).get("id", "")))] = folder
    return found


def _theme(folder: Path, files: Files, log: Log) -> dict[str, bytes]:
    theme: dict[str, bytes] = {}
    for path in entries(folder):
        if path.is_dir() and not path.is_symlink():
            theme |= {f"{path.name}/{name}": data for name, data in _theme(path, files, log).items()}
        else:
            with log.catch():
                theme[path.name] = files.bytes(path)
    return theme


def require_project(root: Path) -> None:
    if not (root / "content").is_dir():
        raise UsageError(f'{root} is not a project: it has no folder "content". "kcdb-site init" starts one.')


def read_project(root: Path, log: Log) -> Project:
    require_project(root)
    files = Files(root)
    content, site, pages = files.root / "content", SiteConfig(), {}
    if files.exists(content / "site.toml"):
        with log.catch():
            site = validate(SiteConfig, files.toml(content / "site.toml"), "content/site.toml")
    for path in entries(content / "pages"):
        if path.suffix.lower() == ".md":
            with log.catch():
                pages[path] = files.text(path)
        elif any(path.glob("*.md")):
            log.warn(files.name(path), "Markdown files in this folder are not pages; move them to content/pages")
    return Project(
        files=files,
        site=site,
        laboratories=read_laboratories(files, log),
        comparisons=_comparison_folders(content / "comparisons", files, log),
        pages=pages,
        theme=_theme(files.root / "theme", files, log),
    )
