"""The table type, styled text, and their HTML."""

import pickle
from decimal import Decimal

import pytest
from helpers import Html

from kcdb_site_gen.model.rounding import Display
from kcdb_site_gen.render.tables.as_html import inline, table_html
from kcdb_site_gen.render.tables.table import Section, Under, measured, rounded, stacked, tabulate
from kcdb_site_gen.render.tables.typed import typed
from kcdb_site_gen.render.text import bold, filled, joined, link, symbol


def test_styled_text_is_a_plain_string_that_keeps_its_styles():
    text = "In " + filled("{} of <{}>", symbol("x_R,i"), bold("A"))
    assert text == "In xR,i of <A>"
    assert inline(text) == "In <i>x</i><sub>R,<i>i</i></sub> of &lt;<b>A</b>&gt;"
    assert pickle.loads(pickle.dumps(text)).spans == text.spans
    assert inline(joined(["", link(symbol("u"), 'a"b'), "c"], ", ")) == '<a href="a&#34;b"><i>u</i></a>, c'


def test_a_cell_has_the_rounded_text_and_the_unrounded_value_in_one_unit():
    value, u = measured(-0.0123456, 0.00021, Display("mg", 3))
    assert (value.text, value.digits, u.text) == ("−12.35", "-12.35", "0.21")
    assert (value.value, u.value) == pytest.approx((-12.3456, 0.21), rel=1e-12)


def test_an_empty_column_is_left_out_with_its_share_of_a_spanning_heading():
    headings = ["Laboratory", Under("1 m", ["D", "U"]), Under("2 m", ["D", "U"])]
    table = tabulate("Degrees", headings, [Section("K1"), ["AA", rounded(-1.26, 1, outside=True), "", "", ""]])
    assert table.headings == ["Laboratory", "D"]
    assert table.spanning == [("", 1), ("1 m", 1)]
    assert table.sections == {0: "K1"}
    assert table.note == "∗ |D| > U, judged before rounding."
    assert Html(table_html(table)).rows == [["", "1 m"], ["Laboratory", "D"], ["K1"], ["AA", "−1.3"]]


def test_a_table_without_rows_has_no_html():
    assert table_html(tabulate("Nothing", ["Laboratory"], [])) == ""


@pytest.mark.parametrize(
    ("value", "u", "texts"),
    [
        ("1.015265", "0.000406106", ["1.015265", "0.000406"]),
        ("1.0153", "0.00040612", ["1.0153", "0.00041"]),
        ("100", "1.414", ["100", "1.414"]),
        ("116430.5", "1234.5", ["116430.5", "1234.5"]),
        ("116430.55", "1234.5", ["116430.55", "1234.5"]),
    ],
)
def test_a_computed_uncertainty_goes_no_further_than_its_value(value, u, texts):
    assert [cell.text for cell in typed(Decimal(value), Decimal(u), Display())] == texts


def test_stacked_tables_match_their_columns_and_say_whose_a_note_is():
    first = tabulate("Fit", ["Name", "Value"], [["a", "1"]], ["Common.", "It fits."])
    second = tabulate("Fit", ["Name", "Unit", "Value"], [["b", "g", "2"]], ["Common.", "It fails."])
    table = stacked("Fits", {"CO": first, "NO": second})
    assert [[cell.text for cell in row] for row in table.rows] == [["a", "", "1"], ["b", "g", "2"]]
    assert table.sections == {0: "CO", 1: "NO"}
    assert table.note == "Common. CO: It fits. NO: It fails."
