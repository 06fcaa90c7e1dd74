"""A heading is understood as a whole, and nothing beside the results is dropped in silence."""

import pytest
from helpers import ok
from tables import figures, imported, saved
from workbooks import FORMATS

from kcdb_site_gen.model.problems import ContentError


@pytest.mark.parametrize(
    ("head", "u", "columns"),
    [
        (",Result,Expanded uncertainty (k=2)\nlab,x,u", 4, {}),
        (",,Expanded uncertainty\n,,k = 2\nlab,x,u", 4, {}),
        ("Participant,Result,U (k=2)\nlab,x,u", 4, {}),
        ("lab,x,u\n,,Expanded uncertainty (k=2)", 4, {}),
        ("lab,Result,Uncertainty\n,x,U\n,mV,k=2", 4, {}),
        (",,Relative uncertainty in %\nlab,x,u", 1, {}),
        (",,Relative expanded uncertainty (k = 2)\nlab,x,U / %", 2, {}),
        (",,relative\nlab,x,u × 10^3", 10, {}),
        (",,Uncertainty / µV\nlab,x / mV,u", 2000, {}),
        (",,in µV\nlab,x / mV,u", 2000, {}),
        (",Result,Standard uncertainty\nlab,x,u", 2, {}),
        (",Temperature / °C,20\nlab,x,u", 2, {}),
        ("Standard uncertainties. Degrees of equivalence are for k = 2.\nlab,x,u", 2, {}),
        ("Value,100\nUncertainty,1\nlab,x,u", 2, {}),
        (",Relative humidity 45 %\nlab,x,u", 2, {}),
        ("lab,x,u_rel (×10⁻⁶)", 10000, {}),
        ("lab,x,10^6 u_r", 10000, {}),
        ("lab,x,u (% of value)", 1, {}),
        ("lab,x,u (in %)", 1, {}),
        ("lab,x,2u", 4, {}),
        ("lab,x,U (95 % CI; k=2)", 4, {}),
        ("lab,x / 10⁻³ V,u / 10^-6 V", 2000, {}),
        ("lab,Result at 10 V,u", 2, {}),
        ("lab,Result @ 1 kHz / mV,u", 2, {}),
        ("lab,x (10 V),u (10 V)", 2, {}),
        ("lab,Deviation from 10 V,u", 2, {"value": "Deviation from 10 V"}),
        ("lab,Deviation from 10 V in mV,u", 2, {"value": "Deviation from 10 V in mV"}),
        ("lab,V,u(V)", 2, {}),
        ("lab,V,u_V", 2, {}),
        ("lab,B / mV,u(B) / µV", 2000, {}),
        ("lab,x,U_k=2", 4, {}),
        ("lab,Result_10_V,u", 2, {"value": "Result_10_V"}),
        ("lab,V / mV,u (V)", 2, {}),
        ("lab,V,u(V)\n,mV,µV", 2000, {}),
        ("lab,ΔV / mV,U(ΔV) / µV (k=2)", 4000, {}),
        ("lab,V / mV,u(V)/V in %", 1, {}),
        ("lab,x / mV,u(V) / mV", 2, {}),
        ("lab,x / mV,u(E)", 2, {}),
        ("lab,x(mV),u(V)", 0.002, {}),
        ("Laboratory¹,Value^a,u", 2, {}),
    ],
)
def test_a_heading_as_a_whole(head, u, columns):
    assert figures(f"{head}\nP,200,{u}\n", unit="mV", columns=columns) == [("P", 200, 2)]


@pytest.mark.parametrize(
    ("head", "columns", "message"),
    [
        ("lab,x / mV,u(V)", {}, "may be a symbol or a unit"),
        ("lab,x / mV,u_V", {}, "may be a symbol or a unit"),
        ("lab,x,u (2s)", {}, "is not understood"),
        ("lab,x / mV,u (V)", {}, "may be a symbol or a unit"),
        (",,Expanded uncertainty\nlab,x,u", {}, "needs its coverage factor"),
        (",,95 %\nlab,x,u", {}, "needs its coverage factor"),
        (",,Relative uncertainty\nlab,x,u", {}, "set relative"),
        ("lab,x,Expanded doubt", {"u": "Expanded doubt"}, "needs its coverage factor"),
        ("lab,x,Relative doubt", {"u": "Relative doubt"}, "set relative"),
        ("lab,x / g,u\n,mg,mg", {}, "another unit beside its heading"),
        ("lab,x,u × 10³", {}, "have been multiplied"),
        ("lab,x,u*1000", {"u": "u*1000"}, "have been multiplied"),
        ("lab,Reading x 1e6 / V,u", {"value": "Reading x 1e6 / V"}, "have been multiplied"),
        ("lab,x,u (×10^-3)", {}, "found the unit"),
        ("lab,x,u²", {"u": "u²"}, "their squares"),
        ("lab,x", {}, "a result needs an uncertainty"),
        ("Q,201,3", {}, "has no headings"),
        ("Title\nQ,201,3", {}, "has no headings"),
        ("Q,201,3", {"lab": "Q", "value": "201", "u": "3"}, "has no headings"),
        ('{"lab": ["Q"]}', {}, "JSON, which is not read"),
    ],
)
def test_a_heading_that_leaves_doubt(head, columns, message):
    with pytest.raises(ContentError, match=message):
        imported(f"{head}\nP,200{',2' * (head != 'lab,x')}\n", columns=columns)


@pytest.mark.parametrize(("role", "heading", "u"), [("U", "Doubt (expanded; k=2)", 4), ("u", "Relative doubt / %", 1)])
def test_known_words_beside_unknown_ones_count(role, heading, u):
    table, notice = imported(f"lab,x,{heading}\nP,200,{u}\n", columns={role: heading})
    assert table.rows[0].u == 2 and "notice" in notice


def test_the_uncertainty_of_another_column_is_not_the_results():
    assert figures("lab,x,u(x),T,u(T)\nP,1,2,3,4\n") == [("P", 1, 2)]
    assert imported("lab,L,u(L)\nP,1,2\n", columns={"value": "L"})[0].config == {"unit": ""}


@pytest.mark.parametrize(
    "table",
    [
        "lab   value   u\nP     10.125  0.2\nQQQQQ 10.3    0.2\n",
        "  lab  value    u\n    P 10.125  0.2\nQQQQQ   10.3  0.2\n",
        "    lab  value   u\n1     P 10.125 0.2\n2 QQQQQ 10.300 0.2\n",
        "     lab   value    u\n0      P  10.125  0.2\n1  QQQQQ  10.300  0.2\n",
        '"lab" "value" "u"\n"1" "P" 10.125 0.2\n"2" "QQQQQ" 10.3 0.2\n',
        '"","lab","value","u"\n"1","P",10.125,0.2\n"2","QQQQQ",10.3,0.2\n',
        "lab\tvalue\tu\n1\tP\t10.125\t0.2\n2\tQQQQQ\t10.3\t0.2\n",
    ],
)
def test_what_programs_print(table):
    assert figures(table) == [("P", 10.125, 0.2), ("QQQQQ", 10.3, 0.2)]


def _repeated(heading, cells, second="2002"):
    rows = zip("PPQQ", ("2001", second) * 2, cells, strict=True)
    return f"lab,date,x,u,{heading}\n" + "".join(f"{lab},{date},10,1,{cell}\n" for lab, date, cell in rows)


@pytest.mark.parametrize("second", ["2001", "2002"])
@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        ("Level", ["low", "high"] * 2),
        ("Element", ["Cd", "Pb"] * 2),
        ("Serial number", [1, 2, 1, 2]),
        ("Reference material", ["M1", "M2"] * 2),
        ("Cylinder", ["D1", "D2"] * 2),
        ("f / Hz", [0.5, 1.5] * 2),
        ("", ["a", "b"] * 2),
    ],
)
def test_an_ignored_column_that_tells_rows_apart(heading, cells, second):
    warnings = imported(table := _repeated(heading, cells, second))[1]
    assert f'column "{heading}" is ignored' in warnings if heading else "column E is ignored" in warnings
    if heading:
        assert f'set columns.point = "{heading}"' in warnings
        assert imported(table, columns={"point": heading})[1] == ""


@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        ("E-mail", [f"{name}@example.org" for name in "abcd"]),
        ("Who", [f"{name}@example.org" for name in "abcd"]),
        ("Operator", list("abcd")),
        ("No.", [1, 2, 3, 4]),
        ("Ampoule", [1, 2, 1, 2]),
        ("T / °C", [20.1, 20.2, 19.9, 20.0]),
        ("Colour", ["red"] * 4),
    ],
)
def test_a_harmless_column(heading, cells):
    assert imported(_repeated(heading, cells))[1] == ""


@pytest.mark.parametrize(
    ("table", "warning"),
    [
        ("lab,x,u,k-factor\nP,1,1,2\n", "coverage factors"),
        ("lab,x,u,Type\nP,1,1,expanded\nQ,1,1,standard\n", "which kind"),
        ("lab,x,Exponent,u\nP,1,-3,1\n", "powers of ten"),
        ("lab,x,,u,\nP,1,g,1,mg\n", "holds units"),
        ("lab,x,u,Status\nP,1,1,ok\nQ,1,1,withdrawn\n", "still count"),
        ("lab,x,u,lab.1,x.1,u.1\nP,1,1,Q,1,1\n", "further results"),
        ("lab,x,u,x 2,u 2\nP,1,1,1,1\n", "further results"),
        ("lab;x;u\nP;1;1;;Q;1;1\nR;1;1;;S;1;1\n", "further results"),
        ("Uncertainties are expanded (k = 2)\n\nlab,x,u\nP,1,1\n", "taken as standard"),
        ("lab,x,u\nP,1,1\n\nNote: relative uncertainties in %\n", "taken as absolute"),
        (",Results (k=2)\nlab,x,u\nP,1,1\n", "taken as standard"),
        ("lab,x,Standard uncertainty (k=2)\nP,1,1\n", "both standard and expanded"),
        ("All values in mg\nlab,x,u\nP,1,1\n", "not taken to be in mg"),
        ("lab,x,u,unit\nP,1,1,mg\nQ,1,1,\n", "Q has no unit"),
        ("PTB,10.1,1\nlab,x,u\nP,10.2,1\n", "above the headings"),
        ("lab,x,u\nP,1,1\nNA,1,1\n", "a missing name"),
        ("lab,point,x,u\nP,nan,1,1\n", "a missing name"),
    ],
)
def test_what_could_change_a_figure_is_reported(table, warning):
    assert warning in imported(table, unit="g")[1]


def test_the_account(project):
    table = "Made up\nLab,x / mg,U/%,k,Colour\nP,1000,2,2,red\nQ,2000,2,2,<b>\n"
    outcome = ok("evaluate", project.write("t.xlsx", saved(table, "xlsx")), "--unit", "g", "--format", "csv")
    assert outcome.err.splitlines()[1:] == [
        '  2 results from rows 3 and 4 of the sheet "S".',
        '  Read "Lab" as the laboratory; "x / mg" as the value; "U/%" as the uncertainty; "k" as the coverage factor.',
        "  Values are in mg (converted to g). Uncertainties are expanded (divided by k = 2), and relative, in %.",
        '  Ignored: column "Colour"; row 1.',
    ]
    assert "Colour" not in outcome.out
    assert "Colour" in ok("import", project.root / "t.xlsx", "--project", project.root).err


@pytest.mark.slow
def test_the_page_has_the_account_but_no_name_of_another_sheet(project):
    book = FORMATS["xlsx"]({"S": [["lab", "x", "u", "<i>"], ["P", 1, 1, 0], ["Q", 2, 1, 0]], "Secret": [["Draft"]]})
    assert 'sheet "Secret"' in ok("evaluate", project.add(results=None, results_xlsx=book)).err
    project.build("--strict")
    assert 'Ignored: column "<i>"; 1 other sheet.' in project.page().text
    assert not any(b"Secret" in path.read_bytes() for path in project.site.rglob("*.*"))


def test_a_column_about_the_run_is_harmless_only_while_the_results_agree():
    table = "lab,date,x,u,Source\nP,2001,10,1,Co-60\nP,2002,{},1,Cs-137\n"
    assert imported(table.format(11))[1] == ""
    assert 'column "Source" is ignored' in imported(table.format(50))[1]
    assert imported("lab,date,x,u,En\nP,2001,10,1,0.1\nP,2002,50,1,20.1\n")[1] == ""


@pytest.mark.parametrize("unit", ["(1/cm)", "/ (1/cm)", "[1/cm]", "(1 /cm)", "(cm⁻¹)"])
def test_a_reciprocal_unit_is_no_nominal_value(unit):
    assert figures(f"lab,value {unit},u {unit}\nP,10.5,0.2\n", unit="1/m") == [("P", 1050, 20)]
    with pytest.raises(ContentError, match="found the unit"):
        imported(f"lab,value {unit},u\nP,10.5,0.2\n", unit="kg")


def test_words_are_not_cut_to_line_up_with_a_title():
    table = "Table 3. Results and standard uncertainties\nlab  A / counts  StdUnc\nNMI of Japan  99.98  0.37\n"
    assert figures(table) == [("NMI of Japan", 99.98, 0.37)]


@pytest.mark.parametrize("above", [",× 10^3,× 10^3", ",,×10⁻³", ",,x 1000", ",,(×10^-6)", ",×10^-3 g", "Factor,×1000"])
def test_a_factor_above_a_heading_is_one_in_it(above):
    with pytest.raises(ContentError, match="have been multiplied"):
        imported(f"{above}\nlab,x,u\nP,200,2\n", unit="g")


def test_a_factor_above_that_leaves_no_doubt():
    assert figures(",,×10⁻³\nlab,x,u_rel\nP,200,10\n") == [("P", 200, 2)]
    assert figures("Magnification,×100\nlab,x,u\nP,200,2\n") == [("P", 200, 2)]


@pytest.mark.parametrize(("heading", "second"), [("Comment", 50), ("Transfer instrument", 11), ("Detector no.", 11)])
def test_names_that_recur_at_every_laboratory(heading, second):
    table = f"lab,date,x,u,{heading}\nP,2001,10,1,a\nP,2002,{second},1,b\nQ,2001,10,1,{{}}\nQ,2002,{second},1,{{}}\n"
    assert f'set columns.point = "{heading}"' in imported(table.format("a", "b"))[1]
    assert imported(table.format("a", "b"), columns={"point": heading})[1] == ""
    assert imported(table.format("c", "d"))[1] == ""


@pytest.mark.parametrize("heading", ["Año", "AMPOULE", "Ampoule"])
def test_a_word_that_starts_with_A_does_not_make_the_type_a_part_the_uncertainty(heading):
    assert figures(f"lab,x,u_rel / %,u_A,{heading}\nP,200,1,0.5,2020\n") == [("P", 200, 2)]
