from dataclasses import fields

import pytest

from kcdb_site_gen.model.columns import BUILT_IN, REFERENCE_U, Column, extra_columns
from kcdb_site_gen.model.problems import ContentError
from kcdb_site_gen.model.results import Row


def test_each_built_in_column_is_a_field_of_a_row():
    assert {column.name for column in BUILT_IN} <= {field.name for field in fields(Row)}


def test_only_columns_that_are_not_built_in_are_extra():
    correction = Column(name="correction", kind="value")
    assert extra_columns([REFERENCE_U, correction, correction]) == (correction,)


def test_one_heading_needs_no_comma():
    assert Column(name="c", kind="value", headings="Correction").headings == ("Correction",)


@pytest.mark.parametrize(
    ("declaration", "cause"),
    [
        ({"name": "my column", "kind": "text"}, "letters, digits and underscores"),
        ({"name": "c", "kind": "float"}, 'the kinds are "value", "uncertainty"'),
        ({"name": "c", "kind": "flag", "unit_of": "d"}, "only a value or an uncertainty"),
    ],
)
def test_a_faulty_declaration_is_refused(declaration, cause):
    with pytest.raises(ContentError, match=cause):
        Column(**declaration)
