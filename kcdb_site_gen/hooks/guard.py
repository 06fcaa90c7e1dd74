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
    """Note each file that a plugin reads, and each folder that it lists."""
    if event not in ("open", "os.listdir", "os.scandir") or not _in_plugin.get():
        return
    opened, target = _opened.get(), arguments[0]
    writes = event == "open" and arguments[2] & (os.O_WRONLY | os.O_RDWR)
    if opened is None or writes or not isinstance(target, str | os.PathLike):
        return
    # Python's own search for modules lists whole folders, on which nothing here depends.
    if event != "open" and sys._getframe(1).f_code.co_filename.startswith("<frozen importlib"):
        return
    with suppress(ValueError):
        target = source_from_cache(target)  # of a module that has bytecode, only the bytecode is opened
    opened.add(Path(target).absolute())


@cache
def _listen() -> None:
    sys.addaudithook(_audit)


@contextmanager
def watching() -> Iterator[set[Path]]:
    """Collect the files that plugins open by themselves, for the cache. The set is complete after the block."""
    _listen()
    opened: set[Path] = set()
    token = _opened.set(opened)
    try:
        yield opened
    finally:
        _opened.reset(token)
        installed = [_PACKAGE, *(Path(p, lib) for p in (sys.prefix, sys.base_prefix) for lib in ("lib", "lib64"))]
        opened -= {p for p in opened if any(p.is_relative_to(folder) for folder in installed)}


def _is_around_plugin(filename: str) -> bool:
    """Whether a frame of a traceback is the program's, or that of a library through which it calls a plugin."""
    return (
        filename.startswith((str(_PACKAGE), "<")) or Path(filename).parent.name == "pluggy" or "contextlib" in filename
    )


def _describe(error: BaseException) -> str:
    """An exception, with the last line of the plugin's own code through which it passed."""
    description = f"{type(error).__name__}: {error}"
    frames = [frame for frame in traceback.extract_tb(error.__traceback__) if not _is_around_plugin(frame.filename)]
    if not frames:
        return description
    entry = Path(frames[0].filename)
    plugin = entry.parent if entry.stem == "__init__" else entry
    last = [frame for frame in frames if Path(frame.filename).is_relative_to(plugin)][-1]
    return f"{description} ({Path(last.filename).name}, line {last.lineno})"


@contextmanager
def plugin_code() -> Iterator[None]:
    """Run a plugin's code. Its exceptions become errors, and what it prints goes to standard error."""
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
            raise error.prefixed(f'plugin "{plugin}": ') from None

    return call
