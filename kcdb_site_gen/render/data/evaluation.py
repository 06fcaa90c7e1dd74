"""A comparison and its points in data.json."""

import json
import math
from collections.abc import Iterator, Sequence
from decimal import Decimal
from numbers import Real
from typing import Any, cast

from kcdb_site_gen.model.config import FORMAT
from kcdb_site_gen.model.dates import Date
from kcdb_site_gen.model.evaluation import AuditedFigure, Degree, Proposal, Reference
from kcdb_site_gen.model.guidance import Guidance
from kcdb_site_gen.model.results import Result
from kcdb_site_gen.model.rounding import Display
from kcdb_site_gen.render.data.fits import artefact_data, chi_squared_data, link_data
from kcdb_site_gen.render.data.types import (
    ConsistencyData,
    Data,
    DegreeData,
    FigureData,
    GuidanceData,
    Outlier,
    PointData,
    ReferenceData,
    ResultData,
    SubmissionData,
)
from kcdb_site_gen.render.sentences.advice import advice
from kcdb_site_gen.render.view import PointView, both_texts

_TEXT_KEYS = ("D_text", "U_text", "D_relative_text", "U_relative_text")
_dumps = json.JSONEncoder(ensure_ascii=False, allow_nan=False).encode


def _reference(reference: Reference, display: Display) -> ReferenceData:
    common = not reference.per_result
    value_text, u_text = display.measure(reference.value, reference.u) if common else ("", "")
    data = ReferenceData(
        estimator=reference.estimator,
        plugin=reference.plugin or None,
        value=reference.value if common else None,
        u=reference.u if common else None,
        tau=reference.tau,
        interval=list(reference.interval) if reference.interval else None,
        tau_interval=list(reference.tau_interval) if reference.tau_interval else None,
        value_text=value_text,
        u_text=u_text,
    )
    further = {key: value for key, value in reference.data.items() if key not in data}
    return cast(ReferenceData, {**data, **further})


def _consistency(view: PointView) -> ConsistencyData:
    test, proposal = view.point.consistency, view.point.proposal or Proposal(0)
    return ConsistencyData(
        chi2=test.chi2,
        dof=test.dof,
        p=test.p,
        birge_ratio=test.birge,
        tau=test.tau,
        outside_largest_consistent_subset=None if test.outside is None else list(test.outside),
        proposed_outliers=[Outlier(lab=lab, normalized_error=error) for lab, error in proposal.outliers],
        reference_without_outliers=_reference(proposal.reference, view.data_display) if proposal.reference else None,
    )


def _guidance(guidance: Guidance | str) -> GuidanceData | None:
    if isinstance(guidance, str):
        return None
    return GuidanceData(
        homogeneity_p=guidance.homogeneity.p,
        symmetry_p=guidance.symmetry.p,
        normality_p=guidance.normality.p,
        recommended=guidance.recommended,
        advice=advice(guidance),
    )


def _result(view: PointView, result: Result, degree: Degree | None) -> ResultData:
    """The keys that `results` and `degrees` share. A result that does not count has no degree."""
    value, u = result.reported
    data = ResultData(
        lab=result.lab,
        group=result.group,
        date=result.date.text if result.date else None,
        value=value,
        u=u,
        dof=float(result.dof) if math.isfinite(result.dof) else None,
        in_reference=bool(degree and degree.in_reference),
        weight=degree.weight if degree else None,
    )
    if reference := view.point.evaluation.own_reference(result):
        data["reference_value"], data["reference_u"] = reference
    return data


def _extra(cell: Any) -> float | bool | str | None:
    """The cell of a plugin's column. JSON has neither dates nor numbers that are not finite."""
    if cell is None or isinstance(cell, bool | str):
        return cell
    if isinstance(cell, Date):
        return cell.text
    if isinstance(cell, Real | Decimal):
        return float(cell) if math.isfinite(cell) else None
    return str(cell)


def _submissions(view: PointView) -> list[SubmissionData]:
    counted = {degree.result.key: degree for degree in view.point.evaluation.counted}
    return [
        {
            **_result(view, result, counted.get(result.key)),
            "in_equivalence": bool(result.in_equivalence),
            "reason": result.reason,
            "extra": {name: _extra(cell) for name, cell in result.extra.items()},
        }
        for result in view.results
    ]


def _degree(view: PointView, index: int) -> DegreeData:
    degree = view.degrees[index]
    texts = both_texts(degree.D, degree.U, view.texts[index], view.degree_displays[index], view.data_display)
    data = {
        **_result(view, degree.result, degree),
        "D": degree.D,
        "U": degree.U,
        **dict(zip(_TEXT_KEYS, texts, strict=False)),
        "En": degree.En,
        "U_without_tau": degree.U_without_tau,
        "u_min": degree.u_min,
    }
    return cast(DegreeData, data)


def _audited(figure: AuditedFigure) -> FigureData:
    quantity, *labs = figure.key
    return FigureData(
        quantity=quantity,
        labs=[lab for lab in labs if lab],
        unit=figure.unit,
        published=figure.published,
        computed=figure.computed,
        verdict=figure.verdict,
        inferred=figure.inferred,
        acknowledged=figure.acknowledged,
    )


def point_data(view: PointView) -> PointData:
    """All of a point but its pairs."""
    point, evaluation = view.point, view.point.evaluation
    circulation = next((one for one in evaluation.inputs.circulations if one.group == view.config.id), None)
    return PointData(
        point=point.name,
        unit=view.config.unit,
        display_unit=view.data_display.unit,
        relative_unit=view.relative.unit if view.relative else None,
        coverage=evaluation.coverage,
        leave_one_out=view.config.reference.leave_one_out,
        reference=_reference(evaluation.reference, view.data_display),
        consistency=_consistency(view),
        guidance=_guidance(point.guidance),
        artefacts=[artefact_data(value) for value in point.artefacts],
        stability=chi_squared_data(circulation.stability) if circulation else None,
        links=[link_data(link) for link in point.links],
        results=_submissions(view),
        degrees=[_degree(view, index) for index in range(len(view.degrees))],
        audit=[_audited(figure) for figure in point.audit],
        pairs=[],
    )


def _one_entry_a_line(value: object) -> str:
    if isinstance(value, list) and value:
        return "[\n  " + ",\n  ".join(map(_dumps, value)) + "]"
    return _dumps(value)


def _pairs(view: PointView) -> Iterator[str]:
    """One line for each pair. There may be half a million, so no dictionary is made of them."""
    labs = [_dumps(lab) for lab in view.labs]
    separator = ""
    for pair in view.pairs():
        texts = both_texts(pair.D, pair.U, (pair.D_text, pair.U_text), view.pair_display, view.data_display)
        rounded = "".join(f', "{key}": "{text}"' for key, text in zip(_TEXT_KEYS, texts, strict=False))
        yield f'{separator}\n  {{"i": {labs[pair.i]}, "j": {labs[pair.j]}, "D": {pair.D!r}, "U": {pair.U!r}{rounded}}}'
        separator = ","


def as_json(views: Sequence[PointView]) -> Iterator[str]:
    """The text of data.json in pieces, so that the pairs of a thousand laboratories are never in memory at once."""
    report, config = views[0].report, views[0].report.config
    head = Data(
        format=FORMAT,
        id=config.id,
        draft=config.draft,
        stage=config.stage or None,
        issued=config.issued.isoformat() if config.issued else None,
        unit=config.unit,
        display_unit=report.display.unit,
        points=[],
    )
    yield _dumps(head).removesuffix("]}")
    for number, view in enumerate(views):
        yield ", {" if number else "{"
        for key, value in point_data(view).items():
            if key != "pairs":
                yield f'\n "{key}": {_one_entry_a_line(value)},'
        yield '\n "pairs": ['
        yield from _pairs(view)
        yield "]}"
    yield "]}\n"
