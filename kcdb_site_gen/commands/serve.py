import tempfile
from collections.abc import Set
from pathlib import Path
from typing import Annotated

import typer

from kcdb_site_gen.commands.console import describe, failure, progress, reporting, say
from kcdb_site_gen.commands.options import HERE, Drafts, Root
from kcdb_site_gen.model.problems import ContentError, Log, UsageError
from kcdb_site_gen.reading.project import SOURCES, require_project


def _preview(project: Path, port: int, drafts: bool) -> None:
    from kcdb_site_gen.pipeline import build, keys
    from kcdb_site_gen.publish import server

    require_project(project)
    root = project.resolve()
    inputs: set[str] | None = None
    """All that the last build read. After a failure that is not known."""
    warm = False

    def matters(path: Path) -> bool:
        name = path.relative_to(root)
        top = "".join(name.parts[:1])
        return top in SOURCES or (name.as_posix() in inputs if inputs is not None else top[:1] not in ("", "."))

    def rebuild(urgent: Set[str], show: server.Show) -> str:
        nonlocal inputs, warm
        inputs, log = None, Log()
        try:
            options = build.Options(progress, say, drafts=drafts, base_url="", urgent=urgent, show=show)
            built = build.build(root, site, options, log)
        except (ContentError, UsageError, OSError) as error:
            say(errors := str(error) if isinstance(error, UsageError) else "\n".join(failure(error, log)))
            return errors
        inputs = set(keys.sources(built.project, built.records))
        if not warm:
            build.warm_up(built)
            warm = True
        for line in describe(log.problems):
            say(line)
        return ""

    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        site = Path(folder, "site")
        server.serve(site, root, matters, port, rebuild, say)


def serve(
    project: Root = HERE,
    port: Annotated[int, typer.Option(min=0, max=65535, help="0 takes any free one.")] = 8000,
    drafts: Drafts = False,
) -> None:
    """Preview on this computer, and rebuild on every change. site/ is not touched."""
    with reporting():
        _preview(project, port, drafts)
