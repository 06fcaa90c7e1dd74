"""LaTeX formulas as MathML."""

import html
import re
from functools import lru_cache
from xml.etree.ElementTree import Element

from markupsafe import Markup

from kcdb_site_gen.model.problems import ContentError, quoted

# latex2mathml passes \href and \style through; a formula has no need of them.
_DROPPED = {"href", "style", "class", "id", "xmlns"}


def _serialize(element: Element) -> str:
    text = html.unescape(element.text or "")
    if element.tag == "mi" and text.startswith("\\") and len(text) > 1:
        raise ValueError(f"unknown command {text}")
    kept = {name: value for name, value in element.attrib.items() if name not in _DROPPED}
    attributes = "".join(f' {name}="{html.escape(value)}"' for name, value in kept.items())
    return f"<{element.tag}{attributes}>{html.escape(text)}{''.join(map(_serialize, element))}</{element.tag}>"


@lru_cache(maxsize=1024)
def mathml(latex: str, block: bool = False) -> str:
    """The element <math>. With `block`, it is set for a line of its own."""
    from latex2mathml.converter import convert_to_element

    # The library leaves a single letter in \mathrm italic.
    upright = re.sub(r"\\mathrm\{([A-Za-z])\}", r"{\\text{\1}}", latex)
    without_commands = re.sub(r"\\.", "", latex)
    try:
        if without_commands.count("{") != without_commands.count("}"):
            raise ValueError("its braces do not match")
        return _serialize(convert_to_element(upright, display="block" if block else "inline"))
    except Exception as error:  # the library's errors have no common base
        cause = str(error) or "a brace, an argument or an end is missing"
        raise ContentError(f"the formula {quoted(latex)} cannot be read: {cause}") from None


def displayed_formula(formula: str) -> Markup:
    """MathML on a line of its own, which scrolls where the screen is too narrow."""
    return Markup(f'<span class="formula" tabindex="0">{formula}</span>')
