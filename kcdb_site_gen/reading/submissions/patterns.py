"""The files that a name, a pattern or a list of them stands for."""

from collections.abc import Iterator, Sequence
from fnmatch import fnmatchcase
from pathlib import Path

from kcdb_site_gen.model.problems import ContentError, listing, quoted
from kcdb_site_gen.reading.files import Files
from kcdb_site_gen.reading.submissions import form


def has_wildcards(name: str) -> bool:
    return any(character in name for character in "*?[")


def _matches(folder: Path, parts: Sequence[str], files: Files) -> Iterator[Path]:
    """Letter case makes no difference, on any system. `files` notes each folder, so that a cache sees a new file."""
    if not parts:
        if folder.is_file():
            yield folder
        return
    part, rest = parts[0], parts[1:]
    if part == "**":
        yield from _matches(folder, rest or ["*"], files)
        for inner in files.listing(folder):
            if inner.is_dir() and not inner.is_symlink():
                yield from _matches(inner, parts, files)
        return
    for path in files.listing(folder):
        if path.name == part or fnmatchcase(path.name.casefold(), part.casefold()):
            yield from _matches(path, rest, files)


def matching(pattern: Path, start: Path, files: Files) -> list[Path]:
    """The files that match the part of `pattern` after the folder `start`, without a blank form."""
    parts = pattern.relative_to(start).parts
    while parts and not has_wildcards(parts[0]) and (start / parts[0]).is_dir():
        start, parts = start / parts[0], parts[1:]
    return [path for path in _matches(start, parts, files) if not form.is_blank_original(path, files)]


def nothing_matches(name: str, pattern: Path, files: Files) -> ContentError:
    present = [path.name for path in files.listing(pattern.parent) if path.is_file()]
    hint = f"; its folder has {listing(present, 6)}" if present else ""
    return ContentError(f"no file matches {quoted(name)}{hint}")


def in_order(paths: Sequence[Path]) -> list[Path]:
    """Each file once, in the order of their names."""
    return sorted(set(paths), key=lambda path: (path.as_posix().casefold(), path.as_posix()))


def is_pattern(folder: Path, name: str, files: Files) -> bool:
    """A name that exists as a file is never a pattern."""
    return has_wildcards(name) and not files.exists(files.locate(folder, name))


def find_files(folder: Path, names: str | Sequence[str], files: Files) -> list[Path]:
    """The files that a comparison in `folder` means. It is an error if a pattern matches nothing."""
    paths = []
    for name in [names] if isinstance(names, str) else names:
        path = files.locate(folder, name)
        if not is_pattern(folder, name, files):
            paths.append(path)
        elif matches := matching(path, files.root, files):
            paths += matches
        else:
            raise nothing_matches(name, path, files)
    return in_order(paths)
