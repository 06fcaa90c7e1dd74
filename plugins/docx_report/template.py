"""The empty document that a report is written into: the institute's template, or else a plain A4 one."""

import io
import zipfile
from typing import Any

import docx
from docx.opc.constants import CONTENT_TYPE, RELATIONSHIP_TYPE
from docx.opc.packuri import PackURI
from docx.oxml import parse_xml
from docx.oxml.ns import qn
from docx.parts.styles import StylesPart

from kcdb_site_gen.api import ContentError

from .markup import NAMESPACES, elements

TEMPLATE = "templates/report.docx"
_OPC = "http://schemas.openxmlformats.org/package/2006"
_A4 = (
    '<w:sectPr><w:pgSz w:w="11906" w:h="16838"/><w:pgMar w:top="1418" w:right="1304" w:bottom="1304" w:left="1304" '
    'w:header="680" w:footer="624" w:gutter="0"/></w:sectPr>'
)
_DEFAULTS = (
    '<w:docDefaults><w:rPrDefault><w:rPr><w:rFonts w:ascii="Times New Roman" w:hAnsi="Times New Roman" '
    'w:cs="Times New Roman"/><w:sz w:val="22"/><w:lang w:val="en-GB"/></w:rPr></w:rPrDefault>'
    "<w:pPrDefault><w:pPr><w:widowControl/></w:pPr></w:pPrDefault></w:docDefaults>"
)
_WORD_2013 = (
    '<w:compat><w:compatSetting w:name="compatibilityMode" w:uri="http://schemas.microsoft.com/office/word" '
    'w:val="15"/></w:compat>'
)
_NOT_KEPT = {
    RELATIONSHIP_TYPE.IMAGE,
    RELATIONSHIP_TYPE.HYPERLINK,
    RELATIONSHIP_TYPE.CHART,
    RELATIONSHIP_TYPE.OLE_OBJECT,
    RELATIONSHIP_TYPE.PACKAGE,
    "http://schemas.microsoft.com/office/2007/relationships/stylesWithEffects",
}
"""What a template's own text may bring with it, beside comments; and Word 2010's second copy of the styles."""
_PROMPTS = ("w:updateFields", "w:mailMerge", "w:writeProtection")
"""Settings that make Word ask a question when the file is opened."""


def _blank() -> Any:
    """python-docx's own default has 164 styles and the layout of an old Word, so this starts from nothing."""
    files = {
        "[Content_Types].xml": f'<Types xmlns="{_OPC}/content-types">'
        f'<Override PartName="/word/document.xml" ContentType="{CONTENT_TYPE.WML_DOCUMENT_MAIN}"/></Types>',
        "_rels/.rels": f'<Relationships xmlns="{_OPC}/relationships"><Relationship Id="rId1" '
        f'Type="{RELATIONSHIP_TYPE.OFFICE_DOCUMENT}" Target="word/document.xml"/></Relationships>',
        "word/document.xml": f"<w:document {NAMESPACES}><w:body>{_A4}</w:body></w:document>",
    }
    package = io.BytesIO()
    with zipfile.ZipFile(package, "w") as archive:
        for name, xml in files.items():
            archive.writestr(name, xml)
    word = docx.Document(package)
    styles = parse_xml(f"<w:styles {NAMESPACES}>{_DEFAULTS}</w:styles>")
    part = StylesPart(PackURI("/word/styles.xml"), CONTENT_TYPE.WML_STYLES, styles, word.part.package)
    word.part.relate_to(part, RELATIONSHIP_TYPE.STYLES)
    word.settings.element[:] = elements(_WORD_2013)
    return word


def _first_section(word: Any) -> Any:
    """The page setup of the template's first section, in one column, with A4 for what it does not say."""
    default = elements(_A4)[0]
    section = next(iter(word.element.sectPr_lst), default)
    if section.pgSz is None or not (section.page_width and section.page_height):
        section.page_width, section.page_height = default.page_width, default.page_height
    if section.pgMar is None:
        section._insert_pgMar(elements(_A4)[0].pgMar)
    for setting in section.xpath("w:cols | w:type"):
        section.remove(setting)
    return section


def _empty(word: Any) -> None:
    """Leave the styles, the page setup, the headers and the footers."""
    word.element.body[:] = [_first_section(word)]
    in_use = set(word.element.xpath("//@r:id"))
    of_sections = {RELATIONSHIP_TYPE.HEADER, RELATIONSHIP_TYPE.FOOTER}
    for key, relation in list(word.part.rels.items()):
        unwanted = relation.reltype in _NOT_KEPT | of_sections or "/comments" in relation.reltype
        if unwanted and key not in in_use:
            del word.part.rels[key]
    package = word.part.package
    for key, relation in list(package.rels.items()):
        if relation.reltype in (RELATIONSHIP_TYPE.THUMBNAIL, RELATIONSHIP_TYPE.EXTENDED_PROPERTIES):
            del package.rels[key]
    settings = word.settings.element
    for name in _PROMPTS:
        for setting in settings.findall(qn(name)):
            settings.remove(setting)


def open_template(template: bytes | None) -> Any:
    """A python-docx Document with no text in it."""
    if template is None:
        return _blank()
    try:
        word = docx.Document(io.BytesIO(template))
        _empty(word)
    except Exception:  # zipfile, lxml and python-docx have no error in common
        message = 'this is not a Word document; open it in Word, and save it as "Word Document (*.docx)"'
        raise ContentError(message, TEMPLATE) from None
    return word
