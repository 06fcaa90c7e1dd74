"""A comparison with several points, seen as a whole."""

from collections.abc import Sequence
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
from kcdb_site_gen.render.typography import symbol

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
    def __init__(self, document: Document, linker: Linker) -> None:
        self._report, self._linker = document.report, linker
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
        ends = [end for s in self.sheets for d in s.degrees for end in (d.D - d.U, d.D + d.U)]
        self._span = min(ends), max(ends)

    def points(self, page: str) -> Markup:
        rows: list[list[Cell]] = []
        for sheet in self.sheets:
            test = sheet.point.consistency
            rows.append(
                [
                    _link(sheet, page),
                    *map(Number, sheet.reference),
                    Number(str(len(sheet.labs))),
                    "" if test.p is None else p_value(test.p),
                    Markup(", ").join(_link(sheet, *other) for other in _PAGES.items()),
                ]
            )
        unit = self._report.display.unit
        heads = [self._report.config.point_name, symbol("x_R", unit), symbol("u_R", unit), "Laboratories"]
        return table("Reference values", [*heads, Markup("<i>p</i> of <i>χ</i>²"), "Pages"], rows)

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
        names = [sheet.point.name or "" for sheet in self.sheets]
        return kinds.profile(self._report, lab, names, self.by_lab[lab], self._span).html(self._linker.lab(lab))
