"""A build checks its own links and anchors."""

import html
import posixpath
import re
from collections.abc import Callable, Container, Iterator, Mapping
from functools import cache, lru_cache
from pathlib import Path
from urllib.parse import unquote

from kcdb_site_gen.model.problems import Problem

Anchors = Callable[[str], Container[str]]
"""Gives the anchors of a page, by its name in the site."""

# Text has its < escaped, so these match tags alone.
_LINK = re.compile(r'<(?:a|link|img|script)\b[^>]*? (?:href|src)="([^"]*)"')
_ID = re.compile(r'<\w[^>]*? id="([^"]*)"')
_EXTERNAL = re.compile(r"[a-zA-Z][a-zA-Z0-9+.-]*:|//")
# The pages across comparisons link to every result's row. Only its page is checked: to look for the row would mean
# reading every comparison in every build, and would refuse a theme that leaves the table out.
_RESULT_ROW = re.compile(r"(?<=/index\.html)#degree-.*")


@lru_cache(maxsize=4096)
def _target(folder: str, address: str) -> str:
    """Where a link on a page in this folder leads, from the top of the site."""
    path, mark, anchor = html.unescape(address).partition("#")
    path = unquote(path.partition("?")[0])
    return posixpath.normpath(posixpath.join(folder, path)) + mark + unquote(anchor)


def targets(page: str, text: str) -> set[str]:
    """Where a page's links lead, from the top of the site. Anchors that it has itself are left out."""
    folder, name = posixpath.split(page)
    elsewhere = set()
    for address in set(_LINK.findall(text)):
        if address.startswith("#"):
            if f' id="{unquote(address[1:])}"' not in text:
                elsewhere.add(_target(folder, name + address))
        elif address and not _EXTERNAL.match(address):
            elsewhere.add(_target(folder, _RESULT_ROW.sub("", address)))
    return elsewhere


def anchors_from(path_of: Callable[[str], Path]) -> Anchors:
    """Given where each page lies, a function that reads a page's anchors the first time that they are asked for."""

    @cache
    def anchors(page: str) -> set[str]:
        return set(map(html.unescape, _ID.findall(path_of(page).read_text(encoding="utf-8", errors="replace"))))

    return anchors


def fault(target: str, files: Container[str], anchors: Anchors) -> str:
    """What a link leads to if that does not exist, as the end of a sentence; otherwise nothing."""
    path, _, anchor = target.partition("#")
    if path not in files:
        hint = "; link to its index.html" if f"{path}/index.html" in files else ""
        return f'"{path}", which is no file of the site{hint}'
    if anchor and path.endswith(".html") and anchor not in anchors(path):
        return f'"#{anchor}", which {path} does not have'
    return ""


def broken(links: Mapping[str, str], files: Container[str], anchors: Anchors, source: str) -> Iterator[Problem]:
    """A warning for each link that leads nowhere.

    `links` has a page for each target, and `source` is the file in which those links were probably written.
    """
    for target, page in links.items():
        if cause := fault(target, files, anchors):
            yield Problem(source or page, f"a link in {page} leads to {cause}", error=False)
