"""What a reader must know beside the reference value, lest its u or the count of agreeing results mislead."""

from collections.abc import Sequence

from kcdb_site_gen.model.evaluation import AuditedFigure
from kcdb_site_gen.model.report import Point
from kcdb_site_gen.model.rounding import significant
from kcdb_site_gen.render.sentences.evaluation import chi_squared_phrase
from kcdb_site_gen.render.sentences.points import at_points
from kcdb_site_gen.render.text import Text, bold, filled, joined, link, mentioning_labs, symbol
from kcdb_site_gen.render.typography import as_sentence, with_unit
from kcdb_site_gen.render.view import PointView

_U = symbol("U")
_IGNORES_SCATTER = symbol("u_R") + " comes from the stated uncertainties alone, and does not allow for this scatter."
_INCLUDES_TAU = filled("Each {} includes it, so to agree within {} does not confirm a stated uncertainty.", _U, _U)


def _is_inconsistent(point: Point) -> bool:
    """A reference value that no result formed needs no caution."""
    return point.consistency.passed is False and point.evaluation.reference.n > 0


def _tau_over_u(point: Point) -> float | None:
    """τ over the contributors' median u, where a reader should be told of it."""
    tau = point.evaluation.reference.tau
    typical = point.evaluation.median_u
    if tau and typical and (tau > typical or _is_inconsistent(point)):
        return tau / typical
    return None


def _U_includes_tau(point: Point) -> bool:
    return any(degree.U_without_tau != degree.U for degree in point.evaluation.counted)


def caution(point: Point) -> Text:
    sentences: list[str] = []
    if _is_inconsistent(point):
        test = link("chi-squared test", "diagnostics.html#consistency")
        about = f" about {point.consistency.about}" if point.consistency.about else ""
        sentences.append(bold("The results are not consistent."))
        sentences.append(filled("They fail the {}{}: {}.", test, about, chi_squared_phrase(point.consistency)))
        if not point.evaluation.reference.allows_for_scatter:
            sentences.append(_IGNORES_SCATTER)
    if ratio := _tau_over_u(point):
        template = "The dark uncertainty {} is {} times the contributors’ median {}."
        sentences.append(filled(template, symbol("τ"), significant(ratio, 2), symbol("u")))
        if _U_includes_tau(point):
            sentences.append(_INCLUDES_TAU)
    return joined(sentences)


def _differing(point: Point) -> list[AuditedFigure]:
    """The published x_R and u_R, where they differ from the computed ones by more than rounding."""
    return [figure for figure in point.audit if figure.key[0] in ("x_R", "u_R") and figure.verdict == "different"]


def audit_notice(view: PointView) -> Text:
    """Says that the reference value on the page is not the published one, where that is so."""
    figures = _differing(view.point)
    if not figures:
        return Text()
    differences = [
        symbol(figure.key[0]) + f" was published as {with_unit(*view.published(figure.published, figure.unit))}"
        for figure in figures
    ]
    subject = "reference value" if any(f.key[0] == "x_R" for f in figures) else "uncertainty of the reference value"
    reasons = dict.fromkeys(figure.acknowledged for figure in figures)
    return joined(
        [
            bold(f"The computed {subject} differs from the published one."),
            joined(differences, ", and ") + ".",
            *(mentioning_labs(as_sentence(reason)) for reason in reasons if reason),
            filled("See the {}.", link("audit", "diagnostics.html#audit")),
        ]
    )


def cautions_across(views: Sequence[PointView]) -> list[Text]:
    """For a comparison with several points. Each names the points where it holds."""
    cautions = []
    if inconsistent := [view for view in views if _is_inconsistent(view.point)]:
        where = at_points(inconsistent, views, "diagnostics.html#consistency")
        text = bold("The results are not consistent") + filled(" {}: they fail the chi-squared test.", where)
        if not all(view.point.evaluation.reference.allows_for_scatter for view in inconsistent):
            text += " " + _IGNORES_SCATTER
        cautions.append(text)
    if ratios := {view: ratio for view in views if (ratio := _tau_over_u(view.point))}:
        ends = dict.fromkeys(significant(ratio, 2) for ratio in (min(ratios.values()), max(ratios.values())))
        template = "The dark uncertainty {} is {} times the contributors’ median {} {}."
        text = filled(template, symbol("τ"), " to ".join(ends), symbol("u"), at_points(list(ratios), views))
        if any(_U_includes_tau(view.point) for view in ratios):
            text += " " + _INCLUDES_TAU
        cautions.append(text)
    if differing := [view for view in views if _differing(view.point)]:
        start = bold("The computed reference value or its uncertainty differs from the published one")
        cautions.append(filled("{} {}.", start, at_points(differing, views, "diagnostics.html#audit")))
    return cautions
