"""A draft that is left out must not travel in a file that it shares. docs/publishing.md lists the rules."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping
from contextlib import suppress
from functools import cached_property
from pathlib import Path

from kcdb_site_gen.model.names import slug, words
from kcdb_site_gen.model.problems import ContentError, Log, listing, quoted
from kcdb_site_gen.pipeline import keys, leaks
from kcdb_site_gen.pipeline.leaks import LabFigure, Unpublished
from kcdb_site_gen.pipeline.outline import FileUse, Outline
from kcdb_site_gen.pipeline.project import Project
from kcdb_site_gen.publish.cache import Record
from kcdb_site_gen.reading.contents import Contents, comments_in
from kcdb_site_gen.reading.project import CONFIG


def _covers(published: FileUse, draft: FileUse) -> bool:
    """Whether the published comparison takes from a file all that the draft does."""
    has_every_result = bool(draft.results) and draft.results <= published.results
    return (published.table == draft.table or has_every_result) and published.other_settings == draft.other_settings


class Withheld:
    """The drafts that a build has left out. `records` are those of the comparisons that it has made, by folder."""

    def __init__(self, project: Project, records: Mapping[str, Record]) -> None:
        self._project = project.afresh()
        self._records = records
        self._outlines: dict[str, Outline] = {}
        self._unpublished: dict[Outline, list[Unpublished]] = {}
        # A comparison inside another's folder is never built, but prose can link to its files.
        attached = (name for record in records.values() for name in record.attached)
        nested = {project.files.name(folder) for name in attached for folder in self._comparisons_above(name)}
        left_out = sorted({*project.comparisons, *nested} - records.keys())
        self.drafts = [outline for outline in map(self._outline, left_out) if outline.draft]

    def _comparisons_above(self, name: str) -> Iterator[Path]:
        folders = (self._project.root / name).parents[: name.count("/")]
        return (folder for folder in folders if (folder / CONFIG).is_file())

    def _outline(self, name: str) -> Outline:
        if name not in self._outlines:
            self._outlines[name] = Outline(self._project, self._project.root / name)
        return self._outlines[name]

    def contents(self, name: str) -> Contents:
        with suppress(ContentError):
            return Contents(self._project.files.bytes(self._project.root / name))
        return Contents(b"")

    @cached_property
    def labs(self) -> set[str]:
        """The addresses of the laboratories that are published."""
        summaries = (record.summary for record in self._records.values() if record.summary)
        return {self._project.laboratories.address(lab) for summary in summaries for lab in summary.labs}

    def readers(self, digest: str) -> list[FileUse]:
        """How the comparisons of this build read the file with this hash."""
        names = (name for name, record in self._records.items() if digest in record.inputs.values())
        return [use for name in names for use in self._outline(name).uses if use.hash == digest]

    def check_pages(self, log: Log) -> None:
        for draft in self.drafts:
            for name in self._files_that_show(draft):
                cause = f"a published comparison would show the results of the draft {draft.id} from this file"
                self._refuse(name, cause, "Keep them out of that comparison until the draft is published", log)

    def check_files(self, files: Mapping[str, str], holder: str, log: Log) -> None:
        """`files` has the hashes of the project's files that the site or the archive would hold whole."""
        if not self.drafts or not files:
            return
        read_by_plugins = self._read_by_plugins()
        for name, digest in sorted(files.items()):
            contents = self.contents(name)
            for draft in self.drafts:
                trace = self._trace(draft, name, digest, contents)
                if not trace and name in read_by_plugins:
                    trace = self._trace_for_plugins(draft, contents, is_code=name.endswith(".py"))
                if trace:
                    cause = f"the {holder} would hold all of this file, and {trace}"
                    self._refuse(name, cause, "Keep the draft's data in a file of its own", log)

    def _refuse(self, name: str, cause: str, remedy: str, log: Log) -> None:
        if name not in (public.replace("\\", "/") for public in self._project.site.public):
            override = f'if nothing in it is confidential, add public = ["{name}"] to content/site.toml'
            log.error(name, f"{cause}. {remedy}; or, {override}")

    def _files_that_show(self, draft: Outline) -> Iterator[str]:
        """The files from which the site's own pages would show the draft's results."""
        for of_draft in (use for use in draft.uses if use.role == "results"):
            for published in self.readers(of_draft.hash):
                table = published.table
                takes_every_sheet = isinstance(table, dict) and table.get("sheet") == "*" and table != of_draft.table
                links_the_draft = slug(published.linked_id) == slug(draft.id)
                belongs_to_draft = takes_every_sheet or links_the_draft or draft.holds(published.path)
                if belongs_to_draft and (_covers(published, of_draft) or published.results & of_draft.results):
                    yield self._project.files.name(published.path)

    def _trace(self, draft: Outline, name: str, digest: str, contents: Contents) -> str:
        """What the file has of the draft, in words. Empty if it has nothing."""
        path = self._project.root / name
        if draft.holds(path):
            return f"it is in the folder of the draft {draft.id}"
        for of_draft in (use for use in draft.uses if use.hash in (digest, *contents.packed_hashes)):
            if not any(_covers(published, of_draft) for published in self.readers(of_draft.hash)):
                copy = "" if of_draft.path == path else f" (as {self._project.files.name(of_draft.path)})"
                return f"the draft {draft.id} reads from it{copy} what no published comparison does"
        if path.name == CONFIG:  # its settings are read, and only its comments are not
            contents = Contents(comments_in(self._project.files.text(path)).encode())
        # The published comparisons are read only once there is something to compare with them.
        if not any(contents.mentions(name) for result in draft.results for name in self._names(result.lab)):
            return ""
        published_cells = Counter[LabFigure]()
        for published in self.readers(digest):
            published_cells |= published.cells
        if leaks.carries(contents, self._unpublished_results(draft), published_cells):
            return f"it holds results of the draft {draft.id}"
        return ""

    def _names(self, lab: str) -> frozenset[str]:
        listed = self._project.laboratories.describe(lab)
        return frozenset(filter(None, [*listed.acronyms, listed.name]))

    @cached_property
    def _published_values(self) -> set[LabFigure]:
        outlines = (outline for outline in map(self._outline, self._project.comparisons) if outline not in self.drafts)
        return {LabFigure(result.lab, result.value) for outline in outlines for result in outline.results}

    def _unpublished_results(self, draft: Outline) -> list[Unpublished]:
        if draft not in self._unpublished:
            self._unpublished[draft] = [
                Unpublished(result.lab, self._names(result.lab), result.value, result.u)
                for result in draft.results
                if LabFigure(result.lab, result.value) not in self._published_values
            ]
        return self._unpublished[draft]

    def _read_by_plugins(self) -> set[str]:
        names = set(keys.plugins_files(self._project, self._records.values()))
        for folder, record in self._records.items():
            if record.plugins:
                tables = (self._project.files.name(u.path) for u in self._outline(folder).uses if u.role != "other")
                read_by_program = {f"{folder}/{CONFIG}", f"{folder}/report.md", *tables, *record.attached}
                names |= record.inputs.keys() - read_by_program
        return names

    @cached_property
    def _published_choices(self) -> set[tuple[str, str]]:
        with_plugins = (name for name, record in self._records.items() if record.plugins)
        return {choice for name in with_plugins for choice in self._outline(name).choices}

    def _trace_for_plugins(self, draft: Outline, contents: Contents, is_code: bool) -> str:
        """As `_trace`, for a file from which a plugin may choose a part by id, by a setting or by laboratory.

        In a plugin's code, a setting or an id such as "test" may be just a word.
        """
        text = contents.words
        for record in self._records.values():
            if record.id and words(draft.id) in words(record.id):  # K1.1 is no mention of K1
                text = text.replace(words(record.id), " ")
        if words(draft.id) in text and (not is_code or re.search(r"\d", draft.id)):
            return f"it names the draft {draft.id}"

        shared_plugins = {plugin for plugin, _ in self._published_choices}
        for plugin, setting in sorted(draft.choices - self._published_choices):
            if not is_code and plugin in shared_plugins and words(setting).strip() and words(setting) in text:
                return f"it has {quoted(setting)}, which only the draft {draft.id} gives to the plugin {plugin}"

        if not draft.plugins:
            return ""
        laboratories = self._project.laboratories
        labs = {result.lab for result in draft.results if laboratories.address(result.lab) not in self.labs}
        acronyms = sorted(acronym for lab in labs for acronym in laboratories.describe(lab).acronyms)
        named = [name for name in acronyms if re.search(rf"(?<![\w-]){re.escape(name)}(?![\w-])", contents.text)]
        return f"it names {listing(named)}, of the draft {draft.id}" if named else ""
