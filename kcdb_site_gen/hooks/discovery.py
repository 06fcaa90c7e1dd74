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
_BUNDLED = "kcdb_site_gen_plugins."


@dataclass(frozen=True)
class Candidate:
    """A plugin that has been found, and is not loaded yet."""

    name: str
    origin: str
    """A file or folder of the project, or a package with its version."""
    load: Callable[[], object]
    sources: Mapping[str, str] = field(default_factory=dict)
    """The SHA-256 of each module of a project's own plugin, by its name in the project."""
    bundled: bool = False

    def source_hash(self, plugin: object) -> str:
        """The hash covers a package's other modules too, since one under development keeps its version."""
        if self.sources:
            return self.sources.get(self.origin) or digest(repr(sorted(self.sources.items())).encode())
        name = plugin.__name__ if isinstance(plugin, ModuleType) else type(plugin).__module__
        return _package_hash(sys.modules.get(name.partition(".")[0]))


@cache
def _package_hash(package: ModuleType | None) -> str:
    """The hash is taken once, since a process goes on with the code that it has imported."""
    paths = [path for folder in getattr(package, "__path__", ()) for path in sorted(Path(folder).rglob("*.py"))]
    if not paths:  # a single module
        paths = [Path(getattr(package, "__file__", ""))]
    return digest("".join(map(fingerprint, paths)).encode())


@lru_cache(maxsize=1)
def _installed(*folder_times: tuple[Path, int]) -> dict[str, Candidate]:
    """The installed plugins. The search is slow, so it is repeated only when a folder of Python's path has changed."""
    points = entry_points(group=GROUP)
    installed = {}
    # The bundled ones come first, so that another package's plugin of the same name takes their place.
    for point in sorted(points, key=lambda p: (not p.value.startswith(_BUNDLED), p.value)):
        origin = f"{point.dist.name} {point.dist.version}" if point.dist else point.value
        installed[point.name] = Candidate(point.name, origin, point.load, bundled=point.value.startswith(_BUNDLED))
    return installed


class _Loader(SourceFileLoader):
    def get_code(self, fullname: str) -> CodeType:
        """Always compile the source. Bytecode misses an edit within a second, and would litter the project."""
        return self.source_to_code(self.get_data(self.path), self.path)


def _import_afresh(name: str, path: Path, modules: list[Path]) -> ModuleType:
    """Import the plugin at `path`. `modules` are those of its package, if it is one."""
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
    single_files = [other for other in entries(path.parent) if other.suffix == ".py" and not _why_not(other, files)]
    for other in single_files:
        if other.stem == path.name or imports.search(files.bytes(other)):
            return f"it belongs to {files.name(other)}"
    return ""


def _local(path: Path, files: Files) -> Candidate:
    """The plugin that is this file or folder of the project."""
    if path.is_dir():
        modules = list(_modules(path))
        name, load = path.name, partial(_import_afresh, path.name, path / "__init__.py", modules)
    else:
        modules = [path]
        name, load = path.stem, partial(_import_afresh, path.stem, path, [])
    sources = {files.name(module): digest(files.bytes(module)) for module in modules}
    return Candidate(name, files.name(path), load, sources)


def find(root: Path | None, log: Log) -> tuple[list[Candidate], dict[str, str]]:
    """The plugins in the order of their names, and by name what else is in plugins/, with the reason.

    A project's plugin takes the place of an installed one of its name.
    """
    folders = [folder for folder in map(Path, sys.path) if os.access(folder, os.R_OK)]
    candidates = dict(_installed(*((folder, folder.stat().st_mtime_ns) for folder in folders)))
    passed_over = {}
    if root:
        files = Files(root)
        for path in entries(files.root / "plugins"):
            with log.catch():
                name = path.name if path.is_dir() else path.stem
                if reason := _why_not(path, files):
                    passed_over[name] = f"{files.name(path)} is passed over: {reason}"
                else:
                    candidates[name] = _local(path, files)
    return [candidates[name] for name in sorted(candidates)], passed_over
