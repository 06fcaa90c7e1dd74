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
    comparison: Annotated[list[str] | None, typer.Option(metavar="ID", help="Only this one; may be repeated.")] = None,
) -> None:
    """Pack the site with its inputs, for reading offline."""
    from kcdb_site_gen.pipeline.build import Options
    from kcdb_site_gen.pipeline.pack import pack

    with reporting() as log:
        packed = pack(project, out, Options(progress, say, strict, drafts=drafts, only=comparison or ()), log)
    print(f"Packed {contents(packed.summaries)} in {out}")
