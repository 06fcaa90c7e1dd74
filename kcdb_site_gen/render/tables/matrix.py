"""The matrix of equivalence. The cell of laboratories a and b has the address #a--b."""

from markupsafe import Markup

from kcdb_site_gen.model.names import distinct_slugs
from kcdb_site_gen.render.linker import Linker
from kcdb_site_gen.render.tables.html import Number, marks_note
from kcdb_site_gen.render.tables.results import degree_cells, degrees_note
from kcdb_site_gen.render.typography import symbol, written
from kcdb_site_gen.render.view import PointView


def matrix(view: PointView, linker: Linker) -> Markup:
    labs, inferred, n = view.labs, view.point.inferred, len(view.labs)
    # Column 0 is against the reference value; laboratory j has column j + 1.
    cells = {(i, 0): degree_cells(view, i) for i in range(n)}
    for (i, j), p in view.matrix().items():
        a, b = labs[min(i, j)], labs[max(i, j)]
        U = Number(p.U_text, inferred=("U", a, b) in inferred)
        cells[i, j + 1] = [Number(p.D_text, p.outside, ("D", a, b) in inferred), U]
    tails = [max((cells[i, j][1].tail for i in range(n) if (i, j) in cells), default=0) for j in range(n + 1)]
    names = distinct_slugs(labs)
    groups = [d.result.group for d in view.degrees]
    starts = [' class="group"' if i and groups[i] != groups[i - 1] else "" for i in range(n)]

    own = f'<th scope="col">{symbol("D_i")}</th><th scope="col">{symbol("U_i")}</th>'
    pair = f'<th scope="col">{symbol("D_ij")}</th><th scope="col">{symbol("U_ij")}</th>'
    parts = ['<div class="scroll matrix" role="group" aria-label="Matrix of equivalence" tabindex="0">']
    widest = [max((len(cells[i, j][0].text) for i in range(n) if (i, j) in cells), default=0) for j in range(n + 1)]
    letters = sum(max(2 * w + 4.5, 1.2 * len(name) + 2) for w, name in zip(widest, ["Reference", *labs], strict=True))
    parts += [f'<table style="--letters:{round(letters) + max(map(len, labs)) + 5}">']
    parts += ['<colgroup></colgroup><colgroup span="2" class="own"></colgroup>']
    parts += ['<colgroup span="2"></colgroup>' * n]
    parts += ['<thead><tr><th scope="col" rowspan="2">Lab <i>i</i> ↓ <i>j</i> →</th>']
    parts += ['<th scope="colgroup" colspan="2">Reference</th>']
    parts += [f'<th scope="colgroup" colspan="2"{starts[j]}>{linker.lab(lab)}</th>' for j, lab in enumerate(labs)]
    parts += [f"</tr>\n<tr>{own}{pair * n}</tr></thead>\n<tbody>"]
    for i, lab in enumerate(labs):
        parts.append(f'<tr{starts[i]}><th scope="row">{linker.lab(lab)}</th>')
        for j, tail in enumerate(tails):
            if (i, j) in cells:
                D, U = cells[i, j]
                address = f"{names[i]}--{names[j - 1]}" if j else f"{names[i]}--"
                parts += [D.html(tail, f' id="{address}"'), U.html(tail)]
            else:
                parts.append('<td class="self"></td><td class="self"></td>')
        parts.append("</tr>\n")
    note = marks_note(True, any(key[1] for key in inferred))
    unit = view.degree_display.unit
    note = Markup(" ").join(filter(None, [written(unit) and f"All figures are in {unit}.", degrees_note(view), note]))
    return Markup("".join(parts) + f'</tbody></table></div><p class="note">{note}</p>')
