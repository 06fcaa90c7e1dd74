"""The builds behind `serve`, and which changed files call for one."""

from collections.abc import Set
from pathlib import Path

from kcdb_site_gen.commands.console import describe, failure, progress, say
from kcdb_site_gen.model.problems import ContentError, Log, UsageError
from kcdb_site_gen.pipeline import build, keys
from kcdb_site_gen.publish.server import Show
from kcdb_site_gen.reading.project import SOURCES, require_project


class Preview:
    def __init__(self, project: Path, site: Path, drafts: bool) -> None:
        require_project(project)
        self.root = project.resolve()
        self.site = site
        self._drafts = drafts
        self._is_warm = False
        self._watched: set[str] | None = None
        """The files that the last build read and the folders that it listed. After a failure they are not known."""

    def matters(self, path: Path) -> bool:
        """Whether a change to this file may change the site."""
        name = path.relative_to(self.root)
        if not name.parts:
            return False
        if name.parts[0] in SOURCES:
            return True
        if self._watched is None:
            return not name.parts[0].startswith(".")
        is_in_listed_folder = name.parent.as_posix() in self._watched and not name.name.startswith(".")
        return name.as_posix() in self._watched or is_in_listed_folder

    def rebuild(self, urgent: Set[str], show: Show) -> str:
        """Build the site, and give the errors as text."""
        self._watched, log = None, Log()
        options = build.Options(progress, say, drafts=self._drafts, base_url="", urgent=urgent, show=show)
        try:
            built = build.build(self.root, self.site, options, log)
        except (ContentError, UsageError, OSError) as error:
            errors = str(error) if isinstance(error, UsageError) else "\n".join(failure(error, log))
            say(errors)
            return errors
        probed = (name for record in built.records for name in record.probes)
        self._watched = {*keys.sources(built.project, built.records), *probed}
        if not self._is_warm:
            build.warm_up(built)
            self._is_warm = True
        for line in describe(log.problems):
            say(line)
        return ""
