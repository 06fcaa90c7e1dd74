"""A comparison and its points in data.json."""

import json
import math
from collections.abc import Iterator, Sequence
from typing import Literal, NotRequired, cast

from typing_extensions import TypedDict  # pydantic needs this one before Python 3.12

from kcdb_site_gen.model.config import FORMAT
from kcdb_site_gen.model.evaluation import Proposal, Reference
from kcdb_site_gen.model.guidance import Guidance, Recommended
from kcdb_site_gen.model.rounding import Display
from kcdb_site_gen.render.data.fits import (
    ArtefactData,
    ChiSquaredData,
    LinkData,
    artefact_data,
    chi_squared_data,
    link_data,
)
from kcdb_site_gen.render.sentences.advice import advice
from kcdb_site_gen.render.view import PointView


class ReferenceData(TypedDict):
    """Under "individual" the value and u are null, and each result has its own. Intervals hold 95 %."""

    estimator: str
    plugin: str | None
    value: float | None
    u: float | None
    tau: float | None
    interval: list[float] | None
    tau_interval: list[float] | None
    value_text: str
    u_text: str


class Outlier(TypedDict):
    lab: str
    normalized_error: float


class ConsistencyData(TypedDict):
    """About the weighted mean of the contributors. null where there is no test."""

    chi2: float | None
    dof: int
    p: float | None
    birge_ratio: float | None
    tau: float | None
    outside_largest_consistent_subset: list[str] | None
    proposed_outliers: list[Outlier]
    reference_without_outliers: ReferenceData | None


class GuidanceData(TypedDict):
    """The tests of the NIST Decision Tree, and where its rules lead. It is advice only."""

    homogeneity_p: float
    symmetry_p: float
    normality_p: float
    recommended: Recommended
    advice: str


class ResultData(TypedDict):
    lab: str
    group: str
    date: str | None
    value: float
    u: float
    dof: float | None
    in_reference: bool
    weight: float | None
    reference_value: NotRequired[float]
    reference_u: NotRequired[float]


class SubmissionData(ResultData):
    """Every submission, whether or not it counts."""

    in_equivalence: bool
    reason: str


class DegreeData(ResultData):
    D: float
    U: float
    D_text: str
    U_text: str
    D_relative_text: NotRequired[str]
    U_relative_text: NotRequired[str]
    En: float | None


class PairData(TypedDict):
    i: str
    j: str
    D: float
    U: float
    D_text: str
    U_text: str
    D_relative_text: NotRequired[str]
    U_relative_text: NotRequired[str]


class FigureData(TypedDict):
    """A published figure beside the computed one."""

    quantity: Literal["x_R", "u_R", "D", "U"]
    labs: list[str]
    unit: str
    published: str
    computed: str | None
    verdict: Literal["exact", "rounding", "different"]
    inferred: bool
    acknowledged: str


class PointData(TypedDict):
    """`coverage` says what every U is: "k = 2", or "95 % coverage" for the half-width of a 95 % interval."""

    point: str | None
    unit: str
    display_unit: str
    relative_unit: str | None
    coverage: str
    leave_one_out: bool
    reference: ReferenceData
    consistency: ConsistencyData
    guidance: GuidanceData | None
    artefacts: list[ArtefactData]
    stability: ChiSquaredData | None
    links: list[LinkData]
    results: list[SubmissionData]
    degrees: list[DegreeData]
    audit: list[FigureData]
    pairs: list[PairData]


class Data(TypedDict):
    """Numbers are unrounded and in `unit`. Texts are rounded, in `display_unit`. Each point names its own units."""

    format: int
    id: str
    draft: bool
    unit: str
    display_unit: str
    points: list[PointData]


def _reference(reference: Reference, display: Display) -> ReferenceData:
    common = not reference.per_result
    value, u = display.measure(reference.value, reference.u) if common else ("", "")
    return ReferenceData(
        estimator=reference.estimator,
        plugin=reference.plugin or None,
        value=reference.value if common else None,
        u=reference.u if common else None,
        tau=reference.tau,
        interval=list(reference.interval) if reference.interval else None,
        tau_interval=list(reference.tau_interval) if reference.tau_interval else None,
        value_text=value,
        u_text=u,
    )


def _guidance(guidance: Guidance | str) -> GuidanceData | None:
    if isinstance(guidance, str):
        return None
    return GuidanceData(
        homogeneity_p=guidance.homogeneity.p,
        symmetry_p=guidance.symmetry.p,
        normality_p=guidance.normality.p,
        recommended=guidance.recommended,
        advice=advice(guidance).replace("`", ""),
    )


def _texts(view: PointView, D: float, U: float, shown: tuple[str, str]) -> dict[str, str]:
    keys = ("D_text", "U_text", "D_relative_text", "U_relative_text")
    return dict(zip(keys, view.all_texts(D, U, shown), strict=False))


def point_data(view: PointView) -> PointData:
    """Without the pairs."""
    point, display = view.point, view.display
    test, proposal, results = point.consistency, point.proposal or Proposal(0), point.evaluation.inputs.results
    counted = {d.result.key: d for d in point.evaluation.counted}
    shared = {
        r.key: ResultData(
            lab=r.lab,
            group=r.group,
            date=r.date.text if r.date else None,
            value=r.reported[0],
            u=r.reported[1],
            dof=float(r.dof) if math.isfinite(r.dof) else None,
            in_reference=r.key in counted and bool(counted[r.key].in_reference),
            weight=counted[r.key].weight if r.key in counted else None,
        )
        for r in results
    }
    for r in results:
        if r.own_reference:
            shared[r.key]["reference_value"], shared[r.key]["reference_u"] = r.own_reference
    own = next((c for c in point.evaluation.inputs.circulations if c.group == view.config.id), None)
    return PointData(
        point=point.name,
        unit=view.config.unit,
        display_unit=display.unit,
        relative_unit=view.relative.unit if view.relative else None,
        coverage=point.evaluation.coverage,
        leave_one_out=view.config.reference.leave_one_out,
        reference=_reference(point.evaluation.reference, display),
        consistency=ConsistencyData(
            chi2=test.chi2,
            dof=test.dof,
            p=test.p,
            birge_ratio=test.birge,
            tau=test.tau,
            outside_largest_consistent_subset=None if test.outside is None else list(test.outside),
            proposed_outliers=[Outlier(lab=lab, normalized_error=error) for lab, error in proposal.outliers],
            reference_without_outliers=_reference(proposal.reference, display) if proposal.reference else None,
        ),
        guidance=_guidance(point.guidance),
        artefacts=[artefact_data(value) for value in point.artefacts],
        stability=chi_squared_data(own.stability) if own else None,
        links=[link_data(link) for link in point.links],
        results=[{**shared[r.key], "in_equivalence": bool(r.in_equivalence), "reason": r.reason} for r in results],
        degrees=[
            cast(DegreeData, {**shared[d.result.key], "D": d.D, "U": d.U, **_texts(view, d.D, d.U, shown), "En": d.En})
            for d, shown in zip(view.degrees, view.texts, strict=True)
        ],
        audit=[
            FigureData(
                quantity=f.key[0],
                labs=list(filter(None, f.key[1:])),
                unit=f.unit,
                published=f.published,
                computed=f.computed,
                verdict=f.verdict,
                inferred=f.inferred,
                acknowledged=f.acknowledged,
            )
            for f in point.audit
        ],
        pairs=[],
    )


_dumps = json.JSONEncoder(ensure_ascii=False, allow_nan=False).encode


def as_json(views: Sequence[PointView]) -> Iterator[str]:
    """In pieces, one entry to a line: a thousand laboratories have half a million pairs."""
    config, display = views[0].report.config, views[0].report.display
    head = Data(format=FORMAT, id=config.id, draft=config.draft, unit=config.unit, display_unit=display.unit, points=[])
    yield _dumps(head).removesuffix("]}")
    for number, view in enumerate(views):
        yield ", {" if number else "{"
        for key, value in point_data(view).items():
            if key != "pairs":
                listed = isinstance(value, list) and "[\n  " + ",\n  ".join(map(_dumps, value)) + "]"
                yield f'\n "{key}": {listed if listed and value else _dumps(value)},'
        yield '\n "pairs": ['
        labs = list(map(_dumps, view.labs))
        for count, p in enumerate(view.pairs()):
            texts = "".join(
                f', "{key}": "{text}"' for key, text in _texts(view, p.D, p.U, (p.D_text, p.U_text)).items()
            )
            yield f'{"," * bool(count)}\n  {{"i": {labs[p.i]}, "j": {labs[p.j]}, "D": {p.D!r}, "U": {p.U!r}{texts}}}'
        yield "]}"
    yield "]}\n"
