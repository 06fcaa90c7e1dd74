"""The display settings of a comparison, for a point that has another unit."""

import pytest

from kcdb_site_gen.model.display import DisplayConfig


@pytest.mark.parametrize(
    ("settings", "point_unit", "converted"),
    [
        ({"relative": "%", "relative_axis": 1e6, "range": [-1, 2]}, "g", {"relative_axis": 1000}),
        ({"relative": "mg/g", "relative_axis": "1 kg"}, "g", {}),
        ({"relative_axis": "500", "range": [-1, 2]}, "g", {"relative_axis": 0.5, "range": [-0.001, 0.002]}),
        (
            {"unit": "µg", "decimals": 1, "range": [-1, 2]},
            "g",
            {"unit": None, "decimals": None, "range": [-1e-6, 2e-6]},
        ),
        ({"relative": "%", "relative_axis": 5, "range": [-1, 2]}, "cm³", {"relative_axis": None, "range": None}),
    ],
)
def test_settings_in_milligrams_are_converted_where_they_can_be(settings, point_unit, converted):
    expected = DisplayConfig(**settings).model_dump() | converted
    assert DisplayConfig(**settings).for_unit("mg", point_unit).model_dump() == expected
