"""Saved configurations of the NIST Consensus Builder."""

import math
import re
from dataclasses import replace

from kcdb_site_gen.model import limits
from kcdb_site_gen.model.extensions import Imported, Source
from kcdb_site_gen.model.problems import ContentError, Log, count, quoted
from kcdb_site_gen.model.results import Row
from kcdb_site_gen.reading import numbers
from kcdb_site_gen.reading.cells import at
from kcdb_site_gen.reading.encodings import decode
from kcdb_site_gen.reading.tables import results
from kcdb_site_gen.reading.tables.fields import laboratory_name


def _as_lists(rows: list[list[str]], source: Source) -> list[str]:
    """The lines of a configuration, for a file that has a row for each result: label, value, u, degrees of freedom."""
    labelled = any(not numbers.looks_numeric(row[0]) for row in rows) or any(len(row) == 4 for row in rows)
    keys = ["lablabels", "mean", "se", "df"][not labelled :]
    if not labelled and any(len(row) > 2 for row in rows):
        raise ContentError(
            "three numbers in a row may be a label, a value and u, or a value, u and degrees of freedom; "
            "add a first row that names them, such as lab,value,u",
            source.name,
        )
    for row in rows:
        if not 2 + labelled <= len(row) <= 4:
            found = quoted(",".join(row))
            raise ContentError(
                f"expected a label, a value, u and perhaps degrees of freedom, found {found}", source.name
            )
    return [f"{key}={','.join(at(row, i) for row in rows)}" for i, key in enumerate(keys)]


def read(source: Source) -> Imported:
    """The file does not record the method, so the Consensus Builder's first is taken: DerSimonian-Laird."""
    lines = decode(source).split("\n")
    if not any("=" in line for line in lines if not re.search(r"\bk ?=", line)) and any("," in line for line in lines):
        found = [[cell.strip(' \t"') for cell in line.rstrip(", ").split(",")] for line in lines if line.strip(", ")]
        if found and not any(map(numbers.looks_numeric, found[0])):  # headings
            table = results.read(source)
            return replace(table, config={**table.config, "reference": {"estimator": "dersimonian-laird"}})
        lines, places = _as_lists(found, source), [n for n, line in enumerate(lines, 1) if line.strip(", ")]
    else:
        places = []
    entries: dict[str, tuple[str, str]] = {}
    for number, line in enumerate(lines, 1):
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
        figures, own = {}, f"{source.name}:{places[i]}" if places else ""
        for key in ("mean", "se", "df"):
            item = lists[key][i] if lists[key] else ""
            if key != "df" or item.lower() not in ("", "inf", "na"):
                with log.catch(own or entries[key][0], f'key "{key}", {quoted(label)}: '):
                    figures[key] = numbers.plain(item, ".", strict=True)
                    if key != "mean" and figures[key] <= 0:
                        raise ContentError(f"expected a positive number, found {quoted(item)}")
        place = own or entries["lablabels" if lists["lablabels"] else "mean"][0]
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
    how = "rows without headings: label, value, u and degrees of freedom" if places else 'the lists "mean" and "se"'
    unit = f"in {text('units')}" if text("units") else "without a unit"
    account = [f"{count(len(rows), 'result')} from {how}.", f"Values are {unit}. Uncertainties are standard."]
    return Imported(rows, {"unit": text("units"), "reference": reference}, account=account)
