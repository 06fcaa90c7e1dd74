"""A project as loaded: its laboratories and plugins, and for a site its comparisons, pages and theme."""

from copy import copy
from pathlib import Path
from typing import TYPE_CHECKING, Self

from kcdb_site_gen.hooks.registry import Registry
from kcdb_site_gen.model.extensions import Page
from kcdb_site_gen.model.names import slug
from kcdb_site_gen.model.problems import Log
from kcdb_site_gen.model.site import Laboratories, SiteConfig
from kcdb_site_gen.pipeline import builtin
from kcdb_site_gen.reading import project as reading
from kcdb_site_gen.reading.files import Files

if TYPE_CHECKING:
    from kcdb_site_gen.render.pages.theme import Theme


class Project:
    site: SiteConfig
    comparisons: list[str]
    """The names of the comparisons' folders in the project."""
    pages: dict[str, tuple[str, Page]]
    """The content's and the plugins' free pages by address, each with its place for messages."""
    theme: "Theme"

    def __init__(self, root: Path | None, log: Log, drafts: bool = False) -> None:
        """Load enough to evaluate a comparison. Without a root, only the installed plugins are loaded."""
        self.files, self.drafts = Files(root or Path()), drafts
        self.root, self.loaded = self.files.root, self.files.read
        self.laboratories = reading.read_laboratories(self.files, log) if root else Laboratories()
        self.registry = Registry(builtin, root, log)

    @classmethod
    def without_plugins(cls, root: Path, log: Log) -> Self:
        """Load content whose code must not run, with only the installed plugins."""
        self = cls(None, log)
        self.files = Files(root)
        self.root, self.loaded = self.files.root, self.files.read
        self.laboratories = reading.read_laboratories(self.files, log)
        return self

    @classmethod
    def whole(cls, root: Path, log: Log, drafts: bool) -> Self:
        """Load all that a site needs. The theme is imported only here, since `evaluate` needs none."""
        from kcdb_site_gen.render.pages.theme import Theme

        reading.require_project(root)
        self = cls(root, log, drafts)
        files = self.files
        self.site, self.pages = reading.read_site(files, log), self._free_pages(log)
        folders = reading.comparison_folders(self.root / "content/comparisons", files, log)
        self.comparisons = list(map(files.name, folders))
        menu = [(address, page.title) for address, (_, page) in self.pages.items()]
        self.theme = Theme(self.site, reading.read_theme(self.root / "theme", files, log), menu, drafts)
        self.theme.check(log)
        return self

    def _free_pages(self, log: Log) -> dict[str, tuple[str, Page]]:
        from kcdb_site_gen.render.prose.markdown import split_title

        def written(path: Path, text: str) -> tuple[str, Page]:
            title, body = split_title(text, path.stem)
            return self.files.name(path), Page(path.stem, title, lambda _: body)

        placed_pages = [written(path, text) for path, text in reading.read_pages(self.files, log).items()]
        placed_pages += [(f'the plugin page "{page.name}"', page) for page in self.registry.pages.values()]
        pages = {}
        for place, page in placed_pages:
            address = f"pages/{slug(page.name)}.html"
            if address in pages:
                log.error(place, f"another page has the address {address}; rename one")
            pages[address] = place, page
        return pages

    def afresh(self, root: Path | None = None) -> Self:
        """The same project, whose `files` records what is read from now on: in `root`, if that is given."""
        project = copy(self)
        project.files = Files(root or self.root)
        return project
