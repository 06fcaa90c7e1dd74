import json
from pathlib import Path
from typing import Annotated
from urllib.parse import urlsplit

import typer

from kcdb_site_gen.commands.console import PUBLIC_REPOSITORY, created, reporting, say
from kcdb_site_gen.commands.scaffold import comparison_files, create, starter
from kcdb_site_gen.model.problems import UsageError, quoted


def _installed_from() -> str | None:
    """The public git address that this copy was installed from, if it was."""
    from importlib import metadata

    try:
        origin = json.loads(metadata.distribution("kcdb-site-gen").read_text("direct_url.json") or "{}")
    except metadata.PackageNotFoundError:
        return None
    url = urlsplit(origin.get("url", ""))
    if "vcs_info" in origin and url.scheme == "https" and "@" not in url.netloc:
        return f"git+{origin['url']}@{origin['vcs_info']['commit_id']}"
    return None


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
    source = install_from or _installed_from()
    with reporting():
        if source is not None and (not source.strip() or not source.isprintable() or "${{" in source):
            raise UsageError(f"--install-from: expected what pip install takes, found {quoted(source)}")
        files = {
            "content/site.toml": starter("site.toml"),
            "content/laboratories.toml": starter("laboratories.toml"),
            **comparison_files("EXAMPLE-K1", draft=False),
            ".github/workflows/pages.yml": starter("pages.yml", source=json.dumps(source or "")),
        }
        optional = {name: starter(name.lstrip(".")) for name in (".gitattributes", ".gitignore", "README.md")}
        kept = [name for name in optional if (folder / name).exists()]
        created(create(folder, files | {name: text for name, text in optional.items() if name not in kept}))
    if ".gitattributes" in kept:
        say('Add the line "* -text" to .gitattributes, or Git on Windows changes line ends, and so recorded hashes.')
    say(PUBLIC_REPOSITORY)
    if not source:
        say("Before you publish, set KCDB_SITE_SOURCE in .github/workflows/pages.yml: where to install kcdb-site from.")
