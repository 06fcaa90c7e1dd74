"""One part of a table as a Word table, whose heading rows repeat on every page."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from kcdb_site_gen.api import Cell, Table, Text

from .fitting import TableLayout, breakable, ems, gap_before, groups_of, tail
from .markup import escaped, paragraph
from .runs import RunWriter
from .styles import border

_KEPT_WHOLE = 27
"""A table of up to so many lines is not divided between two pages."""
_KEEP = "<w:keepNext/>"
_RIGHT = '<w:jc w:val="right"/>'
_SHADED = '<w:shd w:val="clear" w:color="auto" w:fill="FBE7E4"/>'
_AT_THE_BOTTOM = '<w:vAlign w:val="bottom"/>'


def _row(cells: str, heading: bool = False) -> str:
    repeated = "<w:tblHeader/>" if heading else ""
    return f"<w:tr><w:trPr><w:cantSplit/>{repeated}</w:trPr>{cells}</w:tr>"


def _line_below(eighths: int) -> str:
    return f"<w:tcBorders>{border('bottom', eighths)}</w:tcBorders>"


@dataclass(frozen=True)
class TablePart:
    table: Table
    layout: TableLayout
    widths: Mapping[int, int]
    """Of the columns in this part, by their index in the table."""
    runs: RunWriter
    keep_with_next: bool
    """Whether its last row must be on one page with what follows, such as the table's note."""

    def xml(self) -> str:
        properties = (
            f'<w:tblStyle w:val="{self.runs.styles["Report Table"]}"/>'
            f'<w:tblW w:w="{sum(self.widths.values())}" w:type="dxa"/><w:tblLayout w:type="fixed"/>'
            '<w:tblLook w:val="0420"/>'
        )
        if self.table.caption:
            properties += f'<w:tblCaption w:val="{escaped(self.table.caption[:250])}"/>'
        grid = "".join(f'<w:gridCol w:w="{width}"/>' for width in self.widths.values())
        rows = "".join([*self._heading_rows(), *self._body_rows()])
        return f"<w:tbl><w:tblPr>{properties}</w:tblPr><w:tblGrid>{grid}</w:tblGrid>{rows}</w:tbl>"

    def _cell(self, columns: list[int], runs: str, of_paragraph: str = "", of_cell: str = "") -> str:
        width = sum(self.widths[i] for i in columns)
        span = f'<w:gridSpan w:val="{len(columns)}"/>' if len(columns) > 1 else ""
        content = paragraph(runs, self.runs.styles[self.layout.style], of_paragraph)
        return f'<w:tc><w:tcPr><w:tcW w:w="{width}" w:type="dxa"/>{span}{of_cell}</w:tcPr>{content}</w:tc>'

    def _alignment(self, column: int) -> str:
        """Of a heading or of words."""
        if self.table.numeric[column]:
            return _RIGHT
        gap = round(self.layout.em * gap_before(self.table, column))
        return f'<w:ind w:left="{gap}"/>' if gap else ""

    def _lines(self, row: Sequence[Cell]) -> int:
        """An estimate of a row's height."""
        return max(math.ceil(self.layout.em * ems(row[i].text) / width) for i, width in self.widths.items())

    def _heading_rows(self) -> Iterator[str]:
        if self.table.spanning:
            cells = []
            for heading, group in zip(self.table.spanning, groups_of(self.table), strict=True):
                columns = [i for i in group if i in self.widths]
                if columns:
                    runs = self.runs.text(heading.text, bold=True)
                    cells.append(self._cell(columns, runs, f'{_KEEP}<w:jc w:val="center"/>', _AT_THE_BOTTOM))
            yield _row("".join(cells), heading=True)
        cells = []
        for i in self.widths:
            runs = self.runs.text(breakable(self.table.headings[i]), bold=True)
            cells.append(self._cell([i], runs, _KEEP + self._alignment(i), _line_below(4) + _AT_THE_BOTTOM))
        yield _row("".join(cells), heading=True)

    def _body_rows(self) -> Iterator[str]:
        rows = self.table.rows
        is_short = len(rows) <= _KEPT_WHOLE and sum(map(self._lines, rows)) <= _KEPT_WHOLE
        for index, row in enumerate(rows):
            if index in self.table.sections:
                yield _row(self._cell(list(self.widths), self.runs.text(self.table.sections[index], bold=True), _KEEP))
            near_an_end = index < 3 or index >= len(rows) - 3
            keep = self.keep_with_next if index == len(rows) - 1 else is_short or near_an_end
            yield _row("".join(self._body_cell(row[i], i, _KEEP if keep else "") for i in self.widths))

    def _body_cell(self, cell: Cell, column: int, keep: str) -> str:
        """Numbers are aligned by an indent. Word's decimal tab would look for a comma on many readers' computers."""
        if not cell.digits:
            return self._cell([column], self.runs.text(cell.text), keep + self._alignment(column))
        indent = round(self.layout.em * (self.layout.tails[column] - tail(cell)))
        alignment = f'<w:ind w:right="{indent}"/>{_RIGHT}' if indent else _RIGHT
        runs = self.runs.text(cell.text, bold=cell.outside) + self.runs.text(Text(cell.marks) if cell.marks else "")
        return self._cell([column], runs, keep + alignment, _SHADED if cell.outside else "")
