import tempfile
from pathlib import Path
from typing import Annotated

import typer

from kcdb_site_gen.commands.console import reporting, say
from kcdb_site_gen.commands.options import HERE, Drafts, Root


def serve(
    project: Root = HERE,
    port: Annotated[int, typer.Option(min=0, max=65535, help="0 takes any free one.")] = 8000,
    drafts: Drafts = False,
) -> None:
    """Preview on this computer, and rebuild on every change. site/ is not touched."""
    from kcdb_site_gen.commands.preview import Preview
    from kcdb_site_gen.publish import server

    with reporting(), tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        preview = Preview(project, Path(folder, "site"), drafts)
        server.serve(preview.site, preview.root, preview.matters, port, preview.rebuild, say)
