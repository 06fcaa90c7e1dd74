"""A table as lines of text, for the terminal."""

from collections.abc import Iterator

from kcdb_site_gen.render.tables.table import Table


def plain_lines(table: Table, left: tuple[int, ...] = (0,)) -> Iterator[str]:
    """The headings and the rows. The columns with an index in `left` are aligned on the left."""
    lines = [
        [heading.replace("\xa0", " ") for heading in table.headings],
        *([cell.digits or cell.text for cell in row] for row in table.rows),
    ]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    for line in lines:
        cells = (text.ljust(widths[i]) if i in left else text.rjust(widths[i]) for i, text in enumerate(line))
        yield "  ".join(cells).rstrip()
