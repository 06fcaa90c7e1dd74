"""Going on after an error as far as is possible, so that one run reports them all."""

from collections.abc import Callable
from typing import Any, ParamSpec, TypeVar

from kcdb_site_gen.model.problems import Log

P = ParamSpec("P")
T = TypeVar("T")

MISSING: Any = object()
"""What a step gives if it raised an error or did not run."""


class Steps:
    """Runs functions, and logs the errors that they raise. One that would get MISSING does not run."""

    def __init__(self, log: Log, place: str, point: str | None = None, sound: bool | None = None) -> None:
        self._log, self._place, self._point = log, place, point
        self._sound = not log.errors if sound is None else sound

    def at(self, point: str | None) -> "Steps":
        """The steps of one point, whose errors stop no other point."""
        return Steps(self._log, self._place, point, self._sound)

    def __call__(self, step: Callable[P, T], *args: P.args, **kwargs: P.kwargs) -> T:
        result: T = MISSING
        errors = self._log.errors
        with self._log.catch(self._place, point=self._point):
            if all(argument is not MISSING for argument in args):
                result = step(*args, **kwargs)
        self._sound &= self._log.errors == errors
        return result

    def if_sound(self, step: Callable[P, T], *args: P.args, **kwargs: P.kwargs) -> T:
        """Run the step unless one had an error, after which rows may hold stand-ins and plugins be missing."""
        result: T = self(step, *args, **kwargs) if self._sound else MISSING
        return result
