"""A comparison with several points, seen as a whole."""

from collections.abc import Mapping, Sequence
from decimal import Decimal
from urllib.parse import quote

from markupsafe import Markup

from kcdb_site_gen.model.evaluation import Degree
from kcdb_site_gen.model.names import point_quantity
from kcdb_site_gen.model.rounding import fixed
from kcdb_site_gen.model.units import power_between
from kcdb_site_gen.render.charts import kinds
from kcdb_site_gen.render.document import Document
from kcdb_site_gen.render.linker import Linker
from kcdb_site_gen.render.sentences import p_value
from kcdb_site_gen.render.sheet import Sheet
from kcdb_site_gen.render.tables.html import Cell, Number, table
from kcdb_site_gen.render.typography import symbol, written

_PAGES = {"index.html": "graph", "matrix.html": "matrix", "diagnostics.html": "diagnostics"}


def _in_order(sheets: Sequence[Sheet]) -> list[Sheet]:
    """By size where the points are quantities of one kind, and otherwise as in the file."""
    sizes: dict[Sheet, Decimal] = {}
    first = point_quantity(sheets[0].point.name or "")
    for sheet in sheets:
        quantity = point_quantity(sheet.point.name or "")
        if not (first and quantity) or (power := power_between(quantity[1], first[1])) is None:
            return list(sheets)
        sizes[sheet] = quantity[0].scaleb(power)
    return sorted(sheets, key=sizes.__getitem__)


def _link(sheet: Sheet, page: str, words: str = "") -> Markup:
    return Markup('<a class="whole" href="{}{}">{}</a>').format(quote(sheet.folder), page, words or sheet.point.name)


class Overview:
    def __init__(self, document: Document, linker: Linker, measurands: Mapping[str, Markup]) -> None:
        self._report, self._linker, self._measurands = document.report, linker, measurands
        self.sheets = _in_order(document.sheets)
        self.by_lab: dict[str, list[Degree | None]] = {}
        names: dict[str, str] = {}
        fullest_first = sorted(enumerate(self.sheets), key=lambda entry: -len(entry[1].labs))
        for x, sheet in fullest_first:  # which sets the order of the laboratories
            for d in sheet.degrees:
                lab = names.setdefault(sheet.point.evaluation.inputs.laboratories.current(d.result.lab), d.result.lab)
                if lab not in self.by_lab:
                    self.by_lab[lab] = [None] * len(self.sheets)
                self.by_lab[lab][x] = d
        self._by_unit: dict[tuple[str, str], list[int]] = {}
        for x, sheet in enumerate(self.sheets):
            self._by_unit.setdefault((sheet.config.unit, sheet.display.unit), []).append(x)

    def points(self, page: str) -> Markup:
        rows: list[list[Cell]] = []
        shared = len({sheet.display.unit for sheet in self.sheets}) == 1
        for sheet in self.sheets:
            test, measurand = sheet.point.consistency, sheet.config.measurand
            rows.append(
                [
                    _link(sheet, page),
                    "" if measurand == self._report.config.measurand else self._measurands[measurand],
                    *map(Number, sheet.reference),
                    "" if shared else written(sheet.display.unit),
                    Number(str(len(sheet.labs))),
                    "" if test.p is None else p_value(test.p),
                    Markup(", ").join(_link(sheet, *other) for other in _PAGES.items()),
                ]
            )
        unit = self.sheets[0].display.unit if shared else ""
        heads = [self._report.config.point_name, "Measurand", symbol("x_R", unit), symbol("u_R", unit), "Unit"]
        return table("Reference values", [*heads, "Laboratories", Markup("<i>p</i> of <i>χ</i>²"), "Pages"], rows)

    def normalized_errors(self) -> Markup:
        rows: list[list[Cell]] = [
            [self._linker.lab(lab), *(Number(fixed(d.En, 2), d.outside) if d and d.En is not None else "" for d in own)]
            for lab, own in self.by_lab.items()
        ]
        heads = ["Laboratory", *(_link(sheet, "index.html") for sheet in self.sheets)]
        return table(
            "En of each laboratory at each point",
            heads,
            rows,
            "A laboratory has none where it has no result, or where U is zero.",
        )

    def profile(self, lab: str) -> Markup:
        """One graph for the points of each unit."""
        figures = []
        for places in self._by_unit.values():
            sheets, degrees = [self.sheets[x] for x in places], [self.by_lab[lab][x] for x in places]
            if any(degrees):
                names = [sheet.point.name or "" for sheet in sheets]
                ends = [end for s in sheets for d in s.degrees for end in (d.D - d.U, d.D + d.U)]
                chart = kinds.profile(self._report, sheets[0].display, lab, names, degrees, (min(ends), max(ends)))
                figures.append(chart.html(self._linker.lab(lab)))
        return Markup().join(figures)
