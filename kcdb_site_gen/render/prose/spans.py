"""One line or paragraph of Markdown as styled text."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

from markdown_it.tree import SyntaxTreeNode

from kcdb_site_gen.model.problems import ContentError
from kcdb_site_gen.render.prose.mathml import mathml
from kcdb_site_gen.render.prose.parsing import (
    INSERT_IN_FORMULA,
    Attach,
    Position,
    attach_nothing,
    is_remote,
    parser,
    published_address,
    refuse_insert,
)
from kcdb_site_gen.render.text import Span, Text, spans_of

Warn = Callable[[str, str], None]
"""Takes a message and its place."""
_STYLES: dict[str, dict[str, Any]] = {
    "em": {"italic": True},
    "strong": {"bold": True},
    "s": {"struck": True},
    "sub": {"script": "sub"},
    "sup": {"script": "sup"},
}
_PLAIN = Span("", mentions_labs=True)


def footnote_anchor(number: int) -> str:
    return f"fn{number}"


@dataclass(frozen=True)
class InlineReader:
    """Reads Markdown below the level of paragraphs."""

    insert: Callable[[str], str] = refuse_insert
    """Gives the text that stands for what is between {{ and }}."""
    attach: Attach = attach_nothing
    warn: Warn | None = None
    """With this, a formula that cannot be read is kept as its text, and is no error."""

    def phrase(self, source: str, place: str) -> Text:
        """A setting or a table's cell."""
        position = Position(source, place)
        line = SyntaxTreeNode(parser().parseInline(source, {})[:1]).children[0]
        text = Text(*(span for node in line.children for span in self.spans(node, position)))
        position.log.raise_errors()
        return text

    def spans(self, node: SyntaxTreeNode, position: Position, style: Span = _PLAIN) -> Iterator[Span]:
        """`style` is that of the nodes around this one."""
        match node.type:
            case "text":
                if node.content:
                    yield style._replace(text=node.content)
            case "softbreak":
                yield style._replace(text=" ")
            case "hardbreak":
                yield style._replace(text="\n")
            case "code_inline":
                yield style._replace(text=node.content, code=True, mentions_labs=False)
            case "math_inline" | "math_inline_double":
                yield self.formula(node.content, position)
            case "footnote_ref":
                number = node.meta["id"] + 1
                yield Span(str(number), script="sup", target=footnote_anchor(number))
            case "image":
                yield self._image(node, style)
            case "insert":
                with position.catch(node.content):
                    for span in spans_of(self.insert(node.info)):
                        yield style._replace(text=span.text, target=span.target, mentions_labs=False)
            case _:
                inner = self._link(node, style) if node.type == "link" else style._replace(**_STYLES.get(node.type, {}))
                for child in node.children:
                    yield from self.spans(child, position, inner)

    def formula(self, source: str, position: Position, displayed: bool = False) -> Span:
        """The span has no `mathml` if the formula cannot be read."""
        latex = source.strip()
        with position.catch(source):
            latex = INSERT_IN_FORMULA.sub(lambda match: rf"\text{{{self.insert(match[1])}}}", latex)
            try:
                return Span(latex, mathml=mathml(latex, displayed))
            except ContentError as error:
                if not self.warn:
                    raise
                self.warn(f"{error}. It is kept as its text", position.of(source))
        return Span(latex, code=True)

    def _link(self, node: SyntaxTreeNode, style: Span) -> Span:
        address = published_address(str(node.attrs["href"]), self.attach)
        return style._replace(address=address, meaning=str(node.attrs.get("title", "")), mentions_labs=False)

    def _image(self, node: SyntaxTreeNode, style: Span) -> Span:
        address = published_address(str(node.attrs["src"]), self.attach)
        leaves = (part for part in node.walk(include_self=False) if part.token and not part.children)
        description = "".join(" " if leaf.type.endswith("break") else leaf.content for leaf in leaves)
        if is_remote(address):
            return style._replace(text=description or address, address=address, mentions_labs=False)
        return style._replace(text=description, image=address, mentions_labs=False)
