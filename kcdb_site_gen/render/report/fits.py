"""The chapters on travelling standards, on what plugins adjusted, and on links."""

from collections.abc import Mapping, Sequence
from functools import cached_property

from kcdb_site_gen.model.evaluation import Step
from kcdb_site_gen.model.fits import Circulation, Link
from kcdb_site_gen.model.names import slug
from kcdb_site_gen.render.blocks import Block, Headline, PlacedTable
from kcdb_site_gen.render.report.exhibits import Exhibits
from kcdb_site_gen.render.report.statements import POINTS_APPENDIX, Passage, Statements
from kcdb_site_gen.render.report.wording import cross_reference, paragraph, points_phrase, see
from kcdb_site_gen.render.sentences.fits import agreement_sentence, artefacts_statement, base_phrase, stability_sentence
from kcdb_site_gen.render.tables import of_plugins
from kcdb_site_gen.render.tables.catalogue import link_name
from kcdb_site_gen.render.tables.table import stacked
from kcdb_site_gen.render.text import Text, filled, joined, symbol
from kcdb_site_gen.render.typography import with_unit
from kcdb_site_gen.render.view import PointView

_MOST_POINTS_DRAWN = 10
"""With more points, the measurements of the travelling standards are in tables alone."""


def _linked_group(step: Step, view: PointView) -> str | None:
    """The comparison that a step links; None for a step that is no link."""
    groups = (result.group for result in step.added if result.group != view.config.id)
    named = step.settings.get("comparison") if "linking_labs" in step.settings else None
    return next(groups, named)


def _explanation(steps: Sequence[Step]) -> list[Passage]:
    """What plugins said of their own work."""
    explanation = []
    for step in steps:
        if step.notes:
            explanation.append(Passage(" ".join(step.notes), is_markdown=False))
        explanation += map(Passage, step.statements)
    return explanation


def _adjustment(step: Step) -> list[Passage]:
    if step.notes or step.statements:
        return _explanation([step])
    if step.added or step.changed or step.removed or step.covariances:
        return [Passage(f"The plugin {step.plugin} adjusts the results.", is_markdown=False)]
    return []


def _link_figures(view: PointView, link: Link) -> Text:
    display = view.link_display(link)
    value, u = (with_unit(figure, display.unit) for figure in display.measure(*link.mean))
    figures = f"The {link.noun} of {link.group} is {value}, with a standard uncertainty of {u}."
    return joined([figures, agreement_sentence(link)])


def _stability(circulations: Mapping[PointView, Circulation]) -> str:
    """The tests of the repeats at several points."""
    tested = [view for view, circulation in circulations.items() if circulation.stability.p is not None]
    failed = [view for view in tested if circulations[view].stability.failed]
    if not tested:
        return "No repeat is left over for a test of stability."
    if failed:
        return f"At the 5\xa0% level, the repeats do not agree with the model at {points_phrase(failed)}."
    return "At the 5\xa0% level, the repeats agree with the model at every point where they can be tested."


class FitSections:
    def __init__(self, exhibits: Exhibits, statements: Statements) -> None:
        self._exhibits, self._statements = exhibits, statements
        self._views, self._view, self._id = exhibits.views, exhibits.only_view, exhibits.report.config.id

    def _scope(self, views: Sequence[PointView], subject: str) -> str:
        return "" if len(views) == len(self._views) else f"{subject} applies at {points_phrase(views)} only."

    def _travelling(self, group: str) -> list[Block]:
        """The drift, steps and stability of one comparison's standards, and the model that they come from."""
        exhibits, view = self._exhibits, self._view
        circulations = {
            one: circulation
            for one in self._views
            for circulation in one.point.evaluation.inputs.circulations
            if circulation.group == group
        }
        tables = [*exhibits.of_travelling("artefacts", group, view), *exhibits.of_travelling("steps", group, view)]
        charts = exhibits.artefact_charts(view) if view and group == self._id else []
        sentences: list[str] = [filled("The fit of the travelling standards is in {}.", see(tables))] if tables else []
        if charts:
            sentences.append(filled("The measurements are drawn in {}.", see(charts)))
        sentences.append(stability_sentence(circulations[view]) if view else _stability(circulations))
        model = {one: [Passage(artefacts_statement(circulation))] for one, circulation in circulations.items()}
        statement = self._statements.usual(model, "The model of the travelling standards")
        return [*paragraph(*sentences), *tables, *charts, *statement]

    def _measurements(self, view: PointView, circulation: Circulation) -> list[Block]:
        table = self._exhibits.of_travelling("measurements", circulation.group, view)
        if not circulation.corrects:
            return [*paragraph(filled("{} lists every measurement {}.", see(table), symbol("y"))), *table]
        template = "In {}, each measurement {} has a correction {}, which takes it to {}."
        base = base_phrase(circulation.artefacts[0])
        return [*paragraph(filled(template, see(table), symbol("y"), symbol("c"), base)), *table]

    def _measurements_of(self, group: str) -> list[Block]:
        if not self._view:
            return paragraph(filled("{} lists every measurement at each point.", cross_reference(POINTS_APPENDIX)))
        circulations = self._view.point.evaluation.inputs.circulations
        return [block for one in circulations if one.group == group for block in self._measurements(self._view, one)]

    def _adjustments(self) -> list[Block]:
        """The plugins that are no links, such as those that add correlations."""
        by_point = {
            view: [
                passage for step in view.point.steps if not _linked_group(step, view) for passage in _adjustment(step)
            ]
            for view in self._views
        }
        adjusted = {view: statement for view, statement in by_point.items() if statement}
        if not adjusted:
            return []
        heading = Headline(Text("Correlations and adjustments"), 2, "section_adjustments")
        scope = paragraph(self._scope(list(adjusted), "This section"))
        pointer = filled("{} lists the covariances.", see(self.covariances)) if self.covariances else ""
        return [heading, *scope, *self._statements.usual(adjusted, "The adjustment"), *paragraph(pointer)]

    @cached_property
    def covariances(self) -> list[PlacedTable]:
        """Those that plugins were told to add. The covariances of a link follow from its settings."""
        parts = {}
        for view in self._views:
            for serial, step in enumerate(view.point.steps, 1):
                if step.covariances and not _linked_group(step, view):
                    parts[joined([view.label, f"Plugin {serial}"], ", ").text] = of_plugins.covariances(step, view)
        table = stacked("Covariances that plugins add", parts)
        return [PlacedTable(table, table.caption, "tab_record_covariances")] if table else []

    def corrections(self) -> list[Block]:
        blocks: list[Block] = []
        if self._id in self._exhibits.travelling_groups:
            blocks += [Headline(Text("Travelling standards"), 2, "table_artefacts"), *self._travelling(self._id)]
            blocks += [Headline(Text("Measurements"), 2, "table_measurements"), *self._measurements_of(self._id)]
        blocks += self._adjustments()
        return blocks or paragraph(f"The results of {self._id} are evaluated without a correction for drift or change.")

    def _link(self, group: str) -> list[Block]:
        exhibits, view = self._exhibits, self._view
        steps = {one: [step for step in one.point.steps if _linked_group(step, one) == group] for one in self._views}
        explained = {one: _explanation(some) for one, some in steps.items() if any(step.added for step in some)}
        blocks: list[Block] = [Headline(Text(group), 2, f"section_link_{slug(group)}")]
        blocks += paragraph(self._scope(list(explained), "This link"))
        blocks += self._statements.usual(explained, f"The link of {group}")
        factors = exhibits.table(link_name(group), view)
        if view:
            for link in (link for link in view.point.links if link.group == group):
                pointer = filled("{} has each linking laboratory’s {}.", see(factors), link.noun)
                blocks += [*paragraph(_link_figures(view, link), pointer), *factors]
                blocks += exhibits.chart(link_name(group), view) if len(link.labs) > 1 else []
        elif factors:
            blocks += [*paragraph(filled("{} has the figures of the link.", see(factors))), *factors]
        if group in exhibits.travelling_groups:
            # Earlier releases had these anchors wherever any standard travelled.
            anchors = ("table_artefacts", "table_measurements")
            if self._id in exhibits.travelling_groups:
                anchors = (f"section_artefacts_{slug(group)}", f"section_measurements_{slug(group)}")
            blocks += [Headline(Text(f"Travelling standards of {group}"), 3, anchors[0]), *self._travelling(group)]
            blocks += [Headline(Text(f"Measurements of {group}"), 3, anchors[1]), *self._measurements_of(group)]
        return blocks

    def links(self) -> list[Block]:
        linked = (_linked_group(step, view) for view in self._views for step in view.point.steps if step.added)
        return [block for group in dict.fromkeys(filter(None, linked)) for block in self._link(group)]

    def of_point(self, view: PointView) -> list[Block]:
        """What the appendix says of one point's standards and links."""
        blocks: list[Block] = []
        if len(self._views) <= _MOST_POINTS_DRAWN:
            blocks += self._exhibits.artefact_charts(view)
        for circulation in view.point.evaluation.inputs.circulations:
            blocks += [*self._measurements(view, circulation), *paragraph(stability_sentence(circulation))]
        for link in view.point.links:
            blocks += paragraph(_link_figures(view, link))
        return blocks
