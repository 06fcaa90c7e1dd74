"""The `serve` command: build into a folder of its own, and again whenever an input changes."""

import tempfile
from pathlib import Path

from kcdb_site_gen.commands.console import describe, failure, progress, say
from kcdb_site_gen.model.problems import ContentError, Log, UsageError
from kcdb_site_gen.pipeline import build, keys
from kcdb_site_gen.publish import server
from kcdb_site_gen.reading.project import SOURCES, require_project


def preview(project: Path, port: int, drafts: bool) -> None:
    require_project(project)
    root = project.resolve()
    inputs: set[str] | None = None
    """All that the last build read. After a failure that is not known."""

    def matters(path: Path) -> bool:
        name = path.relative_to(root)
        top = "".join(name.parts[:1])
        return top in SOURCES or (name.as_posix() in inputs if inputs is not None else top[:1] not in ("", "."))

    def rebuild() -> str:
        nonlocal inputs
        inputs, log = None, Log()
        try:
            built = build.build(root, site, build.Options(progress, say, drafts=drafts, base_url=""), log)
        except (ContentError, UsageError, OSError) as error:
            say(errors := str(error) if isinstance(error, UsageError) else "\n".join(failure(error, log)))
            return errors
        inputs = set(keys.sources(built.project, built.records))
        for line in describe(log.problems):
            say(line)
        return ""

    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        site = Path(folder, "site")
        server.serve(site, root, matters, port, rebuild, say)
