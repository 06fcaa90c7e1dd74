"""Whether the labels across the top of a table are points, laboratories or artefacts."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from kcdb_site_gen.model.names import point_quantity
from kcdb_site_gen.model.problems import ContentError, listing, quoted
from kcdb_site_gen.model.units import is_unit
from kcdb_site_gen.reading.cells import at
from kcdb_site_gen.reading.numbers import looks_numeric
from kcdb_site_gen.reading.tables.file import TableFile
from kcdb_site_gen.reading.tables.headings.heading import FIGURES
from kcdb_site_gen.reading.tables.layout.grouping import ColumnGroup, Grouping
from kcdb_site_gen.reading.tables.vocabulary import WORDS, folded

_LABORATORY = re.compile(r"(lab(oratory)?|nmi|participant|institute)(?![a-z]{2})", re.IGNORECASE)
_ACRONYM = re.compile(r"[A-Z]{3}[A-Za-z/-]*$|[A-Z]$")


@dataclass(frozen=True)
class LabelRoles:
    rows: list[str]
    """The role of each row of labels; empty for a row that only divides the table."""
    side: dict[int, str]
    """The roles of side columns whose headings do not give them."""


class _MainColumn(NamedTuple):
    """The side column that names the rows."""

    position: int | None
    role: str
    """What its heading makes of the names: "lab", "point", or nothing."""


def _are_quantities(names: Sequence[str]) -> bool:
    quantities = [point_quantity(name.replace(",", ".")) for name in names]
    return bool(quantities) and all(quantity and is_unit(quantity[1]) for quantity in quantities)


def _mostly(test: Callable[[str], object], names: Sequence[str]) -> bool:
    return len(list(filter(test, names))) > len(names) / 2


def _names_an_artefact(label: str) -> bool:
    """Whether a label starts as "Loop 1" does."""
    return bool(re.match(WORDS["artefact"].pattern, folded(label)))


def _question(labels: Sequence[str], choices: str) -> ContentError:
    names = listing(map(quoted, dict.fromkeys(labels)), 4)
    return ContentError(f"it is not clear what the labels {names} are; set across = {choices}")


def _names(grouping: Grouping, index: int) -> list[str]:
    """A side column's cells in the rows that have figures."""
    names = []
    for _, cells in grouping.body:
        if at(cells, index) and any(looks_numeric(c) for i, c in enumerate(cells) if i not in grouping.side):
            names.append(cells[index])
    return names


def _beside_laboratories(labels: list[str], file: TableFile, has_artefact: bool) -> str:
    """The role of labels where the laboratories have a column."""
    if file.options.across:
        return "" if file.options.across == "nothing" else file.options.across
    if file.uses("artefact") and not has_artefact and not _are_quantities(labels):
        if _mostly(_names_an_artefact, labels):
            return "artefact"
        raise _question(labels, '"point" or "artefact"')
    return "point"


def _roles_in(group: ColumnGroup, file: TableFile) -> dict[int, str | None]:
    return dict(zip(group.columns, file.recognizer.roles(list(group.columns.values())), strict=True))


def _laboratories_in(group: ColumnGroup, grouping: Grouping, file: TableFile) -> set[str]:
    roles = _roles_in(group, file)
    lab = next(index for index, role in roles.items() if role == "lab")
    figures = [index for index, role in roles.items() if role in FIGURES]
    rows = (cells for _, cells in grouping.body if any(looks_numeric(at(cells, index)) for index in figures))
    return {at(cells, lab) for cells in rows} - {""}


def _of_blocks(grouping: Grouping, file: TableFile) -> LabelRoles:
    """The labels' roles where each group has its own column of laboratories."""
    across = file.options.across
    roles = {role for group in grouping.groups for role in _roles_in(group, file).values()}
    labs = [_laboratories_in(group, grouping, file) for group in grouping.groups]
    labs_recur = sum(map(len, labs)) > len(set().union(*labs))
    labels = [group.labels[-1] for group in grouping.groups if group.labels]
    if across == "nothing" or not labels:
        if labs_recur and not across and not roles & {"point", "artefact"}:
            raise ContentError(
                "a laboratory is in several of the blocks that stand side by side; if they are points, put the name of "
                'each above it, and if they are one table, set across = "nothing"'
            )
        return LabelRoles([""] * len(grouping.corners), {})
    role = _beside_laboratories(labels, file, "artefact" in roles)
    if role == "lab" or not (across or labs_recur or role == "artefact" or _are_quantities(labels)):
        raise _question(labels, '"point", "artefact", or "nothing" if the blocks are one table')
    return LabelRoles([role] * len(grouping.corners), {})


def _labs_are_across(labels: list[str], names: list[str], role_of_names: str, is_firm: bool) -> bool:
    """Whether the labels are the laboratories, and not the `names` down the side.

    `role_of_names` is what their heading makes of them. If it is not firm, that heading may be the labels'.
    """
    if role_of_names and is_firm:
        return role_of_names == "point"
    if _are_quantities(labels) != _are_quantities(names):
        return _are_quantities(names)
    if _mostly(_LABORATORY.match, labels) != _mostly(_LABORATORY.match, names):
        return _mostly(_LABORATORY.match, labels)
    labs, points = (labels, names) if role_of_names == "point" else (names, labels)
    if not role_of_names or (_mostly(_ACRONYM.match, points) and not _mostly(_ACRONYM.match, labs)):
        raise _question(labels, '"lab" or "point"')
    return role_of_names == "point"


def _roles_by_words(grouping: Grouping, labels: list[list[str]], file: TableFile, transposed: bool) -> list[str]:
    """The roles that rows of labels have by their own words. A corner names its row, unless it heads a column."""
    headings = {text for index, text in grouping.side.items() if not (transposed and index in grouping.raised)}
    corners = ["" if corner in headings else corner for corner in grouping.corners]
    roles = [role or "" for role in file.recognizer.roles(corners)]
    for n, row in enumerate(labels):
        if not roles[n] and roles.count("") > 1 and _mostly(_names_an_artefact, row):
            roles[n] = "artefact"
    return roles


def _main_column(grouping: Grouping, side: Mapping[int, str | None], file: TableFile) -> _MainColumn:
    def having(role: str) -> list[int]:
        return [index for index in side if side[index] == role]

    def suits_points(heading: str) -> bool:
        return WORDS["point_name"].occur_in(heading) or is_unit(file.recognizer.parse(heading).unit)

    if having("lab"):
        return _MainColumn(having("lab")[0], "lab")
    left = min(grouping.groups[0].columns)
    unknown = [index for index, role in side.items() if not role and index < left and _names(grouping, index)]
    points = having("point") or [index for index in unknown if suits_points(grouping.side[index])] or having("artefact")
    if points:
        return _MainColumn(points[0], "point")
    return _MainColumn(max(unknown, default=None), "")


def label_roles(grouping: Grouping, file: TableFile, transposed: bool) -> LabelRoles:
    options = file.options
    if all("lab" in _roles_in(group, file).values() for group in grouping.groups):
        return _of_blocks(grouping, file)
    side = dict(zip(grouping.side, file.recognizer.roles(list(grouping.side.values())), strict=True))
    if transposed:
        side |= dict.fromkeys(grouping.raised)
    labels = [[group.labels[n] for group in grouping.groups if group.labels[n]] for n in range(len(grouping.corners))]
    rows = _roles_by_words(grouping, labels, file, transposed)
    open_rows = [n for n, role in enumerate(rows) if not role]
    main, role_of_main = _main_column(grouping, side, file)

    if "lab" in rows or options.across:
        labs_are_across = "lab" in rows or options.across == "lab"
    elif "point" in rows or "lab" in options.cells or not open_rows:
        labs_are_across = False
    elif main is None:
        labs_are_across = not _are_quantities(labels[open_rows[-1]])
    else:
        is_firm = main not in grouping.raised
        role_of_main = role_of_main if is_firm or not transposed else ""
        labs_are_across = _labs_are_across(labels[open_rows[-1]], _names(grouping, main), role_of_main, is_firm)

    if not labs_are_across:
        roles_in_group = _roles_in(grouping.groups[0], file).values()
        for n in open_rows:
            rows[n] = _beside_laboratories(labels[n], file, "artefact" in (*roles_in_group, *side.values(), *rows))
        if main is None or side[main] == "lab" or "lab" in options.cells:
            return LabelRoles(rows, {})
        return LabelRoles(rows, {main: "lab"})

    if "lab" not in rows and open_rows:
        rows[open_rows.pop()] = "lab"
    for n in open_rows:
        if len(set(labels[n])) > 1 and not options.across:
            raise _question(labels[n], '"lab" to ignore them, or head their row "point", "artefact" or "date"')
    if main is not None and (side[main] == "lab" or not (side[main] or "point" in options.columns)):
        return LabelRoles(rows, {main: "point"})
    return LabelRoles(rows, {})
