"""What the pages say."""

import csv
import hashlib
import xml.etree.ElementTree as ET

import openpyxl
import pytest
from drawings import Drawing, specification
from helpers import ROOT, Html, ok, refused, snapshot
from site_pages import cards, page_of

pytestmark = pytest.mark.slow

ODD = ["=1+1", "A&B_1", "</script><b>x", "ВНИИМ", "{{ x_R }}", "CON", "constructor", "__proto__", "a'b\\"]
ODD_RESULTS = "lab,value,u,in_reference\n" + "".join(f"{lab},{100 + i},1,{i < 6}\n" for i, lab in enumerate(ODD))


def test_the_headline_keeps_every_digit(project):
    project.add(results="lab,value,u\nAA,1000.530188,0.00003\nBB,1000.530231,0.00004\n")
    tiny = "lab,value,u\nAA,1.23e-12,2e-14\nBB,1.26e-12,3e-14\n"
    project.add('[display]\nunit = "pA"', tiny, "k2", unit="A")
    project.build()
    assert "xR = 1000.530210 g" in project.page().text and "xR = 1.245 pA" in project.page(comparison="k2").text


def test_the_headline_tells_of_a_failed_test_and_of_tau(project):
    # χ² = (1 + 0 + 1)/0.1² = 200, and τ² = 1 − 0.1² by the method of Mandel and Paule.
    scattered = "lab,value,u\nAA,99,0.1\nBB,100,0.1\nCC,101,0.1\n"
    project.add("", scattered, "weighted", "weighted-mean")
    project.add("", scattered, "random", "mandel-paule")
    project.add("tau_in_own_term = false", scattered, "apart", "mandel-paule")
    project.add(name="calm", estimator="mandel-paule")
    project.build("--strict")
    weighted, random, apart, calm = (
        project.page(comparison=name).text.partition("Degree of equivalence")[0]
        for name in ("weighted", "random", "apart", "calm")
    )
    assert "not consistent" in weighted and "χ² = 200.0 with 2 degrees of freedom, p < 0.0001" in weighted
    assert "does not allow for this scatter" in weighted and "does not allow" not in random
    assert "τ = 0.99 g" in random and "9.9 times the contributors’ median u. Each U includes it" in random
    assert "9.9 times" in apart and "includes it" not in apart
    assert "consistent" not in calm and "τ" not in calm


@pytest.mark.parametrize(
    ("estimator", "settings", "said", "unsaid"),
    [
        ("mean", "", "with s their standard deviation", "SIR"),
        ("mean", 'uncertainty = "propagated"\nk = 3\npropagation = "sir"', "Ui=3u(Di)", "standard deviation"),
        ("reml", "leave_one_out = true", "Leave-one-out", "Mandel"),
        ("dersimonian-laird", "bootstrap = true\ndraws = 2000", "bootstrap of 2000 replicates", "k = 2"),
    ],
)
def test_the_method_follows_the_settings(project, estimator, settings, said, unsaid):
    project.add(settings, estimator=estimator)
    project.build()
    assert said in project.page().text and unsaid not in project.page().text


def test_listed_laboratories_with_one_slug_keep_their_own_pages(project):
    project.write("content/laboratories.toml", '[[laboratories]]\nacronym = "A&B"\n[[laboratories]]\nacronym = "A+B"')
    project.add(results="lab,value,u\nA&B,1,1\nA+B,2,1\n")
    project.build("--strict")
    assert list(snapshot(project.site / "laboratories")) == ["a-b-2.html", "a-b.html"]


def test_an_unlisted_laboratory_never_takes_the_page_of_another(project):
    project.write("content/laboratories.toml", '[[laboratories]]\nacronym = "A&B"\n[[laboratories]]\nacronym = "A+B"')
    project.add(results="lab,value,u\nA&B,1,1\nA+B,2,1\nA-B-2,3,1\n")
    project.build("--strict")
    pages = [Html(page.decode()) for page in snapshot(project.site / "laboratories").values()]
    assert sorted(cards(page)[0]["D"] for page in pages) == ["0.0", "1.0", "−1.0"]


@pytest.mark.parametrize("doi", ["10.1002/(SICI)1:2<3::AID>4;2-#", "10.1002/(SICI)1:2%3C3::AID%3E4;2-%23"])
def test_a_doi_is_one_address(project, doi):
    project.add(f'[[releases]]\nyear = 2001\ndoi = "{doi}"')
    project.build()
    links = [a["href"] for a in project.page("diagnostics.html").all("a") if "doi.org" in a["href"]]
    assert set(links) == {"https://doi.org/10.1002/(SICI)1:2%3C3::AID%3E4;2-%23"}


def test_links_and_anchors_are_checked(project):
    project.add(
        report_md="[a](matrix.html#aa--bb) [b](matrix.html#aa--zz) [c](#nowhere) [d](../k2/index.html) [e](../k1/)"
    )
    warnings = project.build().err
    assert "aa--bb" not in warnings
    for target in ('"#aa--zz"', '"#nowhere"', '"comparisons/k2/index.html"', "link to its index.html"):
        assert target in warnings
    refused("build", project.root, "--strict")


def test_a_laboratory_page_joins_its_names(bipm):
    page = Html((bipm.site / "laboratories/bkfh.html").read_text(encoding="utf-8"))
    assert [(row["name"].split()[0], row["D"], row["U"]) for row in cards(page) if "D" in row] == [
        ("BIPM.RI(II)-K1.Am-241", "−18", "11"),
        ("BIPM.RI(II)-K1.Ga-67", "−0.8", "1.2"),
    ]
    assert len(Drawing(specification(page, "D/U")).markers) == 2
    assert '<a href="../../laboratories/nist.html">NBS</a>' in bipm.page(comparison="bipm-ri-ii-k1-ga-67").source


def test_a_page_records_its_inputs(bipm):
    digest = hashlib.sha256((ROOT / "content/comparisons/am-241/coomet.csv").read_bytes()).hexdigest()
    text = bipm.page(comparison="bipm-ri-ii-k1-am-241").text
    assert f"am-241/coomet.csv SHA-256 {digest}" in text and "Plugin coomet_link kcdb-site-gen 1." in text


def test_names_stay_text_everywhere(project):
    project.add(results=ODD_RESULTS)
    project.build("--strict")
    page = project.page()
    assert set(ODD) <= {row[0] for row in page.rows} and set(ODD) <= set(Drawing(page).texts)
    assert not any(b"<b>x" in data for name, data in snapshot(project.site).items() if name.endswith((".html", ".svg")))
    assert not (project.site / "laboratories/con.html").exists()

    ok("export", project.root, "--comparison", "k1")
    folder = project.root / "export/k1"
    rows = list(csv.DictReader((folder / "degrees.csv").read_text(encoding="utf-8-sig").splitlines()))
    assert (rows[0]["lab"], rows[0]["D"], rows[0]["D_text"]) == ("'=1+1", "-2.5", "-2.5")
    cell = openpyxl.load_workbook(folder / "tables.xlsx").active["B2"]
    assert (cell.value, cell.data_type) == ("=1+1", "s")
    assert r"{A\&B\_1} & $-1.5$ & $1.8$ \\" in (folder / "tables.tex").read_text(encoding="utf-8")
    assert (folder / "graph.png").read_bytes()[:4] == b"\x89PNG" and (folder / "graph.pdf").read_bytes()[:4] == b"%PDF"


def test_a_theme(project):
    project.add()
    project.write("theme/base.html", '{% extends "default/base.html" %}{% block footer %}Our footer{% endblock %}')
    project.write("theme/style.css", "body { color: red }")
    project.write("theme/extra.css", "")
    project.build("--strict")
    assert project.page().text.endswith("Our footer") and "assets/extra.css" in project.page().source
    assert (project.site / "assets/style.css").read_bytes() == b"body { color: red }"
    for broken in ("\n{% if %}", "\n{{ nothing.here }}"):
        project.write("theme/matrix.html", broken)
        assert "theme/matrix.html:2: " in refused("build", project.root)


def test_a_theme_extends_the_pages_across_comparisons_with_a_part_of_its_own(project):
    project.add()
    project.write("theme/parts.html", "Our part.")  # nearly site_parts.html
    for name in ("index.html", "dashboard.html", "laboratory.html"):
        block = '{% block main %}{% include "parts.html" %}{{ super() }}{% endblock %}'
        project.write(f"theme/{name}", f'{{% extends "default/{name}" %}}{block}')
    project.build("--strict")
    for name in ("index.html", "dashboard.html", "laboratories/aa.html"):
        assert "Our part." in page_of(project, name).text and page_of(project, name).all("figure")
    project.write("theme/indx.html", "")
    assert 'did you mean "index.html"?' in refused("build", project.root, "--strict")


def test_files_for_hosts(project):
    project.add()
    project.build()
    assert (project.site / ".nojekyll").exists() and not (project.site / "sitemap.xml").exists()
    project.write("content/site.toml", 'base_url = "https://example.org/kc"')
    project.build()
    urls = [url[0].text for url in ET.parse(project.site / "sitemap.xml").getroot()]
    assert "https://example.org/kc/comparisons/k1/matrix.html" in urls and not any("404" in url for url in urls)
    assert 'href="https://example.org/kc/index.html"' in (project.site / "404.html").read_text(encoding="utf-8")
