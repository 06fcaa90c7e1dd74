"""Settings that have a unit, and their conversion for a point whose unit is another."""

from collections.abc import Container, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar, get_args

from pydantic import BaseModel
from pydantic.fields import FieldInfo

from kcdb_site_gen.model.config import ComparisonConfig
from kcdb_site_gen.model.names import point_key
from kcdb_site_gen.model.problems import ContentError, quoted
from kcdb_site_gen.model.units import exact, power_between

M = TypeVar("M", bound=BaseModel)


@dataclass(frozen=True)
class InUnit:
    """Marks a setting whose numbers are in the unit of the results, as in `u: Annotated[float, InUnit()]`."""

    power: int = 1
    """2 for a variance or a covariance."""


@dataclass(frozen=True)
class UnitChange:
    """From the unit in which some settings are written, to the unit of the point at which they are used."""

    written: str
    wanted: str

    @property
    def is_needed(self) -> bool:
        return power_between(self.written, self.wanted) != 0

    @property
    def note(self) -> str:
        """For a page that shows the settings as they are written."""
        return f"The settings are written in {self.written}, and converted to {self.wanted}."

    def convert(self, value: Any, key: str, power: int = 1) -> Any:
        """A number of the setting `key`, or each number in a list or a table of them. Zero is zero in any unit."""
        if isinstance(value, dict):
            return {name: self.convert(item, key, power) for name, item in value.items()}
        if isinstance(value, list | tuple):
            return type(value)(self.convert(item, key, power) for item in value)
        if isinstance(value, bool) or not isinstance(value, int | float) or not value:
            return value
        exponent = power_between(self.written, self.wanted)
        if exponent is None:
            raise ContentError(
                f'key "{key}": it is in {quoted(self.written)}, which cannot be converted to this point\'s unit, '
                f'{quoted(self.wanted)}; use "points" to give it for each unit on its own'
            )
        return float(exact(value).scaleb(exponent * power)) if exponent else value

    def applied_to(self, settings: M, under: str = "", skipped: Container[str] = ()) -> M:
        """The settings, with those converted that are marked `InUnit`. `under` starts their keys in an error."""
        if not self.is_needed:
            return settings
        changed = {}
        for name, field in type(settings).model_fields.items():
            key, value = field.alias or name, getattr(settings, name)
            if key not in skipped:
                mark = _mark_of(field)
                changed[name] = self.convert(value, under + key, mark.power) if mark else self._in(value, under + key)
        return settings.model_copy(update=changed)

    def _in(self, value: Any, key: str) -> Any:
        """A setting that is not marked itself, but may hold tables of settings."""
        if isinstance(value, BaseModel):
            return self.applied_to(value, f"{key}.")
        if isinstance(value, dict):
            return {name: self._in(item, key) for name, item in value.items()}
        if isinstance(value, list | tuple) and any(isinstance(item, BaseModel) for item in value):
            return type(value)(self._in(item, key) for item in value)
        return value


def _parts(annotation: Any) -> Iterator[Any]:
    """An annotation, and all the types and marks that it is made of."""
    yield annotation
    for argument in get_args(annotation):
        yield from _parts(argument)


def _mark_of(field: FieldInfo) -> InUnit | None:
    return next((part for part in (*field.metadata, *_parts(field.annotation)) if isinstance(part, InUnit)), None)


def _has_marks(model: type[BaseModel], outer: tuple[type[BaseModel], ...] = ()) -> bool:
    for field in model.model_fields.values():
        tables = [part for part in _parts(field.annotation) if isinstance(part, type) and issubclass(part, BaseModel)]
        if _mark_of(field) or any(_has_marks(table, (*outer, model)) for table in tables if table not in outer):
            return True
    return False


def _has_real_number(value: Any) -> bool:
    if isinstance(value, dict):
        return any(map(_has_real_number, value.values()))
    if isinstance(value, list | tuple):
        return any(map(_has_real_number, value))
    return isinstance(value, float) and value != 0


def perhaps_in_unit(settings: BaseModel) -> list[str]:
    """The settings that hold a real number, where the model marks none, as one that overlooks units does."""
    if _has_marks(type(settings)):
        return []
    written = settings.model_dump(exclude_unset=True, by_alias=True)
    return [key for key, value in written.items() if _has_real_number(value)]


def unit_change(
    config: ComparisonConfig, points: Sequence[str | None], point: str | None, only: Sequence[str] | None = None
) -> UnitChange:
    """For settings that are used at `point`, and hold for all the comparison's `points` or `only` for some.

    Those for some points that share a unit are in that unit. Any others are in the comparison's, unless that
    is the unit of no point, with any prefix, and the points share another.
    """
    own_units = config.point_units
    wanted = own_units.get(point_key(point), config.unit)
    if wanted == config.unit:
        return UnitChange(wanted, wanted)
    units = {own_units.get(point_key(name), config.unit) for name in only or points}
    shared = all(power_between(unit, wanted) == 0 for unit in units)
    if shared and (only or power_between(config.unit, wanted) is None):
        return UnitChange(wanted, wanted)
    return UnitChange(config.unit, wanted)
