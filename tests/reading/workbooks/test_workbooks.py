import datetime
import io
import zipfile

import pytest
import xlsxwriter
from helpers import by_lab, evaluated, refused
from workbooks import FORMATS, Percent, ods

ROWS = [["lab", "value", "u"], ["AA", 5.076, 0.031], ["BB", 5.063, 0.021]]


@pytest.mark.parametrize("suffix", FORMATS)
def test_dates_per_cent_and_merged_cells(project, suffix):
    rows = [
        ["Made-up results"],
        ["Lab", "Value", "u / %", "Date", "KCRV"],
        ["AA", 200, Percent(0.005), datetime.date(2001, 2, 3), True],
        [None, 202, 0.5, datetime.date(2001, 2, 3), True],
        ["BB", "203,5", "1 %", 2004, True],
    ]
    book = FORMATS[suffix]({"Notes": [["Nothing here"]], "Data": rows}, merge=(2, 3))
    found = by_lab(project.point(results=None, **{f"results_{suffix}": book}))
    assert [(d["value"], d["u"], d["date"]) for d in found.values()] == [
        (201, 1.005, "2001-02-03"),
        (203.5, 2.035, "2004"),
    ]


@pytest.mark.parametrize("suffix", FORMATS)
def test_several_sheets_need_a_choice(project, suffix):
    path = project.write(f"t.{suffix}", FORMATS[suffix]({"Old": ROWS, "New": [*ROWS, ["CC", 5.1, 0]]}))
    assert 'set sheet = "Old"' in refused("evaluate", path)
    assert evaluated(path, "--set", "sheet=Old")["points"][0]["reference"]["value"] == 5.0695
    assert f't.{suffix}[New]:4: column "u"' in refused("evaluate", path, "--set", "sheet=New")
    assert 'did you mean "New"' in refused("evaluate", path, "--set", "sheet=Neu")


def test_what_only_the_formatting_of_a_cell_says(project):
    def saved(footnote):
        with xlsxwriter.Workbook(path := project.root / "t.xlsx") as book:
            sheet = book.add_worksheet()
            for i, row in enumerate((["lab", "value", "u"], ["AA", 200], ["BB", 201, 1])):
                sheet.write_row(i, 0, row)
            sheet.write("C2", 0.5, book.add_format({"num_format": '0.0" %"'}))
            if footnote:
                sheet.write_rich_string("B3", "201", book.add_format({"font_script": 1}), "2")
        return path

    assert by_lab(evaluated(saved(footnote=False))["points"][0])["AA"]["u"] == 1
    assert 'found "201^2"' in refused("evaluate", saved(footnote=True))


def test_a_link_in_a_workbook(project):
    link = '[[plugins]]\nuse = "ccri_link"\ncomparison = "CCRI.K"\nresults = "r.ods"\nlinking_labs = ["AA"]'
    book = ods({"S": [["lab", "value / kg", "u"], ["EE", 0.098, 0.002]]})
    assert by_lab(project.point(link, r_ods=book))["EE"]["D"] == -2.5


@pytest.mark.slow
def test_a_small_file_that_unpacks_to_too_much(project):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("content.xml", bytes(201_000_000))
    assert "over the limit of 200 MB" in refused("evaluate", project.write("t.ods", file.getvalue()))
    assert "more than 200000 rows" in refused("evaluate", project.write("t.ods", ods({"S": ROWS}, repeat=10**12)))
