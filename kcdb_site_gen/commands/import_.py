from pathlib import Path
from typing import Annotated

import typer

from kcdb_site_gen.commands.console import PUBLIC_REPOSITORY, reporting, say
from kcdb_site_gen.commands.options import HERE, Estimator, InProject, Set, Unit, show_accounts, table_options

_ID = "The comparison's id; by default the file's own, or its name. With it, several files are one comparison."


def import_(
    files: Annotated[list[Path], typer.Argument(help="Tables of results, certificates, BIPM XML or .ncb files.")],
    project: InProject = HERE,
    id: Annotated[str | None, typer.Option(help=_ID)] = None,
    estimator: Estimator = None,
    unit: Unit = "",
    settings: Set = None,
    force: Annotated[bool, typer.Option("--force", help="Replace the files of a comparison that exists.")] = False,
    draft: Annotated[bool, typer.Option("--draft", help="Mark the comparison as a confidential draft.")] = False,
) -> None:
    """Turn files into comparison folders."""
    from kcdb_site_gen.pipeline.importing.steps import Request, import_files

    with reporting() as log:
        request = Request(unit, table_options(settings), id, estimator, force, draft)
        comparisons = import_files(files, project, request, log)
        show_accounts({comparison.source: comparison.account for comparison in comparisons})
    for comparison in comparisons:
        print(f"Wrote {project / comparison.folder.relative_to(project.resolve())}")
    if draft:
        say(PUBLIC_REPOSITORY)
