"""The degrees of equivalence and the matrix as LaTeX tables."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from functools import lru_cache

from pylatexenc.latexencode import unicode_to_latex

from kcdb_site_gen.render.document import Document
from kcdb_site_gen.render.sentences.evaluation import interval_texts, reference_remarks
from kcdb_site_gen.render.sentences.fits import origin_phrase
from kcdb_site_gen.render.typography import after_number, over
from kcdb_site_gen.render.view import DRAFT, HALF_WIDTH, MATRIX_LIMIT, PointView

_PAIRS_ACROSS = 4


@lru_cache(maxsize=4096)
def _text(text: str) -> str:
    """In braces, so that a name starting with [ or * is no argument of the line break before it."""
    escaped: str = unicode_to_latex(text, unknown_char_policy="keep", unknown_char_warning=False)
    return "{" + escaped.replace("|", r"\textbar{}").replace("--", "-{}-") + "}"


def _table(caption: str, columns: int, heads: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    lines = [rf"\begin{{longtable}}{{l{'r' * columns}}}", rf"\caption{{{caption}}} \\", r"\toprule"]
    lines += [*(head + r" \\" for head in heads), r"\midrule", r"\endhead"]
    lines += [" & ".join([_text(lab), *(cell and f"${cell}$" for cell in cells)]) + r" \\" for lab, *cells in rows]
    return "\n".join([*lines, r"\bottomrule", r"\end{longtable}", "", ""])


def _reference(view: PointView) -> str:
    if view.per_result:
        return "each against the laboratory's own reference value"
    (value, u), interval = view.reference, interval_texts(view).get("x_R")
    unit = _text(after_number(view.display.unit)[1:])
    unit = "" if unit == "{}" else "~" + unit
    origin = _text(origin) if (origin := origin_phrase(view.point)) else ""
    ends = rf" (95~\% interval: ${interval[0]}$ to ${interval[1]}${unit})" if interval else ""
    return rf"with $x_\mathrm{{R}} = {value}${unit}{origin}{ends} and $u_\mathrm{{R}} = {u}${unit}"


def _sheet(view: PointView, name: str) -> Iterator[str]:
    labs, unit = view.labs, view.degree_display.unit
    name = _text(f"{name} at {view.point.name}" if view.point.name else name)
    in_unit, per = ("~" + _text(unit), _text(over("", unit))) if over("", unit) else ("", "")
    notes = f" $D$ and $U$ are {_text(view.fractions)}." * bool(view.relative)
    notes += f" $U$ is {_text(HALF_WIDTH)}." * view.half_widths
    yield _table(
        f"Degrees of equivalence in {name} ({_text(view.point.evaluation.coverage)}), {_reference(view)}.{notes}"
        + (_text(remarks) if (remarks := reference_remarks(view)) else ""),
        2,
        [f"Laboratory & $D_i${per} & $U_i${per}"],
        [(lab, *texts) for lab, texts in zip(labs, view.texts, strict=True)],
    )
    if len(labs) > MATRIX_LIMIT:
        yield "% The matrix is too large to print; see pairs.csv.\n\n"
        return
    cells = defaultdict(lambda: ("", ""), {key: (p.D_text, p.U_text) for key, p in view.matrix().items()})
    for start in range(0, len(labs), _PAIRS_ACROSS):
        across = range(start, min(start + _PAIRS_ACROSS, len(labs)))
        yield _table(
            f"Matrix of equivalence of {name}, laboratories $j$ = {start + 1} to {across[-1] + 1}"
            + (f", in{in_unit}." if in_unit else ".")
            + notes,
            2 * len(across),
            [
                "".join(rf" & \multicolumn{{2}}{{c}}{_text(labs[j])}" for j in across),
                "Laboratory $i$" + " & $D_{ij}$ & $U_{ij}$" * len(across),
            ],
            [(lab, *(text for j in across for text in cells[i, j])) for i, lab in enumerate(labs)],
        )


def _tables(document: Document) -> Iterator[str]:
    yield "% To \\input in a document that has \\usepackage{booktabs,longtable}.\n"
    yield "% Names in other scripts than Latin need their fonts too.\n\n"
    for view in document.views:
        yield from _sheet(view, document.id + f" [{DRAFT}]" * document.draft)


def files(document: Document) -> Mapping[str, Iterator[str]]:
    return {"tables.tex": _tables(document)}
