"""Saved configurations of the NIST Consensus Builder."""

import math
import re
from dataclasses import dataclass, field, replace
from decimal import Decimal

from kcdb_site_gen.model import limits
from kcdb_site_gen.model.extensions import Imported, Source
from kcdb_site_gen.model.problems import ContentError, Log, count, quoted
from kcdb_site_gen.model.results import Row
from kcdb_site_gen.reading import numbers
from kcdb_site_gen.reading.cells import at, laboratory_name
from kcdb_site_gen.reading.encodings import decode
from kcdb_site_gen.reading.tables import results

_LISTS = ("lablabels", "mean", "se", "df")
"""The keys of the lists that have an entry for each laboratory."""
_ESTIMATOR = "dersimonian-laird"
"""The file does not record the method, so the Consensus Builder's first is taken."""


@dataclass
class _Configuration:
    """The lines `key=value` of a file, by their keys in lower case."""

    texts: dict[str, str] = field(default_factory=dict)
    places: dict[str, str] = field(default_factory=dict)
    places_of_rows: list[str] = field(default_factory=list)
    """The place of each result, if the file has a row for each and no keys."""

    def text(self, key: str) -> str:
        return self.texts.get(key, "")

    def items(self, key: str) -> list[str]:
        if not self.text(key):
            return []
        line = self.text(key) if key == "df" else self.text(key).rstrip(", ")  # an empty df is infinite
        return [item.strip() for item in line.split(",")]

    def place(self, key: str, index: int) -> str:
        """The place of one entry of a list."""
        return self.places_of_rows[index] if self.places_of_rows else self.places[key]


def _from_keys(lines: list[str], source: Source) -> _Configuration:
    configuration = _Configuration()
    for number, line in enumerate(lines, 1):
        name, _, value = (part.strip() for part in line.partition("="))
        key, place = name.lower(), f"{source.name}:{number}"
        if key in configuration.texts and key in _LISTS:
            raise ContentError(f'key "{name}" is given twice', place)
        configuration.texts[key], configuration.places[key] = value, place
    return configuration


def _from_rows(rows: dict[int, list[str]], source: Source) -> _Configuration:
    """The configuration for a file with a row for each result: label, value, u and degrees of freedom."""
    has_labels = any(not numbers.looks_numeric(cells[0]) or len(cells) == 4 for cells in rows.values())
    if not has_labels and any(len(cells) > 2 for cells in rows.values()):
        raise ContentError(
            "three numbers in a row may be a label, a value and u, or a value, u and degrees of freedom; "
            "add a first row that names them, such as lab,value,u",
            source.name,
        )
    keys = _LISTS if has_labels else _LISTS[1:]
    for cells in rows.values():
        if not len(keys) - 1 <= len(cells) <= len(_LISTS):
            message = f"expected a label, a value, u and perhaps degrees of freedom, found {quoted(','.join(cells))}"
            raise ContentError(message, source.name)
    texts = {key: ",".join(at(cells, index) for cells in rows.values()) for index, key in enumerate(keys)}
    return _Configuration(texts, dict.fromkeys(keys, source.name), [f"{source.name}:{number}" for number in rows])


def _require_whole_lists(configuration: _Configuration, source: Source) -> None:
    n, log = len(configuration.items("mean")), Log()
    if n > limits.LABORATORIES:
        raise ContentError(f"{n} laboratories; the limit is {limits.LABORATORIES}", source.name)
    for key in ("mean", "se", "df", "lablabels"):
        items = configuration.items(key)
        if not items and key in ("mean", "se"):
            log.error(source.name, f'no line "{key}=" with a list of numbers; is this a Consensus Builder file?')
        elif items and n and len(items) != n:
            log.error(configuration.places[key], f'key "{key}": {len(items)} entries, but "mean" has {n}')
    log.raise_errors()


def _figure(key: str, item: str) -> Decimal:
    if key == "df" and item.lower() in ("", "inf", "na"):
        return Decimal(math.inf)
    figure = numbers.plain(item, ".", strict=True)
    if key != "mean" and figure <= 0:
        raise ContentError(f"expected a positive number, found {quoted(item)}")
    return figure


def _rows(configuration: _Configuration) -> list[Row]:
    """A label that starts with a minus sign is left out of the reference value."""
    lists, log = {key: configuration.items(key) for key in _LISTS}, Log()
    labels = lists["lablabels"] or [f"L{number}" for number in range(1, len(lists["mean"]) + 1)]
    rows: list[Row] = []
    for index, label in enumerate(labels):
        figures = {"df": Decimal(math.inf)}
        for key in ("mean", "se", "df"):
            if lists[key]:
                with log.catch(configuration.place(key, index), f'key "{key}", {quoted(label)}: '):
                    figures[key] = _figure(key, lists[key][index])
        place = configuration.place("lablabels" if lists["lablabels"] else "mean", index)
        with log.catch(place, 'key "lablabels": '):
            lab, counts = laboratory_name(re.sub("^[-−]", "", label).strip()), not label.startswith(("-", "−"))
            if any(row.lab == lab for row in rows):
                raise ContentError(f"{quoted(lab)} is given twice")
            if not log.errors:
                value, u, dof = figures["mean"], figures["se"], float(figures["df"])
                rows.append(Row(lab=lab, value=value, u=u, dof=dof, in_reference=counts, place=place))
    log.raise_errors()
    return rows


def _reference(configuration: _Configuration, source: Source) -> dict[str, object]:
    """The table [reference] of comparison.toml."""
    reference: dict[str, object] = {"estimator": _ESTIMATOR}
    for key, setting in (("doboot", "bootstrap"), ("loodoe", "leave_one_out")):
        if configuration.text(key).upper() == "TRUE":
            reference[setting] = True
    if configuration.text("coverage") not in ("", "0.95"):
        source.warn(f"the coverage probability {quoted(configuration.text('coverage'))} is not carried over; k is 2")
    if configuration.text("knhacheck").upper() == "TRUE":
        source.warn("the Knapp-Hartung adjustment is not carried over")
    return reference


def _cells_by_line(lines: list[str]) -> dict[int, list[str]]:
    """The rows of a file that has no keys; empty if it has some. The "k = 2" of a heading is no key."""
    has_keys = any("=" in line for line in lines if not re.search(r"\bk ?=", line))
    if has_keys or not any("," in line for line in lines):
        return {}
    filled = ((number, line.rstrip(", ")) for number, line in enumerate(lines, 1) if line.strip(", "))
    return {number: [cell.strip(' \t"') for cell in line.split(",")] for number, line in filled}


def read(source: Source) -> Imported:
    lines = decode(source).split("\n")
    cells = _cells_by_line(lines)
    if cells and not any(map(numbers.looks_numeric, cells[min(cells)])):  # an ordinary table, with headings
        table = results.read(source)
        return replace(table, config={**table.config, "reference": {"estimator": _ESTIMATOR}})
    configuration = _from_rows(cells, source) if cells else _from_keys(lines, source)
    _require_whole_lists(configuration, source)
    if "lablabels" not in configuration.texts:
        source.warn('there is no line "lablabels=", so the laboratories are numbered')
    rows, unit = _rows(configuration), configuration.text("units")
    origin = "rows without headings: label, value, u and degrees of freedom" if cells else 'the lists "mean" and "se"'
    account = [
        f"{count(len(rows), 'result')} from {origin}.",
        f"Values are {f'in {unit}' if unit else 'without a unit'}. Uncertainties are standard.",
    ]
    return Imported(rows, {"unit": unit, "reference": _reference(configuration, source)}, account=account)
