"""Published figures against computed ones."""

import math
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from decimal import Decimal

import numpy as np

from kcdb_site_gen.core.equivalence import evaluate
from kcdb_site_gen.core.sampling import Method
from kcdb_site_gen.model.config import Budget, ComparisonConfig, Release
from kcdb_site_gen.model.evaluation import Array, AuditedFigure, Evaluation, FigureKey
from kcdb_site_gen.model.problems import ContentError
from kcdb_site_gen.model.report import BudgetSum
from kcdb_site_gen.model.rounding import Display, printed_places, round_at, text
from kcdb_site_gen.model.units import exact


@dataclass(frozen=True)
class _Printed:
    key: FigureKey
    display: Display
    text: str
    place: int
    coarsest: int
    """The place if all the zeros that end the figure and its partner only fill places."""


def _values(evaluation: Evaluation, keys: Sequence[FigureKey]) -> Array:
    """The computed figures; NaN for those of a laboratory that has none."""
    current, degrees = evaluation.inputs.laboratories.current, evaluation.degrees
    index = {current(d.result.lab): i for i, d in enumerate(degrees)}
    pairs = dict(zip("DU", evaluation.pairs(), strict=True)) if any(key[2] for key in keys) else {}

    def value(quantity: str, a: str, b: str) -> float:
        if not a:
            return evaluation.reference.value if quantity == "x_R" else evaluation.reference.u
        if any(current(lab) not in index for lab in (a, b or a)):
            return math.nan
        i = index[current(a)]
        return float(pairs[quantity][i, index[current(b)]] if b else getattr(degrees[i], quantity))

    return np.array([value(*key) for key in keys])


def moved(evaluation: Evaluation, other: Evaluation | None) -> set[FigureKey]:
    """The figures that are not the same in another evaluation; all of them if there is no other."""
    labs = [d.result.lab for d in evaluation.degrees]
    keys: list[FigureKey] = [("x_R", "", ""), ("u_R", "", "")]
    keys += [(quantity, lab, "") for lab in labs for quantity in ("D", "U")]
    keys += [(q, a, b) for i, a in enumerate(labs) for b in labs[i + 1 :] for q in ("D", "U")]
    noise = 1e-10 * min(d.result.u for d in evaluation.degrees)
    same = abs(_values(evaluation, keys) - (_values(other, keys) if other else math.nan)) <= noise
    return {key for key, unchanged in zip(keys, same, strict=True) if not unchanged}


def _printed(config: ComparisonConfig, release: Release) -> Iterator[_Printed]:
    of_reference = config.display_in(release.unit)
    of_degrees = config.display_in(release.degrees_unit or release.unit)
    entries = [("", "", release.reference)] if release.reference else []
    entries += [(lab, "", pair) for lab, pair in release.degrees.items()]
    entries += [(n.split("|")[0].strip(), n.split("|")[1].strip(), pair) for n, pair in release.pairs.items()]
    for a, b, pair in entries:
        numbers = Decimal(pair[0]), Decimal(pair[1])
        places, coarsest = printed_places(*numbers), printed_places(*numbers, digits=1)
        if a and config.display.decimals is not None and not config.display.relative:
            fixed = of_degrees.power - config.shown.power - config.display.decimals
            own = [int(number.as_tuple().exponent) for number in numbers]
            places = max(own[0], min(coarsest[0], fixed)), max(own[1], min(coarsest[1], fixed))
        keys: list[FigureKey] = [("D", a, b), ("U", a, b)] if a else [("x_R", "", ""), ("u_R", "", "")]
        for i, key in enumerate(keys):
            yield _Printed(key, of_degrees if a else of_reference, pair[i], places[i], coarsest[i])


def _nudged(evaluation: Evaluation, method: Method) -> Iterator[Evaluation]:
    """The evaluation with each printed input in turn moved by half of its last place."""
    inputs = evaluation.inputs
    variants = [
        (inputs.with_results([changed]), method)
        for r in inputs.results
        if r.counts and any(r.slack)
        for changed in (replace(r, value=r.value + r.slack[0]), replace(r, u=r.u + r.slack[1]))
    ]
    stated = method.settings.model_dump()
    if not method.estimator.minimum and {"value", "u"} <= stated.keys():
        # TOML has dropped any final zeros, so u is taken to have had two digits.
        value, u = exact(stated["value"]).normalize(), exact(stated["u"]).normalize()
        place = min(*printed_places(value, u), u.adjusted() - 1)
        for name in ("value", "u"):
            settings = method.settings.model_copy(update={name: stated[name] + 10.0**place / 2})
            variants.append((inputs, replace(method, settings=settings)))
    for variant in variants:
        with suppress(ContentError):
            yield evaluate(*variant)


def _leeway(evaluation: Evaluation, method: Method, keys: Sequence[FigureKey]) -> Array:
    """How far the rounding of the inputs can have moved each figure.

    The sum of all effects, but at most three standard deviations of that sum: dozens of
    roundings do not all fall the same way.
    """
    base = _values(evaluation, keys)
    total, squares = np.zeros(len(keys)), np.zeros(len(keys))
    for other in _nudged(evaluation, method) if keys else ():
        effect = abs(_values(other, keys) - base)
        total, squares = total + effect, squares + effect**2
    computed = [bool(key[1] or method.estimator.minimum) for key in keys]  # a stated value must match as it is
    return np.where(computed, np.minimum(total, np.sqrt(3 * squares)), 0.0)


def _judge(printed: _Printed, value: float, leeway: float) -> AuditedFigure:
    figure = AuditedFigure(printed.key, printed.display.unit, printed.text, None, "different")
    if math.isnan(value):
        return replace(figure, remark="the inputs give this laboratory no degree of equivalence")
    published, computed = Decimal(printed.text), printed.display.scaled(value)
    if round_at(computed, printed.place) == published:
        return replace(figure, computed=text(round_at(computed, printed.place)), verdict="exact")
    figure = replace(figure, computed=text(round_at(computed, printed.place - 1)))
    last, slack = Decimal(1).scaleb(printed.place), printed.display.scaled(leeway)
    if abs(published - computed) <= slack + last / 2:
        return replace(figure, verdict="rounding", remark="within the rounding of the printed inputs")
    if printed.key[0] in ("U", "u_R") and 0 < published - computed < last + slack:
        return replace(figure, verdict="rounding", remark="rounded up")
    if printed.key[0] == "x_R" and round_at(computed, printed.coarsest) == published:
        return replace(figure, verdict="rounding", remark="printed with fewer digits")
    return figure


def audit(
    evaluation: Evaluation, method: Method, config: ComparisonConfig, inferred: Iterable[FigureKey]
) -> list[AuditedFigure]:
    """A verdict on each figure of the release that the inputs belong to."""
    release = config.current_release(evaluation.inputs.point)
    printed = list(_printed(config, release)) if release else []
    values = _values(evaluation, [p.key for p in printed]).tolist()
    doubtful = [p.key for p, v in zip(printed, values, strict=True) if _judge(p, v, 0).verdict != "exact" and v == v]
    leeway = dict(zip(doubtful, _leeway(evaluation, method, doubtful).tolist(), strict=True))

    def unordered(key: FigureKey) -> tuple[str, frozenset[str]]:
        return key[0], frozenset(map(evaluation.inputs.laboratories.current, key[1:]))

    resting = set(map(unordered, inferred))
    return [
        replace(_judge(p, value, leeway.get(p.key, 0.0)), inferred=unordered(p.key) in resting)
        for p, value in zip(printed, values, strict=True)
    ]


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
