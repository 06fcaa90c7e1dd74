"""Links from a page to the pages of its laboratories."""

import re
from collections.abc import Iterable
from functools import cached_property
from urllib.parse import quote

from markupsafe import Markup, escape

from kcdb_site_gen.model.site import Laboratories


def laboratory_page(address: str) -> str:
    return f"laboratories/{address}.html"


class Linker:
    """`labs` are those that are sure to have a page, and `root` leads to the top of the site."""

    def __init__(self, laboratories: Laboratories, labs: Iterable[str], root: str) -> None:
        self.root = root
        self.addresses = {
            name: root + quote(laboratory_page(laboratories.address(lab)))
            for lab in labs
            for name in (lab, *laboratories.describe(lab).acronyms)
        }
        self._links = {name: Markup(f'<a href="{to}">{escape(name)}</a>') for name, to in self.addresses.items()}

    def lab(self, name: str) -> Markup:
        return self._links.get(name) or escape(name)

    @cached_property
    def _acronyms(self) -> dict[str, list[str]]:
        """By first word, longest first. A name such as A or Mint could be an ordinary word."""
        found: dict[str, list[str]] = {}
        for name in sorted(self._links, key=len, reverse=True):
            if (first := re.match(r"\w+", name)) and sum(c.isupper() or c.isdigit() for c in name) > 1:
                found.setdefault(first[0], []).extend([name] * (not name.isdigit()))
        return found

    def text(self, text: str) -> Markup:
        """Plain text with its acronyms linked, but not the BIPM in BIPM.RI(II)-K1."""
        if not text:
            return Markup()
        parts, done = [], 0
        for word in re.finditer(r"(?<![\w./-])\w+", text):
            for name in self._acronyms.get(word[0], ()) if word.start() >= done else ():
                end = word.start() + len(name)
                if text.startswith(name, word.start()) and not re.match(r"[./-]?\w", text[end : end + 2]):
                    parts += [escape(text[done : word.start()]), self._links[name]]
                    done = end
                    break
        return Markup("".join(parts)) + text[done:]
