"""A build checks its own links and anchors."""

import html
import posixpath
import re
from collections.abc import Callable, Container, Iterator, Mapping
from functools import cache, lru_cache
from urllib.parse import unquote

from kcdb_site_gen.model.problems import Problem

# Text has its < escaped, so these match tags alone.
_LINK = re.compile(r'<(?:a|link|img|script)\b[^>]*? (?:href|src)="([^"]*)"')
_ID = re.compile(r'<\w[^>]*? id="([^"]*)"')
_EXTERNAL = re.compile(r"[a-zA-Z][a-zA-Z0-9+.-]*:|//")


@lru_cache(maxsize=4096)
def _target(folder: str, address: str) -> str:
    path, mark, anchor = html.unescape(address).partition("#")
    path = unquote(path.partition("?")[0])
    return posixpath.normpath(posixpath.join(folder, path)) + mark + unquote(anchor)


def targets(page: str, text: str) -> set[str]:
    """Where a page's links lead, from the top of the site. Anchors that it has itself are left out."""
    folder, name = posixpath.split(page)
    addresses = {a for a in set(_LINK.findall(text)) if not _EXTERNAL.match(a)}
    own = {a for a in addresses if not a or (a[0] == "#" and f' id="{unquote(a[1:])}"' in text)}
    return {_target(folder, name + a if a[0] == "#" else a) for a in addresses - own}


def broken(
    links: Mapping[str, str], files: Container[str], read: Callable[[str], str], source: str
) -> Iterator[Problem]:
    """`source` is the file in which these links were probably written."""

    @cache
    def anchors(page: str) -> set[str]:
        return set(map(html.unescape, _ID.findall(read(page))))

    for target, page in links.items():
        path, _, anchor = target.partition("#")
        if path not in files:
            hint = "; link to its index.html" if f"{path}/index.html" in files else ""
            cause = f'"{path}", which is no file of the site{hint}'
        elif anchor and path.endswith(".html") and anchor not in anchors(path):
            cause = f'"#{anchor}", which {path} does not have'
        else:
            continue
        yield Problem(source or page, f"a link in {page} leads to {cause}", False)
