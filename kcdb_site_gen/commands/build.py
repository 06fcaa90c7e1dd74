from pathlib import Path
from typing import Annotated

import typer

from kcdb_site_gen.commands.console import contents, progress, reporting, say
from kcdb_site_gen.commands.options import HERE, Drafts, Root, Strict
from kcdb_site_gen.model.problems import UsageError


def build(
    project: Root = HERE,
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="Where to write; by default PROJECT/site.")] = None,
    strict: Strict = False,
    drafts: Drafts = False,
    jobs: Annotated[
        int | None, typer.Option(min=1, metavar="N", help="Processes to use; by default, as many as help.")
    ] = None,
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
    print(f"Built {contents(built.summaries)}: open {out / 'index.html'}")
