from pathlib import Path
from typing import Annotated

import typer

from kcdb_site_gen.commands.console import created, reporting
from kcdb_site_gen.commands.options import HERE, Drafts, Root

_FORMATS = "csv, json, svg, vega-lite, latex, png, pdf, xlsx, docx, confirmation or a plugin's; may be repeated."


def export(
    project: Root = HERE,
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="Where to write; by default PROJECT/export.")] = None,
    comparison: Annotated[list[str] | None, typer.Option(metavar="ID", help="Only this one; may be repeated.")] = None,
    format: Annotated[list[str] | None, typer.Option(metavar="NAME", help=_FORMATS)] = None,
    drafts: Drafts = False,
) -> None:
    """Write the report in Word, with its figures and tables as files."""
    from kcdb_site_gen.pipeline import export as pipeline

    with reporting() as log:
        created(pipeline.export(project, out or project / "export", comparison or [], format or [], drafts, log))
