"""MathML as Word's own equations (OMML, ECMA-376 part 1, section 22.1).

MathML lists a sum's sign, its terms and any brackets side by side. OMML nests them, so `_row` finds what belongs
to each. An element that is not known here is refused, never left out.
"""

from collections.abc import Sequence
from xml.etree.ElementTree import Element, fromstring

from .markup import escaped

_FONT = '<w:rPr><w:rFonts w:ascii="Cambria Math" w:hAnsi="Cambria Math"/></w:rPr>'
_BRACKETS = {"(": ")", "[": "]", "{": "}", "⟨": "⟩", "⌊": "⌋", "⌈": "⌉", "|": "|", "‖": "‖"}
_LARGE_OPERATORS = set("∑∏∐∫∬∭∮⋂⋃")
_ENDS_OF_A_TERM = set("+−-±∓=≠<>≤≥≈∼∝≡,;.")
_FUNCTIONS = {"ln", "log", "lg", "exp", "sin", "cos", "tan", "sinh", "cosh", "tanh", "arcsin", "arccos", "arctan"}
_ACCENTS = {"¯": "\u0305", "^": "\u0302", "~": "\u0303", "˙": "\u0307", "¨": "\u0308", "ˇ": "\u030c", "→": "\u20d7"}
_LINES = {"―", "‾", "_"}
_BRACES = {"⏞", "⏟"}
_SCRIPTS = {"msub": ("sub",), "msup": ("sup",), "msubsup": ("sub", "sup")}
_LIMITS = {"munder": ("sub",), "mover": ("sup",), "munderover": ("sub", "sup")}
_GROUPS = {"math", "mrow", "mstyle", "mpadded", "mtd"}


class Unconvertible(Exception):
    """The formula has something that this module cannot write for Word."""


def _tag(name: str, *content: str) -> str:
    return f"<m:{name}>{''.join(content)}</m:{name}>"


def _setting(name: str, value: str) -> str:
    return f'<m:{name} m:val="{escaped(value)}"/>'


def _run(text: str, properties: str = "") -> str:
    properties = _tag("rPr", properties) if properties else ""
    return _tag("r", properties, _FONT, f'<m:t xml:space="preserve">{escaped(text)}</m:t>')


def _words(text: str) -> str:
    """Upright, and without the spacing of mathematics."""
    return _run(text, "<m:nor/>")


def _sign(node: Element) -> str:
    """The text of an operator or a letter; empty for any other element."""
    return (node.text or "") if node.tag in ("mo", "mi") else ""


def _base(node: Element) -> Element:
    """The element without its scripts or limits."""
    return node[0] if node.tag in _SCRIPTS or node.tag in _LIMITS else node


def _token(node: Element) -> str:
    text, variant = node.text or "", node.get("mathvariant", "")
    if not text:
        return ""
    if node.tag == "mtext" or (node.tag != "mn" and len(text) > 1) or (variant == "normal" and text.isalpha()):
        return _words(text)
    if text in _BRACKETS or text in _BRACKETS.values():  # one that has no partner
        return _words(text)
    if variant.startswith("bold"):
        return _run(text, _setting("sty", "bi" if variant == "bold-italic" else "b"))
    return _run(text)


def _width(space: Element) -> float:
    """In em. A space that is negative, or in another unit, counts as a thin one."""
    width = space.get("width", "")
    digits = width.removesuffix("em")
    return float(digits) if digits.replace(".", "", 1).isdigit() else 0.17


def _space(node: Element) -> str:
    if node.get("linebreak"):
        raise Unconvertible("a line break")
    width = _width(node)
    return _words("\u2003" * round(width) if width > 0.5 else "\u2009")


def _argument(name: str, node: Element) -> str:
    return _tag(name, _row([node]))


def _with_scripts(node: Element, base: str) -> str:
    names = _SCRIPTS[node.tag]
    scripts = (_argument(name, script) for name, script in zip(names, node[1:], strict=True))
    return _tag("s" + "".join(name.capitalize() for name in names), _tag("e", base or _words("\u200b")), *scripts)


def _above_or_below(base: str, mark: Element, above: bool) -> str:
    sign, position = _sign(mark), _setting("pos", "top" if above else "bot")
    if sign in _LINES:
        return _tag("bar", _tag("barPr", position), _tag("e", base))
    if sign in _BRACES:
        baseline = _setting("vertJc", "bot" if above else "top")
        return _tag("groupChr", _tag("groupChrPr", _setting("chr", sign), position, baseline), _tag("e", base))
    if above and sign in _ACCENTS:
        return _tag("acc", _tag("accPr", _setting("chr", _ACCENTS[sign])), _tag("e", base))
    return _tag("limUpp" if above else "limLow", _tag("e", base), _argument("lim", mark))


def _matrix(table: Element) -> str:
    width = max(map(len, table), default=0)
    if not width:
        raise Unconvertible("an empty matrix")
    rows = ([*(_argument("e", cell) for cell in row), *[_tag("e")] * (width - len(row))] for row in table)
    return _tag("m", *(_tag("mr", *cells) for cells in rows))


def _element(node: Element) -> str:
    if node.tag in _GROUPS:
        if len(node) > 1 and all(part.tag == "mi" and part.get("mathvariant") == "normal" for part in node):
            return _words("".join(map(_sign, node)))  # \mathrm{lab} comes letter by letter
        return _row(list(node))
    if node.tag in _SCRIPTS:
        return _with_scripts(node, _element(node[0]))
    if node.tag in _LIMITS:
        marked = _element(node[0])
        for name, mark in zip(_LIMITS[node.tag], node[1:], strict=True):
            marked = _above_or_below(marked, mark, above=name == "sup")
        return marked
    match node.tag, list(node):
        case "mi" | "mn" | "mo" | "mtext", []:
            return _token(node)
        case "mspace", []:
            return _space(node)
        case "mfrac", [numerator, denominator]:
            no_bar = _tag("fPr", _setting("type", "noBar")) if node.get("linethickness") == "0" else ""
            return _tag("f", no_bar, _argument("num", numerator), _argument("den", denominator))
        case "msqrt", radicand:  # without the empty degree, some readers lose the root
            return _tag("rad", _tag("radPr", _setting("degHide", "1")), _tag("deg"), _tag("e", _row(radicand)))
        case "mroot", [radicand, degree]:
            return _tag("rad", _argument("deg", degree), _argument("e", radicand))
        case "mtable", _:
            return _matrix(node)
        case "menclose", content if node.get("notation") == "box":
            return _tag("borderBox", _tag("e", _row(content)))
    raise Unconvertible(f"the element {node.tag}")


def _bracketed(opening: str, content: Sequence[Element], closing: str) -> str:
    brackets = _tag("dPr", _setting("begChr", opening), _setting("endChr", closing))
    return _tag("d", brackets, _tag("e", _row(content)))


def _closing(nodes: Sequence[Element], start: int) -> int | None:
    """The index of the bracket that closes the one at `start`; None if that is no bracket, or is never closed."""
    opening, depth = _sign(nodes[start]), 1
    if opening not in _BRACKETS:
        return None
    for index in range(start + 1, len(nodes)):
        if _sign(_base(nodes[index])) == _BRACKETS[opening]:
            depth -= 1
        elif _sign(nodes[index]) == opening:
            depth += 1
        if depth == 0:
            return index
    return None


def _end_of_term(nodes: Sequence[Element], start: int) -> int:
    """The index after the term that begins at `start`: a sum reaches as far as the next +, = or comma."""
    index = start
    while index < len(nodes):
        node = nodes[index]
        if index > start and (_sign(node) in _ENDS_OF_A_TERM or (node.tag == "mspace" and _width(node) > 0.5)):
            break
        index = (_closing(nodes, index) or index) + 1
    return index


def _large_operator(node: Element, term: Sequence[Element]) -> str:
    limits = dict(zip((_SCRIPTS | _LIMITS).get(node.tag, ()), node[1:], strict=True))
    properties = [
        _setting("chr", _sign(_base(node))),
        _setting("limLoc", "undOvr" if node.tag in _LIMITS else "subSup"),
    ]
    properties += [_setting(f"{name}Hide", "1") for name in ("sub", "sup") if name not in limits]
    arguments = (_argument(name, limits[name]) if name in limits else _tag(name) for name in ("sub", "sup"))
    return _tag("nary", _tag("naryPr", *properties), *arguments, _tag("e", _row(term) or _words("\u200b")))


def _fenced(nodes: Sequence[Element]) -> str:
    """A row between \\left and \\right, either of which may be missing."""
    has_opening, has_closing = nodes[0].get("form") == "prefix", nodes[-1].get("form") == "postfix"
    content = nodes[1:] if has_opening else nodes
    opening = _sign(nodes[0]) if has_opening else ""
    return _bracketed(opening, content[:-1], _sign(nodes[-1])) if has_closing else _bracketed(opening, content, "")


def _row(nodes: Sequence[Element]) -> str:
    if len(nodes) > 1 and (nodes[0].get("form") == "prefix" or nodes[-1].get("form") == "postfix"):
        return _fenced(nodes)
    if len(nodes) == 1 and nodes[0].tag == "mo":  # a sign alone, as in x*, is no operator
        return _words(_sign(nodes[0]))
    parts, index = [], 0
    while index < len(nodes):
        node, closing = nodes[index], _closing(nodes, index)
        if closing is not None:
            group = _bracketed(_sign(node), nodes[index + 1 : closing], _BRACKETS[_sign(node)])
            parts.append(_closed_by(nodes[closing], group))
            index = closing + 1
        elif _sign(_base(node)) in _LARGE_OPERATORS:
            end = _end_of_term(nodes, index + 1)
            parts.append(_large_operator(node, nodes[index + 1 : end]))
            index = end
        else:
            parts.append(_words(f"\u2009{_sign(node)}\u2009") if _sign(node) in _FUNCTIONS else _element(node))
            index += 1
    return "".join(parts)


def _closed_by(bracket: Element, group: str) -> str:
    """MathML puts the exponent of (a + b)² on the closing bracket, and OMML on the whole group."""
    if bracket.tag in _LIMITS:
        raise Unconvertible("a mark above or below a bracket")
    return _with_scripts(bracket, group) if bracket.tag in _SCRIPTS else group


def omml(mathml: str) -> str:
    """The element m:oMath."""
    try:
        return _tag("oMath", _element(fromstring(mathml)))
    except (ValueError, IndexError):
        raise Unconvertible("a script that lacks a part") from None
