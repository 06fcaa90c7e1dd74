"""The arguments and options that several commands share."""

import csv
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Annotated, Any

import typer

from kcdb_site_gen.commands.console import say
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


def _typed(key: str, text: str) -> object:
    """A shell may have taken the quotes out of a list."""
    if key in ("sheet", "columns.point") and text.startswith("[") and text.endswith("]"):
        return [name.strip("' ") for name in next(csv.reader([text[1:-1]], skipinitialspace=True), [])]
    if key == "transposed":
        return {"true": True, "false": False}.get(text.lower(), text)
    return float(text) if key == "k" and text.replace(".", "", 1).isdecimal() else text


def show_accounts(accounts: Mapping[str, Sequence[str]]) -> None:
    """On standard error, so that what a command prints can be piped."""
    for name, lines in accounts.items():
        if lines:
            say("\n  ".join([f"How {name} was read:", *(getattr(line, "in_full", line) for line in lines)]))


def table_options(assignments: list[str] | None) -> TableOptions:
    data: dict[str, Any] = {}
    for assignment in assignments or []:
        key, sign, value = assignment.partition("=")
        key, value = key.strip(), (value.strip() or value).strip('"').replace("\\t", "\t")
        if not sign or key == "columns":
            raise UsageError(f'--set takes KEY=VALUE, such as date_order=dmy or columns.value=A; found "{assignment}"')
        if key.startswith("columns."):
            data.setdefault("columns", {})[key.removeprefix("columns.")] = _typed(key, value)
        else:
            data[key] = _typed(key, value)
    try:
        return validate(TableOptions, data, "--set")
    except ContentError as error:
        raise UsageError(str(error)) from None
