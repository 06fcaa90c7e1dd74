"""The site's degrees.csv, which has the rows of every published comparison's own."""

from collections.abc import Iterator, Sequence

from kcdb_site_gen.model.summary import Summary
from kcdb_site_gen.render.exports import formats


def _rows(summaries: Sequence[Summary]) -> Iterator[Sequence[object]]:
    # Only some comparisons have the columns of relative figures, say. The others leave them empty.
    fullest_first = sorted((summary.csv_headings for summary in summaries), key=len, reverse=True)
    headings = list(dict.fromkeys(name for some in [formats.DEGREE_HEADINGS, *fullest_first] for name in some))
    yield ["comparison", *headings]
    for summary in summaries:
        figures = [name for name in summary.csv_headings if name.endswith("_text")]
        for row in summary.degrees:
            row |= {name: formats.Digits(row[name]) for name in figures if row[name]}
            yield [summary.id, *map(row.get, headings)]


def as_csv(summaries: Sequence[Summary]) -> Iterator[str]:
    """With a byte-order mark, without which Excel takes UTF-8 for its own code page."""
    yield "\ufeff"
    yield from formats.as_csv(_rows(summaries))
