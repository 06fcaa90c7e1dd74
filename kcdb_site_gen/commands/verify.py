from pathlib import Path
from typing import Annotated

import typer

from kcdb_site_gen.commands.console import reporting


def verify(file: Annotated[Path, typer.Argument(metavar="FILE.zip", exists=True, dir_okay=False)]) -> None:
    """Check an archive against its manifest. Runs nothing from it."""
    from kcdb_site_gen.publish import archive

    with reporting():
        print(f"{file}: all {archive.verify(file)} files are as the manifest says.")
