"""Markdown as HTML, for the site's own pages and for statements of method. A report is read by as_blocks.py."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import lru_cache, partial
from typing import Any

from markdown_it.token import Token
from markupsafe import Markup, escape

from kcdb_site_gen.render.prose.mathml import displayed_formula, mathml
from kcdb_site_gen.render.prose.parsing import (
    INSERT_IN_FORMULA,
    Attach,
    Position,
    arrange_headings,
    attach_nothing,
    is_remote,
    parser,
    published_address,
    refuse_insert,
)

_FORMULAS = ("math_inline", "math_inline_double", "math_block")
_TABLE_TAGS = {
    "table_open": '<div class="scroll" role="group" aria-label="Table" tabindex="0"><table class="markdown">',
    "table_close": "</table></div>\n",
}


@dataclass(frozen=True)
class Services:
    """What a page does for its prose."""

    attach: Attach = attach_nothing
    text: Callable[[str], Markup] = escape
    """Gives plain text as HTML, perhaps with links."""
    ids: set[str] = field(default_factory=set)
    """The ids that the page has used."""


def _replace_by_html(token: Token, html: str) -> None:
    token.type, token.content, token.children = "html_inline", str(html), None


def _formula(token: Token) -> None:
    insert = INSERT_IN_FORMULA.search(token.content)
    if insert:
        refuse_insert(insert[1])
    displayed = token.type != "math_inline"
    formula = mathml(token.content.strip(), displayed)
    _replace_by_html(token, displayed_formula(formula) if displayed else formula)


def _image(token: Token, services: Services) -> None:
    address = str(token.attrs["src"])
    if is_remote(address):
        _replace_by_html(token, Markup('<a href="{}">{}</a>').format(address, token.content or address))
    else:
        token.attrs["src"] = published_address(address, services.attach)


def _inline(tokens: Sequence[Token], services: Services, position: Position) -> None:
    in_link = False
    for token in tokens:
        with position.catch(token.content):
            if token.type in _FORMULAS:
                _formula(token)
            elif token.type == "insert":
                refuse_insert(token.info)
            elif token.type == "text" and not in_link:
                _replace_by_html(token, services.text(token.content))
            elif token.type == "image":
                _image(token, services)
            elif token.type == "link_open":
                token.attrs["href"] = published_address(str(token.attrs["href"]), services.attach)
                in_link = True
            elif token.type == "link_close":
                in_link = False


def render(text: str, services: Services, place: str, inline: bool = False) -> Markup:
    environment: dict[str, Any] = {}
    tokens = parser().parseInline(text, environment)[:1] if inline else parser().parse(text, environment)
    arrange_headings(tokens, services.ids)
    position = Position(text, place)
    for token in tokens:
        position.move_to(token.map)
        if token.type == "math_block":
            with position.catch(token.content):
                _formula(token)
        elif token.type == "inline":
            _inline(token.children or [], services, position)
        elif token.type in _TABLE_TAGS:
            _replace_by_html(token, _TABLE_TAGS[token.type])
    position.log.raise_errors()
    return Markup(parser().renderer.render(tokens, parser().options, environment))


render_inline = partial(render, inline=True)


@lru_cache(maxsize=512)
def statement(text: str) -> Markup:
    """A statement of method, which many points and comparisons share."""
    return render(text, Services(), "")


def split_title(text: str, fallback: str) -> tuple[str, str]:
    """A page's first heading, and the rest with its line numbers kept."""
    match = re.match(r"(\s*)# +(.+)", text)
    return (match[2].strip(), match[1] + text[match.end() :]) if match else (fallback, text)
