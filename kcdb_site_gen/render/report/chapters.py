"""What the program writes in each chapter of the outline. With several points, the detail goes to an appendix."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from urllib.parse import quote

from kcdb_site_gen.render.blocks import Block, Headline, Paragraph, PlacedTable
from kcdb_site_gen.render.prose.spans import InlineReader
from kcdb_site_gen.render.report import record, wording
from kcdb_site_gen.render.report.exhibits import Exhibits, anchor_of
from kcdb_site_gen.render.report.fits import FitSections
from kcdb_site_gen.render.report.statements import POINTS_APPENDIX, Passage, Statements
from kcdb_site_gen.render.report.wording import cross_reference, paragraph, see
from kcdb_site_gen.render.sentences.cautions import audit_notice, caution, cautions_across
from kcdb_site_gen.render.sentences.evaluation import audit_summary, subset_sentence
from kcdb_site_gen.render.sentences.outliers import proposal_sentence
from kcdb_site_gen.render.sentences.points import estimator_sentence, exclusion_sentences
from kcdb_site_gen.render.tables.typed import is_as_typed
from kcdb_site_gen.render.text import Text, filled, joined, lab_name, mentioning_labs, symbol
from kcdb_site_gen.render.typography import as_sentence
from kcdb_site_gen.render.view import PointView

_MOST_PAIRS = 10_000
"""With more cells in all its matrices, a report leaves them to the downloads."""
_MOST_GRAPHS = 40
"""With more points, the appendix has their tables alone."""
_MOST_LABS_ON_THE_PAGE = 12
"""The Report page leads to a larger matrix, which needs the width of its own page and would swell a large site."""
_DETAIL = cross_reference(POINTS_APPENDIX)


def _outliers(view: PointView) -> Text:
    proposal = proposal_sentence(view) if view.point.proposal else ""
    return mentioning_labs(joined([subset_sentence(view.point), proposal]))


def _matrix(exhibits: Exhibits, view: PointView) -> list[PlacedTable]:
    page = quote(f"{view.folder}matrix.html") if len(view.labs) > _MOST_LABS_ON_THE_PAGE else ""
    return [replace(placed, elsewhere=page) for placed in exhibits.table("matrix", view)]


class _Chapters:
    def __init__(self, exhibits: Exhibits, inline: InlineReader) -> None:
        self._exhibits, self._report, self._views = exhibits, exhibits.report, exhibits.views
        self._view = exhibits.only_view
        self._statements = Statements(inline)
        self._fits = FitSections(exhibits, self._statements)
        self._main_chart = exhibits.main_chart(self._view)
        self._degrees = exhibits.table("degrees", self._view)
        self._revisions = exhibits.table("revisions", self._view)
        printable = sum(len(view.labs) ** 2 for view in self._views) <= _MOST_PAIRS
        with_pairs = [view for view in self._views if printable and len(view.labs) > 1]
        self._matrices = [table for view in with_pairs for table in _matrix(exhibits, view)]

    def by_name(self) -> dict[str, Sequence[Block]]:
        """The appendix of the points comes after the chapters whose statements it completes."""
        return {
            "summary": self._summary(),
            "participants": self._participants(),
            "results": self._results(),
            "corrections": self._fits.corrections(),
            "reference": self._reference(),
            "consistency": self._consistency(),
            "degrees": self._degrees_of_equivalence(),
            "links": self._fits.links(),
            "points": [] if self._view else [block for view in self._views for block in self._point(view)],
            "matrices": self._matrix_appendix(),
            "budgets": self._exhibits.budgets(),
            "revisions": self._revisions,
            "acronyms": self._exhibits.acronyms(),
            "record": record.chapter(self._exhibits, self._fits.covariances),
            "references": self._exhibits.references(),
        }

    def _summary(self) -> list[Block]:
        view, views = self._view, self._views
        if view:
            reference = wording.reference_sentences(view)
            verdicts = [wording.agreement_sentence(views), wording.disagreement_sentence(views)]
            cautions = [caution(view.point), audit_notice(view)]
        else:
            reference = wording.references_summary(views, see(self._exhibits.table("reference-values", None)))
            verdicts = [Text(wording.tests_summary(views)), wording.agreement_sentence(views)]
            cautions = cautions_across(views)
        chart = filled("{} shows the degrees of equivalence", see(self._main_chart))
        pointer = filled("{}, and {} lists them.", chart, see(self._degrees)) if self._degrees else chart + "."
        return [
            *paragraph(wording.participation(views), reference),
            *paragraph(*verdicts, pointer),
            *(Paragraph(text, "caution") for text in cautions if text),
            *self._main_chart,
        ]

    def _participants(self) -> list[Block]:
        table, pilot = self._exhibits.participants(), self._report.config.pilot
        lead = filled("{} lists the participants.", see(table))
        return [*paragraph(lead, filled("The pilot laboratory is {}.", lab_name(pilot)) if pilot else ""), *table]

    def _results(self) -> list[Block]:
        changed = not all(is_as_typed(result) for view in self._views for result in view.results)
        beside = "Where the evaluation uses a mean or a corrected figure, that stands beside them." if changed else ""
        reported = "The results are in {}, as the laboratories reported them."
        sentences: list[str]
        if self._view:
            tables = self._exhibits.submissions(self._view)
            sentences = [filled(reported, see(tables)), beside]
        elif changed:
            tables = self._exhibits.table("results", None, "Results at each point, as they enter the evaluation")
            sentences = [filled(reported, _DETAIL), beside, filled("{} has the figures that are used.", see(tables))]
        else:
            tables = self._exhibits.table("results", None, "Results at each point, as reported")
            sentences = [filled(reported, see(tables)), filled("{} has any dates and remarks.", _DETAIL)]
        if self._revisions:
            sentences.append(filled("{} lists the results that were revised.", see(self._revisions)))
        blocks = [*paragraph(*sentences), *tables]
        for details in self._report.comparison.details:
            name = details.config.name
            blocks += [Headline(Text(details.config.title), 2, f"table_{name}"), *self._exhibits.detail(name)]
        return blocks

    def _fit(self, view: PointView) -> list[Block]:
        """What an estimator has fitted, and each result's reference value, unless those were reported with it."""
        blocks: list[Block] = [*self._exhibits.table("fit", view)]
        all_reported = all(result.own_reference for result in view.results)
        if view.per_result and not all_reported:
            table = self._exhibits.own_references(view)
            lead = filled("{} has each result’s reference value {}.", see(table), symbol("x_R,i"))
            blocks = [*blocks, *paragraph(lead), *table]
        return [*blocks, *self._exhibits.added_charts(view)]

    def _exclusions(self) -> Sequence[str]:
        if not self._view:
            return exclusion_sentences(self._exhibits.points)
        template = "{} is excluded from the reference value: {}"
        excluded = (result for result in self._view.results if result.exclusion)
        return [filled(template, lab_name(result.lab), as_sentence(result.exclusion)) for result in excluded]

    def _reference(self) -> list[Block]:
        view, views = self._view, self._views
        if view:
            blocks = [*paragraph(wording.reference_sentences(view)), *self._fit(view)]
        else:
            table = self._exhibits.table("reference-values", None, "Reference values at each point")
            pointer = filled("{} lists the reference values.", see(table))
            blocks = [*paragraph(estimator_sentence(self._exhibits.points), pointer), *table]
            blocks += self._exhibits.added_charts(None)
        blocks += paragraph(*self._exclusions())
        method = {one: [Passage(one.point.evaluation.statement)] for one in views}
        blocks += [Headline(Text("Method"), 2, "section_method"), *self._statements.usual(method, "The method")]
        blocks += paragraph("Figures are rounded once, for display, with halves away from zero.")
        return [*blocks, *self._audit()]

    def _audit(self) -> list[Block]:
        figures = [figure for view in self._views for figure in view.point.audit]
        if not figures:
            return []
        return [
            Headline(Text("Audit of the publication"), 2, "section_audit"),
            *paragraph("This evaluation has been compared with its publication.", audit_summary(figures)),
            *self._exhibits.differences_from_publication(),
        ]

    def _consistency(self) -> list[Block]:
        view = self._view
        if view:
            blocks = paragraph(wording.consistency_sentences(view), _outliers(view))
            table = self._exhibits.table("weights", view)
            lead = Text("shows how far each result lies from the reference value.")
        else:
            tests = wording.tests_summary(self._views) or "The chi-squared test cannot be made at any point."
            blocks = paragraph(tests, filled("{} has the figures of each test.", _DETAIL))
            table = self._exhibits.table("normalized-errors", None)
            template = "gives {}\xa0=\xa0{}/{} for each laboratory at each point."
            lead = filled(template, symbol("E_n"), symbol("D"), symbol("U"))
        return [*blocks, *paragraph(see(table), lead), *table] if table else blocks

    def _degrees_of_equivalence(self) -> list[Block]:
        sentences = [wording.agreement_sentence(self._views), wording.disagreement_sentence(self._views)]
        if self._degrees:
            template = "{} gives each difference {} from the reference value, with its {}."
            sentences.append(filled(template, see(self._degrees), symbol("D_i"), symbol("U_i")))
        if self._matrices:
            sentences.append(filled("Every laboratory is compared with every other in {}.", see(self._matrices)))
        elif any(len(view.labs) > 1 for view in self._views):
            sentences.append(Text("The pairs of laboratories are too many to print. The file pairs.csv has them all."))
        return [*paragraph(*sentences), *self._degrees]

    def _point(self, view: PointView) -> list[Block]:
        exhibits = self._exhibits
        return [
            Headline(Text(f"At {view.label}"), 2, anchor_of("section", "point", view)),
            *paragraph(wording.reference_sentences(view), wording.consistency_sentences(view), _outliers(view)),
            *self._statements.particular[view],
            *(exhibits.main_chart(view) if len(self._views) <= _MOST_GRAPHS else ()),
            *exhibits.results_and_degrees(view),
            *self._fit(view),
            *self._fits.of_point(view),
        ]

    def _matrix_appendix(self) -> list[Block]:
        if not self._matrices:
            return []
        template = "Each row is a laboratory {}. It has {} and {} against the reference value, and then the difference "
        template += "{} from each other laboratory {}, with its expanded uncertainty {} ({})."
        symbols = map(symbol, ("i", "D_i", "U_i", "D_ij", "j", "U_ij"))
        return [*paragraph(filled(template, *symbols, wording.expansion(self._views))), *self._matrices]


def generated_chapters(exhibits: Exhibits, inline: InlineReader) -> Mapping[str, Sequence[Block]]:
    """The blocks of each chapter by its name in the outline. They are none where there is nothing to say."""
    return _Chapters(exhibits, inline).by_name()
