"""Links from a page to the pages of laboratories and comparisons."""

import re
from collections.abc import Iterable
from functools import cached_property
from urllib.parse import quote

from markupsafe import Markup, escape

from kcdb_site_gen.model.site import Laboratories


def laboratory_page(address: str) -> str:
    return f"laboratories/{address}.html"


def comparison_page(slug: str, folder: str = "", anchor: str = "") -> str:
    """The link from the top of the site to a comparison's main page, or to that of the point in `folder`."""
    page = quote(f"comparisons/{slug}/{folder}index.html")
    return f"{page}#{quote(anchor)}" if anchor else page


class Linker:
    """Links the names of laboratories from one page.

    `labs` are those that are sure to have a page, and `root` leads from that page to the top of the site.
    """

    def __init__(self, laboratories: Laboratories, labs: Iterable[str], root: str) -> None:
        self.root = root
        self.addresses = {
            name: root + quote(laboratory_page(laboratories.address(lab)))
            for lab in labs
            for name in (lab, *laboratories.describe(lab).acronyms)
        }
        self._links = {
            name: Markup(f'<a href="{address}">{escape(name)}</a>') for name, address in self.addresses.items()
        }

    def lab(self, name: str) -> Markup:
        return self._links.get(name) or escape(name)

    @cached_property
    def _acronyms(self) -> dict[str, list[str]]:
        """The names that could not be ordinary words, as A or Mint could, by their first word and the longest first."""
        by_first_word: dict[str, list[str]] = {}
        for name in sorted(self._links, key=len, reverse=True):
            first_word = re.match(r"\w+", name)
            capitals_and_digits = sum(letter.isupper() or letter.isdigit() for letter in name)
            if first_word and capitals_and_digits > 1 and not name.isdigit():
                by_first_word.setdefault(first_word[0], []).append(name)
        return by_first_word

    def _acronym_at(self, text: str, word: re.Match[str]) -> str | None:
        """The acronym that starts with this word, unless it runs on into a longer name."""
        for name in self._acronyms.get(word[0], ()):
            end = word.start() + len(name)
            if text.startswith(name, word.start()) and not re.match(r"[./-]?\w", text[end : end + 2]):
                return name
        return None

    def text(self, text: str) -> Markup:
        """Plain text with its acronyms linked, but not the BIPM in BIPM.RI(II)-K1."""
        parts, done = [], 0
        for word in re.finditer(r"(?<![\w./-])\w+", text):
            name = self._acronym_at(text, word)
            if name and word.start() >= done:
                parts += [escape(text[done : word.start()]), self._links[name]]
                done = word.start() + len(name)
        return Markup("".join(parts)) + text[done:]
