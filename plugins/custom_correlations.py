"""Adds correlations between laboratories' own measurements: for pairs, from a matrix, or through shared components."""

import math
from collections.abc import Iterator
from itertools import chain, combinations
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from kcdb_site_gen.api import ContentError, Context, Inputs, Result, Settings, TableOptions, hookimpl

Term = tuple[Result, Result, float]


class CorrelatedPair(Settings):
    labs: Annotated[list[str], Field(min_length=2, max_length=2)]
    r: float | None = None
    covariance: float | None = None

    @model_validator(mode="after")
    def _one(self) -> Self:
        if (self.r is None) == (self.covariance is None):
            raise ValueError('give either "r" or "covariance"')
        return self


class SharedComponent(Settings):
    name: str = ""
    f: Annotated[float, Field(ge=0, le=1)] = 1.0
    u: Annotated[dict[str, Annotated[float, Field(ge=0)]], Field(min_length=2)]


class CorrelationSettings(Settings):
    pairs: list[CorrelatedPair] = Field([], description='Each with labs = ["A", "B"], and r or covariance.')
    matrix: str | None = Field(None, description="A table with laboratories along the top and down the side.")
    matrix_of: Literal["correlations", "covariances"] = Field("correlations", description="What it holds.")
    table: TableOptions = Field(default_factory=TableOptions, description="How to read the matrix.")
    components: list[SharedComponent] = Field(
        [], description="Each with a name, a coefficient f, and its size in each result: u = { A = 1, B = 2 }."
    )


def _results(inputs: Inputs, context: Context, a: str, b: str) -> list[tuple[Result, Result]]:
    """The results that a term for two laboratories joins; none at a point that one of them missed."""
    if context.absent(a) or context.absent(b):
        return []
    return inputs.measured_together(a, b)


def _covariance(inputs: Inputs, a: Result, b: Result, r: float) -> float:
    return r * inputs.measured_u(a) * inputs.measured_u(b)


def _pairs(inputs: Inputs, settings: CorrelationSettings, context: Context) -> Iterator[Term]:
    for pair in settings.pairs:
        for a, b in _results(inputs, context, *pair.labs):
            if pair.r is not None:
                yield a, b, _covariance(inputs, a, b, pair.r)
            else:
                yield a, b, context.in_point_unit(pair.covariance or 0.0, "pairs.covariance", power=2)


def _matrix(
    inputs: Inputs, cells: dict[tuple[str, str], float], settings: CorrelationSettings, context: Context
) -> Iterator[Term]:
    """The terms of a matrix. One triangle is enough. A diagonal guards against the wrong kind or unit."""
    coefficients = settings.matrix_of == "correlations"
    for (row, column), number in cells.items():
        mirror = cells.get((column, row))
        if mirror is not None and not math.isclose(number, mirror, rel_tol=1e-9):
            raise ContentError(f"{settings.matrix}: {row} with {column} is {number:g}, but the reverse is {mirror:g}")
        pairs = _results(inputs, context, row, column)
        if pairs and not coefficients:
            number = context.in_point_unit(number, "matrix", power=2)
        if row == column and pairs:
            expected = [1.0 if coefficients else inputs.measured_u(a) ** 2 for a, _ in pairs]
            if not any(math.isclose(number, e, rel_tol=0.01) for e in expected):
                raise ContentError(
                    f"{settings.matrix}: in a matrix of {settings.matrix_of}, {row} with itself should be "
                    f'{expected[0]:g}, and is {number:g}; see "matrix_of"'
                )
        elif mirror is None or row < column:
            yield from ((a, b, _covariance(inputs, a, b, number) if coefficients else number) for a, b in pairs)


def _components(inputs: Inputs, settings: CorrelationSettings, context: Context) -> Iterator[Term]:
    for component in settings.components:
        for one, other in combinations(component.u, 2):
            for a, b in _results(inputs, context, one, other):
                u_a, u_b = context.in_point_unit([component.u[one], component.u[other]], "components.u")
                for result, size in ((a, u_a), (b, u_b)):
                    if size > inputs.measured_u(result):
                        raise ContentError(f"a component of {size:g} exceeds the whole u of {result.label}")
                shared = (u_a**2 + u_b**2) / 2 if inputs.propagation == "sir" else u_a * u_b
                yield a, b, component.f**2 * shared


@hookimpl
def settings_model() -> type[CorrelationSettings]:
    return CorrelationSettings


def _may_depend_on_a_link(inputs: Inputs, labs: set[str]) -> bool:
    """Whether a later link may bring one of the laboratories, or a table that two of them share."""
    groups = {result.group for lab in labs for result in inputs.of(lab) if result.counts}
    return not all(inputs.of(lab) for lab in labs) or (bool(inputs.conversions) and len(groups) > 1)


def _require_each_once(terms: list[Term]) -> None:
    pairs = set()
    for a, b, _ in terms:
        pair = frozenset((a.key, b.key))
        if pair in pairs:
            raise ContentError(f"{a.lab} with {b.lab} is given twice")
        pairs.add(pair)


@hookimpl
def adjust_inputs(inputs: Inputs, settings: CorrelationSettings, context: Context) -> Inputs:
    named = [lab for pair in settings.pairs for lab in pair.labs] + [lab for c in settings.components for lab in c.u]
    cells = context.read_matrix(settings.matrix, settings.table) if settings.matrix else {}
    if _may_depend_on_a_link(inputs, {*named, *chain(*cells)}) and context.postpone():
        return inputs
    unknown = {lab for lab in named if not inputs.of(lab) and not context.absent(lab)}
    if len(unknown) > 1:  # a single one gets a suggestion below
        raise ContentError(f"these took no part: {', '.join(sorted(unknown))}")
    terms = [*_pairs(inputs, settings, context), *_matrix(inputs, cells, settings, context)]
    _require_each_once(terms)
    if terms:
        context.state(
            r"A correlation $r_{ij}$ gives two laboratories' own measurements the covariance $r_{ij} u_i u_j$."
        )
    if settings.components:
        half_sum = r"\frac{(f_k u_{k,i})^2 + (f_k u_{k,j})^2}{2}"
        context.state(
            "A component $k$ that two measurements share, with the coefficient $f_k$, gives them the covariance "
            f"$${half_sum if inputs.propagation == 'sir' else 'f_k^2 u_{k,i} u_{k,j}'}.$$"
        )
    terms += _components(inputs, settings, context)
    if any(not result.counts for a, b, _ in terms for result in (a, b)):
        context.state(
            "Between a linking laboratory and a linked one, the covariance is that of their measurements in the linked "
            "comparison. It reaches the linking laboratory's other measurement through the link's `correlation`."
        )
    return inputs.with_measured_covariances(terms)
