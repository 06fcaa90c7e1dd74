"""The ways in which pilots lay out their results."""

import re

import pytest
from helpers import ROOT, by_lab, evaluated, ok, refused
from tables import figures, imported, saved
from workbooks import FORMATS, Cell

from kcdb_site_gen.model import limits
from kcdb_site_gen.model.columns import ARTEFACT
from kcdb_site_gen.model.problems import ContentError

TIDY = [("1 mm", "P", 1, 0.1), ("1 mm", "Q", 2, 0.2), ("10 mm", "P", 3, 0.3)]
WIDE = "Laboratory,1 mm,,10 mm,\n,x,u,x,u\nP,1,0.1,3,0.3\nQ,2,0.2,,\n"


@pytest.mark.parametrize(
    "table",
    [
        WIDE,
        "Title\n\n,1 mm,,10 mm\nlab,x,u,x,u\nP,1,0.1,3,0.3\nQ,2,0.2,-,-\n\nNote: made up\n",
        ",1 mm,1 mm,10 mm,10 mm\nlab,u,x,u,x\nP,0.1,1,0.3,3\nQ,0.2,2,n/a,n/a\n",
        "Lab,1 mm,,,10 mm,,e-mail\n,x,u,,x,u\n,nm,nm,,µm,µm\nP,1,0.1,,0.003,0.0003,p@example.org\nQ,2,0.2\n",
        "Lab,1 mm,,10 mm\n,x,u,x,U,k\nP,1,0.1,3,0.6,2\nQ,2,0.2\n",
        "Lab,k,1 mm,,10 mm\n,,x,U,x,U\nP,2,1,0.2,3,0.6\nQ,3,2,0.6\n",
        "Lab,1 mm,,10 mm\n,Result,Expanded uncertainty (k=2),Result,Standard uncertainty\nP,1,0.2,3,0.3\nQ,2,0.4\n",
        "Pilot:,P,,Date:,2024\nLab,1 mm,,10 mm\n,Deviation / nm,u,Deviation / µm,u\nP,1,0.1,0.003,0.0003\nQ,2,0.2\n",
        "Point,P,,Q\n,x,U,x,U\n,,k=2,,k=4\n1 mm,1,0.2,2,0.8\n10 mm,3,0.6\n",
        "Laboratory,P,Q\nx 1 mm,1,2\nu 1 mm,0.1,0.2\nx 10 mm,3\nu 10 mm,0.3\n",
        "lab,x 1 mm,u 1 mm,x 10 mm,u 10 mm,Nominal value,reference_value,reference_u\nP,1,0.1,3,0.3,1,1,1\nQ,2,0.2\n",
        "Country,1 mm,,10 mm\n,x,u,x,u\nP,1,0.1,3,0.3\nQ,2,0.2\n",
        "Point,1 mm,,10 mm\n,x,u,x,u\nP,1,0.1,3,0.3\nQ,2,0.2\n",
        "Point,1 mm,,10 mm\nLab,x,u,x,u\nP,1,0.1,3,0.3\nQ,2,0.2\n",
        "lab,x 1 mm,u 1 mm,x 10 mm,u 10 mm\nP,1,0.1,3,0.3\nQ,2,0.2\n",
        "lab,1 mm value,10 mm value,1 mm u,10 mm u\nP,1,3,0.1,0.3\nQ,2,,0.2\n",
        "lab,x (1 mm) / nm,U (1 mm) / nm,x (10 mm) / nm,U (10 mm) / nm,k\nP,1,0.2,3,0.6,2\nQ,2,0.4,,,2\n",
        "lab,Result at 1 mm,u at 1 mm,Result at 10 mm,u at 10 mm\nP,1,0.1,3,0.3\nQ,2,0.2\n",
        "lab,1 mm,u,10 mm,u\nP,1,0.1,3,0.3\nQ,2,0.2\n",
        "lab,1 mm,u(1 mm),10 mm,u(10 mm)\nP,1,0.1,3,0.3\nQ,2,0.2\n",
        "lab,1 mm,10 mm\nP,1.0(1),3.0 ± 0.3\nQ,2.0(2)\n",
        "lab,x,x\n,1 mm,10 mm\nP,1.0(1),3.0 ± 0.3\nQ,2.0(2)\n",
        "lab,value,,u,\n,1 mm,10 mm,1 mm,10 mm\nP,1,3,0.1,0.3\nQ,2,,0.2\n",
        ",value,value,u,u\npoint,1 mm,10 mm,1 mm,10 mm\nlab,,,,\nP,1,3,0.1,0.3\nQ,2,,0.2\n",
        "Nominal length,P,,Q\n,x,u,x,u\n1 mm,1,0.1,2,0.2\n10 mm,3,0.3\nNote: made up\n",
        "Laboratory,P,,Q\n,x,u,x,u\n1 mm,1,0.1,2,0.2\n10 mm,3,0.3\n",
        "Laboratory,P,,Q\nL / mm,x,u,x,u\n1,1,0.1,2,0.2\n10,3,0.3\n",
        "point,P x,P u,Q x,Q u\n1 mm,1,0.1,2,0.2\n10 mm,3,0.3\n",
        "point,P,u,Q,u\n1 mm,1,0.1,2,0.2\n10 mm,3,0.3\n",
        "Point,,P,Q\n1 mm,x,1,2\n,u,0.1,0.2\n10 mm,x,3\n,u,0.3\n",
        "Point,Quantity,P,Q\n1 mm,x,1,2\n1 mm,u,0.1,0.2\n10 mm,x,3\n10 mm,u,0.3\n",
        "Made-up results\nlab,P,Q,P\npoint,1 mm,1 mm,10 mm\nx,1,2,3\nU,0.2,0.4,0.9\nk,2,2,3\n",
        "1 mm,,,,10 mm\nlab,x,u,,lab,x,u\nP,1,0.1,,P,3,0.3\nQ,2,0.2\n",
        "point,lab,x,u,point,lab,x,u\n1 mm,P,1,0.1,10 mm,P,3,0.3\n1 mm,Q,2,0.2\n",
        "point,lab,x,u,lab,x,u\n1 mm,P,1,0.1,Q,2,0.2\n10 mm,P,3,0.3\n",
    ],
)
def test_forms_of_two_points(table):
    assert sorted(figures(table, unit="nm")) == TIDY


@pytest.mark.parametrize(
    "table",
    [
        "Laboratory,A,U\nx,1,2\nu,0.1,0.2\n",
        ",A,U\nvalue,1,2\nu,0.1,0.2\nColour,red,blue\n",
        "lab,,A,U\nx,µm,0.001,0.002\nu,nm,0.1,0.2\n",
        "lab;A;U\nx;1,0(1);2,0(2)\n",
        "lab  A    U\nx    1    2\nu    0.1  0.2\n",
        "lab,A,u\nA,1,0.1\nU,2,0.2\n",
        "lab,x,u,Laboratory,Result,u_c\nA,1,0.1,U,2,0.2\n",
        "No,lab,x,u,No,lab,x,u\n1,A,1,0.1,2,U,2,0.2\n",
        "Laboratory,Result,\n,x,u\nA,1,0.1\nU,2,0.2\n",
        "Laboratory,At 20 °C,\n,x,u\nA,1,0.1\nU,2,0.2\n",
        "A,,U\nx,u,x,u\n1,0.1,2,0.2\n",
    ],
)
def test_forms_of_one_point_with_laboratories_that_look_like_headings(table):
    assert figures(table, unit="nm") == [("A", 1, 0.1), ("U", 2, 0.2)]


@pytest.mark.parametrize("head", ["lab,x_Cd,u_Cd,x_{0},u_{0}", "lab,Cd,u(Cd),{0},u({0})", "lab,Cd,u,{0},u"])
@pytest.mark.parametrize("element", ["Mg", "Y", "K", "S"])
def test_elements_that_look_like_units_or_headings(head, element):
    assert figures(head.format(element) + "\nP,1,2,3,4\n") == [("Cd", "P", 1, 2), (element, "P", 3, 4)]


@pytest.mark.parametrize("suffix", FORMATS)
def test_merged_headings(suffix):
    rows = [
        [Cell("Lab", down=3), Cell("CO", across=4), None, None, None, Cell("NO", across=2)],
        [None, Cell("low", across=2), None, Cell("high", across=2), None, Cell("low", across=2)],
        [None, *["x", "u"] * 3],
        ["P", 1, 2, 3, 4, 5, 6],
    ]
    expected = [("CO, low", "P", 1, 2), ("CO, high", "P", 3, 4), ("NO, low", "P", 5, 6)]
    assert figures(FORMATS[suffix]({"S": rows})) == expected


@pytest.mark.parametrize(
    ("table", "setting", "expected"),
    [
        ("Name,Cd,,Pb\n,x,u,x,u\nP,1,2,3,4\n", {"across": "point"}, [("Cd", "P"), ("Pb", "P")]),
        ("Code,Cd,,Pb\n,x,u,x,u\n7,1,2,3,4\n", {"across": "lab"}, [("7", "Cd"), ("7", "Pb")]),
        ("Laboratory,PTB,,NPL\n,x,u,x,u\nCd,1,2,3,4\n", {"across": "lab"}, [("Cd", "PTB"), ("Cd", "NPL")]),
        ("Asia,,,Europe\nlab,x,u,lab,x,u\nP,1,2,Q,3,4\n", {"across": "nothing"}, [("P",), ("Q",)]),
        ("lab,date,x,u,lab,date,x,u\nP,2001,1,2,P,2002,3,4\n", {"across": "nothing"}, [("P",), ("P",)]),
        ("lab,x,u\nx,1,3\nu,2,4\n", {"transposed": True}, [("x",), ("u",)]),
    ],
)
def test_two_readings_name_the_setting(table, setting, expected):
    with pytest.raises(ContentError, match=f"set {next(iter(setting))} = "):
        imported(table)
    assert figures(table, **setting) == [(*expected[0], 1, 2), (*expected[1], 3, 4)]


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (WIDE.replace("3,0.3", "3,"), 't:3: column "u" of "10 mm": expected a positive number'),
        (WIDE.replace("3,0.3", "3,5,0.3"), "t:3: 6 cells under 5 headings"),
        ("lab,1 mm,,10 mm\n,x,u,x,u,x,u\nP,1,2,3,4,5,6\n", "nothing above column F"),
        ("lab,x_1,u_1,x_2,u_2,x_3\nP,1,2,3,4,5\n", '"x_3" has no column of uncertainties'),
        ("lab,P,Q\nx,1,two\nu,1,1\n", 't, column C: column "x": expected a number'),
        ("lab,P,Q\nx,1,5,2\nu,1,1\n", "4 cells under 3 headings"),
        ("date,1 mm,,10 mm\n,x,u,x,u\n2020,1,2,3,4\n", 'no column "lab"'),
        ("lab,x,u,x,u\nP,1,2,3,4\n", 'could each be "value"'),
    ],
)
def test_a_fault_is_placed(table, message):
    with pytest.raises(ContentError, match=message):
        imported(table)


def test_what_is_no_result_is_reported_once():
    assert imported(WIDE + "R,,,,\nMean,1,1,1,1\n")[1].count("warning") == 2
    assert imported("point,P,,Mean\n,x,u,x,u\n1,1,1,1,1\n2,1,1,1,1\n")[1].count('"Mean" is not a laboratory') == 1


def test_flags_and_decimal_marks_are_decided_over_all_blocks():
    rows = imported("lab;x;u;KCRV;lab;x;u;KCRV\nP;1,5;1;x;Q;1,250;1;\n")[0].rows
    assert [(float(row.value), row.in_reference) for row in rows] == [(1.5, True), (1.25, False)]


@pytest.mark.parametrize(
    ("table", "options"),
    [
        ("lab,Loop,1 mm,,10 mm\n,,x,u,x,u\nP,S1,1,1,,\nP,S2,2,1,,\n", {}),
        ("point,Artefact,P,,Q\n,,x,u,x,u\n1 mm,S1,1,1\n1 mm,S2,2,1\n", {}),
        ("Lab,P,,P\nArtefact,S1,,S2\npoint,x,u,x,u\n1 mm,1,1,2,1\n", {}),
        ("lab,P,P\nArtefact,S1,S2\nx,1,2\nu,1,1\n", {}),
        ("lab,S1,,S2\n,x,u,x,u\nP,1,1,2,1\n", {"across": "artefact"}),
        ("Artefact,P,,Q\n,x,u,x,u\nS1,1,1\nS2,2,1\n", {}),
    ],
)
def test_artefacts_survive(table, options):
    rows = imported(table, declared=[ARTEFACT], **options)[0].rows
    assert [(row.lab, row.artefact, row.value) for row in rows] == [("P", "S1", 1), ("P", "S2", 2)]


@pytest.mark.parametrize("suffix", FORMATS)
def test_a_sheet_for_each_point(suffix):
    head = ["lab", "x", "u"]
    sheets = {"Read me": [["Made up"]], "1 mm": [head, ["P", 1, 0.1], ["Q", 2, 0.2]], "10 mm": [head, ["P", 3, 0.3]]}
    book = FORMATS[suffix](sheets)
    assert figures(book, sheet="*") == TIDY
    assert figures(book, sheet=["10 mm"]) == TIDY[2:]
    with pytest.raises(ContentError, match=r'sheet = "\*"'):
        imported(book)
    assert '"10 mm" is hidden' in imported(FORMATS[suffix](sheets, hidden=["10 mm"]), sheet="*")[1]
    sheets["5 mm"] = [["Who", "What", "Doubt"], ["P", 1, 1], ["Q", 2, 1]]
    assert '"5 mm" lacks headings' in imported(FORMATS[suffix](sheets), sheet="*")[1]


@pytest.mark.parametrize("setting", ['["gas", "level / ppm"]', "[gas, level / ppm]", "gas,level / ppm"])
def test_a_point_of_several_columns(project, setting):
    path = project.write("t.csv", "level / ppm,gas,lab,x,u\n0,CO,P,1,1\n0,CO,Q,2,1\n5,CO,P,3,1\n5,CO,Q,4,1\n")
    points = evaluated(path, "--set", f"columns.point={setting}")["points"]
    assert [(p["point"], p["reference"]["value"]) for p in points] == [("CO, 0 ppm", 1.5), ("CO, 5 ppm", 3.5)]


@pytest.mark.parametrize(
    "table",
    [
        "lab,point,x,u,unit\nP,Mass,1,1,g\nQ,Mass,2000,1,mg\nP,Volume,3,1,cm³\nQ,Volume,4000,1,mm³\n",
        "lab,Mass,,Volume\n,m / g,u(m),V / cm³,u(V)\nP,1,1,3,1\nQ,2,1,4,1\n",
        "lab,Mass / g,,Volume / cm³\n,x,u,x,u\nP,1,1,3,1\nQ,2,1,4,1\n",
        "lab,Mass / g,u / g,Volume / cm³,u / cm³\nP,1,1,3,1\nQ,2,1,4,1\n",
        "Quantity,Unit,P,,Q\n,,x,u,x,u\nMass,g,1,1,2,1\nVolume,cm³,3,1,4,1\n",
    ],
)
def test_points_with_their_own_unit(project, table):
    def found(path):
        return [(p["point"], p["unit"], p["reference"]["value"]) for p in evaluated(path)["points"]]

    path = project.write("t.csv", table)
    assert found(path) == [("Mass", "g", 1.5), ("Volume", "cm³", 3.5)]
    ok("import", path, "--project", project.root)
    assert found(project.root / "content/comparisons/t") == found(path)
    assert '[points."Volume"]' in refused("evaluate", project.add(results=table))
    assert '[points."Volume"]' in refused("evaluate", project.add(results=table, unit=""))
    assert found(project.add('[points.Volume]\nunit = "mm³"', results=table))[1] == ("Volume", "mm³", 3500)


def test_a_link_takes_the_same_layouts(project):
    link = '[[plugins]]\nuse = "ccri_link"\ncomparison = "CCRI.K"\nresults = "r.xlsx"\nlinking_labs = ["P"]'
    other = saved("point,R,,S\n,x / mg,u,x,u\n1 mm,5000,100,6,1\n10 mm,7000,100\n", "xlsx")
    points = evaluated(project.add(link, results=WIDE + "T,2,1,3,1\n", r_xlsx=other))["points"]
    assert [by_lab(point)["R"]["value"] for point in points] == [5, 7]


def test_the_limits_hold_in_every_layout(monkeypatch):
    with pytest.raises(ContentError, match="more than 1000 points"):
        imported("point,P,,Q\n,x,u,x,u\n" + "".join(f"{i},1,1\n" for i in range(1001)))
    with pytest.raises(ContentError, match="more than 1100 columns"):
        imported("".join(name + ",1" * 1100 + "\n" for name in ("lab", "x", "u")))
    monkeypatch.setattr(limits, "ROWS", 2)
    with pytest.raises(ContentError, match="more than 2 rows"):
        imported(WIDE)


def test_the_pictures_in_the_manual():
    manual = (ROOT / "docs/tables.md").read_text(encoding="utf-8")
    tidy, wide, across, transposed, blocks, *_ = re.findall(r"(?m)(?:^\|.*\n)+", manual.split("## Layouts")[1])
    assert figures(tidy) == figures(wide) == figures(across)
    assert figures(transposed) == figures(blocks)[:2] == [row[1:] for row in figures(tidy)[:2]]
    assert imported(tidy.replace("| --- " * 4 + "|\n", ""))[0].account[0] in manual


def test_a_part_of_a_point_that_is_typed_once():
    table, columns = "gas,level,lab,x,u\nCO,low,P,1,1\n{},P,5,1\n", {"point": ["gas", "level"]}
    for row in (",high", "CO,"):
        with pytest.raises(ContentError, match="an empty cell may stand for"):
            imported(table.format(row), columns=columns)
    assert figures(table.format("NO,"), columns=columns) == [("CO, low", "P", 1, 1), ("NO", "P", 5, 1)]


@pytest.mark.parametrize(
    "table",
    ["Point,P,,Q\n,x,u,x,u\nMass / g,1,1\nTare / mg,,,2,1\n", "lab,point,x,u\nP,Mass (g),1,1\nQ,Tare [mg],2,1\n"],
)
def test_the_unit_in_the_name_of_a_point(table):
    assert [row[1:] for row in figures(table, unit="g")] == [("P", 1, 1), ("Q", 0.002, 0.001)]
    with pytest.raises(ContentError, match='found the unit "cm³"'):
        imported(table.replace("mg", "cm³"), unit="g")


@pytest.mark.parametrize(
    ("points", "unit"),
    [(("Phase (A)", "Phase (B)"), "mA"), (("Carbon (C)", "Sulfur (S)"), "mg"), (("Force (min)", "Force (max)"), "N"),
     (("Gauge 5 (mm)", "Gauge 100 (mm)"), "nm"), (("Cd 1 mmol/kg", "Cd 5 mg/kg"), "g"), (("C/N", "H/C"), "g"),
     (("Mass (g)", "Tare (mg)"), ""), (("Force (kN)", "Length (mm)"), "%")],
)  # fmt: skip
def test_the_name_of_a_point_that_gives_no_unit(points, unit):
    found, warnings = imported("lab,point,x,u\n" + "".join(f"P,{point},1,1\n" for point in points), unit=unit)
    assert ([row.value for row in found.rows], found.config, warnings) == ([1, 1], {"unit": unit}, "")


def test_no_point_among_the_headings_vanishes():
    table = "lab,Pb,u(Pb),Th,u(Th),{}\nP,1,1,2,1,3,1\n"
    assert figures(table.format("U,u(U)")) == [("Pb", "P", 1, 1), ("Th", "P", 2, 1), ("U", "P", 3, 1)]
    for more in ("Zn,s(Zn)", "Zn,SD", "Zinc,SD", "Zn,n"):
        assert imported(table.format(more))[1].count("looks like a further point") == 1
    assert len(figures(table.format("Temperature,SD"))) == 2


@pytest.mark.parametrize(
    "table",
    [
        "lab,point,x,u\nP,Mean diameter,1,1\nValeur de référence,Mean diameter,1,1\n",
        "lab,point,x,u\nP,Mean diameter,1,1\nPromedio,Mean diameter,1,1\n",
        "Point,P,,Q\n,x,u,x,u\nMean diameter,1,1\nMean,1,1,1,1\n",
        "Lab,Mean diameter,,Average\n,x,u,x,u\nP,1,1,1,1\nQ,,,1,1\n",
    ],
)
def test_a_summary_is_neither_laboratory_nor_point(table):
    found, warnings = imported(table)
    assert [(row.lab, row.point) for row in found.rows] == [("P", "Mean diameter")]
    assert warnings.count("is skipped") == 1


@pytest.mark.parametrize(
    "points", [("50 %", "95 %"), ("90 %", "99 %"), ("10^-3 Pa", "10^-2 Pa"), ("1e-3 Pa", "1 Pa"), ("S-1", "S-2")]
)
def test_points_that_look_like_qualifiers(points):
    table = "lab,{},,{}\n,x,u,x,u\nP,1,1,2,1\n".format(*points)
    assert figures(table) == [(points[0], "P", 1, 1), (points[1], "P", 2, 1)]


def test_powers_of_ten_below_the_points_stay_units():
    table = "lab,Cd,,Pb\n,10^-3 g,,10^-6 g\n,x,u,x,u\nP,1,1,2,1\n"
    assert figures(table, unit="µg") == [("Cd", "P", 1000, 1000), ("Pb", "P", 2, 1)]


def test_a_sheet_for_each_laboratory_lacks_their_column():
    rows = [["point", "x", "u"], ["1 mm", 1, 1]]
    with pytest.raises(ContentError, match=r'no column "lab".*never as a laboratory'):
        imported(FORMATS["xlsx"]({"P": rows, "Q": rows}), sheet="*")
