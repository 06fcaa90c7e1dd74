"""The table of contents: a field whose entries are linked. Word adds their page numbers on F9."""

from collections.abc import Iterator, Sequence

from kcdb_site_gen.api import Text, blocks

from .markup import field_end, field_start, paragraph, run
from .runs import RunWriter

_LEVELS = 2


def _numbers(headings: Sequence[blocks.Headline]) -> Iterator[str]:
    """What Word's automatic numbering shows before each heading; nothing from the first appendix on."""
    section, subsection, in_appendix = 0, 0, False
    for heading in headings:
        in_appendix = in_appendix or bool(heading.number)
        if in_appendix:
            yield ""
        elif heading.level == 1:
            section, subsection = section + 1, 0
            yield str(section)
        else:
            subsection += 1
            yield f"{section}.{subsection}"


def table_of_contents(headings: Sequence[blocks.Headline], runs: RunWriter, numbered: bool, text_width: int) -> str:
    listed = [heading for heading in headings if heading.level <= _LEVELS]
    paragraphs = [paragraph(run("Contents"), runs.styles["TOC Heading"], "<w:pageBreakBefore/>")]
    for heading, number in zip(listed, _numbers(listed), strict=True):
        words = Text(*(span._replace(address="", target="", image="") for span in heading.text.spans))
        entry, tabs = runs.text(words), f'<w:tab w:val="right" w:leader="dot" w:pos="{text_width}"/>'
        if heading.label:
            entry = run(f"{heading.label}. ") + entry
        elif numbered and number:
            entry, tabs = run(f"{number}\t") + entry, f'<w:tab w:val="left" w:pos="{440 * heading.level}"/>{tabs}'
        entry = f'<w:hyperlink w:anchor="{runs.bookmarks.name("_Toc", heading.anchor)}">{entry}</w:hyperlink>'
        if heading is listed[0]:
            entry = field_start(rf'TOC \o "1-{_LEVELS}" \h \z \u') + entry
        if heading is listed[-1]:
            entry += field_end()
        paragraphs.append(paragraph(entry, runs.styles[f"toc {heading.level}"], f"<w:tabs>{tabs}</w:tabs>"))
    gallery = '<w:docPartObj><w:docPartGallery w:val="Table of Contents"/><w:docPartUnique/></w:docPartObj>'
    return f"<w:sdt><w:sdtPr>{gallery}</w:sdtPr><w:sdtContent>{''.join(paragraphs)}</w:sdtContent></w:sdt>"
