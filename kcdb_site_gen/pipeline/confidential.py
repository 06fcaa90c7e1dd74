"""A draft that is left out must not travel in a file that it shares. docs/publishing.md lists the rules."""

import re
from collections.abc import Collection, Iterator, Mapping
from contextlib import suppress
from functools import cached_property
from pathlib import Path

from kcdb_site_gen.model.names import slug, words
from kcdb_site_gen.model.problems import ContentError, Log, listing, quoted
from kcdb_site_gen.pipeline import keys
from kcdb_site_gen.pipeline.outline import Figures, FileUse, Outline
from kcdb_site_gen.pipeline.project import Project
from kcdb_site_gen.publish.cache import Record
from kcdb_site_gen.reading.contents import Contents
from kcdb_site_gen.reading.project import CONFIG


def _significant(number: str) -> int:
    return len(number.partition("e")[0].replace(".", "").strip("0"))


def _holds(contents: Contents, results: Collection[Figures]) -> bool:
    """Whether more of these results are there than chance would put there, each with its laboratory.

    That is half of the values that have three digits, or else every value with its uncertainty.
    """
    found = {r for r in results if r.value in contents.numbers and contents.mentions(r.lab)}
    long = {r.value for r in results if _significant(r.value) >= 3}
    met = long & {r.value for r in found}
    if 2 * len(met) >= len(long) and sum(map(_significant, met)) >= 6:
        return True
    numbers = {number for r in found for number in (r.value, r.u)}
    return len(found) == len(results) and numbers <= contents.numbers and sum(map(_significant, numbers)) >= 10


def _covers(published: FileUse, draft: FileUse) -> bool:
    """Whether the first takes from a file all that the second does."""
    alike = published.table == draft.table or set() < draft.results <= published.results
    return alike and published.others == draft.others


class Withheld:
    """The drafts that a build has left out. `records` are those of the comparisons that it has not, by folder."""

    def __init__(self, project: Project, records: Mapping[str, Record]) -> None:
        self._project, self._records, self._outlines = project.afresh(), records, dict[str, Outline]()
        # A comparison inside another's folder is never built, but prose can link to its files.
        nested = (path.parent for r in records.values() for name in r.attached for path in self._configs_above(name))
        others = sorted({*project.comparisons, *map(project.files.name, nested)} - records.keys())
        self.drafts = [outline for outline in map(self._outline, others) if outline.draft]

    def _configs_above(self, name: str) -> Iterator[Path]:
        folders = (self._project.root / name).parents[: name.count("/")]
        return (folder / CONFIG for folder in folders if (folder / CONFIG).is_file())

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

    @cached_property
    def _published_values(self) -> set[str]:
        published = (o for o in map(self._outline, self._project.comparisons) if o not in self.drafts)
        return {result.value for outline in published for result in outline.results}

    def _readers(self, digest: str) -> list[FileUse]:
        """How the comparisons of this build read the file with this hash."""
        names = (name for name, record in self._records.items() if digest in record.inputs.values())
        return [use for name in names for use in self._outline(name).uses if use.hash == digest]

    def _shown(self, draft: Outline) -> Iterator[str]:
        """The files from which the site's own pages would show the draft's results."""
        for own in (use for use in draft.uses if use.role == "results"):
            for use in self._readers(own.hash):
                every_sheet = isinstance(use.table, dict) and use.table.get("sheet") == "*" and use.table != own.table
                taken = every_sheet or slug(use.linked) == slug(draft.id) or draft.holds(use.path)
                if taken and (_covers(use, own) or use.results & own.results):
                    yield self._project.files.name(use.path)

    @cached_property
    def _choices(self) -> set[tuple[str, str]]:
        return {choice for name, r in self._records.items() if r.plugins for choice in self._outline(name).choices}

    def _plugins_trace(self, draft: Outline, contents: Contents, code: bool) -> str:
        """A plugin may choose its part of a file by the comparison's id, by a setting or by laboratory.

        In its `code`, a setting or an id such as "test" may be just a word.
        """
        text = contents.words
        for record in self._records.values():
            if record.id and words(draft.id) in words(record.id):  # K1.1 is no mention of K1
                text = text.replace(words(record.id), " ")
        if words(draft.id) in text and (not code or re.search(r"\d", draft.id)):
            return f"it names the draft {draft.id}"
        shared = {use for use, _ in self._choices}
        for use, setting in sorted(draft.choices - self._choices):
            if not code and use in shared and words(setting).strip() and words(setting) in text:
                return f"it has {quoted(setting)}, which only the draft {draft.id} gives to the plugin {use}"
        address = self._project.laboratories.address
        labs = {r.lab for r in draft.results if draft.plugins and address(r.lab) not in self.labs}
        named = sorted(lab for lab in labs if re.search(rf"(?<![\w-]){re.escape(lab)}(?![\w-])", contents.text))
        return f"it names {listing(named)}, of the draft {draft.id}" if named else ""

    def _trace(self, draft: Outline, name: str, digest: str, contents: Contents) -> str:
        """What the file has of the draft, if anything."""
        path = self._project.root / name
        if draft.holds(path):
            return f"it is in the folder of the draft {draft.id}"
        for own in (use for use in draft.uses if use.hash == digest):
            if not any(_covers(use, own) for use in self._readers(digest)):
                copy = "" if own.path == path else f" (as {self._project.files.name(own.path)})"
                return f"the draft {draft.id} reads from it{copy} what no published comparison does"
        # The published results are read only once there is something to compare with them.
        if contents.text and any(r.value in contents.numbers and contents.mentions(r.lab) for r in draft.results):
            secret = [r for r in draft.results if r.value not in self._published_values]
            return f"it holds results of the draft {draft.id}" if _holds(contents, secret) else ""
        return ""

    def _read_by_plugins(self) -> set[str]:
        found = set(keys.plugins_files(self._project, self._records.values()))
        for name, record in self._records.items():
            if record.plugins:
                tables = (use.path for use in self._outline(name).uses if use.role != "other")
                ours = {f"{name}/{CONFIG}", f"{name}/report.md", *map(self._project.files.name, tables)}
                found |= record.inputs.keys() - ours - set(record.attached)
        return found

    def _refuse(self, name: str, cause: str, remedy: str, log: Log) -> None:
        if name not in (public.replace("\\", "/") for public in self._project.site.public):
            override = f'if nothing in it is confidential, add public = ["{name}"] to content/site.toml'
            log.error(name, f"{cause}. {remedy}; or, {override}")

    def check_pages(self, log: Log) -> None:
        for draft in self.drafts:
            for name in self._shown(draft):
                cause = f"a published comparison would show the results of the draft {draft.id} from this file"
                self._refuse(name, cause, "Keep them out of that comparison until the draft is published", log)

    def check_files(self, files: Mapping[str, str], holder: str, log: Log) -> None:
        """`files` has the hashes of the project's files that the site or the archive would hold whole."""
        plugins: Collection[str] = self._read_by_plugins() if self.drafts and files else ()
        for name, digest in sorted(files.items()) if self.drafts else ():
            contents = self.contents(name)
            for draft in self.drafts:
                trace = self._trace(draft, name, digest, contents)
                if not trace and name in plugins:
                    trace = self._plugins_trace(draft, contents, code=name.endswith(".py"))
                if trace:
                    cause = f"the {holder} would hold all of this file, and {trace}"
                    self._refuse(name, cause, "Keep the draft's data in a file of its own", log)
