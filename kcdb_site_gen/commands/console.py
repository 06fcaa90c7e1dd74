"""What the commands say, and the exit status that goes with it."""

import os
import platform
import sys
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager, redirect_stdout, suppress
from dataclasses import replace
from pathlib import Path

from kcdb_site_gen.model.problems import ContentError, Log, Problem, UsageError, count
from kcdb_site_gen.model.summary import Summary

PUBLIC_REPOSITORY = "A public repository shows drafts to everyone, even in its history: keep drafts out of one."
_LONG = 20  # steps
_QUIET_SECONDS = 3
_WINDOWS_PATH = 247  # characters of a folder's path, unless long paths are switched on


def say(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


@contextmanager
def stdout_kept_clear() -> Iterator[None]:
    """All that is printed in the block goes to standard error, even by a program that a plugin starts."""
    with redirect_stdout(sys.stderr), ExitStack() as undo:
        with suppress(OSError):
            undo.callback(os.close, original := os.dup(1))
            undo.callback(os.dup2, original, 1)
            os.dup2(2, 1)
        if sys.__stdout__:
            undo.callback(sys.__stdout__.flush)
        yield


def describe(problems: Iterable[Problem]) -> list[str]:
    """Warnings first, so that the errors are what stays on the screen."""
    return [
        f"{p}" + f' [to accept it, add "{p.code}" = "the reason" under [acknowledged]]' * bool(p.code)
        for p in sorted(problems, key=lambda p: p.error)
    ]


def _system_error(error: OSError) -> str:
    path, hint = str(error.filename2 or error.filename or ""), ""  # of a rename, the second is the target
    if isinstance(error, PermissionError):
        hint = "; if it is open in Excel or another program, close it and try again"
    elif platform.system() == "Windows" and len(path) > _WINDOWS_PATH:
        hint = f"; this path has {len(path)} characters, and Windows allows about 250: use a folder with a shorter one"
    return f"{path or 'a file could not be written'}: {(error.strerror or str(error)).rstrip('.')}{hint}"


def failure(error: ContentError | OSError, log: Log) -> list[str]:
    if isinstance(error, OSError):
        return [*describe(log.problems), _system_error(error)]
    raised = {replace(p, error=True) for p in error.problems}
    problems = [*(p for p in log.problems if replace(p, error=True) not in raised), *error.problems]
    return [*describe(problems), f"{count(sum(p.error for p in problems), 'error')}."]


@contextmanager
def reporting() -> Iterator[Log]:
    """Exit status: 0 done, 1 the content is at fault, 2 the call is."""
    log = Log()
    try:
        yield log
    except UsageError as error:
        say(f"error: {error}")
        raise SystemExit(2) from None
    except BrokenPipeError:
        raise
    except (ContentError, OSError) as error:
        say("\n".join(failure(error, log)))
        raise SystemExit(1) from None
    for line in describe(log.problems):
        say(line)


@contextmanager
def progress(title: str, total: int) -> Iterator[Callable[[], None]]:
    """A bar on a terminal, and a line now and then elsewhere."""
    if total >= _LONG and sys.stderr.isatty():
        from rich.console import Console
        from rich.progress import Progress

        with Progress(console=Console(stderr=True), transient=True) as bar:
            task = bar.add_task(title, total=total)
            yield lambda: bar.advance(task)
        return
    done, last = 0, time.monotonic()

    def advance() -> None:
        nonlocal done, last
        done += 1
        if total >= _LONG and ((done == total and total >= 5 * _LONG) or time.monotonic() - last > _QUIET_SECONDS):
            say(f"{title}: {100 * done // total} %")
            last = time.monotonic()

    yield advance


def contents(summaries: list[Summary]) -> str:
    drafts = sum(summary.draft for summary in summaries)
    return count(len(summaries), "comparison") + f" ({count(drafts, 'draft')}: do not publish this)" * bool(drafts)


def created(paths: list[Path]) -> None:
    for path in paths:
        print(f"Wrote {path}")
