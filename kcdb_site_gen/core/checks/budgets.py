"""The totals of an uncertainty budget."""

from decimal import Decimal

from kcdb_site_gen.model.config import Budget
from kcdb_site_gen.model.report import BudgetSum
from kcdb_site_gen.model.rounding import printed_places
from kcdb_site_gen.model.units import exact


def sum_budget(budget: Budget) -> BudgetSum:
    """Sum in quadrature. A stated total may be rounded to the nearest digit, or up."""
    A = sum((exact(c.A or 0) ** 2 for c in budget.components), Decimal(0))
    B = sum((exact(c.B or 0) ** 2 for c in budget.components), Decimal(0))
    totals = {"A": A.sqrt(), "B": B.sqrt(), "combined": (A + B).sqrt()}
    disagree: dict[str, str] = {}
    for name, figure in budget.stated.items():
        stated = Decimal(figure)
        last = Decimal(1).scaleb(printed_places(stated, stated)[1])
        if not -last / 2 <= stated - totals[name] < last:
            disagree[name] = figure
    return BudgetSum(budget, totals, disagree)
