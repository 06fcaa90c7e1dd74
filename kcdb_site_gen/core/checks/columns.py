"""Columns that say more of the measurements than the comparison's settings use."""

import re
from collections.abc import Sequence

from kcdb_site_gen.model.problems import Log, listing
from kcdb_site_gen.model.results import Row


def _file(rows: Sequence[Row]) -> str:
    return re.sub(r"(:\d+|, column [A-Z]+)$", "", rows[0].place)


def of_artefacts(rows: Sequence[Row], setting: str, log: Log) -> None:
    """For one point's rows, if that model is off. One artefact that each laboratory measured once needs none."""
    names = list(dict.fromkeys(row.artefact for row in rows if row.artefact))
    repeats = len({row.lab for row in rows}) < len(rows)
    ignored = {
        "artefact": bool(names) and repeats,
        "monitor": any(row.monitor for row in rows),
        "u_shared": repeats and any(row.u_shared is not None for row in rows),
    }
    if len(names) > 1:
        message = (
            'the column "artefact" (or Artefact, Loop, Travelling standard and the like) is ignored, so '
            f"{listing(names, 5)} count as one stable artefact; add {setting} in comparison.toml, or, if they are "
            'different measurands, set columns.point = "its heading"'
        )
        log.warn(_file(rows), message, "artefacts")
    elif column := next(filter(ignored.get, ignored), None):
        message = f'the column "{column}" is ignored, and of repeats only the latest counts; to use them, add {setting}'
        log.warn(_file(rows), f"{message} in comparison.toml", "artefacts")


def of_references(rows: Sequence[Row], log: Log) -> None:
    """For one point's rows, under another estimator. One value in every row is only a note of the common one."""
    if len({row.reference_value for row in rows} - {None}) > 1:
        advice = 'if each laboratory had its own artefact, set estimator = "individual"'
        log.warn(_file(rows), f'the column "reference_value" is ignored; {advice}', "individual")
