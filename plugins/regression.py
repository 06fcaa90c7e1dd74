"""The estimator "regression": reference values from a straight line, as in gas analysis.

Each laboratory sends a sample with its value x. The pilot measures all samples on one instrument, which gives the
responses r. The line x = b₀ + b₁r is fitted with the uncertainties of both, as in ISO 6143.
"""

import json
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
import scipy
from numpy.typing import NDArray

from kcdb_site_gen.api import (
    Column,
    ContentError,
    Estimate,
    Estimator,
    FitParameter,
    Sample,
    Settings,
    Subject,
    hookimpl,
    own_references,
)

Array = NDArray[np.float64]
NAME = "regression"
COLUMNS = (
    Column(name="response", kind="number", headings=("Response",)),
    Column(name="response_u", kind="uncertainty", headings=("u(response)", "Response uncertainty"), unit_of="response"),
)


class RegressionSettings(Settings):
    intercept: bool = True
    """False for a line through the origin."""
    independent: bool = False
    """True to leave out the contributors' covariance with the line, as some reports have done."""


# The line


class Observations(NamedTuple):
    """The points for the line: values and responses, with their standard uncertainties."""

    x: Array
    u_x: Array
    r: Array
    u_r: Array

    def where(self, chosen: NDArray[np.bool_]) -> "Observations":
        return Observations(*(array[chosen] for array in self))

    def variances(self, slope: float) -> Array:
        """s², the variance of each point's distance in x from a line with this slope."""
        return self.u_x**2 + slope**2 * self.u_r**2


@dataclass(frozen=True)
class Line:
    """x = level + slope · (r - origin). With the origin among the responses, no digits are lost to cancellation."""

    origin: float
    level: float
    slope: float
    C: Array
    """The covariance matrix of the level and the slope. The level has no variance in a line through zero."""
    chi2: float

    def design(self, r: Array) -> Array:
        """The matrix X, with a row for each response."""
        return np.column_stack([np.ones(len(r)), r - self.origin])

    def at(self, r: Array) -> Array:
        return self.level + self.slope * (r - self.origin)

    def variance_at(self, r: Array) -> Array:
        X = self.design(r)
        return np.asarray(((X @ self.C) * X).sum(axis=1))


def line_with_slope(points: Observations, slope: float, intercept: bool) -> Line:
    """The best line through the points that has this slope."""
    w = 1 / points.variances(slope)
    origin = float(np.average(points.r, weights=w)) if intercept else 0.0
    level = float(np.average(points.x, weights=w)) if intercept else 0.0
    # About the weighted mean of the responses, XᵀWX is diagonal.
    C = np.diag([1 / w.sum() if intercept else 0.0, 1 / (w @ (points.r - origin) ** 2)])
    residuals = points.x - level - slope * (points.r - origin)
    return Line(origin, level, slope, C, chi2=float(w @ residuals**2))


def _chi2_derivative(points: Observations, slopes: Array, intercept: bool) -> Array:
    """dS/db₁ at each slope. The true responses ρ and the intercept, for which S has closed forms, are at their best."""
    b = slopes[:, None]
    w = 1 / (points.u_x**2 + b**2 * points.u_r**2)
    x, r = points.x, points.r
    if intercept:
        x, r = (values - (w @ values / w.sum(axis=1))[:, None] for values in (x - x[0], r - r[0]))
    weighted_residuals = w * (x - b * r)
    return np.asarray(-2 * (weighted_residuals * (r + weighted_residuals * b * points.u_r**2)).sum(axis=1))


def fit_line(points: Observations, intercept: bool) -> Line:
    """Minimize S over the slope. S can have several minima, so lines of all directions are searched for them."""

    def extent(values: Array) -> float:
        return float(np.ptp(values) if intercept else abs(values).max())

    def derivative(slope: float) -> float:
        return float(_chi2_derivative(points, np.array([slope]), intercept)[0])

    typical_slope = max(extent(points.x), float(points.u_x.min())) / extent(points.r)
    slopes = typical_slope * np.tan(np.radians(np.arange(-89.75, 90, 0.5)))
    falling = _chi2_derivative(points, slopes, intercept) < 0
    minima = []
    for i in np.flatnonzero(falling[:-1] & ~falling[1:]):
        slope = scipy.optimize.brentq(derivative, slopes[i], slopes[i + 1], xtol=1e-16 * typical_slope, maxiter=500)
        minima.append(line_with_slope(points, slope, intercept))
    best = min(minima, key=lambda line: line.chi2, default=None)
    steepest = min(line_with_slope(points, slope, intercept).chi2 for slope in (slopes[0], slopes[-1]))
    if best is None or best.chi2 >= steepest:
        raise ContentError(
            "the fit of the line does not converge: its slope grows without limit, because the responses do not "
            'follow the values within their uncertainties; check the columns "response" and "response_u"'
        )
    return best


# The estimator


def _require_enough(contributors: Observations, intercept: bool, is_left_out_fit: bool) -> None:
    """A line needs one point more than its coefficients, to be tested. A fit that leaves one out is not tested."""
    n, needed = len(contributors.x), 3 if intercept else 2
    if n < (needed - 1 if is_left_out_fit else needed):
        line = "a line with an intercept" if intercept else "a line through the origin"
        raise ContentError(
            f'too few contributors: "{NAME}" needs {needed} contributing results to fit and test {line}, and has {n}'
        )
    r = contributors.r
    if np.ptp(r) <= 1e-14 * abs(r).max() and (intercept or not r.any()):
        raise ContentError(f"the responses of the contributors are all equal, to {r[0]:g}, so they give no slope")


def _require_none_alone(sample: Sample, points: Observations, line: Line) -> None:
    """The line would go through a contributor that alone fixes its slope, and leave that one's D no uncertainty."""
    leverages = line.variance_at(points.r) / points.variances(line.slope)
    for lab, contributes, leverage in zip(sample.labs, sample.contributes, leverages, strict=True):
        if contributes and leverage > 1 - 1e-12:
            raise ContentError(
                f"the responses of all contributors but {lab} are equal, so {lab} alone fixes the slope, and nothing "
                "tests its result; the line needs a contributor with a third response"
            )


def _covariance_of_differences(sample: Sample, points: Observations, line: Line, independent: bool) -> Array:
    """A·S·Aᵀ, with A = I - XCXᵀW. S holds s², and any covariances of the results that do not both contribute."""
    s2, X = points.variances(line.slope), line.design(points.r)
    S = np.zeros((len(s2), len(s2))) if sample.V is None else sample.V.copy()
    np.fill_diagonal(S, s2)
    covariance = S + X @ line.C @ X.T
    if not independent:
        # Multiplied out, which needs no product of two n × n matrices: XCXᵀW·S·WXCXᵀ is XCXᵀ.
        with_line = X @ (line.C @ X.T * np.where(sample.contributes, 1 / s2, 0.0) @ S)
        covariance -= with_line + with_line.T
        np.fill_diagonal(covariance, np.maximum(np.diag(covariance), 0))
    return covariance


def _statement(sample: Sample, settings: RegressionSettings) -> str:
    if settings.intercept:
        name, row, dof = "a straight line", "(1, r_i)", "n - 2"
        residual, reference_value = r"x_j - b_0 - b_1 \rho_j", "b_0 + b_1 r_i"
    else:
        name, row, dof = "a straight line through the origin", "r_i", "n - 1"
        residual, reference_value = r"x_j - b_1 \rho_j", "b_1 r_i"
    text = (
        f"The reference values come from {name} that is fitted to $n = {sample.n}$ results $x_j$ and the responses "
        r"$r_j$ of their samples. As in ISO 6143, the line and the true responses $\rho_j$ minimize "
        rf"$$S = \sum_j \frac{{({residual})^2}}{{u_j^2}} + \sum_j \frac{{(r_j - \rho_j)^2}}{{u^2(r_j)}},$$ "
        f"which is a chi-squared with ${dof}$ degrees of freedom. A laboratory's reference value is "
        rf"$x_{{\mathrm{{R}},i}} = {reference_value}$."
        "\n\n"
        rf"Let $s_i^2 = u_i^2 + b_1^2 u^2(r_i)$, and let $X$ have the rows $X_i = {row}$. The diagonal matrix $W$ has "
        r"$1 / s_i^2$ for a contributor, and 0 for any other result. The line's coefficients then have the covariance "
        r"matrix $C = (X^\mathrm{T} W X)^{-1}$, and "
        r"$$u^2(x_{\mathrm{R},i}) = X_i C X_i^\mathrm{T} + b_1^2 u^2(r_i).$$ "
    )
    text += r"With $Q$ the diagonal matrix of the $s_i^2$"
    if sample.V is not None:
        text += ", to which the covariances of the results are added"
    if settings.independent:
        return text + (
            r", the $D_i$ have the covariance matrix $$V = Q + X C X^\mathrm{T}.$$ "
            "**This leaves out each contributor's covariance with the line**, as is set here, and so makes its $U_i$ "
            "too large."
        )
    return text + (
        r", the $D_i$ have the covariance matrix $$V = A Q A^\mathrm{T}, \quad A = I - X C X^\mathrm{T} W.$$ "
        "This includes each contributor's covariance with the line."
    )


def _unit_of_slope(sample: Sample) -> str:
    """The unit of the results over that of the responses, where the table gives them one."""
    unit, of_response = sample.unit or "1", sample.extra_units.get("response", "")
    if of_response in ("", "1"):
        return sample.unit
    return "/".join(part if part.isalnum() else f"({part})" for part in (unit, of_response))


def fit(sample: Sample, settings: RegressionSettings) -> Estimate:
    points = Observations(sample.x, sample.u, sample.filled("response"), sample.filled("response_u"))
    contributors = points.where(sample.contributes)
    _require_enough(contributors, settings.intercept, is_left_out_fit=sample.only is not None)
    line = fit_line(contributors, settings.intercept)
    if sample.only is None and not settings.independent:
        _require_none_alone(sample, points, line)
    dof = sample.n - (2 if settings.intercept else 1)
    estimate = own_references(
        sample,
        _statement(sample, settings),
        values=line.at(points.r),
        u=np.sqrt(line.variance_at(points.r) + line.slope**2 * points.u_r**2),
        covariance=_covariance_of_differences(sample, points, line, settings.independent),
        test=("the line", line.chi2, dof),
    )

    zero = np.zeros(1)
    b0, u_b0 = float(line.at(zero)[0]), math.sqrt(line.variance_at(zero)[0])
    b1, u_b1 = float(line.slope), math.sqrt(line.C[1, 1])
    parameters = [FitParameter(name="Slope", symbol="b_1", value=b1, u=u_b1, unit=_unit_of_slope(sample))]
    if settings.intercept:
        correlation = -line.origin * u_b1 / u_b0
        parameters.insert(0, FitParameter(name="Intercept", symbol="b_0", value=b0, u=u_b0, unit=sample.unit))
        parameters.append(FitParameter(name="Their correlation", symbol="r_01", value=correlation))
    figures = {"intercept": b0, "slope": b1, "u_intercept": u_b0, "u_slope": u_b1, "chi2": line.chi2, "dof": dof}
    return replace(estimate, parameters=parameters, data={"line": figures})


@hookimpl
def register_estimators() -> list[Estimator]:
    return [
        Estimator(
            name=NAME,
            title="Regression line",
            fit=fit,
            settings=RegressionSettings,
            columns=COLUMNS,
            minimum=1,
            per_result=True,
        )
    ]


# The chart

_INK, _BAND, _BLUE, _GREY = "#24292f", "#d6e4f0", "#2166ac", "#6e7781"
_IN_FIT, _NOT_IN_FIT = "In the fit", "Not in the fit"
_TICKS = ".12~g"
"""The format of the axes' numbers, which gives tiny ones a power of ten."""
_MOST_LABELS = 18
"""So many upright names fit side by side on a phone."""


def _spread_apart(positions: Sequence[float], low: float, high: float) -> list[float]:
    """Rising positions between `low` and `high`, moved just enough to leave room for a label at each."""
    gap = (high - low) / (_MOST_LABELS + 1)
    moved = list(positions)
    for i in range(len(moved)):
        moved[i] = max(moved[i], moved[i - 1] + gap if i else low + gap / 2)
    for i in reversed(range(len(moved))):
        moved[i] = min(moved[i], moved[i + 1] - gap if i + 1 < len(moved) else high - gap / 2)
    return moved


@dataclass(frozen=True)
class Residuals:
    """The figures of the chart. Each mark and each piece of the band stands `at` a value on the line."""

    marks: list[dict[str, Any]]
    band: list[dict[str, float]]
    reach: float
    """The largest size of a residual that is drawn to scale."""

    @classmethod
    def of(cls, point: Mapping[str, Any]) -> "Residuals":
        """From one point of data.json."""
        results = [r for r in point["results"] if r["in_reference"] or r["in_equivalence"]]
        rows = [(r["value"], r["u"], r["extra"]["response"], r["extra"]["response_u"]) for r in results]
        points, in_fit = Observations(*np.array(rows).T), np.array([r["in_reference"] for r in results])
        fitted = point["reference"]["line"]
        line = line_with_slope(points.where(in_fit), fitted["slope"], intercept=fitted["u_intercept"] > 0)

        on_line, bars = line.at(points.r), 2 * np.sqrt(points.variances(line.slope))
        residuals = points.x - on_line
        responses = np.linspace(points.r.min(), points.r.max(), 41)
        half_widths = 2 * np.sqrt(line.variance_at(responses))
        # A result far from the line would flatten all the others, so it is drawn at the edge.
        ends = abs(residuals) + bars
        reach = 1.1 * float(max(ends[ends <= 4 * ends[in_fit].max()].max(), half_widths.max()))

        marks = [
            {
                "lab": result["lab"],
                "value": result["value"],
                "at": at,
                "residual": residual,
                "y": min(max(residual, -reach), reach),
                "low": min(max(residual - bar, -reach), reach),
                "high": min(max(residual + bar, -reach), reach),
                "series": _IN_FIT if result["in_reference"] else _NOT_IN_FIT,
            }
            for result, (at, residual, bar) in zip(
                results, np.array([on_line, residuals, bars]).T.tolist(), strict=True
            )
        ]
        band = [{"at": at, "low": -u, "high": u} for at, u in np.array([line.at(responses), half_widths]).T.tolist()]
        return cls(sorted(marks, key=lambda mark: mark["at"]), band, reach)

    @property
    def ends(self) -> tuple[float, float]:
        """The range of the horizontal axis."""
        first, last = self.marks[0]["at"], self.marks[-1]["at"]
        margin = 0.04 * (last - first) or self.reach
        return first - margin, last + margin

    @property
    def beyond(self) -> list[dict[str, Any]]:
        return [mark for mark in self.marks if abs(mark["residual"]) > self.reach]

    @property
    def labels(self) -> list[dict[str, Any]]:
        """The marks with a `position` for their names. If they are too many, only those whose bar misses the line."""
        named = self.marks
        if len(named) > _MOST_LABELS:
            named = [mark for mark in named if mark["low"] > 0 or mark["high"] < 0]
        if len(named) > _MOST_LABELS:
            return []
        positions = _spread_apart([mark["at"] for mark in named], *self.ends)
        return [mark | {"position": at, "top": self.reach} for mark, at in zip(named, positions, strict=True)]

    @property
    def caption(self) -> str:
        text = (
            "Each result less the value that the line gives for its response. A bar is twice the standard uncertainty "
            "of the result and its response together, and the band is twice that of the line"
        )
        if self.beyond:
            text += f". A triangle at the edge lies beyond the scale: {', '.join(mark['lab'] for mark in self.beyond)}"
        return text


def _over_unit(unit: str) -> str:
    """What follows a quantity in the title of an axis."""
    if unit in ("", "1"):
        return ""
    return f" / ({unit})" if "/" in unit else f" / {unit}"


def residual_chart(point: Mapping[str, Any]) -> Any:
    """The results less the line, against their values on the line."""
    import altair as alt

    residuals, unit = Residuals.of(point), _over_unit(point["unit"])
    x_scale = alt.Scale(domain=list(residuals.ends), nice=False, zero=False)
    y_scale = alt.Scale(domain=[-residuals.reach, residuals.reach], nice=False)
    x = alt.X("at:Q", scale=x_scale, axis=None)

    def y(field: str) -> Any:
        return alt.Y(f"{field}:Q", title=f"Residual{unit}", scale=y_scale, axis=alt.Axis(format=_TICKS))

    def chart(rows: Sequence[Mapping[str, Any]]) -> Any:
        return alt.Chart({"values": rows})

    of_values = alt.Axis(title=f"Value on the line{unit}", grid=False, tickCount=5, format=_TICKS)
    band = chart(residuals.band).mark_area(color=_BAND).encode(x=x.axis(of_values), y=y("low"), y2="high:Q")
    zero = chart([{"y": 0}]).mark_rule(color=_INK).encode(y=y("y"))

    # The names stand above the plot, as the labels of a second axis. A dotted line leads from each to its bar.
    labels = residuals.labels
    names, positions = [label["lab"] for label in labels], [label["position"] for label in labels]
    of_names = alt.Axis(orient="top", title=None, grid=False, labelAngle=270, labelLimit=100, labelOverlap=False)
    of_names.values = positions
    of_names.labelExpr = f"{json.dumps(names)}[indexof({json.dumps(positions)}, datum.value)]"
    leaders = chart(labels).mark_rule(color=_GREY, strokeWidth=0.5, strokeDash=[1, 2])
    leaders = leaders.encode(x=alt.X("position:Q", scale=x_scale, axis=of_names), y=y("top"), x2="at:Q", y2="high:Q")

    series, legend = [_IN_FIT, _NOT_IN_FIT], alt.Legend(title=None, orient="bottom")
    colour = alt.Color("series:N", scale=alt.Scale(domain=series, range=[_BLUE, _GREY]), legend=legend)
    shape = alt.Shape("series:N", scale=alt.Scale(domain=series, range=["circle", "square"]), legend=legend)
    tooltip = [
        alt.Tooltip("lab:N", title="Laboratory"),
        alt.Tooltip("value:Q", title="Result"),
        alt.Tooltip("residual:Q", title="Residual", format=".3~g"),
    ]
    bars = chart(residuals.marks).mark_rule(strokeWidth=1.5).encode(x=x, y=y("low"), y2="high:Q", color=colour)
    markers = chart([mark for mark in residuals.marks if mark not in residuals.beyond])
    markers = markers.mark_point(filled=True, size=55, opacity=1)
    markers = markers.encode(x=x, y=y("y"), color=colour, shape=shape, tooltip=tooltip)
    pointing = alt.condition("datum.y > 0", alt.value("triangle-up"), alt.value("triangle-down"))
    triangles = chart(residuals.beyond).mark_point(filled=True, size=80, opacity=1)
    triangles = triangles.encode(x=x, y=y("y"), color=colour, shape=pointing, tooltip=tooltip)

    layers = alt.layer(band, zero, leaders, bars, markers, triangles).resolve_axis(x="independent")
    return layers.properties(width=620, height=280, description=residuals.caption)


@hookimpl
def adjust_charts(subject: Subject) -> dict[str, Any] | None:
    if subject.estimator != NAME:
        return None
    for point in subject.data()["points"]:
        if point["point"] == subject.point and "line" in point["reference"]:
            return {"residuals": residual_chart(point)}
    return None
