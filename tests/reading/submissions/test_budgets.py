"""Budgets from a table, and from a sheet beside a participant's results."""

import pytest
from helpers import ok, refused
from workbooks import FORMATS

from kcdb_site_gen.model.problems import Log
from kcdb_site_gen.pipeline.single import assess_path

TABLE = '[[budget_tables]]\nfile = "budgets.csv"\n'


def totals(folder):
    budgets = assess_path(folder, Log()).budgets
    return [(s.budget.lab, s.budget.unit, *(float(s.totals[name]) for name in ("A", "B", "combined"))) for s in budgets]


@pytest.mark.parametrize(
    "text",
    [
        "lab,component,type,u / mg\nAA,Repeatability,A,3\nAA,Scale,B,4\nAA,Combined standard uncertainty,,5",
        "A title\n\nLaboratory;Source of uncertainty;Type A (mg);Type B (mg)\nAA;Both;3,0;4,0\nAA;Total;3;4",
        "lab,quantity,type,u,sensitivity,contribution,unit\nAA,x,Type A,1,3,3,mg\nAA,y,b,2,-2,-4,mg\nAA,k,,,,2,",
    ],
)
def test_a_table_is_summed(project, text):
    folder = project.add(TABLE, budgets_csv=text)
    assert totals(folder) == [("AA", "mg", 3, 4, 5)]
    ok("check", project.root, "--strict")


def test_a_stated_total_is_checked(project):
    project.add(f'{TABLE}lab = "BB"', budgets_csv="component,type,u\nx,A,3\ny,B,4\nTotal,,7")
    assert "BB states 7, but its components give 5" in refused("check", project.root, "--strict")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("lab,component,type,u\nAA,x,,3", 'budgets.csv:2: .* expected the type A or B for "x"'),
        ("lab,component,type,u\nAA,x,A,small", 'budgets.csv:2: .*column "u": expected a number'),
        ("lab,component,type,U\nAA,x,A,3", 'expected a column "u"'),
        ("lab,component,type,u,sensitivity\nAA,x,A,3,2", '"Contribution" if there are sensitivity'),
        ("component,type,u\nx,A,3", "whose budget"),
        ("lab,component,type,u\nAA,x,A,3 %\nAA,y,B,3 mg", "needs one unit"),
        ("lab,component,type,u\nZZ,x,A,3", 'no result of "ZZ"'),
    ],
)
def test_a_table_that_could_be_misread_is_refused(project, text, message):
    with pytest.raises(Exception, match=message):
        totals(project.add(TABLE, budgets_csv=text))


@pytest.mark.parametrize("kind", FORMATS)
def test_a_sheet_beside_a_participants_results(project, kind):
    def send(lab, *budget):
        sheets = {"Report": [["lab", "value", "u"], [lab, 1, 5]], "Budget": [["Component", "Type", "u / g"], *budget]}
        project.write(f"content/comparisons/k1/{lab}.{kind}", FORMATS[kind](sheets))

    send("AA", ["x", "A", 3], ["y", "B", 4]), send("BB", ["x", "?", 3]), send("CC")
    folder = project.add(top=f'results = "*.{kind}"', results=None, estimator="weighted-mean")
    assert totals(folder) == [("AA", "g", 3, 4, 5)]
    assert f"BB.{kind}[Budget]:2: notice: the budget is not read" in ok("check", project.root, "--strict").err
