"""The appendix that has what else a reader needs to compute everything again: settings and covariances."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from kcdb_site_gen import __version__
from kcdb_site_gen.render.blocks import Block, ItemList, Paragraph, PlacedTable
from kcdb_site_gen.render.report.exhibits import Exhibits
from kcdb_site_gen.render.report.wording import paragraph, points_phrase, see
from kcdb_site_gen.render.tables.table import Line, Section, Table, tabulate, yes_no
from kcdb_site_gen.render.text import Text, bold, filled, mentioning_labs
from kcdb_site_gen.render.typography import as_sentence, minus, written
from kcdb_site_gen.render.view import PointView

_OF_FILES = ("results", "table")
"""These settings say where a plugin's table is and how to read it, which is nothing to a reader."""


class _Setting(NamedTuple):
    section: str
    key: str
    value: str
    inferred: bool


def _in_words(value: object) -> str:
    match value:
        case bool():
            return yes_no(value)
        case int() | float():
            return minus(repr(value).removesuffix(".0"))
        case dict():
            return "; ".join(f"{key}: {_in_words(inner)}" for key, inner in value.items())
        case list() | tuple():
            return ", ".join(f"({_in_words(one)})" if isinstance(one, dict | list) else _in_words(one) for one in value)
    return str(value)


def _written(section: str, values: Mapping[str, Any], inferred: Sequence[str] = ()) -> Iterator[_Setting]:
    for key, value in values.items():
        yield _Setting(section, key, _in_words(value), key in inferred)


def _settings_at(view: PointView) -> Iterator[_Setting]:
    reference, point = view.config.reference, view.point
    common = reference.model_dump(mode="json", include={"estimator", "propagation", "k", "leave_one_out"})
    if point.evaluation.k is None:
        del common["k"]
    yield from _written("Reference value", common | dict(point.settings), reference.inferred)
    for circulation in point.evaluation.inputs.circulations:
        used = circulation.settings.model_dump(mode="json", exclude_defaults=True, exclude={"points"})
        yield from _written(f"Travelling standards of {circulation.group}", used)
    for serial, step in enumerate(point.steps, 1):
        values = {key: value for key, value in step.settings.items() if key not in _OF_FILES}
        yield from _written(f"Plugin {serial}, {step.plugin}", values or {"settings": "none"}, step.inferred)


def _settings(views: Sequence[PointView]) -> Table:
    where: dict[_Setting, list[PointView]] = {}
    for view in views:
        for setting in _settings_at(view):
            where.setdefault(setting, []).append(view)
    lines: list[Line] = []
    for section in dict.fromkeys(setting.section for setting in where):
        lines.append(Section(section))
        for setting, some in where.items():
            if setting.section == section:
                points = "" if len(some) == len(views) else points_phrase(some)
                lines.append([setting.key, setting.value, points, "inferred" if setting.inferred else ""])
    units = {view.config.unit for view in views}
    by_ratio = any(link.ratio for view in views for link in view.point.links)
    notes = []
    if len(units) == 1 and not by_ratio and written(views[0].config.unit):
        notes.append(f"A value or an uncertainty among the settings is in {views[0].config.unit}.")
    if any(setting.inferred for setting in where):
        notes.append("An inferred setting was not published. It was chosen to fit the published figures.")
    return tabulate("Settings", ["Setting", "Value", "Only at", "Remarks"], lines, notes)


def chapter(exhibits: Exhibits, covariances: Sequence[PlacedTable]) -> list[Block]:
    settings = _settings(exhibits.views)
    placed = [PlacedTable(settings, settings.caption, "tab_record_settings"), *covariances]
    template = "The figures were computed by kcdb-site {}, from the reported results and from what is in {}."
    blocks = [*paragraph(filled(template, __version__, see(placed))), *placed]
    acknowledged = [
        [Paragraph(mentioning_labs(Text(as_sentence(problem.finding), " ", bold("Reason:"), f" {reason}")))]
        for problem, reason in exhibits.report.acknowledged
    ]
    if acknowledged:
        blocks += [*paragraph("The pilot has acknowledged these warnings of the program."), ItemList(acknowledged)]
    return blocks
