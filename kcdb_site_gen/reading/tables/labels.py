"""Whether the labels across the top of a table are points, laboratories or artefacts."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from kcdb_site_gen.model.extensions import Source
from kcdb_site_gen.model.names import point_quantity
from kcdb_site_gen.model.problems import ContentError, listing, quoted
from kcdb_site_gen.model.table import TableOptions
from kcdb_site_gen.model.units import is_unit
from kcdb_site_gen.reading.cells import at
from kcdb_site_gen.reading.numbers import looks_numeric
from kcdb_site_gen.reading.tables import headings
from kcdb_site_gen.reading.tables.columns import FIGURES, roles_of
from kcdb_site_gen.reading.tables.groups import Grouping

_POINT_HEADING = re.compile(
    r"nominal|point|measurand|quantity|level|element|analyte|compound|component|nuclide|gas|gauge|sample|frequency"
    r"|wavelength|energy|temperature|pressure|length|mass|volume|voltage|current|force|flow|range|parameter",
    re.IGNORECASE,
)
_ARTEFACT = re.compile(headings.ARTEFACT + r"\b", re.IGNORECASE)
_LABORATORY = re.compile(r"(lab(oratory)?|nmi|participant|institute)(?![a-z]{2})", re.IGNORECASE)
_ACRONYM = re.compile(r"[A-Z]{3}[A-Za-z/-]*$|[A-Z]$")


@dataclass(frozen=True)
class Meaning:
    rows: list[str]
    """The role of each row of labels; empty for one that only divides the table."""
    side: dict[int, str]
    """The roles of side columns whose headings do not give them."""


def _are_quantities(names: Sequence[str]) -> bool:
    found = [point_quantity(name.replace(",", ".")) for name in names]
    return bool(found) and all(quantity and is_unit(quantity[1]) for quantity in found)


def _mostly(pattern: re.Pattern[str], names: Sequence[str]) -> bool:
    return 2 * sum(bool(pattern.match(name)) for name in names) > len(names)


def _ask(labels: Sequence[str], choices: str) -> ContentError:
    names = listing(map(quoted, dict.fromkeys(labels)), 4)
    return ContentError(f"it is not clear what the labels {names} are; set across = {choices}")


def _names(grouping: Grouping, index: int) -> list[str]:
    """A column's cells in the rows that have figures."""
    rows = (
        row for _, row in grouping.body if any(looks_numeric(c) for i, c in enumerate(row) if i not in grouping.side)
    )
    return [at(row, index) for row in rows if at(row, index)]


def _beside_laboratories(labels: list[str], source: Source, has_artefact: bool) -> str:
    """The laboratories have a column, so the labels are something else."""
    if source.options.across:
        return source.options.across.removesuffix("nothing")
    if "artefact" in source.needs and not has_artefact and not _are_quantities(labels):
        if _mostly(_ARTEFACT, labels):
            return "artefact"
        raise _ask(labels, '"point" or "artefact"')
    return "point"


def _side_by_side(grouping: Grouping, source: Source) -> Meaning:
    labs, has = [], set[str | None]()
    for group in grouping.groups:
        roles = roles_of(list(group.columns.values()), source.options)
        has.update(roles)
        figures = [i for i, role in zip(group.columns, roles, strict=True) if role in FIGURES]
        index = list(group.columns)[roles.index("lab")]
        labs.append(
            {at(row, index) for _, row in grouping.body if any(looks_numeric(at(row, i)) for i in figures)} - {""}
        )
    repeated = sum(map(len, labs)) > len(set().union(*labs))
    labels = [group.labels[-1] for group in grouping.groups if group.labels]
    if source.options.across == "nothing" or not labels:
        if repeated and not source.options.across and not has & {"point", "artefact"}:
            raise ContentError(
                "a laboratory is in several of the blocks that stand side by side; if they are points, put the name of "
                'each above it, and if they are one table, set across = "nothing"'
            )
        return Meaning([""] * len(grouping.corners), {})
    role = _beside_laboratories(labels, source, "artefact" in has)
    if role == "lab" or not (source.options.across or repeated or role == "artefact" or _are_quantities(labels)):
        raise _ask(labels, '"point", "artefact", or "nothing" if the blocks are one table')
    return Meaning([role] * len(grouping.corners), {})


def _labs_are_across(labels: list[str], names: list[str], said: str, is_firm: bool) -> bool:
    """`said` is what the heading of the `names` down the side makes of them. If not firm, it may head the labels."""
    if said and is_firm:
        return said == "point"
    if _are_quantities(labels) != _are_quantities(names):
        return _are_quantities(names)
    if _mostly(_LABORATORY, labels) != _mostly(_LABORATORY, names):
        return _mostly(_LABORATORY, labels)
    labs, points = (labels, names) if said == "point" else (names, labels)
    if not said or (_mostly(_ACRONYM, points) and not _mostly(_ACRONYM, labs)):
        raise _ask(labels, '"lab" or "point"')
    return said == "point"


def _named_rows(grouping: Grouping, labels: list[list[str]], options: TableOptions, transposed: bool) -> list[str]:
    """The roles that rows of labels have by their own words. A corner names its row, unless it heads a column."""
    heads = {text for i, text in grouping.side.items() if not (transposed and i in grouping.raised)}
    rows = [role or "" for role in roles_of([corner * (corner not in heads) for corner in grouping.corners], options)]
    for n, own in enumerate(labels):
        if not rows[n] and rows.count("") > 1 and _mostly(_ARTEFACT, own):
            rows[n] = "artefact"
    return rows


def _main_column(grouping: Grouping, side: Mapping[int, str | None]) -> tuple[int | None, str]:
    """The side column that names the rows, and what its heading makes of them: "lab", "point" or nothing."""
    left = min(grouping.groups[0].columns)
    unknown = {i: grouping.side[i] for i, role in side.items() if not role and i < left and _names(grouping, i)}
    likely = [i for i, text in unknown.items() if _POINT_HEADING.search(text) or is_unit(headings.parse(text).unit)]
    labs, points, artefacts = ([i for i in side if side[i] == role] for role in ("lab", "point", "artefact"))
    if labs:
        return labs[0], "lab"
    if found := points or likely or artefacts:
        return found[0], "point"
    return max(unknown, default=None), ""


def meaning(grouping: Grouping, source: Source, transposed: bool) -> Meaning:
    options = source.options
    inner, *others = (roles_of(list(group.columns.values()), options) for group in grouping.groups)
    if all("lab" in roles for roles in (inner, *others)):
        return _side_by_side(grouping, source)
    side = dict(zip(grouping.side, roles_of(list(grouping.side.values()), options), strict=True))
    side |= dict.fromkeys(grouping.raised if transposed else ())
    labels = [[group.labels[n] for group in grouping.groups if group.labels[n]] for n in range(len(grouping.corners))]
    rows = _named_rows(grouping, labels, options, transposed)
    free = [n for n, role in enumerate(rows) if not role]
    main, said = _main_column(grouping, side)
    if "lab" in rows or options.across:
        across = "lab" in rows or options.across == "lab"
    elif "point" in rows or not free:
        across = False
    elif main is None:
        across = not _are_quantities(labels[free[-1]])
    else:
        said *= not (transposed and main in grouping.raised)
        across = _labs_are_across(labels[free[-1]], _names(grouping, main), said, main not in grouping.raised)

    if not across:
        for n in free:
            rows[n] = _beside_laboratories(labels[n], source, "artefact" in (*inner, *side.values(), *rows))
        return Meaning(rows, {main: "lab"} if main is not None and side[main] != "lab" else {})
    if "lab" not in rows and free:
        rows[free.pop()] = "lab"
    for n in free:
        if len(set(labels[n])) > 1 and not options.across:
            raise _ask(labels[n], '"lab" to ignore them, or head their row "point", "artefact" or "date"')
    is_point = main is not None and (side[main] == "lab" or not (side[main] or "point" in options.columns))
    return Meaning(rows, {main: "point"} if main is not None and is_point else {})
