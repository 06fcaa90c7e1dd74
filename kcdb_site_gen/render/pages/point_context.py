"""What the templates of a point's three pages show, besides its tables."""

import json
from collections.abc import Mapping, Sequence
from typing import Any

from markupsafe import Markup

from kcdb_site_gen.model.evaluation import Step
from kcdb_site_gen.model.fits import Circulation, Link
from kcdb_site_gen.render.charts import of_fits as fit_charts
from kcdb_site_gen.render.sentences.advice import advice
from kcdb_site_gen.render.sentences.cautions import audit_notice, caution
from kcdb_site_gen.render.sentences.degrees import absolute_pairs_note, expansion
from kcdb_site_gen.render.sentences.evaluation import subset_sentence, tested_phrase
from kcdb_site_gen.render.sentences.fits import agreement_sentence, artefacts_statement, base_phrase, stability_sentence
from kcdb_site_gen.render.sentences.headline import graph_caption, headline
from kcdb_site_gen.render.sentences.outliers import proposal_sentence
from kcdb_site_gen.render.tables import of_diagnostics, of_plugins
from kcdb_site_gen.render.tables.catalogue import link_name, name_in
from kcdb_site_gen.render.tables.of_results import has_dof
from kcdb_site_gen.render.tables.table import Table
from kcdb_site_gen.render.view import PointView

Context = dict[str, Any]


def settings(values: Mapping[str, Any], inferred: Sequence[str] = ()) -> Markup:
    """Settings as the content has them, each inferred one marked."""
    entries = []
    for key, value in values.items():
        entry = Markup("<code>{} = {}</code>").format(key, json.dumps(value, ensure_ascii=False, default=str))
        if key in inferred:
            entry += Markup(' <span class="tag">inferred</span>')
        entries.append(entry)
    return Markup(", ").join(entries)


def _circulation(view: PointView, circulation: Circulation, tables: Mapping[str, Table]) -> Context:
    """For artefacts.html."""
    used = circulation.settings.model_dump(mode="json", exclude_defaults=True, exclude={"points"})
    return {
        "group": circulation.group,
        "linked": circulation.group != view.config.id,
        "base": base_phrase(circulation.artefacts[0]) if circulation.corrects else "",
        "artefacts": tables.get(name_in(view, "artefacts", circulation.group), ""),
        "steps": tables.get(name_in(view, "steps", circulation.group), ""),
        "measurements": tables.get(name_in(view, "measurements", circulation.group), ""),
        "stability": stability_sentence(circulation),
        "statement": artefacts_statement(circulation),
        "settings": settings(used),
    }


def _link(view: PointView, link: Link, tables: Mapping[str, Table]) -> Context:
    """For link.html."""
    display = view.link_display(link)
    return {
        "noun": link.noun,
        "unit": display.unit,
        "mean": display.measure(*link.mean),
        "agreement": agreement_sentence(link),
        "chart": fit_charts.link_name(link),
        "labs": tables.get(link_name(link.group), ""),
    }


def _step(view: PointView, step: Step, tables: Mapping[str, Table]) -> Context:
    added_groups = {result.group for result in step.added}
    return {
        "step": step,
        "settings": settings(step.settings, step.inferred),
        "links": [_link(view, link, tables) for link in view.point.links if link.group in added_groups],
        "changes": of_plugins.changes(step, view),
        "covariances": of_plugins.covariances(step, view),
    }


def matrix(view: PointView) -> Context:
    """For matrix.html."""
    return {"expansion": expansion(view), "absolute_pairs": absolute_pairs_note(view)}


def main(view: PointView, tables: Mapping[str, Table]) -> Context:
    """For comparison.html."""
    point = view.point
    return {
        "headline": headline(view),
        "cautions": [caution(point), audit_notice(view)],
        "graph_caption": graph_caption(view),
        "circulations": [_circulation(view, one, tables) for one in point.evaluation.inputs.circulations],
        "has_dof": has_dof(view),
        "steps": [_step(view, step, tables) for step in point.steps],
        "settings": settings(point.settings, view.config.reference.inferred),
    }


def diagnostics(view: PointView) -> Context:
    """For diagnostics.html."""
    point = view.point
    return {
        "tested": tested_phrase(point),
        "subset": subset_sentence(point),
        "proposal": proposal_sentence(view),
        "excluded": [result for result in view.results if result.exclusion],
        "advice": advice(point.guidance, with_settings=False),
        "full": point.alternatives.full,
        "audit_notable": of_diagnostics.audit(view, [f for f in point.audit if f.verdict != "exact" or f.inferred]),
    }
