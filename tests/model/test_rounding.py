"""Rounding for display."""

import random
from decimal import Decimal

import pytest

from kcdb_site_gen.model.rounding import Display, fixed, round_at, text


@pytest.mark.parametrize(
    ("value", "u", "texts"),
    [
        (74.845, 0.105, ("74.85", "0.11")),
        (74.84499999999998, 0.10499999999999998, ("74.85", "0.11")),
        (74.844999, 0.104999, ("74.84", "0.10")),
        (-2.5, 37.0, ("-3", "37")),
        (-0.044, 2.4, ("0.0", "2.4")),
        (1.23456, 0.0996, ("1.23", "0.10")),
        (116043.8, 517.0, ("116040", "520")),
        (-4.0, 520.0, ("0", "520")),
        (1.2345e-12, 2.55e-14, ("0.000000000001235", "0.000000000000026")),
        (10000000.001249, 0.0012, ("10000000.0012", "0.0012")),
        (1000.5301884996668, 0.000021, ("1000.530188", "0.000021")),
        (5.25, 0.0, ("5.25", "0")),
    ],
)
def test_rounding(value, u, texts):
    assert Display().measure(value, u) == texts


@pytest.mark.parametrize("display", [Display(), Display("mg", 3), Display("kg", -3), Display("%", 2, per=0.37)])
def test_quick_rounding_gives_the_digits_of_decimal_rounding(display):
    # Few digits make many ties, and many uncertainties at a power of ten.
    generator = random.Random(1)

    def figure():
        return float(f"{generator.uniform(-10, 10):.{generator.choice([0, 1, 2, 3, 12])}f}e{generator.randint(-5, 4)}")

    for _ in range(3000):
        value, u, decimals = figure(), abs(figure()), generator.randint(0, 6)
        assert display.measure(value, u) == display._measure_in_decimal(value, u)
        assert fixed(value, decimals) == text(round_at(Decimal(repr(value)), -decimals))
