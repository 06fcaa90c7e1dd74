"""The tables of a point's main page: results, degrees of equivalence, and what plugins changed."""

import json
import math
import re
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from functools import lru_cache
from typing import Any

from markupsafe import Markup, escape

from kcdb_site_gen.model.evaluation import Step
from kcdb_site_gen.model.results import Result, Row
from kcdb_site_gen.model.rounding import Display, fixed, significant, text
from kcdb_site_gen.model.units import exact
from kcdb_site_gen.render.linker import Linker
from kcdb_site_gen.render.tables.html import Cell, Number, Section, optional, table
from kcdb_site_gen.render.typography import minus, symbol, written
from kcdb_site_gen.render.view import HALF_WIDTH, PointView

_MOST_COVARIANCES = 200


def yes_no(flag: bool) -> str:
    return "yes" if flag else "no"


def grouped(results: Iterable[Result], cells: Iterable[Sequence[Cell]], own: str) -> list[Sequence[Cell] | Section]:
    """A row for each result, under the id of its comparison if any comes from a linked one."""
    groups: dict[str, list[Sequence[Cell]]] = {}
    for result, row in zip(results, cells, strict=True):
        groups.setdefault(result.group, []).append(row)
    lines: list[Sequence[Cell] | Section] = []
    for name, rows in groups.items():
        lines += [] if list(groups) == [own] else [Section(name)]
        lines += rows
    return lines


def typed_texts(value: Decimal, u: Decimal) -> tuple[str, str]:
    """With the digits that were typed, unless they are a formula's endless ones."""
    places = u.adjusted() - min(int(n.as_tuple().exponent) for n in (value, u))
    return (text(value), text(u)) if places < 6 else Display().measure(float(value), float(u))


def _as_typed(result: Result) -> bool:
    return [(float(row.value), float(row.u)) for row in result.rows] == [result.reported]


def figures(result: Result) -> tuple[str, str]:
    """x and u in the comparison's unit: as typed, or rounded where they were computed."""
    if _as_typed(result):
        return typed_texts(result.rows[0].value, result.rows[0].u)
    return Display().measure(*result.reported)


def dof_text(result: Result) -> str:
    return text(exact(round(result.dof, 2)).normalize()) if math.isfinite(result.dof) else "∞"


def own_figures(result: Result) -> list[str]:
    """The reference value of its own artefact and its u, where it has one."""
    if not result.own_reference:
        return ["", ""]
    typed = [(row.reference_value, row.reference_u) for row in result.rows]
    if len(typed) == 1 and (value := typed[0][0]) is not None and (u := typed[0][1]) is not None:
        return list(typed_texts(value, u))
    return list(Display().measure(*result.own_reference))


def _reported(row: Row) -> str:
    said = "Reported as {} ({})".format(*map(minus, typed_texts(row.value, row.u)))
    if row.reference_value is None or row.reference_u is None:
        return said + "."
    return said + " against {} ({}).".format(*map(minus, typed_texts(row.reference_value, row.reference_u)))


def _remarks(view: PointView, result: Result, linker: Linker) -> Markup:
    def typed() -> str:
        return " and ".join("{} ({})".format(*map(minus, typed_texts(row.value, row.u))) for row in result.rows)

    origin = ""
    if any(circulation.group == result.group for circulation in view.point.evaluation.inputs.circulations):
        pass  # whose measurements have a table of their own
    elif view.per_result and not result.own_reference:
        origin = "A difference from the reference value. " + " ".join(map(_reported, result.rows))
    elif len(result.rows) > 1:
        each = f", x (u) = {typed()}" if len(result.rows) <= 10 else ""
        origin = f"Mean of {len(result.rows)} measurements{each}."
    elif result.rows and not _as_typed(result):
        origin = f"Reported as {typed()}."
    return linker.text(" ".join(filter(None, [origin, result.reason, result.note])))


def results(view: PointView, linker: Linker, methods: bool = False) -> Markup:
    """With `methods`, the table also has each submission's method."""
    return _results(view, linker, methods and any(r.method for r in view.point.evaluation.inputs.results))


@lru_cache(maxsize=1)  # the report and the main page mostly have the same
def _results(view: PointView, linker: Linker, methods: bool) -> Markup:
    config, evaluation = view.config, view.point.evaluation
    contributing = {d.result.key for d in evaluation.counted if d.in_reference}
    any_dof = any(math.isfinite(r.dof) for r in evaluation.inputs.results)
    rows = (
        [
            linker.lab(r.lab),
            r.date.text if r.date else "",
            *map(Number, figures(r)),
            Number(dof_text(r)) if any_dof else "",
            *(text and Number(text) for text in own_figures(r)),
            "" if view.per_result else yes_no(r.key in contributing),
            yes_no(r.in_equivalence),
            with_methods(escape(r.method), view.report.methods) if methods else "",
            _remarks(view, r, linker),
        ]
        for r in evaluation.inputs.results
    )
    heads = ["Laboratory", "Date", symbol("x_i", config.unit), symbol("u_i", config.unit), symbol("ν_i")]
    heads += [symbol("x_R,i", config.unit), symbol("u_R,i", config.unit)]
    heads += ["In\xa0" + symbol("x_R"), "Has\xa0" + symbol("D_i"), "Method", "Remarks"]
    return table("Results", heads, grouped(evaluation.inputs.results, rows, config.id))


def with_methods(html: Markup, methods: Mapping[str, str]) -> Markup:
    """Give each method's acronym its meaning as a title."""
    if not methods or not html:
        return html

    def explained(match: re.Match[str]) -> str:
        words = methods.get(match[0])
        return f'<abbr title="{escape(words)}">{match[0]}</abbr>' if words else match[0]

    return Markup(re.sub(r"<[^>]*>|[^\s;,()<]*[^\s;,()<.]", explained, str(html)))


def degree_cells(view: PointView, index: int) -> list[Number]:
    lab, (D, U), inferred = view.labs[index], view.texts[index], view.point.inferred
    return [
        Number(D, view.degrees[index].outside, ("D", lab, "") in inferred),
        Number(U, inferred=("U", lab, "") in inferred),
    ]


def degrees_note(view: PointView) -> Markup:
    """What D and U are, where that is not the usual."""
    notes = [Markup("<i>D</i> and <i>U</i> are {}.").format(view.fractions)] * bool(view.relative)
    return Markup(" ").join(notes + [Markup("<i>U</i> is {}.").format(HALF_WIDTH)] * view.half_widths)


def degrees(view: PointView, linker: Linker) -> Markup:
    unit = view.degree_display.unit
    rows = (
        [linker.lab(lab), *degree_cells(view, i), optional(d.En, 2), yes_no(d.in_reference) * (not view.per_result)]
        for i, (lab, d) in enumerate(zip(view.labs, view.degrees, strict=True))
    )
    heads = ["Laboratory", symbol("D_i", unit), symbol("U_i", unit), symbol("E_n"), "In\xa0" + symbol("x_R")]
    note = Markup("{} = {}/{}.").format(symbol("E_n"), symbol("D_i"), symbol("U_i"))
    note = Markup(" ").join(filter(None, [degrees_note(view), note]))
    return table("Degrees of equivalence", heads, grouped((d.result for d in view.degrees), rows, view.config.id), note)


def settings(values: Mapping[str, Any], inferred: Sequence[str]) -> Markup:
    """Settings as the content has them, each inferred one marked."""
    return Markup(", ").join(
        Markup("<code>{} = {}</code>").format(key, json.dumps(value, ensure_ascii=False, default=str))
        + Markup(' <span class="tag">inferred</span>' if key in inferred else "")
        for key, value in values.items()
    )


def changes(step: Step, linker: Linker) -> Markup:
    def state(r: Result | None) -> str:
        if r is None:
            return "none"
        roles = ["in the reference value"] * r.in_reference + ["shown"] * r.in_equivalence
        return "x = {}, u = {}; ".format(*map(minus, figures(r))) + (" and ".join(roles) or "does not count")

    pairs = [*((None, r) for r in step.added), *step.changed, *((r, None) for r in step.removed)]
    rows = [[linker.lab(r.lab), r.group, state(a), state(b)] for a, b in pairs if (r := a or b)]
    return table("Changed results", ["Laboratory", "Comparison", "Before", "After"], rows)


def covariances(step: Step, unit: str, linker: Linker) -> Markup:
    rows: list[list[Cell]] = [
        [linker.lab(a.lab), linker.lab(b.lab), Number(significant(c, 3)), Number(fixed(c / (a.u * b.u), 3))]
        for a, b, c in step.covariances[:_MOST_COVARIANCES]
        if a.u and b.u
    ]
    squared = "" if not written(unit) else f"{unit}²" if unit.isalpha() else f"({unit})²"
    heads = [*("Laboratory " + symbol(index) for index in "ij"), symbol("V_ij") + f" / {squared}" * bool(squared)]
    note = f"The first {_MOST_COVARIANCES} are listed." * (len(step.covariances) > _MOST_COVARIANCES)
    return table("Added covariances", [*heads, symbol("r_ij")], rows, note)
