"""Errors, warnings and notices, each with its place and its cause.

An error stops. A warning says that a figure is probably wrong, and stops a strict run. A notice asks a person to
look, and never stops.
"""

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
    """The name under which the content may acknowledge a warning or a notice."""
    notice: bool = False
    remedy: str = ""
    """The end of `message` that tells the pilot what to write, with the punctuation before it."""

    @property
    def finding(self) -> str:
        """The message without its remedy, for a page whose readers can change no setting."""
        return self.message.removesuffix(self.remedy)

    @property
    def is_warning(self) -> bool:
        return not self.error and not self.notice

    def __str__(self) -> str:
        text = self.message
        if self.notice:
            text = f"notice: {text}"
        elif self.is_warning:
            text = f"warning: {text}"
        return f"{self.place}: {text}" if self.place else text


class ContentError(Exception):
    """The content is at fault. Where `place` is left out, the program supplies it."""

    def __init__(
        self, message: str = "", place: str = "", *, problems: Iterable[Problem] = (), remedy: str = ""
    ) -> None:
        super().__init__(message + remedy, place)
        self.problems = tuple(problems) or (Problem(place, message + remedy, remedy=remedy),)

    def prefixed(self, prefix: str, place: str = "") -> "ContentError":
        """The same error as one problem, with words before it."""
        remedy = self.problems[-1].remedy
        return ContentError(f"{prefix}{self}".removesuffix(remedy), place, remedy=remedy)

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))


@contextmanager
def blamed(prefix: str = "", place: str = "") -> Iterator[None]:
    """Put `prefix` before the message of an error in the block, and give the error this place."""
    try:
        yield
    except ContentError as error:
        raise error.prefixed(prefix, place) from None


class UsageError(Exception):
    """The call is at fault."""


class Log:
    """Collects problems, so that one run reports them all."""

    def __init__(self) -> None:
        self._problems: dict[Problem, None] = {}
        self._points_by_cause: dict[Problem, list[str]] = {}
        self.errors = 0

    @property
    def problems(self) -> list[Problem]:
        return list(self._problems)

    def extend(self, problems: Iterable[Problem]) -> None:
        for problem in problems:
            if problem.error:
                self.errors += 1
            self._problems[problem] = None

    def withdraw(self, warnings: Iterable[Problem]) -> None:
        for warning in warnings:
            del self._problems[warning]

    def error(self, place: str, message: str) -> None:
        self.extend([Problem(place, message)])

    def warn(self, place: str, message: str, code: str = "", remedy: str = "") -> None:
        self.extend([Problem(place, message + remedy, error=False, code=code, remedy=remedy)])

    def notice(self, place: str, message: str, code: str = "", remedy: str = "") -> None:
        self.extend([Problem(place, message + remedy, error=False, code=code, notice=True, remedy=remedy)])

    @contextmanager
    def catch(self, place: str = "", prefix: str = "", point: str | None = None) -> Iterator[None]:
        """Record a ContentError instead of raising it.

        A problem that has its own place, such as a cell, is the same at every point. So it does not name the point.
        """
        try:
            yield
        except ContentError as error:
            for problem in error.problems:
                if point and not problem.place:
                    self._add_at_point(replace(problem, place=place), prefix, point)
                else:
                    self.extend([replace(problem, place=problem.place or place, message=prefix + problem.message)])

    def _add_at_point(self, problem: Problem, prefix: str, point: str) -> None:
        """The same problem at several points is one message, which names them."""

        def at(points: list[str]) -> Problem:
            first, *others = map(quoted, points)
            ending = f" (likewise at {count(len(others), 'other point')}: {listing(others, 5)})" if others else ""
            return replace(problem, message=f"{prefix}point {first}: {problem.message}{ending}")

        points = self._points_by_cause.setdefault(replace(problem, message=prefix + problem.message), [])
        if points:
            self._problems.pop(at(points), None)
        if point not in points:
            points.append(point)
        self.extend([at(points)])

    @contextmanager
    def part(self, place: str = "") -> "Iterator[Log]":
        """A log for one file or comparison, whose problems join this log at the end. It catches as `catch` does."""
        part = Log()
        with part.catch(place):
            yield part
        self.extend(part.problems)

    def raise_errors(self, strict: bool = False) -> None:
        """Stop if there is an error. With `strict`, each warning counts as an error."""
        problems = self.problems
        if strict:
            problems = [replace(p, error=True) if p.is_warning else p for p in problems]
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
    if number == 1:
        return f"1 {noun}"
    return f"{number} {plural or noun + 's'}"


def quoted(text: object) -> str:
    """A user's text for a message: on one line, printable and short."""
    clean = "".join(c if c.isprintable() else " " for c in str(text)[:61])
    return f'"{clean[:60]}…"' if len(clean) > 60 else f'"{clean}"'
