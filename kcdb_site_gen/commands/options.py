"""The arguments and options that several commands share."""

import csv
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from kcdb_site_gen.commands.console import say
from kcdb_site_gen.model.problems import ContentError, UsageError

if TYPE_CHECKING:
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


_MAY_BE_LISTS = ("sheet", "columns.point", "columns.value")
_TABLES = ("columns", "cells")


def _typed(key: str, text: str) -> object:
    """The value of a setting, with the type that it would have in TOML."""
    if key in _MAY_BE_LISTS and text.startswith("[") and text.endswith("]"):
        # A shell may have taken the quotes out of the list, so it is not read as TOML.
        names = next(csv.reader([text[1:-1]], skipinitialspace=True), [])
        return [name.strip("' ") for name in names]
    if key == "transposed":
        return {"true": True, "false": False}.get(text.lower(), text)
    if key == "k" and text.replace(".", "", 1).isdecimal():
        return float(text)
    return text


def show_accounts(accounts: Mapping[str, Sequence[str]]) -> None:
    """On standard error, so that what a command prints can be piped."""
    for name, lines in accounts.items():
        if lines:
            say("\n  ".join([f"How {name} was read:", *(getattr(line, "in_full", line) for line in lines)]))


def table_options(assignments: list[str] | None) -> "TableOptions":
    """The settings that `--set` gives."""
    from kcdb_site_gen.model.settings import validate
    from kcdb_site_gen.model.table import TableOptions

    settings: dict[str, Any] = {}
    for assignment in assignments or []:
        key, equals, text = assignment.partition("=")
        key = key.strip()
        if not equals or key in _TABLES:
            raise UsageError(f'--set takes KEY=VALUE, such as date_order=dmy or columns.value=A; found "{assignment}"')
        text = text.strip() or text  # a delimiter may be a space
        value = _typed(key, text.strip('"').replace("\\t", "\t"))
        table, dot, name = key.partition(".")
        if dot and table in _TABLES:
            settings.setdefault(table, {})[name] = value
        else:
            settings[key] = value
    try:
        return validate(TableOptions, settings, "--set")
    except ContentError as error:
        raise UsageError(str(error)) from None
