"""Reading a Word file as its readers' programs would."""

import io
import os
import shutil
import subprocess
import zipfile

import pytest
from docx.oxml.ns import nsmap
from helpers import ok
from lxml import etree
from openxml_audit import OpenXmlValidator

_OPTIONAL_PARTS = ("relationships/fontTable", "relationships/theme")
"""The validator asks for these, which ECMA-376 does not."""


def find(node, path):
    return node.xpath(path, namespaces=nsmap)


def plain(text):
    return " ".join(text.replace("∗", "*").split())


def text_of(node):
    """Without the text of equations."""
    parts = find(node, ".//w:t | .//w:r/w:tab | .//w:br")
    return plain("".join(part.text or " " for part in parts))


class Word:
    def __init__(self, path):
        self.path, self.data = path, path.read_bytes()
        with zipfile.ZipFile(io.BytesIO(self.data)) as archive:
            self.files = {name: archive.read(name) for name in archive.namelist()}
        self.body = self.part("word/document.xml")[0]
        styles = find(self.part("word/styles.xml"), "w:style")
        self.styles = {find(style, "@w:styleId")[0]: find(style, "w:name/@w:val")[0].lower() for style in styles}
        self.text = " ".join(map(text_of, self.find(".//w:p")))
        self.rows = [[text_of(cell) for cell in find(row, "w:tc")] for row in self.find(".//w:tr")]

    def part(self, name):
        return etree.fromstring(self.files[name])

    def find(self, path):
        return find(self.body, path)

    def styled(self, start):
        """The text of each paragraph whose style's name starts so."""
        paragraphs = self.find(".//w:p")
        return [text_of(p) for p in paragraphs if self.styles[find(p, "w:pPr/w:pStyle/@w:val")[0]].startswith(start)]

    def margins(self, kind):
        """The text of each header, or of each footer."""
        return [text_of(self.part(name)) for name in self.files if name.startswith(f"word/{kind}")]

    def schema_faults(self):
        faults = OpenXmlValidator().validate(self.path).errors
        return [str(fault) for fault in faults if not any(part in fault.description for part in _OPTIONAL_PARTS)]

    def dangling(self):
        """The bookmarks that a link or a field refers to, and that do not exist."""
        fields = [instruction.split() for instruction in self.find(".//w:instrText/text()")]
        wanted = {words[1] for words in fields if words[0] in ("REF", "NOTEREF")} | {*self.find(".//@w:anchor")}
        return wanted - set(self.find(".//w:bookmarkStart/@w:name"))


def exported(project, *options, comparison="k1"):
    """The report, with what the command printed as its `err`."""
    outcome = ok("export", project.root, "--format", "docx", *options)
    word = Word(project.root / "export" / comparison / "report.docx")
    word.err = outcome.err
    return word


def printed(documents, folder):
    """The text of each page of each document, as LibreOffice lays it out."""
    office, reader = shutil.which("soffice"), shutil.which("pdftotext")
    if not (office and reader):
        stop = pytest.fail if os.environ.get("KCDB_REQUIRE_OFFICE") else pytest.skip
        stop("LibreOffice's soffice or Poppler's pdftotext is not on the path")
    copies = [shutil.copy(path, folder / f"{number}.docx") for number, path in enumerate(documents)]
    profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
    command = [office, profile, "--headless", "--convert-to", "pdf", "--outdir", folder, *copies]
    subprocess.run(command, check=True, capture_output=True, timeout=600)
    pages = []
    for copy in copies:
        command = [reader, "-layout", "-enc", "UTF-8", copy.with_suffix(".pdf"), "-"]
        text = subprocess.run(command, check=True, capture_output=True, encoding="utf-8").stdout
        pages.append([plain(page) for page in text.split("\f")[:-1]])
    return pages
