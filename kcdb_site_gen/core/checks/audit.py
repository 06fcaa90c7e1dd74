"""Published figures against computed ones."""

import math
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import NamedTuple

import numpy as np

from kcdb_site_gen.core.checks.figures import computed
from kcdb_site_gen.core.equivalence import evaluate
from kcdb_site_gen.core.sampling import Method
from kcdb_site_gen.model.columns import extra_columns
from kcdb_site_gen.model.config import ComparisonConfig, Release
from kcdb_site_gen.model.display import fraction
from kcdb_site_gen.model.evaluation import Array, AuditedFigure, Evaluation, FigureKey
from kcdb_site_gen.model.problems import ContentError
from kcdb_site_gen.model.results import Inputs
from kcdb_site_gen.model.rounding import Display, printed_places, round_at, text
from kcdb_site_gen.model.units import exact, power_between


class _Entry(NamedTuple):
    """A value with its uncertainty in a release: of the reference value, of one laboratory, or of a pair."""

    lab: str
    other: str
    texts: Sequence[str]


@dataclass(frozen=True)
class _Printed:
    """One published figure."""

    key: FigureKey
    display: Display
    text: str
    place: int
    """The power of ten of its last significant digit."""
    coarsest: int
    """The place if all the zeros that end the figure and its partner only fill places."""


def _entries(release: Release) -> Iterator[_Entry]:
    if release.reference:
        yield _Entry("", "", release.reference)
    for lab, texts in release.degrees.items():
        yield _Entry(lab, "", texts)
    for names, texts in release.pairs.items():
        lab, other = names.split("|")
        yield _Entry(lab.strip(), other.strip(), texts)


def _whole(entry: _Entry, evaluation: Evaluation, config: ComparisonConfig) -> float:
    """What a relative D and U are fractions of: the nominal value, or else the reference value."""
    nominal, inputs = config.display.nominal(config.unit), evaluation.inputs
    if nominal:
        return abs(nominal)
    whole = evaluation.reference.value
    if evaluation.reference.per_result and not entry.other:
        shown = [r for r in inputs.of(entry.lab) if r.in_equivalence]
        if not shown:  # there is no figure to compare, which its verdict says
            return 1.0
        own_reference = evaluation.own_reference(shown[0])
        whole = own_reference.value if own_reference else 0.0
    if not whole or any(c.group == inputs.comparison and len(c.artefacts) > 1 for c in inputs.circulations):
        subject = " | ".join(filter(None, [entry.lab, entry.other]))
        raise ContentError(
            f'key "releases.degrees_unit": the figures of {subject} are relative, but there is no one reference value, '
            'other than zero, that they could be fractions of; give the nominal value as "display.relative_axis"'
        )
    return abs(whole)


def _display(entry: _Entry, release: Release, evaluation: Evaluation, config: ComparisonConfig) -> Display:
    """How the release prints this entry."""
    unit = (release.degrees_unit or release.unit) if entry.lab else release.unit
    relative = fraction(unit) if unit is not None and power_between(config.unit, unit) is None else None
    if relative is None:
        return config.display_in(unit)
    symbol, power = relative
    return Display(symbol, -power, per=_whole(entry, evaluation, config))


def _printed(entry: _Entry, display: Display, config: ComparisonConfig) -> Iterator[_Printed]:
    numbers = [Decimal(figure) for figure in entry.texts]
    places, coarsest = printed_places(numbers[0], numbers[1]), printed_places(numbers[0], numbers[1], digits=1)
    decimals = config.display.decimals
    has_fixed_place = bool(entry.lab) and not config.display.relative and not display.per
    keys: list[FigureKey] = [("x_R", "", ""), ("u_R", "", "")]
    if entry.lab:
        keys = [("D", entry.lab, entry.other), ("U", entry.lab, entry.other)]
    for i, key in enumerate(keys):
        place = places[i]
        if has_fixed_place and decimals is not None:
            fixed_place = display.power - config.shown.power - decimals
            place = max(int(numbers[i].as_tuple().exponent), min(coarsest[i], fixed_place))
        yield _Printed(key, display, entry.texts[i], place, coarsest[i])


def _nudged_inputs(inputs: Inputs) -> Iterator[Inputs]:
    """The inputs with each printed value and u in turn moved by half of its last place."""
    for result in inputs.results:
        value_slack, u_slack = result.slack
        if result.counts and (value_slack or u_slack):
            yield inputs.with_results([replace(result, value=result.value + value_slack)])
            yield inputs.with_results([replace(result, u=result.u + u_slack)])


def _nudged_cells(inputs: Inputs, method: Method) -> Iterator[Inputs]:
    """The inputs with each number in the estimator's own columns in turn moved by half of its last place."""
    for result in (r for r in inputs.results if r.counts and r.rows):
        for column in extra_columns(method.estimator.columns):
            typed = result.rows[0].cell(column.name)
            if isinstance(typed, Decimal) and result.extra[column.name] is not None:
                moved = result.extra[column.name] + 10.0 ** int(typed.as_tuple().exponent) / 2
                yield inputs.with_results([replace(result, extra={**result.extra, column.name: moved})])


def _nudged_methods(method: Method) -> Iterator[Method]:
    """The method with a stated value, and then its u, moved by half of the last place."""
    stated = method.settings.model_dump()
    if method.estimator.minimum or not {"value", "u"} <= stated.keys():
        return
    # TOML has dropped any final zeros, so u is taken to have had two digits.
    value, u = exact(stated["value"]).normalize(), exact(stated["u"]).normalize()
    place = min(*printed_places(value, u), u.adjusted() - 1)
    for name in ("value", "u"):
        yield replace(method, settings=method.settings.model_copy(update={name: stated[name] + 10.0**place / 2}))


def _leeway(evaluation: Evaluation, method: Method, keys: Sequence[FigureKey]) -> Array:
    """How far the rounding of the inputs can have moved each figure.

    That is the sum of all effects, but at most three standard deviations of that sum: dozens of
    roundings do not all fall the same way.
    """
    total, squares = np.zeros(len(keys)), np.zeros(len(keys))
    if not keys:
        return total
    figures = computed(evaluation, keys)
    variants = [(inputs, method) for inputs in _nudged_inputs(evaluation.inputs)]
    variants += [(inputs, method) for inputs in _nudged_cells(evaluation.inputs, method)]
    variants += [(evaluation.inputs, nudged) for nudged in _nudged_methods(method)]
    for variant in variants:
        with suppress(ContentError):
            effect = abs(computed(evaluate(*variant), keys) - figures)
            total, squares = total + effect, squares + effect**2
    is_computed = [bool(lab or method.estimator.minimum) for _, lab, _ in keys]  # a stated value must match as it is
    return np.where(is_computed, np.minimum(total, np.sqrt(3 * squares)), 0.0)


def _judge(printed: _Printed, value: float, leeway: float) -> AuditedFigure:
    figure = AuditedFigure(printed.key, printed.display.unit, printed.text, None, "different")
    if math.isnan(value):
        return replace(figure, remark="the inputs give this laboratory no degree of equivalence")
    quantity, published, ours = printed.key[0], Decimal(printed.text), printed.display.scaled(value)
    if round_at(ours, printed.place) == published:
        return replace(figure, computed=text(round_at(ours, printed.place)), verdict="exact")
    figure = replace(figure, computed=text(round_at(ours, printed.place - 1)))
    last_place, slack = Decimal(1).scaleb(printed.place), printed.display.scaled(leeway)
    if abs(published - ours) <= slack + last_place / 2:
        return replace(figure, verdict="rounding", remark="within the rounding of the printed inputs")
    if quantity in ("U", "u_R") and 0 < published - ours < last_place + slack:
        return replace(figure, verdict="rounding", remark="rounded up")
    if quantity == "x_R" and round_at(ours, printed.coarsest) == published:
        return replace(figure, verdict="rounding", remark="printed with fewer digits")
    return figure


def audit(
    evaluation: Evaluation, method: Method, config: ComparisonConfig, inferred: Iterable[FigureKey]
) -> list[AuditedFigure]:
    """A verdict on each figure of the release that the inputs belong to."""
    release = config.current_release(evaluation.inputs.point)
    if release is None:
        return []
    printed = [
        figure
        for entry in _entries(release)
        for figure in _printed(entry, _display(entry, release, evaluation, config), config)
    ]
    values = computed(evaluation, [p.key for p in printed]).tolist()
    inexact = [
        p.key
        for p, value in zip(printed, values, strict=True)
        if not math.isnan(value) and _judge(p, value, 0).verdict != "exact"
    ]
    leeway = dict(zip(inexact, _leeway(evaluation, method, inexact).tolist(), strict=True))

    def unordered(key: FigureKey) -> tuple[str, frozenset[str]]:
        quantity, *labs = key
        return quantity, frozenset(map(evaluation.inputs.laboratories.current, labs))

    resting = set(map(unordered, inferred))
    return [
        replace(_judge(p, value, leeway.get(p.key, 0.0)), inferred=unordered(p.key) in resting)
        for p, value in zip(printed, values, strict=True)
    ]
