"""Any table can be read by saying where things are."""

import datetime

import pytest
from tables import figures, imported, saved
from workbooks import FORMATS, Cell

from kcdb_site_gen.model.problems import ContentError
from kcdb_site_gen.model.settings import validate
from kcdb_site_gen.model.table import TableOptions

every_format = pytest.mark.parametrize("suffix", [*FORMATS, "csv"])
STACKED = (
    "Uncertainties are expanded (k = 2) in the first table\n,lab,x,U\n,P,9,9\n\n"
    "Old,lab,x,u,Status\nOld,P,1,0.1,withdrawn\nOld,Q,2,0.2\n,Yhteensä,1.2,0.09\n"
)
FINNISH = "Mittaus 3\nLämpötila,20\n\nNro,Laitos,Tulos / mg,Epävarmuus (k=2) / µg\n1,P,1.0,200\n2,Q,2.0,400\n"
LETTERS = {"lab": "B:B", "value": "C:C", "U": "D:D"}
TWO = [("P", 1, 0.1), ("Q", 2, 0.2)]
FORM = [
    ["Made-up form"],
    ["Laboratory:", "LAB-A"],
    ["Date:", datetime.date(2024, 3, 5)],
    [],
    ["Point", "x / mg", "U / mg", "k"],
    ["1 g", 1, 0.2, 2],
    ["2 g", None, None, 2],
    ["5 g", 3, 0.6, 2],
]


@every_format
@pytest.mark.parametrize("area", ["B5:D7", "b5:d7", "$B$5:$D$7"])
def test_nothing_outside_the_range_is_read_or_doubted(suffix, area):
    assert figures(saved(STACKED, suffix), range=area) == TWO


def test_a_range_may_run_to_the_end():
    table, _ = imported(STACKED, range="B5:D")
    assert [row.place for row in table.rows] == ["t:6", "t:7", "t:8"]
    assert table.account[-1] == "Ignored: all outside B5:D."


def test_a_range_far_down():
    assert figures("words\n" * 300 + "lab;x;u\nP;1;0,1\nQ;2;0,2\n", range="A301:C") == TWO


@pytest.mark.parametrize(
    ("table", "place"), [(",,lab,P,Q\n,,x,1,two\n,,u,1,1\n", "t, column E"), (",,lab,x,u,\n,,P,1,\n", "t:2")]
)
def test_places_are_those_of_the_file(table, place):
    with pytest.raises(ContentError, match=f"{place}: column"):
        imported(table, range="C1:E")


def test_a_wide_table_in_a_range():
    table = "junk,junk\njunk,lab,1 mm,,2 mm\njunk,,x,u,x,u,9\njunk,P,1,2,3,4,9\n"
    assert figures(table, range="B2:F4") == [("1 mm", "P", 1, 2), ("2 mm", "P", 3, 4)]


@every_format
@pytest.mark.parametrize("area", [None, "B4:D6"])
def test_columns_by_letter_take_unit_and_k_from_their_headings(suffix, area):
    assert figures(saved(FINNISH, suffix), columns=LETTERS, range=area, uncertainty="expanded", unit="mg") == TWO


@pytest.mark.parametrize("text", ["P,1,0.1\nQ,2,0.2\n", "P 1 0.1\nQ 2 0.2\n", "Who;What;u\n;g;g\nP;1;0,1\nQ;2;0,2\n"])
def test_letters_need_no_headings(text):
    assert figures(text, columns={"lab": "A:A", "value": "B:B", "u": "C:C"}) == TWO


def test_letters_choose_among_equal_headings():
    assert figures("lab,x,u,x,u\nP,90,9,1,0.1\nQ,90,9,2,0.2\n", columns={"value": "D:D", "u": "E:E"}) == TWO


def test_one_letter_in_a_wide_table():
    table = "Laitos,Cd,,Pb\n,x,u,x,u\nP,1,2,3,4\n"
    assert figures(table, columns={"lab": "A:A"}) == [("Cd", "P", 1, 2), ("Pb", "P", 3, 4)]


def test_a_heading_that_is_given_by_letter_may_have_any_words():
    columns = {"lab": "A:A", "value": "B:B", "u": "C:C"}
    table, notice = imported("Laitos,Tulos / näyte,u\nP,1,0.1\n", unit="g", columns=columns)
    assert table.rows[0].value == 1 and 'notice: column "Tulos / näyte": "näyte" is no known unit' in notice


def test_text_with_a_preamble():
    text = "Each lab gave a value for its sample\n 1. Lab number\n read lab y u\nID YMEAN YU\n-----\nP 1 0.1\nQ 2 0.2\n"
    with pytest.raises(ContentError, match=r"4 \| ID +\| YMEAN \| YU"):
        imported(text)
    for columns in ({"lab": "ID", "value": "YMEAN", "u": "YU"}, {"lab": "A:A", "value": "B:B", "u": "C:C"}):
        for area in (None, "A4:C"):
            assert figures(text, columns=columns, range=area, uncertainty="standard") == TWO


@pytest.mark.parametrize("write", FORMATS.values(), ids=FORMATS)
def test_a_cell_gives_a_column_and_an_empty_row_is_a_missed_point(write):
    book = write({"Report": FORM, "Budget": [["Component", "Type", "u / mg"], ["Air", "B", 0.1]]})
    table, warnings = imported(book, cells={"lab": "B2", "date": "B3"})
    assert [(r.lab, r.date.text, r.point, r.value) for r in table.rows] == [
        ("LAB-A", "2024-03-05", "1 g", 1),
        ("LAB-A", "2024-03-05", "5 g", 3),
    ]
    assert warnings == "" and table.account[1].startswith("Read cell B2 as the laboratory; cell B3 as the date")
    assert table.rows[0].as_written == (("x / mg", "1"), ("U / mg", "0.2"), ("k", "2"))


@pytest.mark.parametrize("name", ["sent/NMI 7.csv", "sent\\NMI 7.csv"])
def test_the_laboratory_in_the_name_of_the_file(name):
    assert figures("x,u\n1,2\n", name=name, cells={"lab": "file"}) == [("NMI 7", 1, 2)]


def test_a_cell_on_another_sheet_or_below_the_table():
    book = FORMATS["xlsx"]({"Cover page": [["Name", "P"]], "S": [["x", "u"], [1, 2], ["Point:", "Cd"]]})
    assert figures(book, cells={"lab": "'Cover page'!B1", "point": "B3"}) == [("Cd", "P", 1, 2)]


def test_one_laboratory_with_its_points_across():
    table = "Laboratory:,P\n\n1 mm,,2 mm\nx,u,x,u\n1,2,3,4\n"
    assert figures(table, cells={"lab": "B1"}) == [("1 mm", "P", 1, 2), ("2 mm", "P", 3, 4)]


@every_format
@pytest.mark.parametrize(
    ("form", "value", "u"),
    [
        ("Laboratory:,P\nResult / g,0.001\nExpanded uncertainty (k=2) / mg,0.2\n", "B2", "B3"),
        ("Laboratory:,P\nMass:,0.001,g\nU (k=2):,200,µg\n", "B2", "B3"),
        ("Laboratory:,P\nResult / g,U (k=2) / mg\n0.001,0.2\n", "A3", "B3"),
    ],
)
def test_a_form_with_one_result_takes_units_and_k_from_its_labels(suffix, form, value, u):
    assert figures(saved(form, suffix), unit="mg", cells={"lab": "B1", "value": value, "u": u}) == TWO[:1]


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        ({"lab": "B1", "value": "B2", "u": "B3"}, "cell B2: expected a number, found an empty cell"),
        ({"lab": "C1", "value": "B3", "u": "B3"}, "cell C1: expected a name, found an empty cell$"),
        ({"lab": "Cover!B1"}, 'there is no sheet "Cover"'),
        ({"laboratory": "B1"}, 'key "cells.laboratory": no such column'),
    ],
)
def test_a_cell_that_gives_nothing(cells, message):
    with pytest.raises(ContentError, match=message):
        imported("Laboratory:,P\nx,\nu,1\n", cells=cells)


def test_a_pointed_cell_that_is_struck_out():
    book = FORMATS["xlsx"]({"S": [["x", Cell(1, struck=True)], ["u", 1]]})
    assert "cell B1 is struck out" in imported(book, cells={"lab": "file", "value": "B1", "u": "B2"})[1]


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"range": "A6"}, 'expected a range such as "A6:F20"'),
        ({"range": "F20:A6"}, "the top left cell first"),
        ({"cells": {"lab": "PTB"}}, 'expected a cell such as "B3"'),
        ({"cells": {"lab": "B3"}, "columns": {"lab": "A:A"}}, "keep one"),
        ({"columns": {"value": "B:B,C:C"}}, "only a point can be made of several columns"),
    ],
)
def test_a_faulty_setting(settings, message):
    with pytest.raises(ContentError, match=message):
        validate(TableOptions, settings, "comparison.toml")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"range": "H1:K9"}, "the range H1:K9 holds no table"),
        ({"columns": {"value": "H:H"}}, "columns.value: the table has nothing in the column H"),
        ({"columns": {"value": "B"}}, 'for the column of that letter, write "B:B"'),
        ({"columns": {"valeu": "x"}}, 'did you mean "value"'),
    ],
)
def test_pointing_at_nothing(options, message):
    with pytest.raises(ContentError, match=message):
        imported("lab,x,u\nP,1,1\n", **options)


def test_a_refusal_shows_the_rows_and_the_range():
    with pytest.raises(ContentError) as error:
        imported(FINNISH)
    assert str(error.value).splitlines()[-7:] == [
        "      | A         | B      | C          | D",
        "    1 | Mittaus 3",
        "    2 | Lämpötila | 20",
        "    4 | Nro       | Laitos | Tulos / mg | Epävarmuus (k=2) / µg",
        "    5 | 1         | P      | 1.0        | 200",
        "    6 | 2         | Q      | 2.0        | 400",
        '  To point at the table, set range = "A4:D6", and give the letters of the columns lab, value and u '
        '(or U with its k), such as columns.lab = "A:A".',
    ]


def test_the_unit_of_points_that_are_bare_numbers():
    rows = imported("lab,T / °C,x,u\nP,20,1,1\nP,room,1,1\n", columns={"point": "T / °C"})[0].rows
    assert [(row.point, row.point_unit) for row in rows] == [("20", "°C"), ("room", "")]
