"""A table file as rows of text, whatever its format."""

import csv
import io
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice

from kcdb_site_gen.model import limits
from kcdb_site_gen.model.extensions import Source
from kcdb_site_gen.model.problems import ContentError, listing, quoted, suggest
from kcdb_site_gen.reading.encodings import decode
from kcdb_site_gen.reading.tables import headings

Line = tuple[int, list[str]]
Score = Callable[[Sequence[str]], int]
"""How much a row looks like the header; 2 or more is good enough."""

_TITLE_ROWS = 100
_WITH_UNCERTAINTY = re.compile(r"\d ?(?:\( ?\d|±|\+/-)")
_GAP = re.compile(r"[ \t]{2,}|\t")
_SPACE = re.compile(r"(?<![ ±])(?<! and)(?<!\+/-) +(?![ ±(%]|and |\+/-|\d\d?:\d\d)")


@dataclass(frozen=True)
class Grid:
    name: str
    header: Line
    body: list[Line]
    """The rows below the header that are not empty."""
    delimiter: str = ""
    """Empty for a workbook."""
    above: Sequence[str] = ()
    """The row right above the header."""

    def place(self, line: int) -> str:
        return f"{self.name}:{line}"


def _clean(cell: str) -> str:
    if type(cell) is not str:  # a workbook's number
        return cell
    text = " ".join(cell.split())
    if not text.isascii():
        text = re.sub("[\u200b\u200e\u200f\u2060\xad]", "", text).strip()
    return text[1:] if text.startswith("'") and text.lstrip("'").startswith(("=", "+", "-", "@")) else text


def _filled(lines: Iterable[Line], name: str) -> Iterator[Line]:
    rows = cells = 0
    for number, raw in lines:
        if len(raw) > limits.COLUMNS and any(raw[limits.COLUMNS :]):
            raise ContentError(f"more than {limits.COLUMNS} columns, which is the limit", f"{name}:{number}")
        if any(raw) and any(row := [_clean(cell) for cell in raw[: limits.COLUMNS]]):
            rows, cells = rows + 1, cells + len(row)
            if rows > limits.ROWS + _TITLE_ROWS:
                raise ContentError(f"more than {limits.ROWS} rows, which is the limit", name)
            if cells > limits.CELLS:
                raise ContentError(f"more than {limits.CELLS} cells, which is the limit", name)
            yield number, row


def _delimited(text: str, delimiter: str, name: str) -> Iterator[Line]:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    mark = re.escape(delimiter)
    swallowed = re.compile(rf"\n[^\n]{{0,400}}{mark} *[-−]?\d[^\n]{{0,400}}{mark} *\d")
    line = 1
    try:
        for cells in reader:
            if reader.line_num > line and any(swallowed.search(cell) for cell in cells):
                raise ContentError("a quotation mark opens here and takes in the next rows", f"{name}:{line}")
            if delimiter != "|" or set("".join(cells)) - set("-: "):  # not Markdown's rule
                yield line, cells
            line = reader.line_num + 1
    except csv.Error:
        raise ContentError("a cell is too long; is a quotation mark not closed?", f"{name}:{line}") from None


def _spaced(text: str, score: Score) -> Iterator[Line]:
    """Text pasted from a report, where only spaces part the columns."""
    width = 0
    for number, line in enumerate(text.split("\n"), 1):
        cells = _GAP.split(line.strip())
        if not width:
            words = headings.split_words(line) if len(line) < 500 else cells
            cells = max(cells, words, key=score)
            width = len(cells) if score(cells) >= 2 else 0
        elif len(cells) == 1 and re.search(r"\s[-−+]?\d|^\s*[(\[]\S+ [(\[]", line):
            cells = _SPACE.split(re.sub(r"(?<!\d)\s|\s(?!\d)", " ", line).strip())
            while len(cells) > width and cells[1][:1].isalpha():  # a name of several words
                cells[:2] = [" ".join(cells[:2])]
        yield number, cells


def _header(lines: Iterable[Line], score: Score) -> tuple[int, Line]:
    """The first row that is good enough, or else the best of the top rows; with its score."""
    best: tuple[int, Line] = (-1, (1, []))
    for line in islice(lines, _TITLE_ROWS):
        if best[0] == 2 and any(_WITH_UNCERTAINTY.search(cell) for cell in line[1]):
            return 3, best[1]  # that header needs no column of uncertainties
        if (points := score(line[1])) > best[0]:
            best = points, line
        if points >= 3:
            break
    return best


def _grid(name: str, header: Line, lines: list[Line], delimiter: str = "") -> Grid:
    above = next((cells for number, cells in lines[:_TITLE_ROWS] if number == header[0] - 1), [])
    return Grid(name, header, [line for line in lines if line[0] > header[0]], delimiter, above)


def _text_grid(source: Source, score: Score) -> Grid:
    text = decode(source)
    if re.search(r"<(?:html|table|workbook)\b", text[:1000], re.IGNORECASE) and text.lstrip().startswith("<"):
        raise ContentError("this is HTML or XML, whatever its name; open it and save it as xlsx or CSV", source.name)

    def lines(delimiter: str) -> Iterator[Line]:
        found = _spaced(text, score) if delimiter == " " else _delimited(text, delimiter, source.name)
        return _filled(found, source.name)

    def rows_until_error(delimiter: str) -> Iterator[Line]:
        try:
            yield from lines(delimiter)
        except ContentError:
            return

    candidates = [source.options.delimiter] if source.options.delimiter else ["\t", ";", ",", "|", " "]
    headers: dict[str, tuple[int, Line]] = {}
    for candidate in [d for d in candidates if d in text] or candidates[:1]:
        headers[candidate] = _header(rows_until_error(candidate), score)
        if headers[candidate][0] >= 3:
            break
    delimiter = max(headers, key=lambda d: headers[d][0])
    header = headers[delimiter][1]
    return _grid(source.name, header, list(lines(delimiter)), delimiter)


def _workbook_grid(source: Source, score: Score) -> Grid:
    from kcdb_site_gen.reading.workbooks.sheets import read_sheets

    wanted = source.options.sheet
    names, grids = [], {}
    for name, lines in read_sheets(source):
        names.append(name)
        if wanted in (None, name):
            place = f"{source.name}[{name}]"
            rows = _filled(lines, place)
            try:
                top = list(islice(rows, _TITLE_ROWS))
            except ContentError as error:
                advice = "" if wanted else '; if the results are elsewhere, set sheet = "its name"'
                raise ContentError(error.problems[0].message + advice, error.problems[0].place) from None
            points, header = _header(top, score)
            grids[name] = (points, _grid(place, header, [*top, *(rows if points >= 2 else ())]))
    if not grids:
        raise ContentError(f"there is no sheet {quoted(wanted or '')}{suggest(wanted or '', names)}", source.name)
    best = min(max(points for points, _ in grids.values()), 3)
    if best >= 2 and len(found := [name for name, (points, _) in grids.items() if points >= best]) > 1:
        raise ContentError(
            f'the sheets {listing(map(quoted, found))} all hold tables; set sheet = "{found[0]}" or another',
            source.name,
        )
    return max(grids.values(), key=lambda entry: entry[0])[1]


def read_grid(source: Source, score: Score) -> Grid:
    """The bytes decide the format, not the file's name."""
    is_workbook = source.data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))
    grid = _workbook_grid(source, score) if is_workbook else _text_grid(source, score)
    if not grid.header[1]:
        raise ContentError("the file holds no table", source.name)
    return grid
