"""Markdown as tokens, with tables, footnotes, sub- and superscripts, formulas and inserts. HTML in it stays text."""

import re
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager
from functools import cache
from typing import NoReturn
from urllib.parse import unquote, urlsplit

from markdown_it import MarkdownIt
from markdown_it.rules_inline import StateInline
from markdown_it.token import Token
from mdit_py_plugins.dollarmath import dollarmath_plugin
from mdit_py_plugins.footnote import footnote_plugin
from mdit_py_plugins.subscript import sub_plugin
from mdit_py_plugins.superscript import superscript_plugin

from kcdb_site_gen.model.names import slug
from kcdb_site_gen.model.problems import ContentError, Log

INSERT_IN_FORMULA = re.compile(r"\{\{ ([^{}\n]+) \}\}")
"""Double braces are also LaTeX, so within a formula an insert needs its spaces."""
_INSERT = re.compile(r"\{\{([^{}\n]*)\}\}")

Attach = Callable[[str], str | None]
"""Publishes a file of the content and gives its address; None if there is no such file."""


def _insert_rule(state: StateInline, silent: bool) -> bool:
    match = _INSERT.match(state.src, state.pos, state.posMax)
    if not match:
        return False
    if not silent:
        token = state.push("insert", "", 0)
        token.content, token.info = match[0], match[1].strip()
    state.pos = match.end()
    return True


@cache
def parser() -> MarkdownIt:
    """An insert is a token of the type "insert", whose `info` is the text between its braces."""
    markdown = MarkdownIt("commonmark", {"html": False}).enable(["table", "strikethrough"])
    markdown.use(footnote_plugin).use(sub_plugin).use(superscript_plugin)
    markdown.use(dollarmath_plugin, allow_labels=False, allow_digits=False, double_inline=True)
    markdown.inline.ruler.before("escape", "insert", _insert_rule)
    return markdown


def refuse_insert(source: str) -> NoReturn:
    raise ContentError(f"{{{{ {source} }}}}: inserts work only in a comparison's report; for the text, write \\{{{{")


def attach_nothing(name: str) -> None:
    return None


def is_remote(address: str) -> bool:
    """Whether a picture is on the web. It then becomes a link, since nothing is loaded from a network."""
    url = urlsplit(address)
    return url.scheme != "data" and bool(url.scheme or url.netloc)


def published_address(written: str, attach: Attach) -> str:
    """The address at which a file of the content is published. Any other address stays as it is written."""
    url = urlsplit(written)
    if url.scheme or url.netloc or not url.path:
        return written
    attached = attach(unquote(url.path))
    if not attached:
        return written
    return f"{attached}#{url.fragment}" if url.fragment else attached


def arrange_headings(tokens: Sequence[Token], anchors: set[str]) -> None:
    """Give each heading an id that is not among `anchors` yet, and a tag from h2 down that skips no level."""
    enclosing: list[str] = []
    for i, token in enumerate(tokens):
        if token.type != "heading_open":
            continue
        title, closing = tokens[i + 1], tokens[i + 2]
        enclosing = [*(tag for tag in enclosing if tag < token.tag), token.tag]
        token.tag = closing.tag = f"h{min(len(enclosing) + 1, 6)}"
        anchor = slug(title.content)
        while anchor in anchors:
            anchor += "-1"
        anchors.add(anchor)
        token.attrs["id"] = anchor


class Position:
    """How far a text has been read, so that its errors are collected with their lines."""

    def __init__(self, text: str, place: str) -> None:
        self._text, self._place, self._line = text, place, 0
        self.log = Log()

    def move_to(self, lines: Sequence[int] | None) -> None:
        """`lines` is a token's `map`, which only the tokens of blocks have."""
        if lines:
            self._line = lines[0]

    def of(self, content: str) -> str:
        """The place of this text within the present block. Only a Markdown file has line numbers."""
        if not self._place.endswith(".md"):
            return self._place
        below = self._text.split("\n", self._line)[-1]
        lines_down = below.count("\n", 0, max(below.find(content), 0))
        return f"{self._place}:{self._line + lines_down + 1}"

    def catch(self, content: str) -> AbstractContextManager[None]:
        return self.log.catch(self.of(content))
