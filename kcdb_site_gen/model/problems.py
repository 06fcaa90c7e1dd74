"""Errors and warnings, each with its place and its cause."""

import difflib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace


@dataclass(frozen=True)
class Problem:
    place: str
    message: str
    error: bool = True
    code: str = ""
    """The name under which the content may acknowledge a warning."""

    def __str__(self) -> str:
        text = self.message if self.error else f"warning: {self.message}"
        return f"{self.place}: {text}" if self.place else text


class ContentError(Exception):
    """The content is at fault. Where `place` is left out, the program supplies it."""

    def __init__(self, message: str = "", place: str = "", *, problems: Iterable[Problem] = ()) -> None:
        super().__init__(message, place)
        self.problems = tuple(problems) or (Problem(place, message),)

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))


@contextmanager
def blamed(prefix: str = "", place: str = "") -> Iterator[None]:
    """Say of an error in the block what, or which file, it concerns."""
    try:
        yield
    except ContentError as error:
        raise ContentError(f"{prefix}{error}", place) from None


class UsageError(Exception):
    """The call is at fault."""


class Log:
    """Collects problems, so that one run reports them all."""

    def __init__(self) -> None:
        self._problems: dict[Problem, None] = {}
        self.errors = 0

    @property
    def problems(self) -> list[Problem]:
        return list(self._problems)

    def extend(self, problems: Iterable[Problem]) -> None:
        for problem in problems:
            self.errors += problem.error
            self._problems[problem] = None

    def withdraw(self, warnings: Iterable[Problem]) -> None:
        for warning in warnings:
            del self._problems[warning]

    def error(self, place: str, message: str) -> None:
        self.extend([Problem(place, message)])

    def warn(self, place: str, message: str, code: str = "") -> None:
        self.extend([Problem(place, message, error=False, code=code)])

    @contextmanager
    def catch(self, place: str = "", prefix: str = "", point: str | None = None) -> Iterator[None]:
        """Record a ContentError instead of raising it. One with a place of its own is the same at every point."""
        try:
            yield
        except ContentError as error:
            for p in error.problems:
                at = f"point {quoted(point)}: " if point and not p.place else ""
                self.extend([replace(p, place=p.place or place, message=prefix + at + p.message)])

    @contextmanager
    def part(self, place: str = "") -> "Iterator[Log]":
        """A log for one file or comparison, which joins this one at the end. It catches as `catch` does."""
        own = Log()
        with own.catch(place):
            yield own
        self.extend(own.problems)

    def raise_errors(self, strict: bool = False) -> None:
        """Stop if there is an error; with `strict`, a warning is one."""
        problems = [replace(p, error=True) for p in self._problems] if strict else self.problems
        if any(p.error for p in problems):
            raise ContentError(problems=problems)


def suggest(word: str, known: Iterable[str]) -> str:
    """The end of a message about an unknown name: the nearest known one, or some of them."""
    names = {name.casefold(): name for name in known}
    if close := difflib.get_close_matches(word.casefold(), names, n=1):
        return f'; did you mean "{names[close[0]]}"?'
    return f"; expected one of {listing(names.values(), 15)}" if names else ""


def listing(names: Iterable[str], most: int = 12) -> str:
    """`A, B and C`, cut short if there are many."""
    items = list(names)
    if len(items) > most:
        items[most - 1 :] = [f"{len(items) - most + 1} more"]
    return f"{', '.join(items[:-1])} and {items[-1]}" if len(items) > 1 else "".join(items)


def count(number: int, noun: str, plural: str = "") -> str:
    return f"{number} {noun if number == 1 else plural or noun + 's'}"


def quoted(text: object) -> str:
    """A user's text for a message: on one line, printable and short."""
    clean = "".join(c if c.isprintable() else " " for c in str(text)[:61])
    return f'"{clean[:60]}…"' if len(clean) > 60 else f'"{clean}"'
