"""The methods, solutions and measurements in the BIPM's XML, as detail tables for the report."""

import re
from collections.abc import Callable, Sequence
from typing import NamedTuple
from xml.etree.ElementTree import Element

from pylatexenc.latex2text import LatexNodes2Text

from kcdb_site_gen.model.names import as_markdown
from kcdb_site_gen.model.results import Row
from kcdb_site_gen.reading.bipm import dsi
from kcdb_site_gen.reading.bipm.units import symbol

Field = Callable[[Element], str]
"""Gives the Markdown of one cell, from the element of its row."""


class _TableOfDetails(NamedTuple):
    title: str
    tag: str
    """The tag of the elements that each make a row."""
    fields: dict[str, Field]
    note: str = ""


def _prose(text: str) -> str:
    """Markdown that shows a text, which may be in LaTeX."""
    if re.search(r"[\\${~]", text):
        latex = re.sub(r"(?<!\\)([%&#])", r"\\\1", re.sub(r"\\cite\{([^}]*)\}", r"[\1]", text))
        try:
            text = " ".join(LatexNodes2Text().latex_to_text(latex).split())
        except Exception:  # what is not valid LaTeX stays as written
            return as_markdown(text)
    return as_markdown(text)


def _text(*paths: str) -> Field:
    return lambda element: _prose(dsi.text(element, *paths))


def _quantity(path: str, concise: bool = True) -> Field:
    """A quantity with its unit. The files give its uncertainty as the digits in brackets, whatever D-SI says."""

    def field(element: Element) -> str:
        quantity = element.find(path)
        value, u = dsi.text(quantity, ".//value"), dsi.uncertainty_text(quantity)
        digits = f"({u})" if u and concise else ""
        return _prose(f"{value}{digits} {symbol(dsi.text(quantity, './/unit'))}".strip()) if value else ""

    return field


def _substances(tag: str) -> Field:
    def field(element: Element) -> str:
        amount = _quantity(f"{tag}concentration")
        substances = ([_text("smiles")(substance), amount(substance)] for substance in element.iter(tag))
        return "; ".join(": ".join(filter(None, parts)) for parts in substances if any(parts))

    return field


_TABLES = {
    "standardization": _TableOfDetails(
        title="Standardization methods",
        note="The type A and B uncertainties are relative standard uncertainties of the activity.",
        tag="measurement",
        fields={
            "Method": _text("methodid"),
            "Description": _text("description"),
            "Half-life": _quantity("halflife"),
            "Activity": _quantity("activity", concise=False),
            "Reference date": lambda e: dsi.text(e, "referencedate").replace("T", " ").replace(":00Z", " UT"),
            "Type A / %": _text(".//relstduncerttypea", ".//relativestandarduncertaintytypea"),
            "Type B / %": _text(".//relstduncerttypeb", ".//relativestandarduncertaintytypeb"),
            "Source of half-life": _text("halflife/reference/doi", "halflife/reference/detail"),
            "Comments": _text("comments"),
        },
    ),
    "solutions": _TableOfDetails(
        title="Solutions",
        note="Substances are written in SMILES notation.",
        tag="radioactivesolution",
        fields={
            "Mass": _quantity("mass"),
            "Density": _quantity("density"),
            "Solvent": _substances("solvant"),
            "Carrier": _substances("carrier"),
            "Impurities": _text("impurities"),
        },
    ),
    "sir": _TableOfDetails(
        title="Measurements in the SIR",
        tag="bipmmeasurement",
        fields={
            "Radium source": _text("referencesource"),
            "Relative uncertainty from the SIR": _text(
                ".//relstduncertfromsir", ".//relativestandarduncertaintyfromsir"
            ),
        },
    ),
}


def tables(submissions: Sequence[tuple[Row, Element]]) -> tuple[list[dict[str, str]], dict[str, list[list[str]]]]:
    """The `details` entries of comparison.toml, and the tables that they name."""
    entries, files = [], {}
    for name, table in _TABLES.items():
        rows = []
        for result, submission in submissions:
            for element in submission.iter(table.tag):
                cells = [field(element) for field in table.fields.values()]
                if any(cells):
                    rows.append([result.lab, result.date.text if result.date else "", *cells])
        if not rows:
            continue
        entry = {"name": name, "title": table.title, "file": f"{name}.csv"}
        if table.note:
            entry["note"] = table.note
        entries.append(entry)
        files[entry["file"]] = [["lab", "date", *table.fields], *rows]
    return entries, files
