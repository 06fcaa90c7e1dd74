"""The styles that a report uses. Those that the template has stay as they are, and the others are added."""

from dataclasses import dataclass
from typing import Any

from docx.oxml.ns import qn

from .markup import elements

TABLE_FONTS = {"Table Text": 9.0, "Table Text Small": 8.0}
"""The sizes in points. A table gets the smaller one where that makes it fit."""
_LETTER_WIDTHS = {"Times": 1.0, "Liberation Serif": 1.0, "Verdana": 1.4, "DejaVu": 1.4, "Lucida": 1.4, "Courier": 1.4}
"""The room that fonts need, with their bold digits, where Times New Roman needs 1."""
_USUAL_LETTER_WIDTH = 1.18
"""Enough for Arial, Calibri, Cambria and their like."""
_SANS = '<w:rFonts w:ascii="Arial" w:hAnsi="Arial" w:cs="Arial"/>'
_MONO = '<w:rFonts w:ascii="Courier New" w:hAnsi="Courier New" w:cs="Courier New"/>'
_RAISED = '<w:vertAlign w:val="superscript"/>'
_KEPT = "<w:keepNext/><w:keepLines/>"
_CENTRED = '<w:jc w:val="center"/>'
_LEFT = '<w:jc w:val="left"/>'


def _size(points: float) -> str:
    return f'<w:sz w:val="{round(2 * points)}"/>'


def _spacing(before: float, after: float) -> str:
    """In points, with single line spacing."""
    return f'<w:spacing w:before="{20 * before:g}" w:after="{20 * after:g}" w:line="240" w:lineRule="auto"/>'


def _indent(left: int, hanging: int = 0) -> str:
    return f'<w:ind w:left="{left}" w:hanging="{hanging}"/>'


def border(side: str, eighths: int, colour: str = "000000", space: int = 0) -> str:
    """A line whose width is in eighths of a point."""
    return f'<w:{side} w:val="single" w:sz="{eighths}" w:space="{space}" w:color="{colour}"/>'


@dataclass(frozen=True)
class WordStyle:
    paragraph: str = ""
    run: str = ""
    kind: str = "paragraph"
    table: str = ""


def _heading(level: int, points: float, before: int) -> WordStyle:
    return WordStyle(
        f'{_KEPT}{_spacing(before, 6)}<w:outlineLvl w:val="{level - 1}"/>', f"{_SANS}<w:b/>{_size(points)}"
    )


def _table_text(points: float, padding: float) -> WordStyle:
    return WordStyle(_spacing(padding, padding) + _indent(0) + _LEFT, _size(points))


_TABLE = (
    f"<w:tblPr><w:tblBorders>{border('top', 8)}{border('bottom', 8)}{border('insideH', 2, 'D8DCE0')}</w:tblBorders>"
    '<w:tblCellMar><w:left w:w="70" w:type="dxa"/><w:right w:w="70" w:type="dxa"/></w:tblCellMar></w:tblPr>'
)
CELL_MARGINS = 140
"""Of the style Report Table, left and right together, in twips."""

# Word knows its own styles by these English names in every language, whatever their ids.
BUILT_IN = {
    "Normal": WordStyle(),
    "Body Text": WordStyle('<w:spacing w:before="60" w:after="120" w:line="259" w:lineRule="auto"/>'),
    "Title": WordStyle(_KEPT + _spacing(12, 6), f"{_SANS}<w:b/>{_size(22)}"),
    "Subtitle": WordStyle(_KEPT + _spacing(0, 8), _size(15)),
    "heading 1": _heading(1, 13, 18),
    "heading 2": _heading(2, 11, 14),
    **{f"heading {level}": _heading(level, 10, 10) for level in (3, 4, 5)},
    "TOC Heading": WordStyle(_KEPT + _spacing(18, 6), f"{_SANS}<w:b/>{_size(13)}"),
    "toc 1": WordStyle(_spacing(3, 0)),
    "toc 2": WordStyle(_spacing(0, 0) + _indent(440), _size(10)),
    "caption": WordStyle("<w:keepLines/>" + _spacing(10, 6), _size(10)),
    "Quote": WordStyle(_spacing(3, 6) + _indent(567), "<w:i/>"),
    "List Paragraph": WordStyle(_spacing(0, 3) + _indent(567)),
    "Bibliography": WordStyle(_spacing(0, 4) + _indent(567, 567), _size(10)),
    "header": WordStyle(_spacing(0, 0), _SANS + _size(8.5)),
    "footer": WordStyle(_spacing(0, 0), _SANS + _size(8.5)),
    "footnote text": WordStyle(_spacing(0, 2), _size(9)),
    "footnote reference": WordStyle(run=_RAISED, kind="character"),
    "Hyperlink": WordStyle(run='<w:color w:val="1B5A9A"/><w:u w:val="single"/>', kind="character"),
}
CUSTOM = {
    "Status": WordStyle(_spacing(0, 3) + _CENTRED, f'{_SANS}<w:b/><w:color w:val="B2182B"/>{_size(9)}'),
    "Caution": WordStyle(f"<w:pBdr>{border('left', 18, 'B2182B', 8)}</w:pBdr>{_spacing(6, 6)}{_indent(200)}"),
    "Rule": WordStyle(f"<w:pBdr>{border('bottom', 4)}</w:pBdr>{_spacing(0, 6)}"),
    "Code": WordStyle(_spacing(3, 6) + _indent(284) + _LEFT, _MONO + _size(9)),
    "Inline Code": WordStyle(run=_MONO, kind="character"),
    "Equation": WordStyle(_spacing(3, 6) + _CENTRED),
    "Figure": WordStyle("<w:keepNext/>" + _spacing(10, 0) + _indent(0) + _CENTRED),
    "Table Text": _table_text(TABLE_FONTS["Table Text"], 2),
    "Table Text Small": _table_text(TABLE_FONTS["Table Text Small"], 0.5),
    "Table Note": WordStyle(_spacing(4, 10), _size(8.5)),
    "Report Table": WordStyle(kind="table", table=_TABLE),
}


def _definition(name: str, style: WordStyle, ids: dict[str, str]) -> str:
    flags = ' w:customStyle="1"' if name in CUSTOM else ""
    parts = [f'<w:name w:val="{name}"/>']
    if name == "Normal":
        flags = ' w:default="1"'
    elif style.kind == "paragraph":
        parts.append(f'<w:basedOn w:val="{ids["Normal"]}"/>')
    if name.startswith("heading"):
        parts.append(f'<w:next w:val="{ids["Body Text"]}"/>')
    parts.append("<w:qFormat/>")
    if style.paragraph:
        parts.append(f"<w:pPr>{style.paragraph}</w:pPr>")
    if style.run:
        parts.append(f"<w:rPr>{style.run}</w:rPr>")
    return f'<w:style w:type="{style.kind}"{flags} w:styleId="{ids[name]}">{"".join(parts)}{style.table}</w:style>'


class DocumentStyles:
    """Completes a document's styles. `styles["heading 1"]` is that style's id, which depends on Word's language."""

    def __init__(self, root: Any) -> None:
        self._root, self._ids = root, dict[str, str]()
        present = {(style.name_val or "").casefold(): style.styleId for style in root.style_lst}
        taken = {str(style.styleId).casefold() for style in root.style_lst}
        self.added: set[str] = set()
        """The names of the styles that the template lacked."""
        for name, style in (BUILT_IN | CUSTOM).items():
            if present.get(name.casefold()):
                self._ids[name] = present[name.casefold()]
                continue
            style_id = "".join(word[0].upper() + word[1:] for word in name.replace("toc", "TOC").split())
            while style_id.casefold() in taken:
                style_id += "0"
            self._ids[name] = style_id
            self.added.add(name)
            root.extend(elements(_definition(name, style, self._ids)))

    def __getitem__(self, name: str) -> str:
        return self._ids[name]

    def element(self, name: str) -> Any:
        return self._root.get_by_id(self._ids[name])

    def letter_width(self) -> float:
        """How wide the font of the tables is, where Times New Roman has 1."""
        settings = [*self.element("Table Text").xpath("w:rPr"), *self.element("Normal").xpath("w:rPr")]
        settings += self._root.xpath("w:docDefaults/w:rPrDefault/w:rPr")
        fonts = [font for setting in settings for font in setting.findall(qn("w:rFonts"))]
        names = (font.get(qn("w:asciiTheme")) or font.get(qn("w:ascii")) for font in fonts)
        name = next(filter(None, names), "")
        return next((width for start, width in _LETTER_WIDTHS.items() if name.startswith(start)), _USUAL_LETTER_WIDTH)

    def table_font(self, name: str) -> float:
        """The size in points of one of the `TABLE_FONTS`, which the template may have changed."""
        size = self.element(name).find(f"{qn('w:rPr')}/{qn('w:sz')}")
        half_points = "" if size is None else size.get(qn("w:val"), "")
        return int(half_points) / 2 if half_points.isdigit() else 11.0
