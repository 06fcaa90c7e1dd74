"""A title or a note gets a warning only where it contradicts the way in which the figures were taken."""

import pytest
from tables import imported
from workbooks import FORMATS

TABLE = "lab,x,u\nP,10,1\n"


@pytest.mark.parametrize(
    "title",
    ["Deviation from nominal mass (mg)", "Mass / mg", "Mass/mg", "Table 3. Results [mg]", "Alle Werte in mg",
     "All results in milligrams", '"Lead, mg"', "Unit: mg", "Values in g; uncertainties in mg"],
)  # fmt: skip
def test_a_title_with_another_unit(title):
    assert "not taken to be in mg" in imported(f"{title}\n\n{TABLE}", unit="g")[1]


def test_a_title_may_name_any_si_prefix():
    assert "not taken to be in fg" in imported(f"All results in femtograms\n\n{TABLE}", unit="g")[1]


@pytest.mark.parametrize(
    "title",
    ["1 kg weight", "Weight (1 kg)", "Mass / g", "Temperature / °C", "Nominal mass (kg),1", "Load / kg,5",
     "Nominal masses in kg; deviations in g", "Results at 5 mmol/kg"],
)  # fmt: skip
def test_a_title_whose_unit_is_harmless(title):
    assert imported(f"{title}\n\n{TABLE}\nNote: the balance reads in mg\n", unit="g")[1] == ""


def test_each_sheet_has_its_own_title():
    sheets = {"Cd": [["lab", "x / µg/kg", "u"], ["P", 1, 1]], "Pb": [["Lead, µg/kg"], ["lab", "x", "u"], ["P", 1, 1]]}
    assert "not taken to be in µg/kg" in imported(FORMATS["xlsx"](sheets), unit="mg/kg", sheet="*")[1]


@pytest.mark.parametrize(
    ("text", "taken"),
    [
        ("Results and reference value; uncertainties are expanded (k = 2)", "standard"),
        ("Uncertainties are expanded. The KCRV is the mean.", "standard"),
        ("Uncertainties in the table are 2σ", "standard"),
        ("Confidence level:,95 %", "standard"),
        ("Incertitudes élargies", "standard"),
        ("Incertidumbre relativa en %", "absolute"),
        ("The KCRV is 10; its expanded uncertainty is 2 (k = 2)", None),
        ("Chi-squared test at the 95 % confidence level", None),
        ("Expanded uncertainties were divided by 2", None),
    ],
)
def test_what_is_said_of_the_uncertainties(text, taken):
    warnings = imported(f"{text}\n\n{TABLE}")[1]
    assert f"taken as {taken}" in warnings if taken else warnings == ""


def test_a_part_of_the_uncertainty_is_not_the_expanded_one():
    table = "Uncertainties are expanded (k = 2)\n\nlab,x,u,{}\nP,10,1,0.5\n"
    assert "taken as standard" in imported(table.format("Type A uncertainty"))[1]
    assert imported(table.format("Expanded uncertainty of D"))[1] == ""
