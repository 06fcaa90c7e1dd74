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

from helpers import ROOT, ok
from workbooks import xlsx

GUIDE = (ROOT / "docs/guide.md").read_text(encoding="utf-8")


def _run(line):
    """What the line prints. `serve` stops after its first build."""
    program, *arguments = shlex.split(line.replace("\\", "/"))
    if program == "cd":
        return os.chdir(arguments[-1]) or ""
    if program == "rmdir":
        return shutil.rmtree(arguments[-1]) or ""
    assert program == "kcdb-site"
    with mock.patch("watchfiles.watch", return_value=[set()]):
        outcome = ok(*arguments, *["--port", 0] * (arguments[0] == "serve"))
    assert "warning" not in outcome.err and "error" not in outcome.err
    return outcome.err + outcome.out


def follow(folder):
    """Every step after the installation. What the guide quotes must have been printed."""
    steps = GUIDE[GUIDE.index("## 2.") :]
    table = [line.strip("| ").split(" | ") for line in re.search(r"(^\|.*\n)+", steps, re.MULTILINE)[0].splitlines()]
    rows = [[int(cell) if cell.isdigit() else cell for cell in row] for row in table if row[0] != "---"]
    (folder / "results.xlsx").write_bytes(xlsx({"Results": rows}))
    shutil.copytree(ROOT / "examples/two-loops/content", folder / "source/examples/two-loops/content")
    with contextlib.chdir(folder):
        for before, language, code in re.findall(r"(.*?)```(\w+)\n(.*?)```", steps, re.DOTALL):
            if language == "bat":
                printed = "".join(map(_run, code.splitlines()))
            elif language == "text":
                for line in code.splitlines():
                    assert line.removesuffix("...") in printed, (line, printed)
            else:
                path = Path(re.findall(r"`(content\S+\.toml)`", before)[-1].replace("\\", "/"))
                text, changes = re.subn(rf"(?m)^{code.split()[0]} = .*\n", code, path.read_text(encoding="utf-8"))
                assert changes == 1
                path.write_text(text, encoding="utf-8")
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
