from pathlib import Path
from typing import Annotated

import typer

from kcdb_site_gen.commands.console import contents, progress, reporting, say
from kcdb_site_gen.commands.options import HERE, Drafts, Root, Strict


def archive(
    out: Annotated[Path, typer.Option(metavar="FILE.zip", help="The file to write.")],
    project: Root = HERE,
    strict: Strict = False,
    drafts: Drafts = False,
) -> None:
    """Pack the site with its inputs, for reading offline."""
    from kcdb_site_gen.pipeline import build as pipeline

    with reporting() as log:
        packed = pipeline.pack(project, out, pipeline.Options(progress, say, strict, drafts=drafts), log)
    print(f"Packed {contents(packed.summaries)} in {out}")
