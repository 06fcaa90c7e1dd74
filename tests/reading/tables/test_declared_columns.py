"""A plugin's columns are read from their declaration alone."""

from decimal import Decimal

import pytest
from tables import imported, saved

from kcdb_site_gen.model.columns import OF_OWN_REFERENCES, Column
from kcdb_site_gen.model.problems import ContentError

CORRECTION = Column(name="correction", kind="value", headings=("Temperature correction",))
DRIFT = Column(name="u_drift", kind="uncertainty")
RESPONSE = Column(name="response", kind="number")
RESPONSE_U = Column(name="response_u", kind="uncertainty", headings=("u(r)",), unit_of="response")
EVERY_KIND = (
    CORRECTION,
    DRIFT,
    RESPONSE,
    Column(name="sealed", kind="flag"),
    Column(name="received", kind="date"),
    Column(name="courier", kind="text"),
)


def extras(text, *declared, **options):
    table, warnings = imported(text, unit="g", declared=declared, **options)
    assert warnings == ""
    return [row.extra for row in table.rows]


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
def test_every_kind_and_its_empty_cell(suffix):
    text = "lab,x,u,Temperature correction / mg,u_drift,Response,sealed,received,courier\n"
    text += "P,1,1,-5,0,7.5,oui,27/04/1998,Post\nQ,1,1\n"
    full, empty = extras(saved(text, suffix), *EVERY_KIND)
    assert {**full, "received": full["received"].text} == {
        "correction": Decimal("-0.005"),
        "u_drift": 0,
        "response": Decimal("7.5"),
        "sealed": True,
        "received": "1998-04-27",
        "courier": "Post",
    }
    assert empty == dict.fromkeys(full)


@pytest.mark.parametrize(
    ("heading", "cell"),
    [("u_drift", 2), ("u_drift / g", 0.002), ("U_drift (k=2) / µg", 4000), ("u_drift (%)", 1), ("u_drift", "1 %")],
)
def test_an_uncertainty_is_made_standard_by_its_own_heading(heading, cell):
    assert extras(f"lab,x / mg,U,k,{heading}\nP,200,1,3,{cell}\n", DRIFT) == [{"u_drift": Decimal("0.002")}]


@pytest.mark.parametrize(
    ("headings", "cells"),
    [
        ("response / mV,response_u", "200,2"),
        ("response / mV,u(r) / µV", "200,2000"),
        ("response / mV,response_u (%)", "200,1"),
        ("response / mV,response_u (k=2) / V", "200,0.004"),
        ("response / mV", "200(2)"),
    ],
)
def test_a_column_in_the_unit_of_another(headings, cells):
    (row,) = imported(f"lab,x,u,{headings}\nP,1,1,{cells}\n", unit="g", declared=[RESPONSE_U, RESPONSE])[0].rows
    assert row.extra == {"response": 200, "response_u": 2}
    assert row.extra_units == {"response": "mV", "response_u": "mV"}


def test_numbers_are_converted_to_the_unit_of_the_first():
    rows = extras("lab,x,u,response,response_u\nP,1,1,200 mV,2\nQ,1,1,0.3 V,0.004\n", RESPONSE, RESPONSE_U)
    assert [list(row.values()) for row in rows] == [[200, 2], [300, 4]]


@pytest.mark.parametrize(
    "text",
    [
        "lab,1 mm,,,2 mm\n,x,u,correction / mg,x,u,correction / mg\nP,1,1,5000,1,1,6000\n",
        "lab,1 mm,,,2 mm\n,correction,x,u,correction,x,u\n,mg,g,g,g,g,g\nP,5000,1,1,6,1,1\n",
        "lab,x 1 mm,u 1 mm,correction 1 mm,x 2 mm,u 2 mm,correction 2 mm\nP,1,1,5,1,1,6\n",
        "point,P,,,Q\n,x,u,correction,x,u,correction\n1 mm,1,1,5,1,1,6\n",
        "lab,P,Q\nx,1,1\nu,1,1\nTemperature correction (mg),5000,6000\n",
        "lab,x,x,u,u,correction,correction\n,Cd,Pb,Cd,Pb,Cd,Pb\nP,1,1,1,1,5,6\n",
    ],
)
def test_every_layout(text):
    assert extras(text, CORRECTION) == [{"correction": 5}, {"correction": 6}]


@pytest.mark.parametrize(
    "options",
    [{"columns": {"correction": "c / mg"}}, {"columns": {"correction": "D:D"}}, {"cells": {"correction": "B1"}}],
)
def test_the_settings_point_at_a_declared_column(options):
    text = "Correction / mg:,5000\n\nlab,x,u,c / mg\nP,100,1,5000\n"
    assert extras(text, CORRECTION, **options) == [{"correction": 5}]


def test_the_account():
    text = "lab,x,u,correction / mg,U_drift (k=2)\nP,1,1,5,2\n"
    account = imported(text, unit="g", declared=[CORRECTION, DRIFT])[0].account
    assert account[1].endswith('"correction / mg" as correction; "U_drift (k=2)" as u_drift.')
    assert account[3:] == [
        "The column correction is converted from mg.",
        "The column u_drift is divided by k = 2.",
        "Ignored: nothing.",
    ]
    assert imported(text, unit="g")[0].account[-1] == 'Ignored: columns "correction / mg" and "U_drift (k=2)".'


@pytest.mark.parametrize(
    ("heading", "cell", "message"),
    [
        ("correction", "big", 't:2: column "correction": expected a number, found "big"'),
        ("correction / V", "1", 'found the unit "V"'),
        ("correction", "1.0(2)", "without an uncertainty"),
        ("correction / g,Temperature correction", "1,2", 'could each be "correction"'),
        ("u_drift", "-1", "expected a positive number or zero"),
        ("U_drift", "1", "put its coverage factor in the heading"),
        ("sealed", "perhaps", "expected yes or no"),
        ("received", "soon", "expected a date"),
    ],
)
def test_a_fault_names_its_place(heading, cell, message):
    with pytest.raises(ContentError, match=message):
        extras(f"lab,x,u,{heading}\nP,1,1,{cell}\n", *EVERY_KIND)


def test_a_missing_column():
    assert extras("lab,x,u\nP,1,1\n", CORRECTION) == [{"correction": None}]
    assert 'did you mean "correction"' in imported("lab,x,u,Corection / g\nP,9,1,1\n", declared=[CORRECTION])[1]
    with pytest.raises(ContentError, match='no column "weight"'):
        extras("lab,x,u\nP,1,1\n", Column(name="weight", kind="number", required=True))


def test_a_declared_heading_does_not_take_a_built_in_one_with_the_same_letters():
    assert imported("lab,x,u_r / %,response\nP,200,1,5\n", declared=[RESPONSE, RESPONSE_U])[0].rows[0].u == 2


def test_reference_values_with_their_uncertainties_in_the_cell():
    text = "lab,value,reference_value\nP,1 515 (5) kHz,1 512.40 (0.30) kHz\nQ,1 509 (6) kHz,1.5131(8) MHz\n"
    rows = imported(text, declared=OF_OWN_REFERENCES)[0].rows
    assert [(float(row.reference_value), float(row.reference_u)) for row in rows] == [(1512.4, 0.3), (1513.1, 0.8)]
