"""Markdown, with tables, footnotes, sub- and superscripts, formulas and inserts. HTML in it stays text."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cache, lru_cache, partial
from typing import Any
from urllib.parse import unquote, urlsplit

from markdown_it import MarkdownIt
from markdown_it.rules_inline import StateInline
from markdown_it.token import Token
from markupsafe import Markup, escape
from mdit_py_plugins.dollarmath import dollarmath_plugin
from mdit_py_plugins.footnote import footnote_plugin
from mdit_py_plugins.subscript import sub_plugin
from mdit_py_plugins.superscript import superscript_plugin

from kcdb_site_gen.model.names import slug
from kcdb_site_gen.model.problems import ContentError, Log
from kcdb_site_gen.render.prose.mathml import mathml

_INSERT = re.compile(r"\{\{([^{}\n]*)\}\}")
_MATH = {"math_inline": False, "math_inline_double": True, "math_block": True}


def _no_insert(source: str, alone: bool) -> Markup:
    raise ContentError(f"{{{{ {source} }}}}: inserts work only in a comparison's report; for the text, write \\{{{{")


@dataclass(frozen=True)
class Services:
    """What the page does for its prose."""

    insert: Callable[[str, bool], Markup] = _no_insert
    """Takes the text in {{ }}, and whether it is a paragraph of its own."""
    attach: Callable[[str], str | None] = lambda path: None
    """Publishes a file of the content, and gives its address."""
    text: Callable[[str], Markup] = escape
    ids: set[str] = field(default_factory=set)
    """Those that the page has used."""
    rest: str = ""
    """The page that has the whole text, if this is only its start."""


def _insert_rule(state: StateInline, silent: bool) -> bool:
    match = _INSERT.match(state.src, state.pos, state.posMax)
    if match and not silent:
        state.push("insert", "", 0).content = match[0]
    state.pos = match.end() if match else state.pos
    return bool(match)


@cache
def _parser() -> MarkdownIt:
    parser = MarkdownIt("commonmark", {"html": False}).enable(["table", "strikethrough"])
    parser.use(footnote_plugin).use(sub_plugin).use(superscript_plugin)
    parser.use(dollarmath_plugin, allow_labels=False, allow_digits=False, double_inline=True)
    parser.inline.ruler.before("escape", "insert", _insert_rule)
    parser.add_render_rule(
        "table_open",
        lambda *_: '<div class="scroll" role="group" aria-label="Table" tabindex="0"><table class="markdown">',
    )
    parser.add_render_rule("table_close", lambda *_: "</table></div>\n")
    return parser


def _html(token: Token, html: str) -> None:
    token.type, token.content, token.children = "html_inline", str(html), None


def _formula(token: Token, services: Services) -> None:
    # Double braces are also LaTeX, so here an insert needs its spaces.
    latex = re.sub(
        r"\{\{ ([^{}\n]+) \}\}", lambda m: rf"\text{{{services.insert(m[1], False).striptags()}}}", token.content
    )
    formula = mathml(latex.strip(), _MATH[token.type])
    _html(token, f'<span class="formula" tabindex="0">{formula}</span>' if _MATH[token.type] else formula)


def _address(token: Token, services: Services) -> None:
    name = "src" if token.type == "image" else "href"
    url = urlsplit(address := str(token.attrs[name]))
    if url.scheme or url.netloc:
        if token.type == "image" and url.scheme != "data":  # nothing is loaded from a network
            _html(token, Markup('<a href="{}">{}</a>').format(address, token.content or address))
    elif not url.path and url.fragment not in services.ids:
        token.attrs[name] = services.rest + address
    elif url.path and (attached := services.attach(unquote(url.path))):
        token.attrs[name] = attached + (f"#{url.fragment}" if url.fragment else "")


def _inline(parent: Token, paragraph: Sequence[Token], services: Services, at: Callable[[str], Any]) -> None:
    children, in_link = parent.children or [], False
    for token in children:
        with at(token.content):
            if token.type in _MATH:
                _formula(token, services)
            elif token.type == "insert":
                alone = len(children) == 1 and bool(paragraph)
                html = services.insert(token.content[2:-2].strip(), alone)
                _html(token, html)
                for tag in paragraph if html.startswith(("<div", "<figure")) else ():
                    tag.hidden = True
            elif token.type == "text" and not in_link:
                _html(token, services.text(token.content))
            elif token.type in ("image", "link_open"):
                _address(token, services)
            in_link = (in_link or token.type == "link_open") and token.type != "link_close"


def _headings(tokens: Sequence[Token], ids: set[str]) -> None:
    """The page has the only first-level heading, and no level is skipped."""
    above: list[str] = []
    for i, token in enumerate(tokens):
        if token.type == "heading_open":
            above = [*(tag for tag in above if tag < token.tag), token.tag]
            token.tag = tokens[i + 2].tag = f"h{min(len(above) + 1, 6)}"
            name = slug(tokens[i + 1].content)
            while name in ids:
                name += "-1"
            ids.add(name)
            token.attrs["id"] = name


def render(text: str, services: Services, place: str, inline: bool = False) -> Markup:
    parser, env, log, line = _parser(), dict[str, Any](), Log(), 0
    tokens = parser.parseInline(text, env)[:1] if inline else parser.parse(text, env)

    def at(content: str) -> Any:
        below = text.split("\n", line)[-1] if place.endswith(".md") else ""
        number = line + 1 + below.count("\n", 0, max(below.find(content), 0))
        return log.catch(f"{place}:{number}" if below else place)

    _headings(tokens, services.ids)
    for i, token in enumerate(tokens):
        line = token.map[0] if token.map else line
        if token.type == "math_block":
            with at(token.content):
                _formula(token, services)
        elif token.type == "inline":
            _inline(token, tokens[i - 1 : i + 2 : 2] if i and tokens[i - 1].tag == "p" else [], services, at)
    log.raise_errors()
    return Markup(parser.renderer.render(tokens, parser.options, env))


render_inline = partial(render, inline=True)


@lru_cache(maxsize=512)
def statement(text: str) -> Markup:
    """For generated text, which many comparisons share."""
    return render(text, Services(), "")


def split_title(text: str, fallback: str) -> tuple[str, str]:
    """A page's first heading, and the rest with its line numbers kept."""
    match = re.match(r"(\s*)# +(.+)", text)
    return (match[2].strip(), match[1] + text[match.end() :]) if match else (fallback, text)
