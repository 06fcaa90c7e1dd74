"""Doubts about a table's shape: which are notices, which are warnings, and which tables get neither."""

import random

import pytest
from helpers import ok, refused
from tables import figures, imported
from workbooks import FORMATS, Cell, Percent

from kcdb_site_gen.model.problems import ContentError

ROWS = ["PTB,10.12,0.20", "NPL,10.31,0.24", "LNE,10.05,0.30", "VSL,10.70,0.30"]
THREE = "lab,x,u\n" + "\n".join(ROWS[:3]) + "\n"


def with_column(heading, cells):
    return f"lab,x,u,{heading}\n" + "".join(f"{row},{cell}\n" for row, cell in zip(ROWS, cells, strict=True))


def level(text, **options):
    """The kind of the table's one doubt."""
    doubts = imported(text, **options)[1].splitlines()
    assert len(doubts) <= 1, doubts
    return doubts[0].split(": ")[1] if doubts else None


@pytest.mark.parametrize(
    ("heading", "cells", "expected"),
    [
        ("Mukana", ["kyllä", "kyllä", "kyllä", "ei"], "notice"),
        ("Retenu", ["oui", "oui", "oui", "non"], "notice"),
        ("Mukana", [1, 1, 1, 0], "notice"),
        ("", ["", "", "", "pois"], "notice"),
        ("Outlier", ["", "", "", "x"], "warning"),
        ("Outlier", ["no"] * 4, None),
        ("Status", ["ok", "ok", "ok", "withdrawn"], "warning"),
        ("Comment", ["", "", "", "Excluded from the KCRV: a leak"], "warning"),
        ("Примечание", ["", "", "", "исключён"], "warning"),
        ("Comment", ["", "", "", "not in the KCRV"], "warning"),
        ("Bemerkung", ["", "", "", "nicht im Referenzwert enthalten"], "notice"),
        ("Reference / g", [9, 9, 9, 9], None),
        ("Reference", ["[1]", "[2]", "[3]", "[4]"], "notice"),
        ("Comment", ["", "", "", "one reading was excluded"], "notice"),
        ("Comment", ["", "", "", "not an outlier"], None),
        ("Comment", ["", "", "", "new balance"], None),
        ("Country", ["DE", "DE", "DE", "NL"], None),
        ("n", [5, 5, 5, 6], None),
        ("Corrected value", [10.22, 10.36, 10.25, 10.71], "notice"),
        ("Korjattu / mg", [10220, 10360, 10250, 10710], "notice"),
        ("Revised result", ["", "", "", 10.30], "notice"),
        ("Nominal", [10, 10, 10, 10], None),
        ("x / mg", [10120, 10310, 10050, 10700], None),
        ("T / °C", [10.1, 10.2, 10.3, 10.4], None),
    ],
)
def test_an_unread_column(heading, cells, expected):
    assert level(with_column(heading, cells), unit="g", columns={"value": "x"}) == expected


@pytest.mark.parametrize(
    ("name", "note", "expected"),
    [
        ("VSL*", "* not included in the KCRV", "warning"),
        ("VSL (a)", "(a) ei mukana", "notice"),
        ("VSL¹", "¹ ei mukana", "notice"),
        ("VSL†", "Note: † ei mukana", "notice"),
        ("VSL**", "* ei mukana", None),
        ("VSL (a)", "Note: made up", None),
    ],
)
def test_a_footnote(name, note, expected):
    assert level(f"{THREE}{name},10.70,0.30\n\n{note}\n") == expected


@pytest.mark.parametrize("text", [with_column("Comment", ["", "", "", "excluded"]), with_column("Mukana", "kkke")])
def test_a_mark_is_doubted_only_while_its_result_counts(project, text):
    assert "VSL" in ok("evaluate", project.add(results=text), "--format", "csv").err
    project.add('[[exclusions]]\nlab = "VSL"\nreason = "A leak."', results=text)
    assert ok("check", project.root, "--strict").err == ""


def test_a_flag_that_differs_from_point_to_point():
    text = "point,lab,x,u,Mukana\n1,P,1,1,k\n1,Q,3,1,k\n1,R,9,1,e\n2,P,1,1,k\n2,Q,3,1,e\n2,R,9,1,k\n"
    assert "sets R and Q apart" in imported(text)[1]


def test_a_relative_change_has_no_unit_after_its_solidus():
    assert figures("lab,ΔR/R (ppm),u\nP,1,2\n", unit="ppm", columns={"value": "ΔR/R (ppm)"}) == [("P", 1, 2)]
    assert figures("lab,ΔV/V,u\nP,1,2\n", unit="mV", columns={"value": "ΔV/V"}) == [("P", 1000, 2000)]


@pytest.mark.parametrize("word", ["Deviation", "Error"])
@pytest.mark.parametrize(
    ("heading", "cells", "expected"),
    [
        ("Mass", [100.12, 100.31, 100.05, 100.7], "notice"),
        ("Nominal", [100.0] * 4, None),
        ("Temp. (°C)", [20.1, 20.3, 19.8, 20.0], None),
        ("Code", [17, 4, 9, 31], None),
    ],
)
def test_numbers_beside_a_deviation_may_be_the_results(word, heading, cells, expected):
    text = with_column(heading, cells).replace(",x,", f",{word},")
    assert level(text) == expected
    if expected:
        assert f'set columns.value = "{heading}"' in imported(text)[1]
        assert [row[1] for row in figures(text, columns={"value": heading})] == cells


@pytest.mark.parametrize(
    ("headings", "order", "expected"),
    [
        ("Tulos,u,Wert", "result u other", "notice"),
        ("Tulos,u,value", "result u other", "notice"),
        ("Wert,Tulos,u", "other result u", "notice"),
        ("Wert,u,Korjaus", "result u other", None),
        ("Korjaus,Wert,u", "other result u", None),
        ("Wert,Temperatur,u", "result other u", None),
        ("value,Korjaus,u", "result other u", None),
    ],
)
def test_an_unknown_heading_in_the_place_of_the_values(headings, order, expected):
    columns = {"result": [10.12, 10.31, 10.05, 10.7], "u": [0.2, 0.24, 0.3, 0.3], "other": [3.1, 3.5, 3.2, 3.3]}
    rows = zip(["PTB", "NPL", "LNE", "VSL"], *(columns[name] for name in order.split()), strict=True)
    text = f"lab,{headings}\n" + "".join(",".join(map(str, row)) + "\n" for row in rows)
    assert level(text) == expected
    if expected:
        assert 'set columns.value = "Tulos"' in imported(text)[1]
        assert figures(text, columns={"value": "Tulos"})[0] == ("PTB", 10.12, 0.2)


def test_whole_numbers_beside_a_deviation_may_be_the_results_if_their_uncertainties_are_whole():
    text = "lab,Tulos,u,Deviation\nPTB,1012,20,-8\nNPL,1031,24,11\nLNE,1005,30,-15\nVSL,1070,30,50\n"
    assert level(text) == "notice"
    assert figures(text, columns={"value": "Tulos"})[0] == ("PTB", 1012, 20)


def test_only_a_warning_fails_a_strict_check(project):
    project.add(results=with_column("Mukana", "kkke"))
    assert "notice" in ok("check", project.root, "--strict").err
    project.add(results=with_column("Comment", ["", "", "", "excluded"]))
    assert "still count" in refused("check", project.root, "--strict")


@pytest.mark.parametrize(
    "row",
    [
        "Certified value,10.4,0.05",
        "Среднее,10.2,0.1",
        "all,10.2,0.1",
        "N,3,",
        "n,3,3",
        "RSD (%),1.3,",
        "CV,1.3,20",
        "%RSD,1,2",
    ],
)
def test_a_known_summary_is_skipped_with_a_notice(row):
    assert len(imported(THREE + row)[0].rows) == 3 and level(THREE + row) == "notice"


def test_a_country_code_among_results_around_zero_is_no_statistic():
    text = "lab,x,u\nDE,0.029,0.35\nFI,0.034,0.3\nSE,0.109,0.12\nNO,-0.036,0.12\n"
    assert [row[0] for row in figures(text)] == ["DE", "FI", "SE", "NO"]


@pytest.mark.parametrize("name", ["N", "CV", "SE", "ALL", "{{ x_R }}"])
def test_a_laboratory_with_the_name_of_a_statistic(name):
    assert figures(f"{THREE}{name},10.4,0.25\n")[-1] == (name, 10.4, 0.25)


@pytest.mark.parametrize(
    "text", ["Point,P,,Q,,Pooled\n,x,u,x,u,x,u\nCd,1,1,2,1,9,1\n", "lab,Cd,all\nP,1.0(1),9.0(1)\nQ,2.0(1),9.1(1)\n"]
)
def test_a_summary_as_a_column(text):
    assert [row.value for row in imported(text)[0].rows] == [1, 2] and level(text) == "notice"


@pytest.mark.parametrize(
    ("row", "sign"),
    [("KA,10.16,0.08", "the mean"), ("PKA,10.167,0.137", "the weighted mean"), ("Yhteensä,10.4,0.05", "is words")],
)
@pytest.mark.parametrize("is_first", [False, True])
def test_an_unknown_summary_is_doubted_and_still_counts(row, sign, is_first):
    table, notice = imported(THREE.replace("u\n", f"u\n{row}\n") if is_first else THREE + row)
    assert len(table.rows) == 4 and "notice" in notice and sign in notice


@pytest.mark.slow
def test_ordinary_tables_are_rarely_doubted():
    rng, doubted = random.Random(1), 0
    for _ in range(300):
        labs = rng.sample(["PTB", "NPL", "NIST", "LNE", "NMIJ", "VNIIM", "KRISS", "NRC", "BelGIM"], rng.randint(4, 9))
        rows = [f"{lab},{rng.gauss(100, 0.2):.2f},{rng.uniform(0.1, 0.4):.2f},{rng.gauss(20, 0.1):.2f}" for lab in labs]
        doubted += bool(imported("\n".join(["lab,x,u,T / °C", *rows]))[1])
    assert doubted < 15


@pytest.mark.parametrize(
    ("heading", "cells", "second", "expected"),
    [
        ("Temp. (°C)", [20.02, 99.98, 19.97, 100.03], 11, "notice"),
        ("T / K", [293.17, 323.13, 293.12, 323.18], 11, "notice"),
        ("Temp. (°C)", [20.02, 20.31, 19.97, 20.13], 11, None),
        ("Reference temperature", [20.02, 99.98, 19.97, 100.03], 11, "notice"),
        ("Lämpötila", [20.02, 99.98, 20.11, 20.11], 11, "notice"),
        ("Drift correction", [0.01, -0.02, 0.03, 0.02], 11, None),
        ("Bottle", [17, 42, 31, 54], 11, None),
        ("Gas cylinder", [1, 2, 1, 2], 11, "notice"),
        ("Pullo", [17, 42, 31, 54], 11, "notice"),
        ("Instrument", ["HPGe", "NaI"] * 2, 11, "notice"),
        ("Bottle", [17, 42, 31, 54], 50, "warning"),
        ("Level", ["low", "high"] * 2, 11, "warning"),
    ],
)
def test_a_column_that_differs_between_rows_that_are_averaged(heading, cells, second, expected):
    rows = zip("PPQQ", [10, second] * 2, cells, strict=True)
    assert level(f"lab,date,x,u,{heading}\n" + "".join(f"{lab},2020,{x},1,{c}\n" for lab, x, c in rows)) == expected


def test_a_heading_of_uncertainties_that_is_not_understood():
    text, columns = "lab,x,Laajennettu epävarmuus\nP,1,2\n", {"u": "Laajennettu epävarmuus"}
    assert level(text, columns=columns) == "notice"
    assert level(text, columns=columns, uncertainty="expanded", k=2) is None


@pytest.mark.parametrize(
    ("heading", "unit", "expected"),
    [
        ("Result (dry mass)", "", None),
        ("Result (dry mass)", "g", None),
        ("Result (dry mass) / g", "g", None),
        ("Result (25 °C bath)", "", None),
        ("Result (as received)", "g", None),
        ("Result (mean)", "g", None),
        ("Result (unssia)", "g", "notice"),
    ],
)
def test_words_in_brackets_are_no_unit(heading, unit, expected):
    table, _ = imported(text := f"lab,{heading},u\nP,1,2\n", unit=unit)
    assert (table.config["unit"], table.rows[0].value, level(text, unit=unit)) == (unit, 1, expected)


@pytest.mark.parametrize("words", ["parts per million", "milligrams", "mg/kg dry mass", "NTU"])
def test_words_that_are_a_unit_are_not_passed_over(words):
    with pytest.raises(ContentError, match="found the unit"):
        imported(f"lab,Result ({words}),u\nP,1,2\n", unit="g")


@pytest.mark.parametrize("unit", ["wt%", "%rh", "% vol"])
def test_percent_beside_percent_is_relative_only_with_a_word(unit):
    assert imported(f"lab,x ({unit}),u (%)\nP,50,2\n")[0].rows[0].u == 2
    assert figures(f"lab,x ({unit}),u_rel (%)\nP,50,2\n") == [("P", 50, 1)]


@pytest.mark.parametrize(("unit", "expected"), [("ppm", None), ("µV", None), ("", "notice")])
def test_a_factor_in_a_heading_that_a_setting_names(unit, expected):
    text, options = "lab,x × 10^6,u\nP,1,2\n", {"unit": unit, "columns": {"value": "x × 10^6"}}
    assert imported(text, **options)[0].rows[0].value == 1 and level(text, **options) == expected
    with pytest.raises(ContentError, match="have been multiplied"):
        imported(text, **options | {"unit": "V"})


@pytest.mark.parametrize("write", FORMATS.values(), ids=FORMATS)
@pytest.mark.parametrize(
    ("value", "u", "expected"),
    [
        (Percent(0.209), 0.002, "warning"),
        (Percent(0.209), 0.2, "notice"),
        (Percent(0.209), Percent(0.002), None),
        (Cell(5030, thousands=True), 20, "warning"),
        (Cell(5030, thousands=True), Cell(20, thousands=True), "notice"),
    ],
)
def test_a_number_format_that_scales(write, value, u, expected):
    assert level(write({"S": [["lab", "x", "u"], ["P", value, u]]})) == expected


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("lab,x (95 % CL)\n" + "P,1.0 ± 0.2\n" * 41, r"needs its coverage factor.*41 results"),
        ("lab" + "".join(f",{n} mm," for n in range(1, 42)) + "\n" + ",x,U" * 41 + "\nP" + ",1,1" * 41, "41 results"),
        ("lab;x;u\n" + "P;5,076;1\n" * 41, r"set decimal.*41 results"),
        ("lab,x,u\n" + "".join(f"P,1,-{n}\n" for n in range(41)), "t:2: .*the first of 41 such faults; next: t:3, t:4"),
    ],
    ids=["k", "k in groups", "decimal mark", "sign"],
)
def test_one_cause_gives_one_message(text, message):
    with pytest.raises(ContentError, match=message) as error:
        imported(text)
    assert len(error.value.problems) == 1
