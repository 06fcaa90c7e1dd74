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
        ("W/m2 nm", "W/m2 µm", 3),
        ("J/kg·mK", "J/g K", 0),
        ("mW/(m2 nm)", "W/(m2 nm)", -3),
        ("mW/(cm² nm)", "W m-2 nm-1", 1),
        ("(mW/cm2)/nm", "W/nm/m2", 1),
        ("W (cm nm)^-2", "W/m2 µm2", 10),
        ("V/(mA/km)", "V m/A", 6),
        ("1/ms", "s-1", 3),
        ("W/m2 nm", "W nm/m2", None),
        ("W/(m2 nm", "W/(m2 nm)", None),
        ("W/m2 nm)", "W/(m2 nm)", None),
        ("min", "in", None),
        ("Pa", "a", None),
        ("Ci", "Bq", None),
        ("ppm", "pm", None),
    ],
)
def test_prefixes(source, target, power):
    assert power_between(source, target) == power


@pytest.mark.parametrize(
    ("source", "target", "power"),
    [("мкг", "мг", -3), ("кг", "g", 3), ("мкмоль/моль", "nmol/mol", 3), ("кБк/г", "Bq/kg", 6), ("Гр", "мГр", 3),
     ("мин", "s", None), ("мм", "мг", None)],
)  # fmt: skip
def test_cyrillic_symbols(source, target, power):
    assert power_between(source, target) == power
