"""What plugins register, and whose item wins."""

import pytest
from helpers import evaluated, refused

from kcdb_site_gen.model.problems import ContentError, Log
from kcdb_site_gen.pipeline.project import Project

COLUMNS = """
from kcdb_site_gen.api import Column, hookimpl

@hookimpl
def register_columns():
    return [{}]
"""

READER = """
from decimal import Decimal
from kcdb_site_gen.api import Imported, Reader, Row, hookimpl

def read(source):
    return Imported([Row(lab=lab, value=Decimal(x), u=Decimal(1)) for lab, x in (("OURS", 1), ("BB", 2))])

@hookimpl
def register_readers():
    return [Reader((".csv",), read, claims=lambda source: source.data.startswith(b"ours"))]
"""


def registry(project, **plugins):
    for name, columns in plugins.items():
        project.write(f"plugins/{name}.py", COLUMNS.format(columns))
    log = Log()
    loaded = Project(project.root, log).registry
    log.raise_errors()
    return loaded


def test_a_comparison_gets_only_the_columns_of_the_plugins_that_it_uses(project):
    loaded = registry(project, one='Column(name="a", kind="value")', two='Column(name="b", kind="text")')
    assert [column.name for column in loaded.columns_for("mean", ["two", "misspelt"])] == ["b"]
    assert loaded.columns_for("mean", []) == ()
    assert {"a", "b"} <= {column.name for column in loaded.columns_to_import(None)}


def test_two_plugins_may_share_a_column_but_not_give_it_two_kinds(project):
    loaded = registry(
        project,
        one='Column(name="a", kind="value", headings=("First",))',
        two='Column(name="a", kind="value", headings=("Second",))',
        three='Column(name="a", kind="text")',
    )
    assert [column.headings for column in loaded.columns_for("mean", ["one", "two"])] == [("First", "Second")]
    with pytest.raises(ContentError, match='two plugins declare the column "a"'):
        loaded.columns_for("mean", ["one", "three"])


@pytest.mark.parametrize(
    ("columns", "cause"),
    [
        ('"a"', "expected it to return Column, found str"),
        ('Column(name="u", kind="value")', 'the column "u" belongs to the program'),
        ('Column(name="a", kind="length")', 'column "a": the kinds are'),
        ('Column(name="a", kind="value", unit_of="b")', '"unit_of" names no column'),
        ('Column(name="a", kind="value"), Column(name="a", kind="text")', 'the column "a" is declared twice'),
    ],
)
def test_a_faulty_column_names_its_plugin(project, columns, cause):
    project.write("plugins/ours.py", COLUMNS.format(columns))
    errors = refused("plugins", project.root)
    assert 'plugins/ours.py: plugin "ours": ' in errors and cause in errors


def test_a_reader_claims_a_file_by_its_content_and_leaves_the_others(project):
    project.write("plugins/ours.py", READER)
    claimed = evaluated(project.add(name="claimed", results="ours"))
    left = evaluated(project.add(name="left", results="lab,value,u\nAA,1,1\nBB,2,1\n"))
    assert [data["points"][0]["degrees"][0]["lab"] for data in (claimed, left)] == ["OURS", "AA"]
