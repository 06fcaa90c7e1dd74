"""The arguments and options that several commands share."""

from pathlib import Path
from typing import Annotated, Any

import typer

from kcdb_site_gen.model.problems import ContentError, UsageError
from kcdb_site_gen.model.settings import validate
from kcdb_site_gen.model.table import TableOptions

Root = Annotated[Path, typer.Argument(help="The folder that holds content/.")]
InProject = Annotated[Path, typer.Option("--project", metavar="DIR", help="The folder that holds content/.")]
Strict = Annotated[bool, typer.Option("--strict", help="Make warnings errors.")]
Drafts = Annotated[bool, typer.Option("--drafts", help="Include drafts, which are confidential.")]
Estimator = Annotated[str | None, typer.Option(metavar="NAME", help="Use this estimator.")]
Unit = Annotated[str, typer.Option(help="The unit of a single file's results.")]
Set = Annotated[
    list[str] | None, typer.Option("--set", metavar="KEY=VALUE", help="A setting for a table, such as date_order=dmy.")
]
HERE = Path()


def table_options(assignments: list[str] | None) -> TableOptions:
    data: dict[str, Any] = {}
    for assignment in assignments or []:
        key, sign, value = assignment.partition("=")
        key, value = key.strip(), (value.strip() or value).strip('"').replace("\\t", "\t")
        if not sign or key == "columns":
            raise UsageError(f'--set takes KEY=VALUE, such as date_order=dmy or columns.value=A; found "{assignment}"')
        if key.startswith("columns."):
            data.setdefault("columns", {})[key.removeprefix("columns.")] = value
        else:
            data[key] = float(value) if key == "k" and value.replace(".", "", 1).isdecimal() else value
    try:
        return validate(TableOptions, data, "--set")
    except ContentError as error:
        raise UsageError(str(error)) from None
