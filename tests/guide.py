"""Follows docs/guide.md. `python tests/guide.py` renews its pictures, with Chromium."""

import contextlib
import os
import re
import shlex
import shutil
import tempfile
import zipfile
from pathlib import Path
from unittest import mock

from forms import filled_in
from helpers import ROOT, ok
from workbooks import xlsx

GUIDE = (ROOT / "docs/guide.md").read_text(encoding="utf-8")
FOLDER = Path("content/comparisons/example-m-k2")
_OF_WINDOWS = {"cd": os.chdir, "rmdir": shutil.rmtree, "mkdir": os.mkdir, "del": os.remove}


def _run(line):
    """What the line prints. `serve` stops after its first build."""
    program, *arguments = shlex.split(line.replace("\\", "/"))
    if program in _OF_WINDOWS:
        _OF_WINDOWS[program](arguments[-1])
        return ""
    assert program == "kcdb-site"
    with mock.patch("watchfiles.watch", return_value=[set()]):
        outcome = ok(*arguments, *["--port", 0] * (arguments[0] == "serve"))
    assert not re.search("warning|error|notice", outcome.err), outcome.err
    return outcome.err + outcome.out


def _edit(path, code):
    """Adds a table at the end of the file, or changes the lines that have these keys."""
    text = path.read_text(encoding="utf-8")
    if code.startswith("["):
        text += f"\n{code}"
    else:
        for line in code.splitlines():
            text, changes = re.subn(rf"(?m)^(# )?{line.split()[0]} = .*", line, text, count=1)
            assert changes == 1
    path.write_text(text, encoding="utf-8")


def _send_form(lab, value, U):
    budget = [("Repeatability", "A", 0.3 * U), ("Reference weight", "B", 0.4 * U)]
    form = filled_in(FOLDER / "form.xlsx", lab, (value, U / 2), budget=budget)
    (FOLDER / f"submissions/{lab}.xlsx").write_bytes(form)


def _do_what_the_text_says(text, results):
    """The steps that the participants take, or the pilot with a mouse."""
    text = " ".join(text.split())
    if "Save each filled-in form" in text:
        for lab, value, U, _ in results:
            _send_form(lab, value, U)
    if "replace the text of `report.md`" in text:
        (FOLDER / "report.md").write_text("Seven made-up laboratories measured one weight.\n", encoding="utf-8")
    if correction := re.search(r"(LAB-\w) finds .* a new form with (\d+) µg", text):
        _send_form(correction[1], int(correction[2]), next(U for lab, _, U, _ in results if lab == correction[1]))


def follow(folder):
    """Every step after the installation. What the guide quotes must have been printed."""
    steps = GUIDE[GUIDE.index("## 2.") :]
    table = [line.strip("| ").split(" | ") for line in re.search(r"(^\|.*\n)+", steps, re.MULTILINE)[0].splitlines()]
    rows = [[int(cell) if cell.isdigit() else cell for cell in row] for row in table if row[0] != "---"]
    (folder / "results.xlsx").write_bytes(xlsx({"Results": rows}))
    shutil.copytree(ROOT / "examples/two-loops/content", folder / "source/examples/two-loops/content")
    named = []
    with contextlib.chdir(folder):
        for before, language, code in re.findall(r"(.*?)```(\w+)\n(.*?)```", steps, re.DOTALL):
            _do_what_the_text_says(before, rows[1:])
            if language == "bat":
                printed = "".join(map(_run, code.splitlines()))
            elif language == "text":
                for line in code.splitlines():
                    assert line.removesuffix("...") in printed, (line, printed)
            else:
                named = re.findall(r"`(content\S+\.toml)`", before) or named
                _edit(Path(named[-1].replace("\\", "/")), code)
    with zipfile.ZipFile(folder / "ours/draft-a.zip") as archive:
        archive.extractall(folder / "received")


def _pictures(folder):
    from playwright.sync_api import sync_playwright

    pictures, pages = ROOT / "docs/guide", (folder / "received/site/comparisons/example-m-k2").as_uri()
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which(os.environ.get("KCDB_CHROMIUM", "chromium")))
        page = browser.new_page(viewport={"width": 760, "height": 900})
        page.goto(f"{pages}/index.html")
        box = page.locator("figure").first.bounding_box()
        clip = {"x": 0, "y": 0, "width": 760, "height": box["y"] + box["height"]}
        page.screenshot(path=pictures / "draft.png", full_page=True, clip=clip)
        page.goto(f"{pages}/diagnostics.html")
        page.locator("table", has_text="Weighted mean").first.screenshot(path=pictures / "estimators.png")
        page.set_viewport_size({"width": 640, "height": 480})  # to which the browser shrinks the exported picture
        page.goto((folder / "ours/export/example-m-k2/graph.png").as_uri())
        page.locator("img").screenshot(path=pictures / "graph.png")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        os.environ["KCDB_CACHE_DIR"] = temporary
        follow(Path(temporary))
        _pictures(Path(temporary))
