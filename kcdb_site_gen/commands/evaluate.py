import sys
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from kcdb_site_gen.commands.console import reporting, stdout_kept_clear
from kcdb_site_gen.commands.options import Estimator, Set, Unit, show_accounts, table_options


class Format(StrEnum):
    table = "table"
    json = "json"
    csv = "csv"


def evaluate(
    paths: Annotated[
        list[Path],
        typer.Argument(metavar="PATH...", help="A comparison's folder, or files of results that make one comparison."),
    ],
    estimator: Estimator = None,
    format: Annotated[Format, typer.Option(help="What to print.")] = Format.table,
    unit: Unit = "",
    settings: Set = None,
) -> None:
    """Evaluate one comparison and print it."""
    from kcdb_site_gen.pipeline.single import assess_path
    from kcdb_site_gen.render import terminal
    from kcdb_site_gen.render.data.evaluation import as_json
    from kcdb_site_gen.render.document import Document
    from kcdb_site_gen.render.exports import formats

    with reporting() as log:
        with stdout_kept_clear():
            report = assess_path(paths, log, estimator, unit, table_options(settings) if settings else None)
            document = Document(report)
        show_accounts(report.accounts)
        if format is Format.table:
            sys.stdout.write(terminal.as_text(document))
        elif format is Format.json:
            sys.stdout.writelines(as_json(document.views))
        else:
            sys.stdout.writelines(formats.as_csv(formats.degree_rows(document)))
