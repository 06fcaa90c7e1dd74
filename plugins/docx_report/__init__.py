"""The report of a comparison as a Word document: `export --format docx`. Read writer.py first.

The modules import each other by relative names, so that a copy of this folder works in a project's plugins/.
"""

from kcdb_site_gen.api import Document, Export, hookimpl


def _write(document: Document) -> dict[str, bytes]:
    from .writer import write  # python-docx is loaded only when a report is written

    return {"report.docx": write(document)}


@hookimpl
def register_exports() -> list[Export]:
    return [Export("docx", _write, on_site=False)]
