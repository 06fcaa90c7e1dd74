"""Checks that the settings of a comparison speak of laboratories and points that it has."""

from collections.abc import Iterator, Sequence

from kcdb_site_gen.model.artefact_settings import ArtefactsConfig
from kcdb_site_gen.model.names import point_key
from kcdb_site_gen.model.problems import Log, quoted, suggest
from kcdb_site_gen.model.report import Comparison
from kcdb_site_gen.model.results import Inputs, Row
from kcdb_site_gen.model.site import Laboratories


def _named_points(comparison: Comparison) -> Iterator[tuple[str, str | None]]:
    config = comparison.config
    yield from ((f"reference.points.{name}", name) for name in config.reference.points)
    yield from ((f"points.{name}", name) for name in config.points)
    for n, entry in enumerate(config.plugins, 1):
        yield from ((f"plugins[{n}].points", name) for name in entry.points or ())
    yield from ((f"exclusions[{n}].point", e.point) for n, e in enumerate(config.exclusions, 1) if e.point)
    yield from ((f"releases[{n}].point", r.point) for n, r in enumerate(config.releases, 1))


def unknown_names(
    config: ArtefactsConfig, rows: Sequence[Row], points: Sequence[str | None], laboratories: Laboratories
) -> Iterator[str]:
    """An error for each artefact, laboratory or point that these settings name and the comparison has not."""
    artefacts, labs = {row.artefact for row in rows} - {""}, {laboratories.current(row.lab) for row in rows}
    for point in (point for point in config.points if point_key(point) not in map(point_key, points)):
        yield f'key "artefacts.points": there is no point {quoted(point)}{suggest(point, filter(None, points))}'
    for settings in (config, *config.points.values()):
        named = {"drift": settings.drift, "u_transfer": settings.u_transfer}
        named |= {"steps": {step.artefact: 0.0 for step in settings.steps if step.artefact}}
        for key, names in named.items():
            for name in (name for name in (names if isinstance(names, dict) else ()) if name not in artefacts):
                hint = suggest(name, sorted(artefacts)) or '; the table has no column "artefact"'
                yield f'key "artefacts.{key}": there is no artefact {quoted(name)}{hint}'
        for name in settings.correlation if isinstance(settings.correlation, dict) else ():
            if laboratories.current(name) not in labs:
                yield f'key "artefacts.correlation": {quoted(name)} took no part{suggest(name, sorted(labs))}'


def check(comparison: Comparison, points: Sequence[Inputs], log: Log, perhaps: set[str]) -> None:
    """`perhaps` names laboratories that may have a result although `points` shows none."""
    config, place = comparison.config, comparison.place
    by_key = {point_key(inputs.point): inputs for inputs in points}
    names = [inputs.point for inputs in points if inputs.point]
    for key, name in _named_points(comparison):
        if point_key(name) not in by_key:
            cause = f"there is no point {quoted(name)}" if name else "missing"
            log.error(place, f'key "{key}": {cause}{suggest(name or "", names)}')

    def require(name: str, among: Sequence[Inputs], where: str, key: str = "") -> None:
        if name not in perhaps and not any(inputs.of(name) for inputs in among):
            results = [r for inputs in among for r in inputs.results]
            dated = [f"{r.lab}@{r.date.text}" for r in results if r.date]
            known = dated if "@" in name else [r.lab for r in results]
            log.error(where, f"{key}there is no result of {quoted(name)}{suggest(name, known)}")

    for n, exclusion in enumerate(config.exclusions, 1):
        at = by_key.get(point_key(exclusion.point)) if exclusion.point else None
        require(exclusion.lab, [at] if at else points, place, f'key "exclusions[{n}].lab": ')
    for n, budget in enumerate(config.budgets, 1):
        require(budget.submission, points, place, f'key "budgets[{n}]": ')
    for table in comparison.details:
        for where, cells in table.rows:
            require(cells[table.lab_column], points, where)

    repeated: dict[str, Sequence[object]] = {
        'key "releases": more than one is marked current': [point_key(r.point) for r in config.releases if r.current],
        'key "details": two have the same name': [table.name for table in config.details],
        'key "citations": two have the same key': [citation.key for citation in config.citations],
    }
    for message, values in repeated.items():
        if len(set(values)) < len(values):
            log.error(place, message)
