"""The script that a user would write instead: NumPy, one Altair chart and two HTML tables a comparison."""

import csv
import sys
from collections.abc import Iterable
from pathlib import Path

import altair as alt
import numpy as np


def table(rows: Iterable[Iterable[object]]) -> str:
    return "<table>" + "".join("<tr>" + "".join(f"<td>{c}</td>" for c in row) + "</tr>" for row in rows) + "</table>"


def main(project: Path, out: Path) -> None:
    for path in sorted(project.glob("content/comparisons/*/results.csv")):
        rows = list(csv.DictReader(path.read_text(encoding="utf-8").splitlines()))
        labs, n = [row["lab"] for row in rows], len(rows)
        x, u = (np.array([float(row[key]) for row in rows]) for key in ("value", "u"))
        D, U = x - x.mean(), 2 * np.sqrt((1 - 2 / n) * u**2 + (u**2).sum() / n**2)
        Dij, Uij = x[:, None] - x, 2 * np.hypot(u[:, None], u)

        values = [{"lab": lab, "D": d, "low": d - e, "high": d + e} for lab, d, e in zip(labs, D, U, strict=True)]
        base = alt.Chart({"values": values}).encode(x=alt.X("lab:N", sort=None))
        chart = base.mark_rule().encode(y="low:Q", y2="high:Q") + base.mark_point().encode(y="D:Q")
        folder = out / path.parent.name
        folder.mkdir(parents=True)
        chart.save(folder / "graph.svg")
        results = table([lab, x[i], u[i], f"{D[i]:.1f}", f"{U[i]:.1f}"] for i, lab in enumerate(labs))
        matrix = table([lab, *(f"{m[i, j]:.1f}" for j in range(n) for m in (Dij, Uij))] for i, lab in enumerate(labs))
        (folder / "index.html").write_text(f'<img src="graph.svg">{results}{matrix}', encoding="utf-8")


if __name__ == "__main__":
    main(Path(sys.argv[1]), Path(sys.argv[2]))
