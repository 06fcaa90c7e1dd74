"""Finding plugins: installed packages, then the project's own files and folders."""

import os
import re
import sys
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cache, lru_cache, partial
from importlib.machinery import FileFinder, SourceFileLoader
from importlib.metadata import entry_points
from importlib.util import module_from_spec, spec_from_file_location
from pathlib import Path
from types import CodeType, ModuleType

from kcdb_site_gen.hooks.specs import GROUP
from kcdb_site_gen.model.hashes import digest
from kcdb_site_gen.model.problems import Log
from kcdb_site_gen.reading.files import Files, entries, fingerprint

_PREFIX = "kcdb_site_gen_local_"


@dataclass(frozen=True)
class Found:
    name: str
    origin: str
    """A file or folder of the project, or a package with its version."""
    load: Callable[[], object]
    sources: Mapping[str, str] = field(default_factory=dict)
    """The SHA-256 of each module of a project's own plugin, by its name in the project."""

    def source_hash(self, plugin: object) -> str:
        """Covers a package's other modules too, since one under development keeps its version number."""
        if self.sources:
            return self.sources.get(self.origin) or digest(repr(sorted(self.sources.items())).encode())
        name = plugin.__name__ if isinstance(plugin, ModuleType) else type(plugin).__module__
        return _package_hash(sys.modules.get(name.partition(".")[0]))


@cache
def _package_hash(top: ModuleType | None) -> str:
    """Taken once, since a process goes on with the code that it has imported."""
    paths = [p for folder in getattr(top, "__path__", ()) for p in sorted(Path(folder).rglob("*.py"))]
    return digest("".join(map(fingerprint, paths or [Path(getattr(top, "__file__", ""))])).encode())


@lru_cache(maxsize=1)
def _installed(*changes: tuple[Path, int]) -> dict[str, Found]:
    """Slow, so it is done again only when a folder of Python's path `changes`."""
    found = {}
    for point in sorted(entry_points(group=GROUP), key=lambda p: (p.name, p.value)):
        origin = f"{point.dist.name} {point.dist.version}" if point.dist else point.value
        found[point.name] = Found(point.name, origin, point.load)
    return found


class _Loader(SourceFileLoader):
    def get_code(self, fullname: str) -> CodeType:
        """Never from bytecode, which misses an edit within a second, and with no __pycache__ left in the project."""
        return self.source_to_code(self.get_data(self.path), self.path)


def _run(name: str, path: Path, modules: list[Path]) -> ModuleType:
    """Import `path` afresh. `modules` are those of its package, if it is one."""
    name = _PREFIX + name.replace(".", "_")
    for old in [old for old in sys.modules if old.startswith(f"{name}.")]:
        del sys.modules[old]
    for folder in {str(module.parent) for module in modules}:
        sys.path_importer_cache[folder] = FileFinder(folder, (_Loader, [".py"]))
    loader = _Loader(name, str(path))
    spec = spec_from_file_location(name, path, loader=loader)
    assert spec is not None
    sys.modules[name] = module = module_from_spec(spec)  # pydantic and dataclasses look their module up
    loader.exec_module(module)
    return module


def _modules(folder: Path) -> Iterator[Path]:
    for path in entries(folder):
        if path.is_dir() and not path.is_symlink():
            yield from _modules(path)
        elif path.suffix == ".py":
            yield path


def _why_not(path: Path, files: Files) -> str:
    """The reason why something in plugins/ is no plugin, if there is one."""
    if path.name.startswith(("_", "test_", "conftest")):
        return 'its name starts with "_", "test_" or "conftest"'
    if not path.is_dir():
        return "" if path.suffix == ".py" else 'its name does not end in ".py"'
    if not (path / "__init__.py").is_file():
        return "a folder needs an __init__.py that has or imports the hooks"
    if not any(b"hookimpl" in files.bytes(module) for module in _modules(path)):
        return "none of its modules has a hook"
    imports = re.compile(rf"^\s*(from|import) +{re.escape(path.name)}\b".encode(), re.MULTILINE)
    for other in (other for other in entries(path.parent) if other.suffix == ".py" and not _why_not(other, files)):
        if other.stem == path.name or imports.search(files.bytes(other)):
            return f"it belongs to {files.name(other)}"
    return ""


def find(root: Path | None, log: Log) -> tuple[list[Found], dict[str, str]]:
    """The plugins in the order of their names, and by name what else is in plugins/, with the reason.

    A project's plugin takes the place of an installed one of its name.
    """
    changes = ((folder, folder.stat().st_mtime_ns) for folder in map(Path, sys.path) if os.access(folder, os.R_OK))
    found, others, files = _installed(*changes).copy(), {}, Files(root or Path())
    for path in entries(files.root / "plugins") if root else ():
        with log.catch():
            name, package = (path.name, list(_modules(path))) if path.is_dir() else (path.stem, [])
            if reason := _why_not(path, files):
                others[name] = f"{files.name(path)} is passed over: {reason}"
                continue
            sources = {files.name(module): digest(files.bytes(module)) for module in package or [path]}
            load = partial(_run, name, path / "__init__.py" if package else path, package)
            found[name] = Found(name, files.name(path), load, sources)
    return [found[name] for name in sorted(found)], others
