"""The columns of travelling standards and of individual reference values."""

from decimal import Decimal

import pytest

from kcdb_site_gen.model.extensions import Source
from kcdb_site_gen.model.problems import ContentError
from kcdb_site_gen.reading.tables import results

TRAVELLING = frozenset(["artefact", "monitor", "u_shared"])
INDIVIDUAL = frozenset(["reference_value", "reference_u"])


def read(text, needs):
    source = Source("t.csv", text.encode(), "g", needs=needs)
    return results.read(source).rows, "\n".join(map(str, source.log.problems))


@pytest.mark.parametrize(
    "heading", ["artefact", "Artifact", "Loop", "Petal", "Traveling standard", "Transfer standard"]
)
def test_travelling_standards(heading):
    rows, problems = read(f"lab,{heading},x / mg,u,u_shared,monitor\nA,S1,10,2,1,x\nB,2,11,2,,\n", TRAVELLING)
    assert problems == ""
    assert [(r.artefact, r.monitor, r.u_shared) for r in rows] == [("S1", True, Decimal("0.001")), ("2", False, None)]


@pytest.mark.parametrize(("heading", "cell"), [("reference_u", 4), ("u_ref / %", 20), ("U_ref (k=2) / g", 0.008)])
def test_individual_reference_values(heading, cell):
    (row,), problems = read(f"lab,x / mg,u,reference_value,{heading}\nA,10,2,20,{cell}\n", INDIVIDUAL)
    assert (row.reference_value, row.reference_u, problems) == (Decimal("0.02"), Decimal("0.004"), "")


@pytest.mark.parametrize(
    ("column", "cell"),
    [("Loop", ""), ("monitor", "Dell"), ("u_shared", "-1"), ("reference_value", ""), ("reference_u", "none")],
)
def test_a_bad_cell_is_an_error_only_where_the_column_is_used(column, cell):
    cells = dict.fromkeys(["Loop", "monitor", "u_shared", "reference_value", "reference_u"], "1")
    lines = [["lab,value,u", *cells], ["A,1,1", *cells.values()], ["B,1,1", *(cells | {column: cell}).values()]]
    text = "\n".join(map(",".join, lines))
    assert read(text, frozenset())[1] == ""
    assert f't.csv:3: column "{column}": expected' in read(text, TRAVELLING | INDIVIDUAL)[1]


def test_individual_reference_values_need_their_columns():
    with pytest.raises(ContentError, match='no column "reference_u"'):
        read("lab,value,u,reference_value\nA,1,1,1\n", INDIVIDUAL)
