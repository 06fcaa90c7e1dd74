"""Any supported form reads back the same, and any bytes give a result or one of our errors."""

import csv
import datetime
import io
import random
import zipfile
from decimal import Decimal
from itertools import product, zip_longest

import pytest
from bipm_files import NCB, SAMPLE
from helpers import RESULTS, run
from hypothesis import given, settings
from hypothesis import strategies as st
from tables import figures
from workbooks import FORMATS, Cell

from kcdb_site_gen.model.extensions import Source
from kcdb_site_gen.model.problems import ContentError, Log
from kcdb_site_gen.pipeline.single import assess_path
from kcdb_site_gen.reading.tables import results

rows = st.lists(
    st.tuples(
        st.sampled_from(["NPL", "LNE-LNHB", "ČMI", "A&B_1", "LNMRI/IRD", "NUCLEAR MALAYSIA", 'Lab "7"', "a, b; c"]),
        st.integers(-(10**9), 10**9).map(lambda n: Decimal(n).scaleb(-2)),
        st.integers(1, 10**5).map(lambda n: Decimal(n).scaleb(-2)),
        st.dates(datetime.date(1960, 1, 1), datetime.date(2040, 1, 1)),
        st.booleans(),
    ),
    min_size=1,
    max_size=6,
)


def read_back(data):
    source = Source("t", data, "kBq")
    found = results.read(source).rows
    # By chance, the last value may be the mean of the others.
    for problem in source.log.problems:
        assert problem.notice and "counts as a laboratory, but its value is the" in problem.message
    return [(r.lab, r.value, r.u, datetime.date.fromisoformat(r.date.text), bool(r.in_reference)) for r in found]


@pytest.mark.slow
@settings(max_examples=250)
@given(rows, st.randoms(use_true_random=False))
def test_any_text_form_reads_back(table, rng):
    mark, space, minus = rng.choice(".,"), rng.choice(["", " ", "\u2009", "\xa0"]), rng.choice("-−")
    style, flags = rng.choice(["u", "U", "concise", "±", "exponent"]), rng.choice([("no", "yes"), "01", ("", "x")])

    def number(n):
        text = f"{n:E}" if style == "exponent" else f"{n:,f}".replace(",", space)
        return text.replace(".", mark).replace("-", minus)

    def cells(x, u):
        joined = {"concise": [f"{number(x)}({u.scaleb(2):f})"], "±": [f"{number(x)} ± {number(u)}"]}
        return joined.get(style) or ([number(x), number(2 * u), "2"] if style == "U" else [number(x), number(u)])

    heads = [rng.choice(["Lab i", "NMI", "LABORATORY"]), rng.choice(["x_i / kBq", "Ae", "MeasuredValues"])]
    heads += {"U": ["U", "k"], "concise": [], "±": []}.get(style, [rng.choice(["u_i", "StdUnc"])])
    date = rng.choice(["%Y-%m-%d", "%d.%m.%Y", "%Y-%m-%d 12:30", "%Y/%m/%d"])
    lines = [[*heads, "Date", "KCRV", "Colour"]]
    lines += [[lab, *cells(x, u), day.strftime(date), flags[flag], "red"] for lab, x, u, day, flag in table]
    order = rng.sample(range(len(lines[0])), len(lines[0]))
    lines = [[line[i] for i in order] for line in lines]
    lines = (
        [["Made-up results"], []] * rng.randrange(2) + lines + [[], ["Note: none of this is real"]] * rng.randrange(2)
    )
    file = io.StringIO()
    csv.writer(file, delimiter=rng.choice(",;\t"), lineterminator=rng.choice(["\n", "\r\n", "\r"])).writerows(lines)
    encoding = rng.choice(["utf-8", "utf-8-sig", "utf-16", "utf-16-be"])
    # An exponent can leave 1.234E+2 as the only sign of the mark, which is then rightly asked for.
    if style != "exponent" or any(len(x.as_tuple().digits) not in (1, 4) for _, x, *_ in table):
        assert read_back(file.getvalue().encode(encoding)) == table


@given(rows, st.sampled_from(list(FORMATS)))
def test_any_workbook_reads_back(table, suffix):
    lines = [["lab", "value", "u", "date", "KCRV"], *([lab, float(x), float(u), *rest] for lab, x, u, *rest in table)]
    assert read_back(FORMATS[suffix]({"Results": lines})) == table


def _sheets(layout, labs, points, table, rng):
    """A comparison in a layout: its sheets as rows of cells. `table` has value and u by point and laboratory."""
    head = [rng.choice(["x / kBq", "Result (kBq)"]), rng.choice(["u", "u / kBq", "Standard uncertainty"])]
    lab, merged = rng.choice(["lab", "Laboratory", "NMI"]), rng.random() < 0.5

    def across(corner, labels, names, pair):
        top = [cell for label in labels for cell in (Cell(label, across=1 + merged), None)]
        body = ([name, *(x for label in labels for x in pair(label, name) or (None, None))] for name in names)
        return [[Cell(corner, down=1 + merged), *top], [None, *head * len(labels)], *body]

    def block(point):
        return [[lab, *head], *([name, *table[point, name]] for name in labs if (point, name) in table)]

    tidy = [["point", lab, *head], *([*key, *pair] for key, pair in table.items())]
    if layout == "sheets":
        return {point: block(point) for point in points}
    if layout == "blocks":
        blocks = [[[point], *block(point)] for point in points]
        return {
            "S": [[c for part in row for c in [*part, *[None] * 4][:4]] for row in zip_longest(*blocks, fillvalue=[])]
        }
    rows = {
        "rows": tidy,
        "transposed": [list(column) for column in zip(*tidy, strict=True)],
        "points across": across(lab, points, labs, lambda point, name: table.get((point, name))),
        "labs across": across("Point", labs, points, lambda name, point: table.get((point, name))),
    }[layout]
    return {"S": [["Made-up results"], []] * rng.randrange(2) + rows + [[], ["Note: not real"]] * rng.randrange(2)}


LAYOUTS = ["rows", "transposed", "points across", "labs across", "blocks"]


@pytest.mark.slow
@pytest.mark.parametrize(("layout", "suffix"), [*product(LAYOUTS, [*FORMATS, "csv"]), *product(["sheets"], FORMATS)])
def test_any_layout_in_any_format_reads_back(layout, suffix):
    rng = random.Random(layout + suffix)
    for _ in range(8):
        labs = rng.sample(["NPL", "LNE-LNHB", "ČMI", "A", "U", "K", "Lab 7", "NUCLEAR MALAYSIA"], rng.randint(2, 6))
        points = rng.sample(rng.choice([["1 mm", "2.5 mm", "100 mm"], ["Cd", "Pb", "Mg"]]), rng.randint(2, 3))
        table = {
            (point, lab): (rng.randrange(-(10**6), 10**6) / 100, rng.randrange(1, 10**4) / 100)
            for point in points
            for lab in labs
            if lab == labs[0] or point == points[0] or rng.random() < 0.7
        }
        sheets = _sheets(layout, labs, points, table, rng)
        if suffix == "csv":
            lines = ([getattr(cell, "value", cell) for cell in row] for row in sheets["S"])
            csv.writer(file := io.StringIO(), delimiter=rng.choice(",;\t")).writerows(lines)
        data = file.getvalue() if suffix == "csv" else FORMATS[suffix](sheets)
        found = figures(data, unit="kBq", sheet="*" if layout == "sheets" else None)
        assert sorted(found) == sorted((*key, *pair) for key, pair in table.items())


ROWS = [line.split(",") for line in RESULTS.split()]
SEEDS = {"csv": RESULTS.encode(), "xml": SAMPLE.encode(), "ncb": NCB.encode()} | {
    suffix: write({"S": ROWS}) for suffix, write in FORMATS.items()
}
PIECES = [
    b"",
    b"\n",
    b",",
    b";",
    b'"',
    b"0",
    b"-",
    b"e99",
    b"e-70",
    b"(",
    b"%",
    b"\xc2\xb1",
    b"\xff",
    b"\0",
    b" ",
    b".",
]


def mutated(data, rng):
    data = bytearray(data)
    for _ in range(rng.choice([1, 1, 2, 8])):
        start = rng.randrange(len(data) + 1)
        data[start : start + rng.choice([0, 1, 1, 3])] = rng.choice([*PIECES, rng.randbytes(1), rng.randbytes(3)])
    return bytes(data)


def mutated_inside(data, rng):
    source, file = zipfile.ZipFile(io.BytesIO(data)), io.BytesIO()
    victim = rng.choice([n for n in source.namelist() if "sheet" in n or "content" in n or "styles" in n])
    with zipfile.ZipFile(file, "w") as archive:
        for name in source.namelist():
            archive.writestr(name, mutated(source.read(name), rng) if name == victim else source.read(name))
    return file.getvalue()


@pytest.mark.parametrize("suffix", SEEDS)
@pytest.mark.slow
def test_damaged_files_never_give_a_traceback(tmp_path, suffix):
    rng, path, outcomes = random.Random(suffix), tmp_path / f"t.{suffix}", set()
    for _ in range(120):
        mutate = mutated_inside if suffix in ("xlsx", "ods") and rng.random() < 0.7 else mutated
        path.write_bytes(mutate(SEEDS[suffix], rng))
        try:
            outcomes.add(bool(assess_path(path, Log()).points))
        except ContentError:
            outcomes.add(False)
    assert outcomes == {True, False}


@given(st.binary(max_size=200), st.sampled_from(list(SEEDS)), st.sampled_from([b"", b"PK\x03\x04", b"lab,value,u\n"]))
def test_arbitrary_bytes_never_give_a_traceback(tmp_path, data, suffix, start):
    (tmp_path / f"t.{suffix}").write_bytes(start + data)
    assert run("evaluate", tmp_path / f"t.{suffix}").status in (0, 1)
