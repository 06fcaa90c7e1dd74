"""The settings that say how figures are shown. docs/charts.md explains each."""

import re
import unicodedata
from typing import Annotated, Literal

from pydantic import AfterValidator, BeforeValidator, Field

from kcdb_site_gen.model.limits import EXPONENT
from kcdb_site_gen.model.names import point_quantity
from kcdb_site_gen.model.problems import ContentError, quoted
from kcdb_site_gen.model.rounding import Display
from kcdb_site_gen.model.settings import Label, Number, Settings
from kcdb_site_gen.model.units import FRACTIONS, exact, power_between, raised, ratio_power


def fraction(unit: str) -> tuple[str, int] | None:
    """A unit of relative figures as it is printed, and its power of ten; None for any other unit."""
    plain = unicodedata.normalize("NFKC", unit).replace("−", "-").strip()
    if power := re.fullmatch(r"(?:1[eE]|10\^?)(-\d\d?)", plain):
        return "10" + raised(int(power[1])), int(power[1])
    exponent = 0 if plain == "1" else FRACTIONS.get(plain, ratio_power(plain))
    return None if exponent is None else (unit.strip(), exponent)


def _relative(value: object) -> object:
    if value is False or (isinstance(value, str) and fraction(value)):
        return value
    raise ValueError(f'expected "%", "ppm", "1e-9", a unit such as "mGy/Gy", or false; found {quoted(value)}')


def _nominal(value: object) -> object:
    if isinstance(value, bool):
        return value
    size = value if isinstance(value, int | float) else 0
    if isinstance(value, str) and (quantity := point_quantity(value)):
        size = float(quantity[0])
    if 10.0**-EXPONENT <= abs(size) <= 10.0**EXPONENT:
        return value
    raise ValueError(f'expected true, false, or a nominal value other than zero, such as "1 kg"; found {quoted(value)}')


def _ascending(ends: list[float]) -> list[float]:
    if len(ends) != 2 or ends[0] >= ends[1]:
        raise ValueError(f"expected the lower and the upper end, as in [-5, 5], found {ends}")
    return ends


class DisplayConfig(Settings):
    unit: str | None = None
    decimals: Annotated[int, Field(ge=-30, le=60)] | None = None
    old_before: Annotated[Label, Field(pattern=r"^\d{4}(-\d\d-\d\d)?$")] | None = None
    range: Annotated[list[Number], AfterValidator(_ascending)] | None = None
    relative: Annotated[str | Literal[False], BeforeValidator(_relative)] = False
    relative_axis: Annotated[bool | float | str, BeforeValidator(_nominal)] | None = None

    def _without_unit(self) -> "DisplayConfig":
        """The settings that hold in any unit. Per cent does, and mGy/Gy does not."""
        dropped = {"unit", "decimals", "range"}
        if self.relative and "/" in self.relative:
            dropped.add("relative")
        if not isinstance(self.relative_axis, bool):
            dropped.add("relative_axis")
        return DisplayConfig(**self.model_dump(exclude_unset=True, exclude_none=True, exclude=dropped))

    def for_unit(self, unit: str, point_unit: str) -> "DisplayConfig":
        """The settings of a comparison in `unit`, converted for a point in another. Unit and decimals are dropped."""
        power = power_between(unit, point_unit)
        if power is None:
            return self._without_unit()
        settings = self.model_dump(exclude_unset=True, exclude_none=True, exclude={"unit", "decimals"})
        if self.relative_axis is not None and not isinstance(self.relative_axis, bool):
            quantity = point_quantity(str(self.relative_axis))
            if quantity and not quantity[1]:  # A nominal value that names its unit stays as it is.
                settings["relative_axis"] = float(quantity[0].scaleb(power))
        if self.range and not self.relative:
            from_shown = power_between(self.unit or unit, point_unit) or 0
            settings["range"] = [float(exact(end).scaleb(from_shown)) for end in self.range]
        return DisplayConfig(**settings)

    def nominal(self, unit: str) -> float | None:
        """The value that the results deviate from, in their `unit`, if one is set."""
        if self.relative_axis is None or isinstance(self.relative_axis, bool):
            return None
        if not isinstance(self.relative_axis, str):
            return self.relative_axis
        quantity = point_quantity(self.relative_axis)
        power = power_between(quantity[1] or unit, unit) if quantity else None
        if quantity is None or power is None:
            raise ContentError(
                f'key "display.relative_axis": expected a value in {quoted(unit)} or that with another SI prefix, '
                f"found {quoted(self.relative_axis)}"
            )
        return float(quantity[0].scaleb(power))

    def relative_to(self, reference: float, unit: str) -> Display | None:
        """How D and U are printed, if they are relative: to the nominal value, or else to the reference value."""
        relative_unit = fraction(self.relative) if self.relative else None
        if relative_unit is None:
            return None
        whole = abs(self.nominal(unit) or reference)
        if not whole:
            raise ContentError(
                'key "display.relative": the reference value is zero, so D is no fraction of it; '
                'give the nominal value as "display.relative_axis"'
            )
        name, exponent = relative_unit
        return Display(name, -exponent, self.decimals, whole)
