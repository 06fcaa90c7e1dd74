"""What the preview serves while a build is under way. A browser's part is in render/test_browser.py."""

import re
import urllib.error
import urllib.request

import pytest
import watchfiles
from helpers import RESULTS

from kcdb_site_gen.commands.preview import Preview
from kcdb_site_gen.publish import server


@pytest.mark.parametrize("errors", ["", "It failed."])
def test_a_page_that_is_made_early_is_served_early_and_reloads_once(project, monkeypatch, errors):
    for name in ("a b.html", "other.html"):
        project.write(f"site/{name}", "<body>old</body>")
    made = {"a b.html": project.write("stage/1", "<body>new</body>"), "new.svg": project.write("stage/2", "<svg/>")}
    said, seen = [], {}

    def get(address):
        direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        with direct.open(re.search(r"http://\S+/", said[0])[0] + address) as response:
            return response.read().decode()

    def would_reload(page):
        address, version = re.search(r'fetch\("/(.*?)"\)\).text\(\) !== "(\d+)"', page).groups()
        return get(address) != version

    def rebuild(urgent, show):
        if not said:
            return ""
        assert urgent == {"content/a.csv", "other.html"}
        before = get("a%20b.html"), get("other.html")
        show(made)
        seen.update(early=get("a%20b.html"), other=before[1])
        assert list(map(would_reload, before)) == [True, False]
        assert seen["early"].startswith("<body>new<script>") and get("new.svg") == "<svg/>"
        return errors

    def watch(*args, **kwargs):
        yield set()
        assert not would_reload(get("other.html"))
        yield {(watchfiles.Change.modified, project.root / "content/a.csv")}
        assert would_reload(seen["other"]) and would_reload(seen["early"]) == bool(errors)
        assert ("It failed." in get("a%20b.html")) == bool(errors)
        with pytest.raises(urllib.error.HTTPError, match="404"):
            get("new.svg")

    monkeypatch.setattr(watchfiles, "watch", watch)
    server.serve(project.site, project.root, lambda path: True, 0, rebuild, said.append)
    assert len(said) == 2


@pytest.mark.slow
def test_a_file_that_is_added_beside_those_of_a_pattern_calls_for_a_build(project, tmp_path):
    project.write("inbox/first.csv", RESULTS)
    project.add(top='results = "../../../inbox/*.csv"', results=None)
    preview = Preview(project.root, tmp_path / "preview", drafts=False)
    assert preview.rebuild(set(), lambda files: None) == ""
    names = ("inbox/first.csv", "inbox/second.csv", "elsewhere/second.csv", "notes.txt")
    assert [preview.matters(preview.root / name) for name in names] == [True, True, False, False]
