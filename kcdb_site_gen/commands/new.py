import keyword
import re
from pathlib import Path
from typing import Annotated

import typer

from kcdb_site_gen.commands.console import PUBLIC_REPOSITORY, created, reporting, say
from kcdb_site_gen.commands.options import HERE, InProject
from kcdb_site_gen.commands.scaffold import comparison_files, create, starter
from kcdb_site_gen.model import limits
from kcdb_site_gen.model.names import fits_windows, slug
from kcdb_site_gen.model.problems import UsageError, quoted

app = typer.Typer(no_args_is_help=True, help="Start a comparison, its reporting form, or a plugin.")


@app.command()
def comparison(
    id: str,
    project: InProject = HERE,
    draft: Annotated[bool, typer.Option("--draft", help="Start it as a draft.")] = False,
) -> None:
    """Write a commented template."""
    from kcdb_site_gen.reading.files import Files
    from kcdb_site_gen.reading.project import comparisons_by_slug, require_project

    name = " ".join(id.split())
    with reporting():
        require_project(project)
        folders = comparisons_by_slug(Files(project))
        if not 0 < len(name) <= limits.NAME_LENGTH or not name.isprintable():
            raise UsageError(f"expected an id such as EURAMET.M.M-K4, found {quoted(name)}")
        if slug(name) in folders:
            raise UsageError(f"{folders[slug(name)]} already has this id; nothing was written")
        created(create(project, comparison_files(name, draft)))
    if draft:
        say(PUBLIC_REPOSITORY)


@app.command()
def form(
    id: str,
    project: InProject = HERE,
    out: Annotated[
        Path | None, typer.Option(metavar="FILE.xlsx", help="By default, form.xlsx in the comparison's folder.")
    ] = None,
) -> None:
    """Write a blank workbook on which the participants report."""
    from kcdb_site_gen.model.form import FILE_NAME
    from kcdb_site_gen.pipeline.form import form_of
    from kcdb_site_gen.publish.output import replacing
    from kcdb_site_gen.reading.files import Files
    from kcdb_site_gen.reading.project import folder_of, require_project
    from kcdb_site_gen.render.form import workbook

    with reporting() as log:
        require_project(project)
        folder = folder_of(id, Files(project))
        out = out or project / folder.relative_to(project.resolve()) / FILE_NAME
        if out.suffix.lower() != ".xlsx":
            raise UsageError(f"--out must name an .xlsx file, not {out}")
        if out.exists():
            raise UsageError(f"{out} exists already; delete it, or choose another name with --out")
        data = workbook(form_of(project, folder, log), out.name)
        with replacing(out) as temporary:
            temporary.write_bytes(data)
        created([out])


@app.command()
def plugin(name: str, project: InProject = HERE) -> None:
    """Write a regional link, with a test."""
    from kcdb_site_gen.reading.project import require_project

    with reporting():
        require_project(project)
        if not re.fullmatch(r"(?!test_|conftest)[a-z][a-z0-9_]{0,60}", name) or keyword.iskeyword(name):
            raise UsageError(f"expected a name of small letters, digits and _, such as apmp_link; found {quoted(name)}")
        if not fits_windows(name):
            raise UsageError(f"Windows keeps the name {quoted(name)} for a device; choose another")
        values = {"name": name, "region": name.removesuffix("_link").upper()}
        files = {
            f"plugins/{name}.py": starter("link.py", **values),
            f"tests/test_{name}.py": starter("test_link.py", **values),
        }
        created(create(project, files))
