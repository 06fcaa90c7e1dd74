"""Tables as people save them: each gives the right rows, or a message that names the cause."""

from decimal import Decimal

import pytest
from helpers import by_lab, evaluated, ok, refused

from kcdb_site_gen.model import limits
from kcdb_site_gen.model.extensions import Source
from kcdb_site_gen.model.problems import ContentError
from kcdb_site_gen.model.table import TableOptions
from kcdb_site_gen.reading.tables import results


def read(data, unit="kBq", **options):
    source = Source("t.csv", data if isinstance(data, bytes) else data.encode(), unit, TableOptions(**options))
    rows = results.read(source).rows
    source.log.raise_errors()
    return rows, "\n".join(map(str, source.log.problems))


def figures(data, **options):
    rows, warnings = read(data, **options)
    assert warnings == ""
    return [(row.lab, float(row.value), float(row.u)) for row in rows]


@pytest.mark.parametrize(
    "table",
    [
        "lab,value,u\nNPL,116090,330\n",
        "Lab i\tx_i / kBq\tu_i / kBq\nNPL\t116 090\t330\n",
        "<b>Lab <math>i</math></b>\t<b><math>x_i</math> / kBq</b>\t<b><math>u_i</math> / kBq</b>\nNPL\t116090\t330",
        "NMI;Ae;StdUnc\nNPL;116\u2009090,0;330\n;;\n",
        "Laboratory,MeasuredValues,u(x)\nNPL,1.1609e5,3.3×10²\n",
        'LAB,A,uc\nNPL,"116,090.0",330\n',
        "lab;value;u\nNPL;116.090,0;330\n",
        "lab,value\nNPL,116090(330)\n",
        "lab,value / MBq\nNPL,116.09(33)\n",
        "lab,value\nNPL,1.1609(33)e5\n",
        "lab,value\nNPL,116 090 ± 330\n",
        "lab,value\nNPL,(116.09 ± 0.33) MBq\n",
        "lab,value,k\nNPL,116090 +/- 660,2\n",
        "lab,value,U,k\nNPL,116090,660,2\n",
        "lab,value,U (k=2)\nNPL,116090,660\n",
        "lab,value,u (k = 3)\nNPL,116090,990\n",
        "lab,value,U (95 %),k\nNPL,116090,660,2\n",
        "lab,value,u,U,k\nNPL,116090,330,700,2\n",
        "lab,x [MBq],u (Bq)\nNPL,116.09,330000\n",
        "lab,value (MBq),u\nNPL,116.09,0.33\n",
        "lab,value,u\n,MBq,MBq\nNPL,116.09,0.33\n",
        "lab,value,u,unit\nNPL,116.09,0.33,MBq\n",
        "Results of 2024\n\n,lab , colour, VALUE ,u,\n\n, NPL ,red, 116090,330,\n\nNote: made up, and short, too\n",
        "sep=;\nlab;value;u\nNPL;116090;330\n",
        "| Lab | Value | u |\n|---|--:|--:|\n| NPL | 116090 | 330 |\n",
        "Lab i   x_i / kBq   u_i / kBq\nNPL     116 090     330\n",
        "Lab i x_i / kBq u_i / kBq Date of measurement\nNPL 116090 330 98-03-10 and 98-05-07\n",
        "lab,value,u_A,u_B,U (k=2)\nNPL,116090,100,300,660\n",
        "lab,value,uA,uB,u_total\nNPL,116090,100,300,330\n",
        "lab,value,u(A)\nNPL,116090,330\n",
        "lab,A,u_A\nNPL,116090,330\n",
        "lab,value,Combined U,k\nNPL,116090,660,2\n",
        "Lab    x        u    Note\nNPL    116 090  330\n",
        ",MBq,Bq\nlab,value,u\nNPL,116.09,330000\n",
        "note,lab,value,u\n#2 ampoule,NPL,116090,330\n",
        "<b>Lab</b>\tx\tu\n<b>NPL</b>\t116090\t330\n",
        "lab,value,u\nNPL,116090,330\n\n1,Mean of two ampoules\n",
        "Nominal activity,1,MBq\nlab,value,u\nNPL,116090,330\n",
        "Artefact,A\nlab,value,u\nNPL,116090,330\n",
        "Unit,kBq\nlab,value / kBq,u\n,kBq,kBq\nNPL,116090,330\n",
        ",,k=2\nlab,value,u\nNPL,116090,660\n",
        "lab,value,u_a,u_b,U,k\nNPL,116090,100,300,660,2\n",
        "lab,value,u (type A),u(B),u_c\nNPL,116090,100,300,330\n",
        "lab,value,Standard uncertainty (u),x - KCRV\nNPL,116090,330,1\n",
        "Lab i   x_i     u_i\n        (MBq)   (kBq)\n-----   -----   ---\nNPL     116.09  330\n",
        "Lab x u\nNPL 116\u2009090 330\n",
        "lab,value,u\nNPL,116090,330\n\nCONFIDENTIAL\nKCRV = 5066 kBq\nPrepared by us, 2020\n",
        "Lab A u\nNPL 116090 330\n",
    ],
)
def test_forms_of_one_result(table):
    assert figures(table) == [("NPL", 116090, 330)]


@pytest.mark.parametrize(
    ("table", "options", "expected"),
    [
        ("lab,value,u / %\nA,−200,0.5\n", {}, (-200, 1)),
        ("lab,value,u\nA,200,0.5 %\n", {}, (200, 1)),
        ("lab,value,Urel (%),k\nA,200,1,2\n", {}, (200, 1)),
        ("lab,value,u_rel\nA,200,0.005\n", {"relative": "1"}, (200, 1)),
        ("lab,value / %,u / %\nA,20,0.5\n", {"unit": "%"}, (20, 0.5)),
        ("lab,value,u (% rel.)\nA,200,0.5\n", {}, (200, 1)),
        (",,(%)\nlab,value,u\nA,200,0.5\n", {}, (200, 1)),
        ("lab,value,%u\nA,200,0.5\n", {}, (200, 1)),
        ("lab,x / V,u / (mV/V)\nA,200,5\n", {"unit": "V"}, (200, 1)),
        ("lab,x / (mV/V),u / (µV/V)\nA,200,5\n", {"unit": "mV/V"}, (200, 0.005)),
        ("lab,Value °C,u / mK\nA,200,5\n", {"unit": "°C"}, (200, 0.005)),
        ("lab,value\nA,0.0012 ± 5e-5\n", {}, (0.0012, 0.00005)),
        ("lab,value,U\nA,200,2\n", {"k": 2}, (200, 1)),
        ("LAB,VALUE,U\nA,200,2\n", {"uncertainty": "standard"}, (200, 2)),
        ("lab,value,u,k\nA,200,2,2\n", {"uncertainty": "expanded"}, (200, 1)),
        (
            "Who,Reading / MBq,Doubt\nA,2,0.01\n",
            {"columns": {"lab": "who", "value": "Reading / MBq", "u": "Doubt"}, "uncertainty": "standard"},
            (2000, 10),
        ),
        ("lab;value;u\nA;5,076;31\n", {"decimal": ","}, (5.076, 31)),
        ("lab;value;u\nA;5,076;31\n", {"decimal": "."}, (5076, 31)),
        ("lab;value;u\nA;5,076;0,031\n", {}, (5.076, 0.031)),
        ("lab,value\nA,12.3(1.2)\n", {}, (12.3, 1.2)),
        ("lab\tvalue\tu\nA\t3.689 38\t0.000 05\n", {}, (3.68938, 0.00005)),
    ],
)
def test_relative_expanded_and_set(table, options, expected):
    assert figures(table, **options) == [("A", *expected)]


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("lab,value,U\nA,200,2\n", 't.csv:1: column "U": an expanded uncertainty needs its coverage factor'),
        ("lab,value ± U\nA,200 ± 2\n", "needs its coverage factor"),
        ("lab,value,Uncertainty\nA,200,2\n", 'set uncertainty = "standard"'),
        ("lab,value,u,k\nA,200,2,2\n", "set uncertainty"),
        ("lab,value,u_rel\nA,200,0.5\n", "set relative"),
        ("lab;value;u\nA;5,076;31\n", 't.csv:2: column "value": "5,076" may have a decimal mark'),
        ("lab;value;u\nA;5.076;31\n", "set decimal"),
        ("lab,value,u\nA,5076,5,31,2\n", "t.csv:2: 5 cells under 3 headings"),
        ("lab value u\nA 116 090 330\n", "t.csv:2: 4 cells under 3 headings"),
        ("lab,value,u\nA,1,1\nB;2;1\n", "t.csv:3: .* looks like a result"),
        ("lab,value / Ci,u\nA,200,2\n", 'found the unit "Ci"'),
        ("lab,value,u / MBq\nA,200,2\n", "the values have no unit"),
        ("lab,x,A,u\nA,200,3,2\n", "set columns.value"),
        ("lab,reading,u\nA,200,2\n", 'no column "value"'),
        ("lab,value,u\nA,200,0\n", 't.csv:2: column "u": expected a positive number, found "0"'),
        ("lab,value,u\nA,NaN,1\n", 'expected a number, found "NaN"'),
        ("lab,value,u\nA,1,1\nB,NaN,NaN\n", 't.csv:3: column "value"'),
        ("lab,value,u\nA,5O63,1\n", "expected a number"),
        ("lab,value,u\nA,5063¹,1\n", "expected a number"),
        ("lab,value,u\nA,12 34,1\n", "expected a number"),
        ("lab,value,u\nA,1e999,1\n", "outside the range"),
        ("lab,value,u_A,u_B\nA,1,1,1\n", 'no column "u"'),
        ("lab,value,u a,u b\nA,1,1,1\n", 'no column "u"'),
        ("lab,x,D,U (k=2)\nA,5076(31),11,50\n", "is not that in the column"),
        ("lab  x  u\n     (%)\nA  1  1\n", "whose units"),
        ("point,lab,value,u\n1,A,1,1\n1,B,NaN,NaN\n", 't.csv:3: column "value"'),
        ("point,lab,value,u\n-1,A,1,1\n-1,B,1,\n", 't.csv:3: column "u"'),
        ("lab,value,u\nA,1,1\n\nB,#DIV/0!,#DIV/0!\n", 't.csv:4: column "value"'),
        ("lab,value,u (expanded)\nA,1,1\n", "needs its coverage factor"),
        ("lab,value,u (rel.)\nA,1,1\n", "set relative"),
        ("lab,value,U,k\nA,1,1,95\n", "expected a coverage factor"),
        ("lab,value,u,u unit\nA,1,1,Bq\n", "put the unit in the heading"),
        ("lab\tvalue\tu\nA\t1,036\t0.002\nB\t1,037\t0.003\n", "set decimal"),
        ("lab,value,u,note\nA,5,076,31\n", "was split"),
        ("lab,value\nA,1.20 ± 0.05e-3\n", "put brackets"),
        ("lab,value\nA,10.1(2)\n\nlab,value,u\nB,1,2\n", "a second table"),
        ("lab,value,u\nA,1,1\nNMI of Japan,#DIV/0!,#DIV/0!\n", 't.csv:3: column "value"'),
        ("lab,value,u\n,200,1\n", 'column "lab": .* an empty cell'),
        ("lab,value,u,KCRV\nA,1,1,perhaps\n", "expected yes or no"),
        ("lab,value,u,KCRV\nA,1,1,no\nB,1,1,\n", "t.csv:3: .* expected yes or no, found an empty cell"),
        ("lab,value,u,date\nA,1,1,31/02/2001\n", "expected a date"),
        ("lab,value,u,date\nA,1,1,13/02/2001\nB,1,1,02/13/2001\n", "in different orders"),
        ('lab,value,u,note\nA,1,1,"open\nB,2,1,\n', "t.csv:2: a quotation mark opens here"),
        ("lab,value,u\nA,1,1\nlab,value,U,k\nB,1,2,2\n", "a second table"),
        ("lab,value,u\n", "no results"),
        ("", "no table"),
    ],
)
def test_what_is_unclear_is_refused(table, message):
    with pytest.raises(ContentError, match=message):
        read(table)


@pytest.mark.parametrize(
    ("row", "warning"),
    [
        ("Mean,1.5,0.5", '"Mean" is not a laboratory'),
        ("KCRV 2010,1.5,0.5", "is not a laboratory"),
        ("Mean of all,1.5,0.5", "is not a laboratory"),
        ("Source: Metrologia, 2003, 40", "is not a laboratory"),
        ("PTB,,", '"PTB" has no result'),
        ("NMI of Japan,,", "has no result"),
        ("#PTB,1,1", "is skipped"),
        ("\nPTB,1.2", "has no whole result"),
        ("Source,BIPM", "is skipped"),
        ("lab,value,u", "repeated"),
    ],
)
def test_no_row_is_skipped_in_silence(row, warning):
    rows, warnings = read(f"lab,value,u\nA,1,1\nB,2,1\n{row}\n")
    assert len(rows) == 2 and warning in warnings


def test_a_misspelt_flag_column_is_noticed():
    assert 'did you mean "in_reference"' in read("lab,value,u,in_refrence\nA,1,1,no\n")[1]


def test_a_fraction_as_the_only_unit_is_asked_about():
    with pytest.raises(ContentError, match="may be relative or absolute"):
        read("lab,value,u (mg/kg)\nA,45.1,0.3\n", unit="")
    assert figures("lab,value,u (mg/kg)\nA,45.1,0.3\n", unit="mg/kg") == [("A", 45.1, 0.3)]


def test_numbers_that_may_have_spilt_into_a_note():
    assert "split in two" in read("lab,value,u,method,note\nA,10,1,5,2\n")[1]


@pytest.mark.parametrize("row", ["429228004229873,0.1", "429228004229873.04,5.1"])
def test_more_digits_than_the_arithmetic_keeps(project, row):
    assert "give differences from a nominal value" in project.error(results=f"lab,value,u\nAA,{row}\nBB,{row}\n")


@pytest.mark.parametrize(("yes", "no"), [("Yes", "no"), ("TRUE", "false"), ("1", "0"), ("x", "")])
def test_flags(yes, no):
    assert [r.in_reference for r in read(f"lab,value,u,KCRV\nA,1,1,{yes}\nB,1,1,{no}\n")[0]] == [True, False]


@pytest.mark.parametrize(
    ("cells", "dates"),
    [
        (["1998-04-27T12:00:00Z", "1998", "??/??/1984", "04/1991"], ["1998-04-27", "1998", "1984", "1991-04"]),
        (["11/07/2013 09:05", "30/04/2009"], ["2013-07-11", "2009-04-30"]),
        (["11/07/2013 9:05 PM", "04/30/2009"], ["2013-11-07", "2009-04-30"]),
        (["83-05-31", "01-11-30", "98-03-10 and 98-05-07"], ["1983-05-31", "2001-11-30", "1998-03-10 and 1998-05-07"]),
        (["12-06-1998", "27-02-2007"], ["1998-06-12", "2007-02-27"]),
        (["05.04.1991", "5 April 1991", "Apr 5, 1991", "33333", "19910405"], ["1991-04-05"] * 5),
        (["Apr-98", "10-12 March 1998", "27. März 1998"], ["1998-04", "1998-03-12", "1998-03-27"]),
        (["78-03-15 19 h UT"], ["1978-03-15"]),
        (["01/02/2003"], ["01/02/2003"]),
    ],
)
def test_dates(cells, dates):
    assert [row.date.text for row in read("lab;value;u;date\n" + "".join(f"A;1;1;{c}\n" for c in cells))[0]] == dates


def test_the_order_of_day_and_month_is_asked_for_only_where_it_matters(project):
    table = "lab,value,u,date\nAA,1,1,01/02/2003\nAA,2,1,{}\nBB,3,1,2004\n"
    assert by_lab(project.point(results=table.format("03/02/2003")))["AA"]["value"] == 2
    path = project.write("t.csv", table.format("02/01/2003"))
    assert "set date_order" in refused("evaluate", path)
    found = [by_lab(evaluated(path, "--set", f"date_order={o}")["points"][0])["AA"]["value"] for o in ("dmy", "mdy")]
    assert found == [1, 2]


def test_code_pages():
    table = "lab;value;u\n{};1;1\n"
    for name, encoding in (("ÚNMZ", "cp1252"), ("ВНИИМ", "cp1251")):
        rows, warnings = read(table.format(name).encode(encoding))
        assert rows[0].lab == name and f'Set encoding = "{encoding}"' in warnings
    assert figures(table.format("ČMI").encode("cp1250"), encoding="cp1250")[0][0] == "ČMI"
    assert figures("lab;value / µg\nA;5 ± 1\n".encode("cp1252"), unit="µg") == [("A", 5, 1)]


def test_latex_accents_in_a_name():
    assert read('lab;A;u\n"TENMAK-N\\""UKEN";1;1\n')[0][0].lab == "TENMAK-NÜKEN"


def test_typed_digits_are_kept():
    assert read("lab,value / MBq,u\nA,2.0600,0.0120\n")[0][0].value.as_tuple() == Decimal("2060.0").as_tuple()


@pytest.mark.parametrize(
    ("rows", "warning"),
    [
        ("AA,5076,31\nBB,506.3,21\nCC,5094,8\nDD,5029,28", "the value of BB, 506.3, is far from the rest, but 5063"),
        ("AA,5076,31\nBB,5063000,21000\nCC,5094,8", "the value of BB"),
        ("NPL,1,1\nnpl,2,1", '"npl" and "NPL"'),
        ("LNE-LNHB,1,1\nLNE LNHB,2,1", "two spellings"),
        ("CMI-IIR,1,1\nCM-IIR,2,1", "two spellings"),
        ("AA,1.0,0.2\nBB,1.2,0.2\nCC,0.9,0.2\nDD,11.0,0.2\nEE,1.1,0.2", "the value of DD"),
        ("VNIIM,1,1\nVNIM,2,1", "two spellings"),
        ("PTB^1,1,1\nPTB,2,1", "two spellings"),
        ("AA,0.050,0.003\nBB,0.30,0.003\nCC,0.34,0.003\nDD,0.37,0.003\nEE,0.38,0.003", None),
        ("AA,10.0,0.01\nBB,10.5,0.01\nCC,11.0,0.01\nDD,112,0.01", "11.2 would be near them"),
        ("AA,15,9\nBB,-9,7\nCC,150,10\nDD,1.5,9\nEE,18,13", None),
        ("AA,0.1,1\nBB,0.2,1\nCC,20,1\nDD,-0.3,1", None),
        ("AA,5076,31\nBB,5663,21\nCC,5094,8", None),
        ("NMIJ,1,1\nNMIA,2,1\nNIM,1,1\nNMI,1,1\nLab 1,1,1\nLab 11,1,1\nLab 1.1,1,1", None),
    ],
)
def test_slips(project, rows, warning):
    project.add(results=f"lab,value,u\n{rows}\n")
    warnings = ok("check", project.root).err
    assert warning in warnings if warning else warnings == ""


def test_a_slip_can_be_acknowledged(project):
    project.add('[acknowledged]\n"decimal:BB" = "So reported."', results="lab,value,u\nAA,50,1\nBB,5,1\nCC,51,1\n")
    assert ok("check", project.root, "--strict").err == ""


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: "lab,value,u\n" + "".join(f"L{i},1,1\n" for i in range(1001)), "the limit is 1000"),
        (lambda: "point,lab,value,u\n" + "".join(f"{i},A,1,1\n" for i in range(1001)), "more than 1000 points"),
        (lambda: "lab,value,u\n" + "A,1,1\n" * (limits.ROWS + 200), "more than 200000 rows"),
        (lambda: "x" * (limits.FILE_BYTES + 1), "over the limit of 20 MB"),
    ],
)
@pytest.mark.slow
def test_limits(project, make, message):
    assert message in project.error(results=make())


def test_a_thousand_laboratories_are_within_the_limits(project):
    table = "lab,value,u\n" + "".join(f"L{i},{i % 7},1\n" for i in range(1000))
    assert "mean, of 1000 results" in ok("evaluate", project.add(results=table)).out


@pytest.mark.parametrize(
    "name", ["../../../../secret.csv", "..\\..\\..\\..\\secret.csv", "/secret.csv", "C:secret.csv"]
)
def test_a_path_cannot_leave_the_project(project, name):
    (project.root.parent / "secret.csv").write_text("lab,value,u\nA,1,1\nB,1,1\n", encoding="utf-8")
    error = project.error(top=f"results = '{name}'")
    assert "outside the project" in error or "expected a path relative" in error


def test_nor_can_a_symbolic_link(project):
    (project.root.parent / "secret.csv").write_text("lab,value,u\nA,1,1\nB,1,1\n", encoding="utf-8")
    try:
        (project.add(results=None) / "results.csv").symlink_to(project.root.parent / "secret.csv")
    except OSError:
        pytest.skip("this user may not make symbolic links")
    assert "a link to a file outside the project" in refused("check", project.root)
