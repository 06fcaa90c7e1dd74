"""The units of certificates, which often spell a derived unit out in base units."""

from kcdb_site_gen.api import power_between

_IN_BASE_UNITS = {
    "Ω": "kg m² s⁻³ A⁻²",
    "V": "kg m² s⁻³ A⁻¹",
    "W": "kg m² s⁻³",
    "N": "kg m s⁻²",
    "Pa": "kg m⁻¹ s⁻²",
    "F": "kg⁻¹ m⁻² s⁴ A²",
    "S": "kg⁻¹ m⁻² s³ A²",
    "H": "kg m² s⁻² A⁻²",
    "T": "kg s⁻² A⁻¹",
    "Wb": "kg m² s⁻² A⁻¹",
    "C": "A s",
}
# These share their base units with another, so only the comparison's unit can tell which is meant.
_AMBIGUOUS = {"J": "kg m² s⁻²", "N m": "kg m² s⁻²", "Hz": "s⁻¹", "Bq": "s⁻¹", "Gy": "m² s⁻²", "Sv": "m² s⁻²"}
_FRACTIONS = {"1": 0, "%": -2, "ppm": -6}


def derived(unit: str) -> str:
    """The unit's special name, such as Ω for kg m² s⁻³ A⁻², if it has just one."""
    return next((name for name, base in _IN_BASE_UNITS.items() if power_between(unit, base) == 0), unit)


def power(unit: str, wanted: str, is_difference: bool) -> int | None:
    """p such that 1 unit = 10^p wanted, or None. A difference of temperatures is the same in K and in °C."""
    if unit in _FRACTIONS and wanted in _FRACTIONS:
        return _FRACTIONS[unit] - _FRACTIONS[wanted]
    if is_difference:
        unit, wanted = unit.replace("°C", "K"), wanted.replace("°C", "K")
    spellings = [unit, derived(unit), *(name for name, base in _AMBIGUOUS.items() if power_between(unit, base) == 0)]
    powers = (power_between(spelling, wanted) for spelling in spellings)
    return next((p for p in powers if p is not None), None)
