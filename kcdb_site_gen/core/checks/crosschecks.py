"""Checks that the settings of a comparison speak of laboratories, points and artefacts that it has."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from kcdb_site_gen.model.artefact_settings import ArtefactsConfig, ArtefactSettings
from kcdb_site_gen.model.names import point_key
from kcdb_site_gen.model.problems import Log, quoted, suggest
from kcdb_site_gen.model.report import Comparison
from kcdb_site_gen.model.results import Inputs, Row
from kcdb_site_gen.model.site import Laboratories


class _Mention(NamedTuple):
    """A laboratory or a point that the content names."""

    name: str | None
    place: str
    key: str = ""
    point: str | None = None
    """The point at which a laboratory is named; None for any."""

    def report(self, cause: str, log: Log) -> None:
        log.error(self.place, f'key "{self.key}": {cause}' if self.key else cause)


def _named_artefacts(settings: ArtefactSettings) -> Iterator[tuple[str, str]]:
    """Each artefact that the settings name, after the key that names it."""
    if isinstance(settings.drift, dict):
        yield from (("drift", name) for name in settings.drift)
    if isinstance(settings.u_transfer, dict):
        yield from (("u_transfer", name) for name in settings.u_transfer)
    yield from (("steps", step.artefact) for step in settings.steps if step.artefact)


def unknown_names(
    config: ArtefactsConfig, rows: Sequence[Row], points: Sequence[str | None], laboratories: Laboratories
) -> Iterator[str]:
    """An error for each artefact, laboratory or point that these settings name and the comparison has not."""
    artefacts = {row.artefact for row in rows} - {""}
    labs = {laboratories.current(row.lab) for row in rows}
    for point in config.points:
        if point_key(point) not in map(point_key, points):
            yield f'key "artefacts.points": there is no point {quoted(point)}{suggest(point, filter(None, points))}'
    for settings in (config, *config.points.values()):
        for key, name in _named_artefacts(settings):
            if name not in artefacts:
                hint = suggest(name, sorted(artefacts)) or '; the table has no column "artefact"'
                yield f'key "artefacts.{key}": there is no artefact {quoted(name)}{hint}'
        for name in settings.correlation if isinstance(settings.correlation, dict) else ():
            if laboratories.current(name) not in labs:
                yield f'key "artefacts.correlation": {quoted(name)} took no part{suggest(name, sorted(labs))}'


def _named_points(comparison: Comparison) -> Iterator[_Mention]:
    """A name of None stands for a point that must be named if the comparison has any."""
    config, place = comparison.config, comparison.place
    yield from (_Mention(name, place, f"reference.points.{name}") for name in config.reference.points)
    yield from (_Mention(name, place, f"points.{name}") for name in config.points)
    for n, entry in enumerate(config.plugins, 1):
        yield from (_Mention(name, place, f"plugins[{n}].points") for name in entry.points or ())
    for n, exclusion in enumerate(config.exclusions, 1):
        if exclusion.point:
            yield _Mention(exclusion.point, place, f"exclusions[{n}].point")
    yield from (_Mention(r.point, place, f"releases[{n}].point") for n, r in enumerate(config.releases, 1))
    yield from (_Mention(r.point, place, f"revisions[{n}].point") for n, r in enumerate(config.revisions, 1))
    for n, budget in enumerate(config.budgets, 1):
        if budget.point:
            yield _Mention(budget.point, budget.place or place, "" if budget.place else f"budgets[{n}].point")


def _named_labs(comparison: Comparison) -> Iterator[_Mention]:
    config, place = comparison.config, comparison.place
    yield from (_Mention(e.lab, place, f"exclusions[{n}].lab", e.point) for n, e in enumerate(config.exclusions, 1))
    yield from (_Mention(r.lab, place, f"revisions[{n}].lab", r.point) for n, r in enumerate(config.revisions, 1))
    for n, budget in enumerate(config.budgets, 1):
        yield _Mention(budget.submission, budget.place or place, "" if budget.place else f"budgets[{n}]")
    for table in comparison.details:
        yield from (_Mention(cells[table.lab_column], row_place) for row_place, cells in table.rows)


def _no_result(name: str, among: Sequence[Inputs]) -> str:
    results = [r for inputs in among for r in inputs.results]
    known = [f"{r.lab}@{r.date.text}" for r in results if r.date] if "@" in name else [r.lab for r in results]
    return f"there is no result of {quoted(name)}{suggest(name, known)}"


def _check_revised_artefacts(comparison: Comparison, points: Sequence[Inputs], log: Log) -> None:
    for n, revision in enumerate(comparison.config.revisions, 1):
        results = [r for inputs in points for r in inputs.of(revision.lab)]
        measured = {row.artefact for r in results for row in r.rows} - {""}
        if results and revision.artefact and revision.artefact not in measured:
            cause = f"{revision.lab} measured no artefact {quoted(revision.artefact)}"
            hint = suggest(revision.artefact, sorted(measured))
            log.error(comparison.place, f'key "revisions[{n}].artefact": {cause}{hint}')


def _check_repeated(comparison: Comparison, log: Log) -> None:
    config = comparison.config
    unique: dict[str, Sequence[object]] = {
        'key "releases": more than one is marked current': [point_key(r.point) for r in config.releases if r.current],
        'key "details": two have the same name': [table.name for table in config.details],
        'key "citations": two have the same key': [citation.key for citation in config.citations],
    }
    for message, values in unique.items():
        if len(set(values)) < len(values):
            log.error(comparison.place, message)


def check(comparison: Comparison, points: Sequence[Inputs], log: Log, perhaps: set[str]) -> None:
    """`perhaps` names laboratories that may have a result although `points` shows none."""
    by_key = {point_key(inputs.point): inputs for inputs in points}
    point_names = [inputs.point for inputs in points if inputs.point]
    for point in _named_points(comparison):
        if point_key(point.name) not in by_key:
            cause = f"there is no point {quoted(point.name)}" if point.name else "missing"
            point.report(cause + suggest(point.name or "", point_names), log)
    for lab in _named_labs(comparison):
        name, at_point = lab.name or "", by_key.get(point_key(lab.point)) if lab.point else None
        among = [at_point] if at_point else points
        if name not in perhaps and not any(inputs.of(name) for inputs in among):
            lab.report(_no_result(name, among), log)
    _check_revised_artefacts(comparison, points, log)
    _check_repeated(comparison, log)
