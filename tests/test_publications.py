"""The site against the five BIPM publications, and the model of loops against a published fit."""

import csv
import json

import pytest
from helpers import ROOT, evaluated, ok
from published import PUBLISHED

from kcdb_site_gen.model.names import slug


def printed(name):
    """Each figure by (row, column, which of the two); column 0 is against the reference value."""
    reference, *rows = (line.split(maxsplit=1) for line in PUBLISHED[name].strip().splitlines())
    figures = {} if "Am-241" in name else {("reference", 0, k): t for k, t in enumerate(reference[1].split())}
    for i, (lab, cells) in enumerate(rows):
        for j, cell in enumerate(cells.split("|")):
            figures |= {(lab, j and i + j + 1, k): text for k, text in enumerate(cell.split())}
    return figures


def test_the_pages_print_214_of_the_216_figures(bipm):
    total, differing = 0, {}
    for name in PUBLISHED:
        rows = {row[0]: row[1:] for row in bipm.page("matrix.html", slug(name)).rows[2:]}
        text = bipm.page("index.html", slug(name)).text
        rows["reference"] = [text.split(f"{symbol}R = ")[1].split()[0] for symbol in "xu"]
        for (lab, column, which), figure in printed(name).items():
            total += 1
            if (shown := rows[lab][2 * column + which]) != figure.replace("-", "−"):
                differing[lab, column, which] = (figure, shown)
    assert total == 216
    assert differing == {("ININ", 0, 1): ("101", "100"), ("SMU", 0, 1): ("51", "50")}


def test_the_lower_triangle_mirrors_the_upper(bipm):
    rows = {row[0]: row[1:] for row in bipm.page("matrix.html", "bipm-ri-ii-k1-ga-67").rows[2:]}
    # As the Ga-67 report prints this row; the 0.0 against OMH has no sign.
    assert " ".join(rows["NMIJ"]).strip() == "−0.9 0.9 −3.6 2.4 0.6 1.2 −0.8 2.9 −1.2 1.0 0.0 1.5 −1.0 1.1"


def test_data_json_is_what_evaluate_prints(bipm):
    written = (bipm.site / "comparisons/bipm-ri-ii-k1-co-56/data.json").read_text(encoding="utf-8")
    assert written == ok("evaluate", ROOT / "content/comparisons/co-56", "--format", "json").out
    point = json.loads(written)["points"][0]
    assert point["reference"]["value"] == 5065.5
    assert point["reference"]["u"] == pytest.approx(13.726, rel=1e-4)
    assert point["consistency"]["chi2"] == pytest.approx(6.443, rel=1e-4)
    assert [(p["i"], p["j"]) for p in point["pairs"][:2]] == [("NPL", "PTB"), ("NPL", "LNE-LNHB")]


def test_the_audit_of_the_content():
    folders = (ROOT / "content/comparisons").iterdir()
    figures = [f for folder in folders for f in evaluated(folder)["points"][0]["audit"]]
    assert len(figures) == 216
    assert sorted((f["labs"], f["verdict"]) for f in figures if f["verdict"] != "exact") == [
        (["ININ"], "rounding"),
        (["SMU"], "rounding"),
    ]
    assert sorted((f["quantity"], *f["labs"]) for f in figures if f["inferred"]) == [
        ("U", "IRMM", "NPL"),
        ("U", "LNE-LNHB"),
        ("U", "LNE-LNHB", "NPL"),
        *[("U", lab) for lab in ("MKEH", "NPL", "POLATOM", "VNIIM")],
    ]


def test_inferred_parameters_are_marked_on_the_page(bipm):
    assert "n = 6 inferred, u_propagated = 3.2 inferred" in bipm.page(comparison="bipm-ri-ii-k1-am-241").text
    assert "covariance = 110000 inferred" in bipm.page(comparison="bipm-ri-ii-k1-i-123").text
    cells = bipm.page("matrix.html", "bipm-ri-ii-k1-i-123").all("td")
    assert sum("inferred" in cell["class"] for cell in cells) == 4


def test_ga_67_has_its_twelve_ampoules_and_its_selection():
    lines = (ROOT / "content/comparisons/ga-67/results.csv").read_text(encoding="utf-8").splitlines()
    assert len(lines) == 1 + 12
    results = {
        (r["lab"], r["date"][:4]): r for r in evaluated(ROOT / "content/comparisons/ga-67")["points"][0]["results"]
    }
    roles = {key: (r["in_reference"], r["in_equivalence"]) for key, r in results.items()}
    assert (roles["NIST", "1998"], roles["NIST", "1999"]) == ((True, False), (False, True))
    assert roles["NIRH", "1983"] == (False, False)
    assert (results["BNM-LNHB", "1981"]["value"], results["BNM-LNHB", "1981"]["u"]) == (114616.5, 452.5)


def test_our_copy_of_the_figures_is_that_of_the_reference_data(reference):
    for name, sheet in json.loads((reference / "sheets.json").read_text(encoding="utf-8")).items():
        labs, ours = list(sheet["degrees"]), printed(name)
        for lab, pair in sheet["degrees"].items():
            assert [ours[lab, 0, 0], ours[lab, 0, 1]] == pair
        for names, pair in sheet["pairs"].items():
            i, j = names.split(" | ")
            assert [ours[i, labs.index(j) + 1, k] for k in (0, 1)] == pair


def test_senn_2013_with_26_loops(project, reference):
    """Treatments stand for laboratories and trials for artefacts. The answers are in the manual of R's metadat."""
    results, published = (
        list(csv.DictReader((reference / "senn-2013" / name).read_text(encoding="utf-8").splitlines()))
        for name in ("results.csv", "published.csv")
    )

    def point(contributes):
        lines = [",".join([*row.values(), str(contributes(row["lab"]))]) for row in results]
        table = "\n".join(["lab,artefact,value,u,in_reference", *lines])
        return project.point("k = 1\n[artefacts]\ncorrelation = 0", table, estimator="weighted-mean")

    of_all, of_placebo = point(lambda lab: True), point(lambda lab: lab == "placebo")
    computed = {("minus placebo", d["lab"]): (d["D"], d["U"]) for d in of_placebo["degrees"]}
    computed |= {("placebo in study", a["name"]): (a["value"], a["u"]) for a in of_placebo["artefacts"]}
    computed[f"QE(df={of_all['stability']['dof']})", ""] = (of_all["stability"]["chi2"],)
    computed[f"QM(df={of_all['consistency']['dof']})", ""] = (of_all["consistency"]["chi2"],)

    printed_figures = [figure for row in published for figure in (row["value"], row["u"]) if figure]
    assert len(printed_figures) == 72
    assert [f"{x:.4f}" for row in published for x in computed[row["what"], row["name"]]] == printed_figures
