"""The commands. Each imports what it needs when it runs, so that none pays for the others."""

import atexit
import gc
import io
import os
import sys
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from kcdb_site_gen import __version__
from kcdb_site_gen.commands.console import progress, reporting, say
from kcdb_site_gen.model.problems import ContentError, UsageError, count

if TYPE_CHECKING:
    from kcdb_site_gen.model.config import TableOptions
    from kcdb_site_gen.model.summary import Summary

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None)
new = typer.Typer(no_args_is_help=True, help="Start a comparison or a plugin.")
app.add_typer(new, name="new")

Project = Annotated[Path, typer.Argument(help="The folder that holds content/.")]
InProject = Annotated[Path, typer.Option("--project", metavar="DIR", help="The folder that holds content/.")]
Strict = Annotated[bool, typer.Option("--strict", help="Make warnings errors.")]
Drafts = Annotated[bool, typer.Option("--drafts", help="Include drafts, which are confidential.")]
Jobs = Annotated[int | None, typer.Option(min=1, metavar="N", help="Processes to use; by default, as many as help.")]
Estimator = Annotated[str | None, typer.Option(metavar="NAME", help="Use this estimator.")]
Unit = Annotated[str, typer.Option(help="The unit of a single file's results.")]
Set = Annotated[
    list[str] | None, typer.Option("--set", metavar="KEY=VALUE", help="A setting for a table, such as date_order=dmy.")
]
HERE = Path()


class Format(StrEnum):
    table = "table"
    json = "json"
    csv = "csv"


def _table_options(assignments: list[str] | None) -> "TableOptions":
    from kcdb_site_gen.model.config import TableOptions
    from kcdb_site_gen.model.settings import validate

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


def _contents(summaries: "list[Summary]") -> str:
    drafts = sum(summary.draft for summary in summaries)
    return count(len(summaries), "comparison") + f" ({count(drafts, 'draft')}: do not publish this)" * bool(drafts)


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


@app.command()
def build(
    project: Project = HERE,
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="Where to write; by default PROJECT/site.")] = None,
    strict: Strict = False,
    drafts: Drafts = False,
    jobs: Jobs = None,
    no_cache: Annotated[bool, typer.Option("--no-cache", help="Neither read nor write the cache.")] = False,
    base_url: Annotated[str | None, typer.Option(metavar="URL", help="The site's public address.")] = None,
) -> None:
    """Write the site."""
    from kcdb_site_gen.pipeline import build as pipeline

    out = out or project / "site"
    with reporting() as log:
        if base_url and not base_url.startswith(("https://", "http://")):
            raise UsageError("--base-url must start with https://")
        options = pipeline.Options(progress, say, strict, jobs, not no_cache, drafts, base_url)
        built = pipeline.build(project, out, options, log)
    print(f"Built {_contents(built.summaries)}: open {out / 'index.html'}")


@app.command()
def check(project: Project = HERE, strict: Strict = False) -> None:
    """Read, evaluate and audit everything, drafts too. Writes nothing."""
    from kcdb_site_gen.pipeline import build as pipeline

    with reporting() as log:
        records = pipeline.check(project, pipeline.Options(progress, say), log)
        for record in records:
            if record.audit:
                print(f"{record.id}: {record.audit}")
        log.raise_errors(strict)
    print(f"Checked {count(len(records), 'comparison')}: no errors, {count(len(log.problems), 'warning')}.")


@app.command()
def evaluate(
    path: Annotated[Path, typer.Argument(help="A comparison's folder, a table of results, BIPM XML or an .ncb file.")],
    estimator: Estimator = None,
    format: Annotated[Format, typer.Option(help="What to print.")] = Format.table,
    unit: Unit = "",
    settings: Set = None,
) -> None:
    """Evaluate one comparison and print it."""
    from kcdb_site_gen.pipeline.single import assess_path
    from kcdb_site_gen.render import data, terminal
    from kcdb_site_gen.render.document import Document
    from kcdb_site_gen.render.exports import formats

    with reporting() as log:
        document = Document(assess_path(path, log, estimator, unit, _table_options(settings) if settings else None))
        if format is Format.table:
            sys.stdout.write(terminal.as_text(document))
        else:
            sys.stdout.writelines(
                data.as_json(document.sheets)
                if format is Format.json
                else formats.as_csv(formats.degree_rows(document))
            )


@app.command("import")
def import_(
    files: Annotated[list[Path], typer.Argument(help="BIPM XML, .ncb files or tables of results.")],
    project: InProject = HERE,
    id: Annotated[str | None, typer.Option(help="The comparison's id; by default the file's own, or its name.")] = None,
    estimator: Estimator = None,
    unit: Unit = "",
    settings: Set = None,
    force: Annotated[bool, typer.Option("--force", help="Replace the files of a comparison that exists.")] = False,
) -> None:
    """Turn files into comparison folders."""
    from kcdb_site_gen.commands.import_ import Request, import_files

    with reporting() as log:
        folders = import_files(files, project, Request(unit, _table_options(settings), id, estimator, force), log)
    for folder in folders:
        print(f"Wrote {project / folder.relative_to(project.resolve())}")


@app.command()
def plugins(project: Project = HERE) -> None:
    """List the plugins with their settings, and the estimators."""
    from kcdb_site_gen.hooks.listing import describe_all
    from kcdb_site_gen.pipeline.project import Project

    with reporting() as log:
        if not project.is_dir():
            raise UsageError(f"{project} is not a folder")
        print("\n".join(describe_all(Project(project if (project / "content").is_dir() else None, log).registry)))
        log.raise_errors()


@app.command()
def init(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="Where to start the project.")],
    install_from: Annotated[
        str | None,
        typer.Option(
            metavar="SOURCE", help="Where the GitHub workflow's pip gets kcdb-site: git+https://… or a wheel."
        ),
    ] = None,
) -> None:
    """Start a project, with a made-up example and a workflow for GitHub Pages."""
    from kcdb_site_gen.commands import scaffold

    source = install_from or scaffold.installed_from()
    with reporting():
        _created(scaffold.init(folder, source))
    if not source:
        say("Before you publish, set KCDB_SITE_SOURCE in .github/workflows/pages.yml: where to install kcdb-site from.")


def _created(paths: list[Path]) -> None:
    for path in paths:
        print(f"Wrote {path}")


@new.command("comparison")
def new_comparison(
    id: str,
    project: InProject = HERE,
    draft: Annotated[bool, typer.Option("--draft", help="Start it as a draft.")] = False,
) -> None:
    """Write a commented template."""
    from kcdb_site_gen.commands import scaffold

    with reporting():
        _created(scaffold.new_comparison(project, id, draft))


@new.command("plugin")
def new_plugin(name: str, project: InProject = HERE) -> None:
    """Write a regional link, with a test."""
    from kcdb_site_gen.commands import scaffold

    with reporting():
        _created(scaffold.new_plugin(project, name))


@app.command()
def serve(
    project: Project = HERE,
    port: Annotated[int, typer.Option(min=0, max=65535, help="0 takes any free one.")] = 8000,
    drafts: Drafts = False,
) -> None:
    """Preview on this computer, and rebuild on every change. site/ is not touched."""
    from kcdb_site_gen.commands.serve import preview

    with reporting():
        preview(project, port, drafts)


@app.command()
def export(
    project: Project = HERE,
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="Where to write; by default PROJECT/export.")] = None,
    comparison: Annotated[list[str] | None, typer.Option(metavar="ID", help="Only this one; may be repeated.")] = None,
    format: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="csv, json, svg, latex, png, pdf or xlsx; may be repeated.")
    ] = None,
    drafts: Drafts = False,
) -> None:
    """Write figures and tables for a report."""
    from kcdb_site_gen.commands import export

    with reporting() as log:
        _created(export.export(project, drafts, out or project / "export", comparison or [], format or [], log))


@app.command()
def archive(
    out: Annotated[Path, typer.Option(metavar="FILE.zip", help="The file to write.")],
    project: Project = HERE,
    strict: Strict = False,
    drafts: Drafts = False,
) -> None:
    """Pack the site with its inputs, for reading offline."""
    from kcdb_site_gen.pipeline import build as pipeline

    with reporting() as log:
        packed = pipeline.pack(project, out, pipeline.Options(progress, say, strict, drafts=drafts), log)
    print(f"Packed {_contents(packed.summaries)} in {out}")


@app.command()
def verify(file: Annotated[Path, typer.Argument(metavar="FILE.zip", exists=True, dir_okay=False)]) -> None:
    """Check an archive against its manifest. Runs nothing from it."""
    from kcdb_site_gen.publish import archive as packing

    with reporting():
        print(f"{file}: all {packing.verify(file)} files are as the manifest says.")


def main() -> None:
    gc.set_threshold(50_000)  # the program makes many small objects, and few cycles
    atexit.register(gc.freeze)  # spares Python's last search for them
    # Builds run in parallel by processes; the library's own threads would only spin beside them.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # On Windows a pipe would get a legacy code page, in which µ or a Czech name is lost.
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    app(prog_name="kcdb-site")
