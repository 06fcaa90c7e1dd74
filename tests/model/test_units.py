"""Units that differ by a prefix."""

import pytest

from kcdb_site_gen.model.units import power_between


@pytest.mark.parametrize(
    ("source", "target", "power"),
    [
        ("MBq", "kBq", 3),
        ("µg", "kg", -9),
        ("um", "nm", 3),
        ("mg/kg", "μg/g", 0),
        ("mm²", "m^2", -6),
        ("kBq g-1", "Bq/g", 3),
        ("hPa", "Pa", 2),
        ("mBq", "MBq", -9),
        ("min", "in", None),
        ("Pa", "a", None),
        ("Ci", "Bq", None),
        ("ppm", "pm", None),
    ],
)
def test_prefixes(source, target, power):
    assert power_between(source, target) == power
