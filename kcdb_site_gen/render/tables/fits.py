"""The tables of travelling standards and of links."""

from typing import Any

from markupsafe import Markup

from kcdb_site_gen.model.fits import Circulation, Link, Measured
from kcdb_site_gen.model.rounding import Display, fixed
from kcdb_site_gen.model.units import exact
from kcdb_site_gen.render.linker import Linker
from kcdb_site_gen.render.sentences.fits import agreement_sentence, artefacts_statement, base_phrase, stability_sentence
from kcdb_site_gen.render.tables.html import Cell, Number, Section, table
from kcdb_site_gen.render.tables.results import settings, typed_texts
from kcdb_site_gen.render.typography import symbol, written
from kcdb_site_gen.render.view import PointView


def _cells(figure: Measured | None, display: Display) -> list[Cell]:
    return [*map(Number, display.measure(*figure))] if figure else ["", ""]


def _title(name: str) -> str:
    return name or "The artefact"


def _artefacts(circulation: Circulation, references: dict[str, Measured], display: Display) -> Markup:
    rows: list[list[Cell]] = []
    for a in circulation.artefacts:
        when = str(a.date) if a.date else f"before {a.steps[0][0]}" if a.steps else ""
        reference = _cells(references.get(a.name), display)
        rows.append([_title(a.name), *reference, when * bool(references), *_cells(a.drift, display)])
    unit = display.unit
    yearly = f"{unit}/year" if unit.isalpha() else f"({unit})/year" if written(unit) else "year⁻¹"
    heads = ["Artefact", symbol("x_R", unit), symbol("u_R", unit), "Date", "Drift\xa0" + symbol("b", yearly)]
    heads += [Markup("<i>u</i>(<i>b</i>)") + symbol("", yearly)]
    return table("Artefacts", heads, rows) if any(any(row[1:]) for row in rows) else Markup()


def _steps(circulation: Circulation, display: Display) -> Markup:
    rows = [
        [_title(a.name), str(date), *_cells(size, display)] for a in circulation.artefacts for date, size in a.steps
    ]
    heads = ["Artefact", "From", "Step" + symbol("", display.unit), symbol("u", display.unit)]
    return table("Steps", heads, rows)


def _runs(circulation: Circulation, unit: str, linker: Linker) -> Markup:
    """In the table's own unit, as typed. Corrections go as far as the value, or the second digit of its u."""
    rows: list[list[Cell] | Section] = []
    for artefact in circulation.artefacts:
        rows += [Section(artefact.name)] * (len(circulation.artefacts) > 1)
        for run in artefact.runs:
            value, u = typed_texts(run.value, run.u)
            places = max(len(value.partition(".")[2]), 1 - run.u.adjusted())
            figures = (*run.correction, float(run.value + exact(run.correction.value)))
            corrected = [Number(fixed(figure, places)) if circulation.corrects else "" for figure in figures]
            remark = "monitors only" * run.monitor
            rows.append([linker.lab(run.lab), run.date, Number(value), Number(u), *corrected, remark])
    heads = ["Laboratory", "Date", symbol("y", unit), symbol("u", unit), symbol("c", unit)]
    heads += [Markup(head) + symbol("", unit) for head in ("<i>u</i>(<i>c</i>)", "(<i>y</i>\xa0+\xa0<i>c</i>)")]
    return table("Measurements", [*heads, "Remarks"], rows)


def circulations(view: PointView, linker: Linker) -> list[dict[str, Any]]:
    """What templates/artefacts.html shows: the comparison's own first, then those of its links."""
    found, point = [], view.point
    for circulation in point.evaluation.inputs.circulations:
        own = circulation.group == view.config.id
        other_unit = any(link.ratio and link.group == circulation.group for link in point.links)
        display = Display() if other_unit else view.display
        references = {value.artefact.name: value.reference for value in point.artefacts if own}
        used = circulation.settings.model_dump(mode="json", exclude_defaults=True, exclude={"points"})
        base = circulation.artefacts[0]
        found.append(
            {
                "group": circulation.group,
                "own": own,
                "base": circulation.corrects and base_phrase(base),
                "artefacts": _artefacts(circulation, references, display),
                "steps": _steps(circulation, display),
                "stability": stability_sentence(circulation),
                "runs": _runs(circulation, "" if other_unit else view.config.unit, linker),
                "statement": artefacts_statement(circulation),
                "settings": settings(used, ()),
            }
        )
    return found


def link(view: PointView, link: Link, linker: Linker) -> dict[str, Any]:
    """What templates/link.html shows. A factor has the unit of the comparison over that of the raw results."""
    display = Display() if link.ratio else view.display
    rows: list[list[Cell]] = [
        [linker.lab(one.lab), *_cells(Measured(one.value, one.u), display), Number(fixed(one.weight, 3))]
        for one in link.labs
    ]
    figures = [link.noun.capitalize() + symbol("", display.unit), symbol("u", display.unit)]
    return {
        "noun": link.noun,
        "unit": display.unit,
        "mean": display.measure(*link.mean),
        "agreement": agreement_sentence(link),
        "labs": table(f"The {link.noun}s of {link.group}", ["Linking laboratory", *figures, "Weight"], rows),
    }
