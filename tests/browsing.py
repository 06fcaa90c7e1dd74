"""Chromium for tests. A test module imports the fixtures that it needs, as in `from browsing import tab as tab`."""

import os
import shutil

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect, sync_playwright

expect.set_options(timeout=30_000)


@pytest.fixture(scope="module")
def browser():
    names = (
        os.environ.get("KCDB_CHROMIUM", "chromium-headless-shell"),
        "chromium",
        "chromium-browser",
        "google-chrome",
    )
    path = next(filter(None, map(shutil.which, names)), None)
    if not path:
        stop = pytest.fail if os.environ.get("KCDB_REQUIRE_BROWSER") else pytest.skip
        stop("there is no Chromium on the path; install it, or set KCDB_CHROMIUM")
    with sync_playwright() as playwright:
        # No page lives long enough to repay an emulated graphics card or V8's optimizing compilers.
        yield playwright.chromium.launch(executable_path=path, args=["--disable-gpu", "--js-flags=--max-opt=1"])


def watched(context):
    """A tab that notes every console error and every request."""
    page = context.new_page()
    page.errors, page.requests = [], []
    page.on("console", lambda message: message.type in ("error", "warning") and page.errors.append(message.text))
    page.on("pageerror", lambda error: page.errors.append(str(error)))
    page.on("request", lambda request: page.requests.append(request.url))
    return page


@pytest.fixture
def tab(browser):
    contexts = []

    def open_tab(**options):
        contexts.append(browser.new_context(**options))
        return watched(contexts[-1])

    yield open_tab
    for context in contexts:
        context.close()


def visit(page, url):
    page.goto(url)
    if page.locator("figure.chart").count():
        page.wait_for_selector("html.graphs-live")


def tooltip(page, index):
    page.locator(".live .mark-symbol.role-mark path").nth(index).hover()
    return page.locator("#vg-tooltip-element.visible")


def assert_accessible(page):
    results = Axe().run(page, options={"reporter": "no-passes", "preload": False})
    assert results.violations_count == 0, results.generate_report()
