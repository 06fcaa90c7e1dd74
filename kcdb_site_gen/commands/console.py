"""What the commands say, and the exit status that goes with it."""

import os
import platform
import sys
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager, redirect_stdout, suppress
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from kcdb_site_gen.model.problems import ContentError, Log, Problem, UsageError, count

if TYPE_CHECKING:
    from kcdb_site_gen.model.summary import Summary

PUBLIC_REPOSITORY = "A public repository shows drafts to everyone, even in its history: keep drafts out of one."
_STEPS_OF_A_LONG_TASK = 20
_QUIET_SECONDS = 3
_WINDOWS_PATH = 247  # characters of a folder's path, unless long paths are switched on


def say(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


@contextmanager
def stdout_kept_clear() -> Iterator[None]:
    """All that is printed in the block goes to standard error, even by a program that a plugin starts."""
    with redirect_stdout(sys.stderr), ExitStack() as undo:
        with suppress(OSError):
            original = os.dup(1)
            undo.callback(os.close, original)
            undo.callback(os.dup2, original, 1)
            os.dup2(2, 1)
        if sys.__stdout__:
            undo.callback(sys.__stdout__.flush)
        yield


def _line(problem: Problem) -> str:
    if not problem.code:
        return str(problem)
    return f'{problem} [to accept it, add "{problem.code}" = "the reason" under [acknowledged]]'


def describe(problems: Iterable[Problem]) -> list[str]:
    """Notices come first and errors last, so that the errors are what stays on the screen."""
    return [_line(problem) for problem in sorted(problems, key=lambda p: (p.error, p.is_warning))]


def _system_error(error: OSError) -> str:
    path = str(error.filename2 or error.filename or "")  # of a rename, the second name is the target
    hint = ""
    if isinstance(error, PermissionError):
        hint = "; if it is open in Excel or another program, close it and try again"
    elif platform.system() == "Windows" and len(path) > _WINDOWS_PATH:
        hint = f"; this path has {len(path)} characters, and Windows allows about 250: use a folder with a shorter one"
    return f"{path or 'a file could not be written'}: {(error.strerror or str(error)).rstrip('.')}{hint}"


def failure(error: ContentError | OSError, log: Log) -> list[str]:
    """The lines to print when a command has failed."""
    if isinstance(error, OSError):
        return [*describe(log.problems), _system_error(error)]
    # A strict run raises the log's warnings as errors, and they must not be listed twice.
    raised = {replace(p, error=True) for p in error.problems}
    problems = [*(p for p in log.problems if replace(p, error=True) not in raised), *error.problems]
    return [*describe(problems), f"{count(sum(p.error for p in problems), 'error')}."]


@contextmanager
def reporting() -> Iterator[Log]:
    """Print the problems of the block. The exit status is 1 if the content is at fault, and 2 if the call is."""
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
    is_long = total >= _STEPS_OF_A_LONG_TASK
    if is_long and sys.stderr.isatty():
        from rich.console import Console
        from rich.progress import Progress

        with Progress(console=Console(stderr=True), transient=True) as bar:
            task = bar.add_task(title, total=total)
            yield lambda: bar.advance(task)
        return
    done, last_line_at = 0, time.monotonic()

    def advance() -> None:
        nonlocal done, last_line_at
        done += 1
        ends_a_very_long_task = done == total and total >= 5 * _STEPS_OF_A_LONG_TASK
        if ends_a_very_long_task or (is_long and time.monotonic() - last_line_at > _QUIET_SECONDS):
            say(f"{title}: {100 * done // total} %")
            last_line_at = time.monotonic()

    yield advance


def contents(summaries: "list[Summary]") -> str:
    """What a site or an archive holds, in a few words."""
    text = count(len(summaries), "comparison")
    if drafts := sum(summary.draft for summary in summaries):
        text += f" ({count(drafts, 'draft')}: do not publish this)"
    return text


def created(paths: list[Path]) -> None:
    for path in paths:
        print(f"Wrote {path}")
