"""Made-up projects of any size, and the same finished tables as an MkDocs project."""

import json
import random
from collections.abc import Iterable, Sequence
from pathlib import Path

import openpyxl

POOL, PARTICIPANTS = 60, 20
ESTIMATORS = ("mean", "weighted-mean", "power-moderated-mean", "dersimonian-laird")


def _write(path: Path, text: str) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text, encoding="utf-8")


def write_project(root: Path, size: int) -> None:
    """The results scatter a little more than their uncertainties allow, as real ones do."""
    rng, labs = random.Random(1), [f"LAB-{i:02}" for i in range(POOL)]
    entries = (f'[[laboratories]]\nacronym = "{lab}"\nregion = "Region {i % 6}"\n' for i, lab in enumerate(labs))
    _write(root / "content/laboratories.toml", "\n".join(entries))
    for number in range(size):
        folder, centre = root / f"content/comparisons/c{number:04}", rng.uniform(2000, 9000)
        _write(
            folder / "comparison.toml",
            f'format = 1\nid = "BENCH.M-K{number}"\nmeasurand = "Made-up quantity {number}"\nunit = "mg"\n\n'
            f'[reference]\nestimator = "{ESTIMATORS[number % len(ESTIMATORS)]}"\n',
        )
        rows = (
            f"{lab},{rng.gauss(centre, 1.2 * u):.1f},{u:.1f},{rng.randrange(1990, 2026)}-06-15\n"
            for lab in rng.sample(labs, PARTICIPANTS)
            for u in [rng.uniform(2, 12)]
        )
        _write(folder / "results.csv", "lab,value,u,date\n" + "".join(rows))


def _write_settings(folder: Path, more: str = "") -> None:
    _write(
        folder / "comparison.toml",
        f'format = 1\nid = "BENCH.M-K1"\nmeasurand = "Made-up quantity"\nunit = "mg"\n{more}\n'
        '[reference]\nestimator = "weighted-mean"\n',
    )


def _measurements(points: int, labs: int) -> dict[str, list[list[object]]]:
    """Each laboratory's rows: its name, the point, the value and u."""
    rng = random.Random(2)
    rows: dict[str, list[list[object]]] = {}
    for lab in (f"LAB-{number:02}" for number in range(labs)):
        u = round(rng.uniform(2, 12), 1)
        rows[lab] = [[lab, f"{400 + 20 * n} nm", round(rng.gauss(5000, u), 1), u] for n in range(points)]
    return rows


def write_points(root: Path, points: int, labs: int) -> None:
    """One comparison with many points."""
    folder = root / "content/comparisons/k1"
    _write_settings(folder)
    lines = (",".join(map(str, row)) for rows in _measurements(points, labs).values() for row in rows)
    _write(folder / "results.csv", "\n".join(["lab,point,value,u", *lines, ""]))


def write_workbooks(root: Path, labs: int, one_each: bool) -> None:
    """One comparison with three points, in a workbook for each laboratory or in one for all."""
    folder = root / "content/comparisons/k1"
    _write_settings(folder, 'results = "*.xlsx"\n')
    by_file = _measurements(3, labs)
    if not one_each:
        by_file = {"all": [row for rows in by_file.values() for row in rows]}
    for name, rows in by_file.items():
        workbook = openpyxl.Workbook()
        workbook.worksheets[0].append(["lab", "point", "value", "u"])
        for row in rows:
            workbook.worksheets[0].append(row)
        workbook.save(folder / f"{name}.xlsx")


def change_one_result(root: Path) -> None:
    path = root / "content/comparisons/c0007/results.csv"
    header, first, *rest = path.read_text(encoding="utf-8").splitlines()
    lab, value, *others = first.split(",")
    _write(path, "\n".join([header, ",".join([lab, f"{float(value) + 3:.1f}", *others]), *rest, ""]))


def _table(heads: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    return "".join(f"| {' | '.join(map(str, row))} |\n" for row in (heads, ["---"] * len(heads), *rows))


def write_mkdocs(root: Path, site: Path) -> None:
    """A results page and a matrix page for each comparison, with the figures that `site` has."""
    _write(root / "mkdocs.yml", "site_name: Benchmark\n")
    _write(root / "docs/index.md", "# Comparisons\n")
    for path in sorted(site.glob("comparisons/*/data.json")):
        data = json.loads(path.read_text(encoding="utf-8"))
        degrees, folder = data["points"][0]["degrees"], root / "docs" / path.parent.name
        rows = ([d[key] for key in ("lab", "value", "u", "D_text", "U_text")] for d in degrees)
        _write(folder / "index.md", f"# {data['id']}\n\n" + _table(["Lab", "x", "u", "D", "U"], rows))
        cells = {}
        for p in data["points"][0]["pairs"]:
            cells[p["i"], p["j"]] = p["D_text"], p["U_text"]
            cells[p["j"], p["i"]] = f"-{p['D_text']}".replace("--", ""), p["U_text"]
        labs = [d["lab"] for d in degrees]
        matrix = ([i, *(text for j in labs for text in cells.get((i, j), ("", "")))] for i in labs)
        heads = ["Lab", *(f"{lab} {quantity}" for lab in labs for quantity in "DU")]
        _write(folder / "matrix.md", "# Matrix\n\n" + _table(heads, matrix))
