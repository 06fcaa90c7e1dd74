"""The site in Chromium."""

import re
import shutil
import subprocess
import threading
import urllib.error
import urllib.request
import zipfile
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import pytest
from browsing import assert_accessible, tooltip, visit, watched
from browsing import browser as browser
from browsing import tab as tab
from helpers import RESULTS, ok, spawn
from playwright.sync_api import expect

pytestmark = pytest.mark.slow
AM, GA = "comparisons/bipm-ri-ii-k1-am-241", "comparisons/bipm-ri-ii-k1-ga-67"
KINDS = [
    "index.html",
    "dashboard.html",
    "laboratories.html",
    "laboratories/npl.html",
    "pages/about.html",
    "404.html",
    f"{AM}/index.html",
    f"{AM}/matrix.html",
    f"{AM}/diagnostics.html",
    f"{GA}/report.html",
    "comparisons/bipm-ri-ii-k1-i-123/index.html",
    "comparisons/example-l-k1/index.html",
    "comparisons/example-l-k1/matrix.html",
    "comparisons/example-l-k1/points/10-mm/index.html",
]


@pytest.fixture(scope="module")
def hosted(bipm):
    """The site under a sub-path of a loopback server, with its 404 page served as GitHub Pages does."""

    class Handler(SimpleHTTPRequestHandler):
        def __init__(self, *args):
            super().__init__(*args, directory=bipm.root)

        def log_message(self, *args):
            pass

        def send_error(self, code, message=None):
            self.send_response(code)
            self.send_header("Content-Type", "text/html")
            self.end_headers()
            self.wfile.write((bipm.site / "404.html").read_bytes())

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/site/"
        server.shutdown()


@pytest.fixture(scope="module", params=["hosted, light and wide", "from a folder, dark and narrow"])
def window(request, browser, bipm, hosted):
    """One tab for all the pages, with the address of the site and its width."""
    wide = request.param.startswith("hosted")
    context = browser.new_context(color_scheme="light" if wide else "dark")
    yield watched(context), hosted if wide else bipm.site.as_uri() + "/", 1280 if wide else 375
    context.close()


@pytest.mark.parametrize("name", KINDS)
def test_a_page_loads_cleanly_from_the_site_alone_is_accessible_and_fits_screen_and_paper(window, name):
    page, base, width = window
    page.errors.clear(), page.requests.clear()
    page.emulate_media(media="screen")
    page.set_viewport_size({"width": width, "height": 800})
    visit(page, base + name)
    assert page.locator("figure.chart").count() == page.locator(".live svg").count()
    if name == f"{AM}/index.html":
        expect(tooltip(page, 3)).to_have_text(re.compile(r"MKEH.*−18\sMBq.*11\sMBq"))
        page.mouse.move(0, 0)
    page.evaluate("document.querySelectorAll('details').forEach(d => d.open = true)")
    assert_accessible(page)
    assert page.evaluate(
        "[...document.querySelectorAll('html, .chart .scroll')].every(e => e.scrollWidth <= e.clientWidth)"
    )
    if width > 375:
        paper = int((277 if name == f"{AM}/matrix.html" else 182) * 96 / 25.4)
        page.set_viewport_size({"width": paper, "height": 1000})
        page.emulate_media(media="print")
        right = "Math.max(0, ...[...document.querySelectorAll('table, svg')].map(e => e.getBoundingClientRect().right))"
        assert page.evaluate(right) <= paper + 1
    assert page.errors == []
    assert [url for url in page.requests if not url.startswith(base)] == []


def test_without_javascript_and_in_the_dark(tab, bipm):
    page = tab(java_script_enabled=False, color_scheme="dark")
    page.goto((bipm.site / AM / "index.html").as_uri())
    label = page.locator("figure svg text", has_text="CENTIS-DMR")
    expect(label).to_be_visible()
    expect(label).to_have_css("fill", "rgb(227, 230, 234)")
    page.goto((bipm.site / AM / "matrix.html").as_uri())
    expect(page.locator("figure.chart")).to_be_hidden()
    page.goto((bipm.site / "index.html").as_uri())
    expect(page.locator("#filters")).to_be_hidden()
    expect(page.locator("#comparisons tbody tr")).to_have_count(6)


@pytest.mark.parametrize("scripts", [True, False])
def test_a_label_on_a_graph_leads_to_the_laboratory(tab, bipm, hosted, scripts):
    page = tab(java_script_enabled=scripts)
    for base, name, label, acronym in (
        (bipm.site.as_uri() + "/", f"{AM}/index.html", "MKEH", "BKFH"),
        (hosted, f"{GA}/{'diagnostics' if scripts else 'index'}.html", "OMH", "BKFH"),
        (hosted, "comparisons/example-l-k1/points/10-mm/index.html", "LAB-C", "LAB-C"),
    ):
        page.goto(base + name)
        if scripts:
            page.wait_for_selector("html.graphs-live")
        page.locator("figure svg text", has_text=label).first.click()
        expect(page.locator("h1")).to_have_text(acronym)
    assert page.errors == []


def test_axe_finds_nothing_in_a_graph_as_it_is_served(tab, bipm):
    page = tab()
    page.route("**/site.js", lambda route: route.fulfill(body=""))
    page.goto((bipm.site / AM / "index.html").as_uri())
    assert page.locator("figure svg a").count() == 23
    assert_accessible(page)


def test_the_matrix(tab, bipm):
    page = tab(viewport={"width": 900, "height": 600})
    visit(page, (bipm.site / AM / "matrix.html").as_uri() + "#smu--belgim")
    expect(page.locator("#reading")).to_contain_text("SMU against BelGIM: D = 18 MBq, U = 69 MBq")
    for cell in ("#smu--belgim", "thead th:has-text('BelGIM')", "tbody th:has-text('SMU')"):
        expect(page.locator(cell)).to_be_in_viewport()
    expect(page.locator("th.lit")).to_have_text("BelGIM")
    page.locator(".matrix").focus()
    page.keyboard.press("ArrowDown")  # over the diagonal
    expect(page).to_have_url(re.compile("#centis-dmr--belgim$"))
    page.locator("#ptb--nist + td").click()
    expect(page).to_have_url(re.compile("#ptb--nist$"))
    page.locator(".live .mark-rect.role-mark path").nth(1).click()
    expect(page.locator("#reading")).to_contain_text("VNIIM against NPL: D = −4 MBq")
    expect(page.locator("#vniim--npl")).to_be_in_viewport()
    assert page.errors == []


def test_the_404_page_finds_the_index_under_a_sub_path(tab, hosted):
    page = tab()
    page.goto(hosted + "comparisons/gone/index.html")
    expect(page.locator("#home")).to_have_attribute("href", hosted + "index.html")


def test_an_archive_with_the_network_off(tab, bipm, tmp_path):
    ok("archive", bipm.root, "--out", tmp_path / "a.zip")
    with zipfile.ZipFile(tmp_path / "a.zip") as archive:
        archive.extractall(tmp_path / "unpacked")
    page = tab(offline=True)
    page.goto((tmp_path / "unpacked/site/index.html").as_uri())
    page.get_by_role("searchbox").fill("nbs nirh")
    expect(page.locator("#found")).to_have_text("1 of 6 comparisons")
    page.get_by_role("link", name="K1.Ga-67").click()
    expect(tooltip(page, 0)).to_contain_text("CMI-IIR")
    page.get_by_role("link", name="OMH").first.click()
    expect(page.locator("h1")).to_have_text("BKFH")
    assert page.errors == []


def test_many_laboratories_can_be_sorted_by_D_with_the_keyboard(tab, project):
    project.add(results="lab,value,u\n" + "".join(f"L{i},{i * 7 % 50},9\n" for i in range(50)))
    project.build()
    page = tab()
    visit(page, (project.site / "comparisons/k1/index.html").as_uri())
    names, button = page.locator(".live text.link"), page.get_by_role("button", name="Sort by D")
    as_listed = names.all_text_contents()
    button.press("Enter")
    expect(names).to_have_text(sorted(as_listed, key=lambda name: int(name[1:]) * 7 % 50))
    expect(button).to_be_focused()
    assert_accessible(page)
    button.press("Space")
    expect(names).to_have_text(as_listed)
    expect(tooltip(page, 0)).to_contain_text("L0")  # over its stripe
    assert len(as_listed) == 50 and page.errors == []


@pytest.mark.skipif(not shutil.which("pdftotext"), reason="pdftotext is not on the path")
def test_every_printed_sheet_of_a_draft_names_it(tab, project, tmp_path):
    results = "lab,value,u\n" + "".join(f"L{i},{i % 5},9\n" for i in range(25))
    project.add(results=results, top='draft = true\nstage = "Draft B"\nissued = 2026-03-02')
    project.build("--drafts")
    page = tab()
    for name in ("index.html", "matrix.html", "report.html"):
        visit(page, (project.site / "comparisons/k1" / name).as_uri())
        expect(page.locator(".running-head")).to_be_hidden()
        page.pdf(path=tmp_path / "page.pdf", prefer_css_page_size=True)
        text = subprocess.check_output(["pdftotext", "-layout", tmp_path / "page.pdf", "-"], encoding="utf-8")
        first_lines = [" ".join(sheet.strip().partition("\n")[0].split()) for sheet in text.split("\f")[:-1]]
        assert len(first_lines) > 1 and set(first_lines) == {"K1. DRAFT: confidential. Draft B, issued 2026-03-02"}


def test_names_stay_text_in_a_tooltip(tab, project):
    project.add(results=RESULTS.replace("AA", "</script><img src=x>"))
    project.build()
    page = tab()
    visit(page, (project.site / "comparisons/k1/index.html").as_uri())
    expect(tooltip(page, 0)).to_contain_text("</script><img src=x>")
    assert page.errors == []


def test_serve_reloads_and_shows_errors(tab, project):
    project.add(top='results = "../../../data/r.csv"')
    project.write("data/r.csv", RESULTS)
    server = spawn("serve", project.root, "--port", 0)
    try:
        url = re.search(r"http://127\.0\.0\.1:\d+/", server.stderr.readline())[0]
        page = tab()
        page.goto(url + "comparisons/k1/index.html")
        project.write("data/r.csv", RESULTS.replace("100,1", "100,0"))
        expect(page.get_by_role("alert")).to_contain_text('r.csv:2: column "u"')
        project.write("data/r.csv", RESULTS.replace("100", "104"))
        expect(page.locator(".figures")).to_contain_text("101.5")
        expect(page.get_by_role("alert")).to_have_count(0)
        direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        with pytest.raises(urllib.error.HTTPError, match="403"):
            direct.open(urllib.request.Request(url, headers={"Host": "example.org"}))
    finally:
        server.terminate()
        server.communicate()
    assert not project.site.exists()
