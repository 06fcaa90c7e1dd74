"""Running plugins' code: its failures become errors that name it, and the files it opens are noted."""

import os
import sys
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager, redirect_stdout, suppress
from contextvars import ContextVar
from functools import cache
from importlib.util import source_from_cache
from pathlib import Path
from typing import Any, ParamSpec, TypeVar

from kcdb_site_gen.model.problems import ContentError

P = ParamSpec("P")
T = TypeVar("T")

_PACKAGE = Path(__file__).resolve().parent.parent
_opened: ContextVar[set[Path] | None] = ContextVar("opened", default=None)
_in_plugin: ContextVar[bool] = ContextVar("in_plugin", default=False)


def _audit(event: str, arguments: tuple[Any, ...]) -> None:
    if event not in ("open", "os.listdir", "os.scandir") or not _in_plugin.get():
        return
    opened, target = _opened.get(), arguments[0]
    writes = event == "open" and arguments[2] & (os.O_WRONLY | os.O_RDWR)
    if opened is None or writes or not isinstance(target, str | os.PathLike):
        return
    # Python's own search for modules lists whole folders, on which nothing here depends.
    if event == "open" or not sys._getframe(1).f_code.co_filename.startswith("<frozen importlib"):
        with suppress(ValueError):
            target = source_from_cache(target)  # a module with bytecode is not opened itself
        opened.add(Path(target).absolute())


@cache
def _listen() -> None:
    sys.addaudithook(_audit)


@contextmanager
def watching() -> Iterator[set[Path]]:
    """Collects what plugins open by themselves, for the cache. Complete once the block has ended."""
    _listen()
    opened: set[Path] = set()
    token = _opened.set(opened)
    try:
        yield opened
    finally:
        _opened.reset(token)
        installed = [_PACKAGE, *(Path(p, lib) for p in (sys.prefix, sys.base_prefix) for lib in ("lib", "lib64"))]
        opened -= {p for p in opened if any(p.is_relative_to(folder) for folder in installed)}


def _describe(error: BaseException) -> str:
    frames = [f for f in traceback.extract_tb(error.__traceback__) if not f.filename.startswith((str(_PACKAGE), "<"))]
    frames = [f for f in frames if Path(f.filename).parent.name != "pluggy" and "contextlib" not in f.filename]
    first = Path(frames[0].filename if frames else "")
    own = [f for f in frames if Path(f.filename).is_relative_to(first.parent if first.stem == "__init__" else first)]
    where = f" ({Path(own[-1].filename).name}, line {own[-1].lineno})" if own else ""
    return f"{type(error).__name__}: {error}{where}"


@contextmanager
def plugin_code() -> Iterator[None]:
    """What a plugin prints goes to standard error, since standard output is for results."""
    token = _in_plugin.set(True)
    try:
        with redirect_stdout(sys.stderr):
            yield
    except ContentError:
        raise
    except (Exception, SystemExit) as error:
        raise ContentError(_describe(error)) from None
    finally:
        _in_plugin.reset(token)


def guarded(plugin: str, function: Callable[P, T], check: Callable[[T], T] = lambda result: result) -> Callable[P, T]:
    """A function that a plugin registered, with errors that name the plugin."""

    def call(*args: P.args, **kwargs: P.kwargs) -> T:
        try:
            with plugin_code():
                return check(function(*args, **kwargs))
        except ContentError as error:
            if error.problems[0].place:
                raise
            raise ContentError(f'plugin "{plugin}": {error}') from None

    return call
