"""Saved configurations of the NIST Consensus Builder."""

import math
import re

from kcdb_site_gen.model import limits
from kcdb_site_gen.model.extensions import Imported, Source
from kcdb_site_gen.model.problems import ContentError, Log, quoted
from kcdb_site_gen.model.results import Row
from kcdb_site_gen.reading import numbers
from kcdb_site_gen.reading.encodings import decode
from kcdb_site_gen.reading.tables.fields import laboratory_name


def read(source: Source) -> Imported:
    """The file does not record the method, so the Consensus Builder's first is taken: DerSimonian-Laird."""
    entries: dict[str, tuple[str, str]] = {}
    for number, line in enumerate(decode(source).split("\n"), 1):
        key, _, value = (part.strip() for part in line.partition("="))
        if key.lower() in entries and key.lower() in ("lablabels", "mean", "se", "df"):
            raise ContentError(f'key "{key}" is given twice', f"{source.name}:{number}")
        entries[key.lower()] = (f"{source.name}:{number}", value)

    def text(key: str) -> str:
        return entries[key][1] if key in entries else ""

    def listed(key: str) -> list[str]:
        line = text(key) if key == "df" else text(key).rstrip(", ")  # an empty df is infinite
        return [item.strip() for item in line.split(",")] if text(key) else []

    lists = {key: listed(key) for key in ("mean", "se", "df", "lablabels")}
    n, log = len(lists["mean"]), Log()
    if n > limits.LABORATORIES:
        raise ContentError(f"{n} laboratories; the limit is {limits.LABORATORIES}", source.name)
    for key, items in lists.items():
        if not items and key in ("mean", "se"):
            log.error(source.name, f'no line "{key}=" with a list of numbers; is this a Consensus Builder file?')
        elif items and n and len(items) != n:
            log.error(entries[key][0], f'key "{key}": {len(items)} entries, but "mean" has {n}')
    log.raise_errors()

    if "lablabels" not in entries:
        source.warn('there is no line "lablabels=", so the laboratories are numbered')
    rows: list[Row] = []
    for i, label in enumerate(lists["lablabels"] or [f"L{i + 1}" for i in range(n)]):
        figures = {}
        for key in ("mean", "se", "df"):
            item = lists[key][i] if lists[key] else ""
            if key != "df" or item.lower() not in ("", "inf", "na"):
                with log.catch(entries[key][0], f'key "{key}", {quoted(label)}: '):
                    figures[key] = numbers.plain(item, ".", strict=True)
                    if key != "mean" and figures[key] <= 0:
                        raise ContentError(f"expected a positive number, found {quoted(item)}")
        place = entries["lablabels" if lists["lablabels"] else "mean"][0]
        with log.catch(place, 'key "lablabels": '):
            lab = laboratory_name(re.sub("^[-−]", "", label).strip())
            if any(row.lab == lab for row in rows):
                raise ContentError(f"{quoted(lab)} is given twice")
            if not log.errors:
                dof, counts = float(figures.get("df", math.inf)), not label.startswith(("-", "−"))
                rows.append(
                    Row(lab=lab, value=figures["mean"], u=figures["se"], dof=dof, in_reference=counts, place=place)
                )
    log.raise_errors()

    reference: dict[str, object] = {"estimator": "dersimonian-laird"}
    for key, setting in (("doboot", "bootstrap"), ("loodoe", "leave_one_out")):
        if text(key).upper() == "TRUE":
            reference[setting] = True
    if text("coverage") not in ("", "0.95"):
        source.warn(f"the coverage probability {quoted(text('coverage'))} is not carried over; k is 2")
    if text("knhacheck").upper() == "TRUE":
        source.warn("the Knapp-Hartung adjustment is not carried over")
    return Imported(rows, {"unit": text("units"), "reference": reference})
