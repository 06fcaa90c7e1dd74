import sys
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from kcdb_site_gen.commands.console import reporting, stdout_kept_clear


class DiffFormat(StrEnum):
    text = "text"
    json = "json"


def diff(
    old: Annotated[Path, typer.Argument(metavar="OLD", help="The earlier archive or project.")],
    new: Annotated[Path, typer.Argument(metavar="NEW", help="The later archive or project.")],
    format: Annotated[DiffFormat, typer.Option(help="What to print.")] = DiffFormat.text,
) -> None:
    """Say what was changed between two archives or projects, and what followed."""
    from kcdb_site_gen.pipeline.diff import changes, editions, text

    with reporting() as log:
        with stdout_kept_clear():
            before, after = editions.load(old, log), editions.load(new, log)
        log.raise_errors()
        write = text.as_json if format is DiffFormat.json else text.as_text
        sys.stdout.write(write(changes.between(before, after)))
