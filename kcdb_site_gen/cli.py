"""The command line, assembled from commands/."""

import atexit
import gc
import io
import sys
from typing import Annotated

import typer

from kcdb_site_gen import __version__
from kcdb_site_gen.commands import (
    archive,
    build,
    check,
    diff,
    evaluate,
    export,
    import_,
    init,
    new,
    plugins,
    serve,
    verify,
)

_COMMANDS = (
    build.build,
    check.check,
    evaluate.evaluate,
    import_.import_,
    plugins.plugins,
    init.init,
    serve.serve,
    export.export,
    archive.archive,
    verify.verify,
    diff.diff,
)

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None)
for command in _COMMANDS:
    app.command(command.__name__.rstrip("_"))(command)
app.add_typer(new.app, name="new")


def _version(wanted: bool) -> None:
    if wanted:
        print(f"kcdb-site {__version__}")
        raise typer.Exit


@app.callback()
def _program(
    version: Annotated[
        bool, typer.Option("--version", callback=_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    """Evaluate measurement comparisons, and publish them as a static site."""


def main() -> None:
    gc.set_threshold(50_000)  # the program makes many small objects, and few cycles
    atexit.register(gc.freeze)  # spares Python's last search for them
    # On Windows a pipe would get a legacy code page, in which µ or a Czech name is lost, and other line ends.
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace", newline="\n")
    app(prog_name="kcdb-site")
