"""Each hint is tested by following it: the settings are taken from the message, and must give the right figures."""

import re
import tomllib

import pytest
from tables import imported
from workbooks import FORMATS

from kcdb_site_gen.model.columns import Column
from kcdb_site_gen.model.problems import ContentError

SETTING = r'[a-z_]+(?:\.\w+)? = (?:"[^"]*"|\[[^\]]*\]|\d+|true|false)'
TWO = [("P", 10, 1), ("Q", 12, 2)]
SHEETS = {"Cd": [["lab", "x", "u"], ["P", 10, 1], ["Q", 12, 2]], "Pb": [["lab", "x", "u"], ["P", 1, 1]]}


def outcome(data, **options):
    """The results, or None after an error; and all the messages."""
    try:
        table, doubts = imported(data, **options)
    except ContentError as error:
        return None, str(error)
    return [(*filter(None, [row.point]), row.lab, float(row.value), float(row.u)) for row in table.rows], doubts


def followed(message, condition, options):
    """The options with the settings that a message gives after these words."""
    advice = re.search(rf"{re.escape(condition)}.*?({SETTING}(?: and {SETTING})*)", message)
    assert advice, message
    new = tomllib.loads("\n".join(re.findall(SETTING, advice[1])))
    return options | new | {"columns": options.get("columns", {}) | new.get("columns", {})}


@pytest.mark.parametrize(
    ("data", "options", "condition", "expected"),
    [
        ("lab,x,U\nP,10,2\nQ,12,4\n", {}, "", TWO),
        ("LAB,X,U\nP,10,1\nQ,12,2\n", {}, "if it is a standard one", TWO),
        ("lab,x,Uncertainty\nP,10,1\nQ,12,2\n", {}, "", TWO),
        ("lab,x,Uncertainty\nP,10,2\nQ,12,4\n", {}, ", or", TWO),
        ("lab,x,u,k\nP,10,1,2\nQ,12,2,2\n", {}, "", TWO),
        ("lab,x,u,k-factor\nP,10,1,2\nQ,12,2,2\n", {}, "are standard ones", TWO),
        ("lab,x,u,k-factor\nP,10,2,2\nQ,12,6,3\n", {}, "if not", TWO),
        ("lab,x,u_rel\nP,10,10\n", {}, "", TWO[:1]),
        ("lab,x (wt%),u (%)\nP,10,10\n", {}, "if they are relative", TWO[:1]),
        ("Relative uncertainties\n\nlab,x,u\nP,10,10\n", {}, "if they are in per cent", TWO[:1]),
        ("Expanded uncertainties\n\nlab,x,u\nP,10,1\n", {}, "if not", TWO[:1]),
        ("lab,x,Epävarmuus\nP,10,1\n", {"columns": {"u": "Epävarmuus"}}, "if that is right", TWO[:1]),
        ("lab;x;u\nP;10.000;1\n", {}, "", TWO[:1]),
        ("lab,D_g,U_g,ref_g,uR_g\nP,10,2,5,1\nQ,12,4,5,1\n", {"k": 2}, "holds the values", TWO),
        ("lab,x,Corrected value,u\nP,10.5,10,1\nQ,11.5,12,2\n", {}, "that count", TWO),
        ("lab,x,U,D\nP,10(1),5,1\n", {"k": 1}, "to ignore the column", TWO[:1]),
        ("lab,rep,value\nP,1,9\nP,2,11\nQ,1,10\nQ,2,14\n", {}, "if the rows are readings", TWO),
        ("Lab,n,Mean,SD\nP,4,10,2\nQ,9,12,6\n", {}, "the mean of", TWO),
        ("lab,Run 1,Run 2\nP,9,11\nQ,10,14\n", {}, "if these are readings", TWO),
        ("Laboratory:,P\n\nPoint,x,u\nCd,10,1\n", {}, "in the cell", [("Cd", "P", 10, 1)]),
        ("lab,x,u\nP,10,1\nQ,12,2\n\nlab,x,U\nP,1,1\n", {}, "only the table above", TWO),
        ("lab,x,u\nP,10,1\nQ,12,2\n\nLaitos,Tulos,Virhe\nP,1,1\n", {}, "only the table above", TWO),
        ("lab,x,u\nP,10,1\nQ,12,2\nlab,x,u\nP,1,1\n", {}, "only the table above", TWO),
        (FORMATS["xlsx"](SHEETS), {}, "", TWO),
        (FORMATS["xlsx"](SHEETS), {}, "or another", [("Cd", *TWO[0]), ("Cd", *TWO[1]), ("Pb", "P", 1, 1)]),
        ("Name,Cd,,Pb\n,x,u,x,u\nP,1,2,3,4\n", {}, "", [("P", "Cd", 1, 2), ("P", "Pb", 3, 4)]),
        (
            "lab,gas,level,r1,r2,x,u\nP,CO,2,2.03,2.05,2.04,0.01\nP,CO,6,6.11,6.07,6.09,0.02\nP,NO,2,1.9,2.1,2,0.02\n"
            "Q,CO,2,1.99,2.01,2.00,0.01\nQ,CO,6,6.02,6.04,6.03,0.02\nQ,NO,2,2.02,2.00,2.01,0.02\n",
            {},
            "different measurands",
            [("CO, 2", "P", 2.04, 0.01), ("CO, 6", "P", 6.09, 0.02), ("NO, 2", "P", 2, 0.02),
             ("CO, 2", "Q", 2, 0.01), ("CO, 6", "Q", 6.03, 0.02), ("NO, 2", "Q", 2.01, 0.02)],
        ),
    ],
    ids=lambda value: repr(value)[:30] if isinstance(value, str | bytes) else "",
)  # fmt: skip
def test_a_hint_leads_to_the_right_figures_and_to_no_further_message(data, options, condition, expected):
    message = outcome(data, **options)[1]
    assert outcome(data, **followed(message, condition, options)) == (expected, "")


def test_the_hint_for_a_table_without_headings():
    text = "P,10,1\nQ,12,2\n"
    settings = tomllib.loads(re.search(r"columns = \{.*\}", outcome(text)[1])[0])
    assert outcome(text, **settings) == (TWO, "")


@pytest.mark.parametrize("heading", ["Retenu", "in_refrence"])
def test_the_hint_for_a_flag(heading):
    text = f"lab,x,u,{heading}\nP,1,1,oui\nQ,2,1,oui\nR,4,1,non\n"
    table, doubts = imported(text, **followed(outcome(text)[1], "", {}))
    assert ([row.in_reference for row in table.rows], doubts) == ([True, True, False], "")


def test_the_hint_for_a_misspelt_declared_column():
    text, options = "lab,x,u,Corection\nP,90,1,3\n", {"declared": [Column(name="correction", kind="value")]}
    assert imported(text, **followed(outcome(text, **options)[1], "", options))[0].rows[0].extra == {"correction": 3}


@pytest.mark.parametrize(
    ("text", "options", "harmful"),
    [
        ("lab,x,u_value,k_factor,u_exp\nP,4,0.011,2,0.022\n", {"columns": {"u": "u_value"}}, "columns.k"),
        ("lab,x,u,k_factor,Laajennettu\nP,4,0.011,2,0.022\n", {}, "columns.k"),
        ("lab,x,Expanded uncertainty\nP,1,1\n", {}, '"standard"'),
        ("lab,rep,value\nP,1,9\nP,2,11\n", {}, '"rep" holds'),
        ("lab,n,x,SD\nP,4,9,1\n", {}, "holds them"),
        ("lab,Cylinder,x,u\nP,D1,1,1\nP,D2,50,1\nQ,D3,1,1\nQ,D4,50,1\n", {}, "columns.point"),
        ("lab,x,u,Exclu\nP,1,1,non\nQ,2,1,non\nR,4,1,oui\n", {}, "columns.in_reference"),
        ("lab,x,u,Pois\nP,1,1,\nQ,2,1,\nR,4,1,x\n", {}, "columns.in_reference"),
    ],
)
def test_advice_that_would_give_a_wrong_result_is_not_given(text, options, harmful):
    assert harmful not in outcome(text, **options)[1]
