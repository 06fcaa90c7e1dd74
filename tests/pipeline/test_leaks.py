"""The rule by which a file carries a draft, in many layouts and types of file."""

import io
import json
import zipfile
from collections import Counter

import openpyxl
import pytest
from openpyxl.comments import Comment
from workbooks import FORMATS

from kcdb_site_gen.pipeline.leaks import Unpublished, carries
from kcdb_site_gen.reading.contents import Contents

DRAFT = [("LAB K", -26, 10), ("LAB L", 3, 22), ("LAB M", 12.5, 9), ("LAB N", 8, 15)]
THREE = [["Laboratory", "x", "U"], *([lab, value, 2 * u] for lab, value, u in DRAFT[:3])]


def is_carried(content, results=DRAFT):
    contents = Contents(content.encode() if isinstance(content, str) else content)
    return carries(contents, [Unpublished(lab, frozenset([lab]), x, u) for lab, x, u in results], Counter())


def delimited(delimiter, decimal="."):
    return lambda rows: "\n".join(delimiter.join(str(cell).replace(".", decimal) for cell in row) for row in rows)


def marked_up(rows, row="<tr>\n{}</tr>\n", cell="<td><b>{}</b></td>\n"):
    return "<table>" + "".join(row.format("".join(map(cell.format, cells))) for cells in rows) + "</table>"


def zipped(files):
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return file.getvalue()


def word(rows):
    cell = '<w:tc><w:tcPr><w:tcW w:w="8"/></w:tcPr><w:p><w:r><w:t>{}</w:t></w:r></w:p></w:tc>'
    return zipped({"[Content_Types].xml": "<Types/>", "word/document.xml": marked_up(rows, "<w:tr>{}</w:tr>", cell)})


WRITERS = {
    **{kind: lambda rows, write=write: write({"A": [["None"]], "B": rows}) for kind, write in FORMATS.items()},
    "csv": delimited(","),
    "commas and spaces": delimited(", "),
    "semicolons": delimited(";", ","),
    "tabs": delimited("\t"),
    "spaces": delimited("   ", ","),
    "markdown": delimited(" | "),
    "html": marked_up,
    "docx": word,
    "json": lambda rows: json.dumps({"data": rows}, indent=1),
    "zip": lambda rows: zipped({"inner.xlsx": FORMATS["xlsx"]({"B": rows})}),
}


@pytest.mark.parametrize("across", [False, True])
@pytest.mark.parametrize("kind", WRITERS)
def test_three_laboratories_in_line_with_their_values(kind, across):
    def written(rows):
        return WRITERS[kind]([list(column) for column in zip(*rows, strict=True)] if across else rows)

    head, first, second, third = THREE
    assert is_carried(written(THREE))
    assert not is_carried(written([head, first, second]))
    assert not is_carried(written([head, [second[0], *first[1:]], [first[0], *second[1:]], third]))
    assert not is_carried(written([head, [first[0], 26, 20], second, third]))


@pytest.mark.parametrize(
    "text",
    [
        "LAB K found −26 nm.\nLab-L found 3(22) nm.\nlab_m found 12,5 nm.",
        "".join(f'[[result]]\nlab = "{lab}"\nvalue = {value}\n' for lab, value, _ in DRAFT),
        json.dumps({lab: {"value": value} for lab, value, _ in DRAFT}, indent=1),
        "<all>" + "".join(f"<r>\n<lab>{lab}</lab>\n<x>{value}</x></r>" for lab, value, _ in DRAFT) + "</all>",
    ],
    ids=["prose", "toml", "json", "xml"],
)
def test_records_that_are_no_table(text):
    assert is_carried(text)


def test_a_comment_in_a_workbook():
    book = openpyxl.Workbook()
    for row, (lab, value, _) in enumerate(DRAFT, 1):
        book.active.cell(row, 1, "x").comment = Comment(f"{lab} has {value}", "")
    book.save(file := io.BytesIO())
    assert is_carried(file.getvalue())


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("LAB K,-26,10\nLAB L,3,22", True),
        ("LAB K,-26,20\nLAB L,3,44", True),
        ("lab,x,U (k = 3)\nLAB K,-26,30\nLAB L,3,66", True),
        ("LAB K,-26,21,2.1\nLAB L,3,55,2.5", True),
        ("LAB K,-26\nLAB L,3", False),
        ("LAB K,-26,10\nLAB L,3,23", False),
        ("LAB K,-26,10", False),
    ],
)
def test_a_draft_of_two_laboratories_needs_both_with_their_uncertainties(text, expected):
    assert is_carried(text, DRAFT[:2]) == expected


def test_short_names_are_not_found_in_words_and_numbers():
    assert not is_carried("a 1\nb 2\nc 3", [("A", 1, 1), ("B", 2, 1), ("C", 3, 1)])
    numbered = [("1", 5, 1), ("2", 6, 1), ("3", 7, 1)]
    assert is_carried("1,5\n2,6\n3,7", numbered) and not is_carried("1.5,5\n2.5,6\n3.5,7", numbered)
