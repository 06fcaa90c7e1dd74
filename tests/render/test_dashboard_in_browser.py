"""The front page, the dashboard and a laboratory's page in Chromium."""

import re

import pytest
from browsing import assert_accessible, visit
from browsing import browser as browser
from browsing import tab as tab
from playwright.sync_api import expect
from site_pages import mixed as mixed
from summaries import made_up, write_site

pytestmark = pytest.mark.slow
# All that the filters change, as it stands in the page.
STATE = """() => ({
  charts: [...document.querySelectorAll("figure.chart")].filter((figure) => !figure.closest("[hidden]"))
    .map((figure) => JSON.parse(figure.querySelector("script").textContent))
    .map(({ data, width, height, params, usermeta }) => [data.values, width, height, params, usermeta.least]),
  texts: [...document.querySelectorAll("[data-total], #map-table tbody tr")].map((part) => part.textContent),
  links: [...document.querySelectorAll("#map-table a")].map((link) => link.getAttribute("href")),
})"""


@pytest.fixture(scope="module")
def large(tmp_path_factory):
    return write_site(tmp_path_factory.mktemp("large"), made_up(120, ["Length", "Thermometry"]))


def choose(page, name, label):
    page.get_by_role("combobox", name=name).select_option(label=label)


def test_the_list_is_filtered_and_sorted_and_the_address_keeps_both(tab, mixed):
    page = tab()
    visit(page, (mixed.site / "index.html").as_uri())
    shown = page.locator("#comparisons tbody tr:visible th a")
    for name, label, comparisons in (
        ("Area", "Length", ["SCATTERED", "SWEEP"]),
        ("Region", "SIM", ["SWEEP"]),
        ("Year", "2006", ["PLAIN"]),
        ("Laboratory", "FAR", ["SCATTERED"]),
        ("Relative uncertainty", "0.1 % to 1 %", ["PLAIN", "SWEEP"]),
        ("Agreement", "All agree", ["SCATTERED"]),
        ("Consistent", "Yes", ["PLAIN"]),
        ("Published value", "Differs", ["PLAIN"]),
    ):
        choose(page, name, label)
        expect(shown).to_have_text(comparisons)
        choose(page, name, "All")
    page.get_by_role("button", name="Relative").press("Enter")
    expect(shown).to_have_text(["SECRET", "SWEEP", "PLAIN", "SCATTERED"])
    page.get_by_role("button", name="Relative").press("Enter")
    choose(page, "Consistent", "No")
    page.get_by_role("searchbox").fill("institute")
    page.reload()
    expect(shown).to_have_text(["SWEEP", "SECRET", "SCATTERED"])
    expect(page.locator("#found")).to_have_text("2 of 3 comparisons, and 1 draft that no total counts")
    assert page.errors == []


def test_the_filters_act_on_charts_tables_and_totals_together(tab, mixed):
    page = tab()
    visit(page, (mixed.site / "dashboard.html").as_uri() + "?area=Length&year=1066")
    expect(page.locator("[data-total]")).to_have_text(["2", "4", "64 of 79", "1", "2", "0"])
    expect(page.locator(".attention li:visible a")).to_have_text(["SCATTERED", "SWEEP", "SWEEP", "SCATTERED"])
    expect(page.locator("#map-chart .mark-rect.role-mark path")).to_have_count(7)
    expect(page.locator("#ages-chart .mark-symbol.role-mark path")).to_have_count(4)
    expect(page.locator("#map-table tbody th")).to_have_text(["AA", "BB", "CC", "FAR"])
    expect(page.locator("#ages-table tbody tr:not([hidden]) th")).to_have_text(["SCATTERED", "SWEEP"])

    choose(page, "Region", "APMP")
    expect(page).to_have_url(re.compile("area=Length.*region=APMP"))
    expect(page.locator("#map-table tbody th")).to_have_text(["BB"])
    expect(page.locator("[data-lab]:visible")).to_have_text(["BB: at 1 of 25 points"])
    choose(page, "Region", "SIM")  # the comparison's own, so that it counts whole
    expect(page.locator("#map-table tbody th")).to_have_text(["AA", "BB", "CC"])
    choose(page, "Year", "2006")
    expect(page.get_by_text("No comparison matches")).to_be_visible()
    expect(page.locator("#map")).to_be_hidden()
    choose(page, "Year", "All")
    page.locator("[data-total=comparisons]").click()
    expect(page.locator("#comparisons tbody tr:visible th a")).to_have_text(["SWEEP"])
    assert page.errors == []


def test_the_script_makes_the_same_rows_as_the_build(tab, mixed, large):
    page = tab()
    for site in (mixed.site, large):
        visit(page, (site / "dashboard.html").as_uri())
        built = page.evaluate(STATE)
        choose(page, "Area", "Length")
        assert page.evaluate(STATE) != built
        choose(page, "Area", "All")
        assert page.evaluate(STATE) == built
    assert page.errors == []


def test_a_chart_that_a_plugin_has_changed_still_follows_the_filters(tab, project):
    project.add(top="year = 2020"), project.add(name="k2", top="year = 2021")
    project.write(
        "plugins/style.py",
        "from kcdb_site_gen.api import hookimpl\n@hookimpl\ndef adjust_charts(charts, subject):\n"
        "    return {'map': charts['map'].properties(title='Our map')} if 'map' in charts else None\n",
    )
    project.build("--strict")
    page = tab()
    visit(page, (project.site / "dashboard.html").as_uri())
    choose(page, "Year", "2021")
    expect(page.locator("#map-chart .mark-rect.role-mark path")).to_have_count(4)
    expect(page.locator("#map-chart svg")).to_contain_text("Our map")


def test_a_large_map_is_grouped_until_few_comparisons_are_left(tab, large):
    page = tab()
    visit(page, (large / "dashboard.html").as_uri())
    expect(page.locator("#grouped-map-chart svg")).to_contain_text("Thermometry")
    expect(page.locator("#inconsistent li:visible")).to_have_count(10)
    page.locator("#inconsistent button").click()
    expect(page.locator("#inconsistent li:visible")).to_have_count(int(page.inner_text("[data-total=inconsistent]")))
    choose(page, "Area", "Length")
    expect(page.locator("#grouped-map-chart svg")).to_contain_text("2010–2014")
    choose(page, "Year", "2012")
    chosen = [s for s in made_up(120, ["Length", "Thermometry"]) if (s.area, s.year) == ("Length", 2012)]
    assert chosen
    expect(page.locator("#map-chart .mark-rect.role-mark path:visible")).to_have_count(20 * len(chosen))
    expect(page.locator("#grouped-map")).to_be_hidden()
    assert page.errors == []


def test_a_cell_leads_to_its_result_by_keyboard_and_by_pointer(tab, mixed):
    page = tab()
    visit(page, (mixed.site / "dashboard.html").as_uri())
    page.locator("#map-chart .scroll").focus()
    for key in ("ArrowDown", "ArrowRight", "ArrowDown"):
        page.keyboard.press(key)
    expect(page.locator("#map-chart .reading")).to_have_text("BB in SCATTERED · D/U: −0.17 · Agrees: yes")
    page.keyboard.press("Enter")
    expect(page.locator("tr:target th")).to_have_text("BB")
    visit(page, (mixed.site / "dashboard.html").as_uri())
    page.locator("#map-chart text", has_text="2.04").click()
    expect(page).to_have_url(re.compile("sweep/points/25-hz/index.html#degree-aa$"))
    assert page.errors == []


@pytest.mark.parametrize("name", ["index.html", "dashboard.html", "laboratories.html", "laboratories/aa.html"])
def test_nothing_is_cut_on_a_phone_in_the_dark(tab, mixed, name):
    page = tab(viewport={"width": 390, "height": 800}, color_scheme="dark", offline=True)
    visit(page, (mixed.site / name).as_uri())
    page.evaluate("document.querySelectorAll('details').forEach(details => details.open = true)")
    overflowing = "[...document.querySelectorAll('html, .scroll, td')].filter(e => e.scrollWidth > e.clientWidth + 1)"
    assert page.evaluate(overflowing + ".map(e => e.outerHTML.slice(0, 100))") == []
    assert_accessible(page)
    assert page.errors == []


def test_names_stay_text_when_a_filter_writes_them(tab, project):
    names = ["</script><b>x", "__proto__", "constructor", "A&B 'c' #1", "ВНИИМ"]
    results = "lab,value,u\n" + "".join(f"{name},{i},1\n" for i, name in enumerate(names))
    project.add(results=results, top='area = "<b>A|B & c"'), project.add(name="k2", top='area = "Mass"')
    project.build()
    page = tab()
    visit(page, (project.site / "dashboard.html").as_uri())
    choose(page, "Area", "<b>A|B & c")
    page.reload()
    expect(page.locator("#map-chart .mark-rect.role-mark path")).to_have_count(5)
    assert sorted(page.locator("#map-table tbody th").all_text_contents()) == sorted(names)
    assert page.locator("main b:not(figcaption b)").count() == 0 and page.errors == []


def test_without_javascript_the_picture_and_every_table_are_there(tab, mixed):
    page = tab(java_script_enabled=False)
    page.goto((mixed.site / "index.html").as_uri())
    expect(page.locator("#picture svg")).to_be_visible()
    page.locator("[data-total=inconsistent]").click()
    expect(page.locator("#inconsistent:target a")).to_have_text(["SCATTERED", "SWEEP"])
    expect(page.locator("#filters")).to_be_hidden()
    page.get_by_text("The map as a table").click()
    expect(page.locator("#map-table td a:visible")).to_have_count(12)


def test_on_a_phone_the_buttons_for_sorting_have_one_label_each(tab, mixed):
    page = tab(viewport={"width": 390, "height": 800})
    visit(page, (mixed.site / "index.html").as_uri())
    labels = "cells => cells.map(cell => getComputedStyle(cell, '::before').content)"
    assert set(page.locator("#comparisons thead th").evaluate_all(labels)) == {"none"}
    assert '"Agree"' in page.locator("#comparisons td").evaluate_all(labels)
