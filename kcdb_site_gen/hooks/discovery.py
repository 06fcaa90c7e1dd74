"""Finding plugins: installed packages, then the project's own files."""

import sys
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from importlib.metadata import entry_points
from pathlib import Path
from types import ModuleType

from kcdb_site_gen.hooks.specs import GROUP
from kcdb_site_gen.model.hashes import digest
from kcdb_site_gen.model.problems import Log
from kcdb_site_gen.reading.files import Files, entries, fingerprint


@dataclass(frozen=True)
class Found:
    name: str
    origin: str
    """A file of the project, or a package with its version."""
    load: Callable[[], object]
    source: bytes | None = None
    """The text of a project's own plugin."""

    def source_hash(self, plugin: object) -> str:
        """Covers a package's other modules too, since one under development keeps its version number."""
        if self.source is not None:
            return digest(self.source)
        name = plugin.__name__ if isinstance(plugin, ModuleType) else type(plugin).__module__
        top = sys.modules.get(name.partition(".")[0])
        paths = [p for folder in getattr(top, "__path__", ()) for p in sorted(Path(folder).rglob("*.py"))]
        return digest("".join(map(fingerprint, paths or [Path(getattr(top, "__file__", ""))])).encode())


def _run_file(path: Path, source: bytes) -> ModuleType:
    """From the bytes that were hashed, and with no __pycache__ left in the project."""
    module = ModuleType(f"kcdb_site_gen_local_{path.stem}")
    module.__file__ = str(path)
    sys.modules[module.__name__] = module  # pydantic and dataclasses look their module up
    exec(compile(source, str(path), "exec", dont_inherit=True), module.__dict__)
    return module


def find(root: Path | None, log: Log) -> Iterator[Found]:
    """In the order of their names. A project's file takes the place of an installed plugin of its name."""
    found = {}
    for point in sorted(entry_points(group=GROUP), key=lambda p: (p.name, p.value)):
        origin = f"{point.dist.name} {point.dist.version}" if point.dist else point.value
        found[point.name] = Found(point.name, origin, point.load)
    if root is not None:
        files = Files(root)
        for path in entries(files.root / "plugins"):
            if path.suffix == ".py" and not path.name.startswith(("_", "test_", "conftest")):
                with log.catch():
                    source = files.bytes(path)
                    found[path.stem] = Found(path.stem, files.name(path), partial(_run_file, path, source), source)
    for name in sorted(found):
        yield found[name]
