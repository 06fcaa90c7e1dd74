"""Finding the figures that rest on an inferred parameter: change the parameter, and see what moves."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar

from pydantic import BaseModel

from kcdb_site_gen.core.checks.figures import moved
from kcdb_site_gen.model.evaluation import Evaluation, FigureKey
from kcdb_site_gen.model.problems import ContentError

M = TypeVar("M", bound=BaseModel)


def _nudge(value: Any, sign: int) -> Any:
    """The value with each number in it changed a little, and each flag reversed."""
    if isinstance(value, bool):
        return not value
    if isinstance(value, int):
        return value - sign
    if isinstance(value, float):
        return value * (1 - sign / 100) or sign / 100
    if isinstance(value, list | tuple):
        return type(value)(_nudge(item, sign) for item in value)
    if isinstance(value, dict):
        return {key: _nudge(item, sign) for key, item in value.items()}
    if isinstance(value, BaseModel):
        return value.model_copy(update=_nudge(dict(value), sign))
    return value


def resting_on(
    evaluation: Evaluation, settings: M, name: str, again: Callable[[M | None], Evaluation | None]
) -> set[FigureKey]:
    """The figures that move when the setting `name` does.

    `again` evaluates with other settings. Given None, it leaves out the plugin that has them. That is the last
    resort, for a setting that holds no number, such as the name of a file.
    """
    value = getattr(settings, name, None)
    nudged = [_nudge(value, sign) for sign in (1, -1)]
    variants = [settings.model_copy(update={name: other}) for other in nudged if other != value]
    for variant in [*variants, None]:
        with suppress(ContentError):
            return moved(evaluation, again(variant))
    return moved(evaluation, None)
