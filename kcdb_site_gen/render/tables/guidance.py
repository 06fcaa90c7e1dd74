"""The guided choice on a point's diagnostics page."""

from typing import Any

from markupsafe import Markup, escape

from kcdb_site_gen.model.guidance import Guidance
from kcdb_site_gen.model.rounding import fixed
from kcdb_site_gen.render.sentences.advice import advice
from kcdb_site_gen.render.sentences.evaluation import p_value
from kcdb_site_gen.render.tables.html import Cell, Number, table
from kcdb_site_gen.render.typography import minus, symbol

_TESTS = {
    "homogeneity": ("Cochran", "Q", 2),
    "symmetry": ("Miao, Gel and Gastwirth", "T", 2),
    "normality": ("Shapiro and Wilk", "W", 3),
}


def _tests(guidance: Guidance) -> Markup:
    rows: list[list[Cell]] = []
    for name, test in guidance.tests.items():
        authors, letter, decimals = _TESTS[name]
        verdict = "rejected" if test.rejects else "not rejected" if test.can_reject else "too few results"
        statistic = symbol(letter) + f"\xa0=\xa0{minus(fixed(test.statistic, decimals))}"
        p = Number(str(escape(p_value(test.p))))
        rows.append([name.capitalize(), verdict, p, Number(fixed(test.level, 2)), statistic, authors])
    heads = ["Test of", "Verdict", symbol("p"), "Rejects below", "Statistic", "After"]
    return table("Tests for the choice of an estimator", heads, rows)


def context(guidance: Guidance | str) -> dict[str, Any]:
    """What templates/guidance.html shows."""
    return {"advice": advice(guidance), "guidance_tests": "" if isinstance(guidance, str) else _tests(guidance)}
