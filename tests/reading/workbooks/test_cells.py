"""What the user sees in a cell is what counts, in xlsx, xls and ods alike."""

import io
import re
import zipfile

import pytest
from tables import figures, imported
from workbooks import FORMATS, Cell, ods, xlsx

from kcdb_site_gen.model.problems import ContentError
from kcdb_site_gen.reading.cells import shown
from kcdb_site_gen.reading.workbooks.formats import as_cell

HEAD = ["lab", "x / g", "u", "in_reference", "note"]
ROW = ["P", 10, 0.2, True]
STYLED = b"".join(b'<row r="%d"><c r="XFD%d" s="0"/></row>' % (i, i) for i in range(3, 20_000))
SPACES = b'<table:table-cell table:number-columns-repeated="999"><text:p><text:s/></text:p></table:table-cell>'
every_format = pytest.mark.parametrize("write", FORMATS.values(), ids=FORMATS)


def edited(book, old, new):
    source, file = zipfile.ZipFile(io.BytesIO(book)), io.BytesIO()
    assert any(re.search(old, source.read(name)) for name in source.namelist())
    with zipfile.ZipFile(file, "w") as archive:
        for name in source.namelist():
            archive.writestr(name, re.sub(old, new, source.read(name)))
    return file.getvalue()


@pytest.mark.parametrize(
    ("code", "value", "text"),
    [
        ("0.0%", 0.005, "0.5 %"),
        (r"0.0\%", 0.5, "0.5 %"),
        ("0.00_%", 0.5, "0.5"),
        ('0.00," MBq"', 5030, "5.030 MBq"),
        ("#,##0,,", 5030000, "5.030000"),
        ("#,##0.00", 5030, "5030"),
        ('0.0,"k"', 5030, "5030"),
        (r"0.0\ \m\g", 2, "2 mg"),
        ("0.0 [$µg-409]", 2, "2 µg"),
        ('[Red]+0.0" ppm";[Blue]-0.0" ppm"', -2, "-2 ppm"),
        ('[>=1000]0.0," kg";0.0" g"', 1500, "1.500 kg"),
        ('[>=1000]0.0," kg";0.0" g"', 15, "15 g"),
        ('0.0"E-6"', 2, "2E-6"),
        ('"<"0.0', 2, "<2"),
        ("0.00E+00", 1234.5, "1234.5"),
        ('General" °C"', 20, "20 °C"),
        ('_(* #,##0.00_);_(* (#,##0.00);_(* "-"??_);_(@_)', 0, "0"),
        ('_(* #,##0.00_);_(* (#,##0.00);_(* "-"??_);_(@_)', -3, "-3"),
        ("# ?/?", 1.5, "1.5"),
        ("@", 7, "7"),
    ],
)
def test_number_formats(code, value, text):
    cell = as_cell(value, code)
    assert (cell, cell.remark, cell.unseen) == (text, "", "")


@pytest.mark.parametrize(("code", "name"), [("000", "007"), ('"Lab "00', "Lab 07"), ("00-00", "00-07"), ("0.00", "7")])
def test_a_number_as_a_name(code, name):
    assert shown(as_cell(7, code)) == name


@every_format
@pytest.mark.parametrize(
    ("value", "u"),
    [
        (Cell(10_000, thousands=True), Cell(0.2, after=" g")),
        (Cell(10, after=" kg", thousands=True), Cell(200, before="±", after=" mg")),
        (10, Cell(2, after=" %")),
        (10, Cell(20_000, after=" ppm")),
    ],
)
def test_a_format_that_scales_or_names_a_unit(write, value, u):
    assert figures(write({"S": [HEAD, [Cell(7, digits=3), value, u]]})) == [("007", 10, 0.2)]


@every_format
@pytest.mark.parametrize(
    ("index", "cell", "message"),
    [
        (1, Cell("10.1", footnote="2"), r'found "10.1\^2"'),
        (1, "#DIV/0!", "error value"),
        (0, "#REF!", "error value"),
        *((index, Cell(formula="5+5"), "never calculated; open the file") for index in range(4)),
    ],
)
def test_a_cell_that_is_not_what_it_holds(write, index, cell, message):
    with pytest.raises(ContentError, match=rf"(?s)\[S\]:3: .*{message}"):
        imported(write({"S": [HEAD, ROW, [*["Q", *ROW[1:]][:index], cell, *ROW[index + 1 :]]]}))


@every_format
def test_what_is_amiss_outside_the_results_is_harmless(write):
    rows = [[*HEAD, "Sum"], [*ROW, Cell("old", struck=True), Cell(formula="1+1")], [], [None, Cell(formula="1+1")]]
    assert figures(write({"S": rows, "Lists": [["a", 1]]}, hidden=[3, "F", "Lists"])) == [("P", 10, 0.2)]


@every_format
@pytest.mark.parametrize(
    ("row", "hidden", "warning"),
    [
        (["Q", 11, 1], [3], "row 3 is hidden or filtered out, but counts for Q"),
        (["Q", 11, 1], ["C"], "column C is hidden, but counts for P and Q"),
        (["Q", Cell(11, struck=True), 1], [], "row 3 is struck out, but counts for Q"),
        (["Q", Cell(11, across=2), 1], [], "row 3 lies hidden under a merged cell"),
        (["Q", 11, Cell(1, after=" grains")], [], 'the number format adds "grains"'),
    ],
)
def test_what_counts_unseen(write, row, hidden, warning):
    found, warnings = imported(write({"S": [HEAD[:3], ROW[:3], row]}, hidden=hidden))
    assert len(found.rows) == 2 and warning in warnings and "\n" not in warnings


@every_format
def test_a_hidden_laboratory_in_a_transposed_table(write):
    book = write({"S": [["lab", "P", "Q"], ["x", 1, 2], ["u", 1, 1]]}, hidden=["C"])
    assert "column C is hidden, but counts for Q;" in imported(book)[1]


@every_format
def test_hidden_sheets(write):
    sheets = {"Old": [HEAD, ["P", 9, 1]], "New": [HEAD, ROW]}
    found, warnings = imported(book := write(sheets, hidden=["Old"]))
    assert found.rows[0].value == 10 and 'hidden sheet "Old"' in warnings
    assert figures(book, sheet="Old") == [("P", 9, 1)]
    sheets["New"] = [["lab", "mass", "u"], ROW]
    assert 'the sheet "Old", which is hidden; set sheet = "New"' in imported(write(sheets, hidden=["Old"]))[1]


def test_a_footnote_in_an_inline_string():
    with pytest.raises(ContentError, match=r"10.1\^2"):
        imported(xlsx({"S": [HEAD, ["P", Cell("10.1", footnote="2"), 1]]}, inline=True))


def test_a_line_break_in_a_heading():
    assert imported(xlsx({"S": [[*HEAD[:3], "in\r\nreference"], ["P", 1, 1, "no"]]}))[0].rows[0].in_reference is False


@pytest.mark.parametrize(("text", "expected"), [("#DIV/0!", None), ("#ZAHL!", None), ("0.00 mg", 0)])
def test_an_ods_cell_is_judged_by_its_text(text, expected):
    cell = f' office:value="0" table:formula="of:=1"><text:p>{text}</text:p></table:table-cell>'
    book = edited(ods({"S": [HEAD, ROW]}), rb' office:value="10"/>', cell.encode())
    if expected is None:
        with pytest.raises(ContentError, match="error value"):
            imported(book)
    else:
        assert figures(book) == [("P", 0, 0.0002)]


@pytest.mark.parametrize(
    ("write", "old", "new"),
    [
        (xlsx, rb"schemas.openxmlformats.org/(spreadsheetml|officeDocument)/2006", rb"purl.oclc.org/ooxml/\1"),
        (xlsx, rb'(<c r="B2")( s="\d+")?', rb'\1 s=""'),
        (xlsx, b"</sheetData>", STYLED + b"</sheetData>"),
        (ods, rb'repeated="1000000"/>', b'repeated="1000000">' + SPACES + b"</table:table-row>"),
    ],
    ids=["strict", "empty style", "styled empty cells", "repeated spaces"],
)
def test_workbooks_as_other_programs_write_them(write, old, new):
    assert figures(edited(write({"S": [HEAD, ROW]}), old, new)) == [("P", 10, 0.2)]


@pytest.mark.parametrize(("part", "cause"), [("xl/workbook.bin", "xlsb"), ("word/document.xml", "Word"), ("a", "zip")])
def test_what_is_no_workbook(part, cause):
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        archive.writestr(part, "")
    with pytest.raises(ContentError, match=cause):
        imported(file.getvalue())


@every_format
def test_a_coverage_factor_in_a_number_format(write):
    def warnings(heading, words):
        return imported(write({"S": [["lab", "x", heading], ["P", 10, Cell(0.2, after=f" ({words})")]]}))[1]

    assert 'the number format adds "k=2"' in warnings("u", "k=2")
    assert warnings("U (k=2)", "k=2") == warnings("u", "k=1") == warnings("u", "n=5") == ""


@every_format
def test_a_cell_without_the_unit_that_its_neighbours_show(write):
    def warnings(after):
        return imported(write({"S": [HEAD[:3], ["P", 10, Cell(0.002, after=after)], ["Q", 10, 0.002]]}))[1]

    assert "Q has no unit and is taken to be in g, but other rows are in %" in warnings(" %")
    assert warnings(" g") == ""


def test_named_styles_that_the_file_does_not_define():
    book = edited(xlsx({"S": [HEAD, ROW]}), rb"<cellStyleXfs.*</cellStyleXfs>", b"")
    assert figures(book) == [("P", 10, 0.2)]


def test_a_zero_from_a_formula_is_true_where_another_formula_has_a_result():
    book = xlsx({"S": [HEAD[:3], ["P", Cell(formula="5-5"), 1], ["Q", Cell(formula="7-5"), 1]]})
    assert figures(edited(book, rb"7-5</f><v>0", b"7-5</f><v>2")) == [("P", 0, 1), ("Q", 2, 1)]
    book = ods({"S": [HEAD[:3], ["P", Cell(formula="0"), 1], ["Q", Cell(formula="2"), 1]]})
    book = edited(book, rb'formula="of:=(\d)"', rb'\g<0> office:value-type="float" office:value="\1"')
    assert figures(book) == [("P", 0, 1), ("Q", 2, 1)]


@pytest.mark.parametrize(
    ("write", "old", "new"),
    [
        (xlsx, b"<workbookPr ", b'<workbookPr date1904="1" '),
        (ods, b"<office:spreadsheet>", b'<office:spreadsheet><table:null-date table:date-value="1904-01-01"/>'),
    ],
    ids=["xlsx", "ods"],
)
def test_a_date_without_its_format_counts_from_the_first_day_of_its_workbook(write, old, new):
    book = write({"S": [["lab", "x", "u", "date"], ["P", 1, 1, 43844]]})
    assert [imported(b)[0].rows[0].date.text for b in (book, edited(book, old, new))] == ["2020-01-14", "2024-01-15"]
