"""The methods, solutions and measurements in the BIPM's XML, as detail tables for the report."""

import re
from collections.abc import Callable, Sequence
from xml.etree.ElementTree import Element

from pylatexenc.latex2text import LatexNodes2Text

from kcdb_site_gen.model.names import as_markdown
from kcdb_site_gen.model.results import Row
from kcdb_site_gen.reading.bipm import dsi
from kcdb_site_gen.reading.bipm.units import symbol

Field = Callable[[Element], str]


def _prose(text: str) -> str:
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
    """The files give these uncertainties as the digits in brackets, whatever D-SI says."""

    def field(element: Element) -> str:
        found = element.find(path)
        value, u = dsi.text(found, ".//value"), dsi.uncertainty_text(found)
        digits = f"({u})" if u and concise else ""
        return _prose(f"{value}{digits} {symbol(dsi.text(found, './/unit'))}".strip()) if value else ""

    return field


def _substances(tag: str) -> Field:
    def field(element: Element) -> str:
        amount = _quantity(f"{tag}concentration")
        found = ([_text("smiles")(e), amount(e)] for e in element.iter(tag))
        return "; ".join(": ".join(filter(None, parts)) for parts in found if any(parts))

    return field


_TABLES: dict[str, tuple[str, str, str, dict[str, Field]]] = {
    "standardization": (
        "Standardization methods",
        "The type A and B uncertainties are relative standard uncertainties of the activity.",
        "measurement",
        {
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
    "solutions": (
        "Solutions",
        "Substances are written in SMILES notation.",
        "radioactivesolution",
        {
            "Mass": _quantity("mass"),
            "Density": _quantity("density"),
            "Solvent": _substances("solvant"),
            "Carrier": _substances("carrier"),
            "Impurities": _text("impurities"),
        },
    ),
    "sir": (
        "Measurements in the SIR",
        "",
        "bipmmeasurement",
        {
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
    for name, (title, note, tag, fields) in _TABLES.items():
        rows = [
            [row.lab, row.date.text if row.date else "", *cells]
            for row, submission in submissions
            for element in submission.iter(tag)
            if any(cells := [field(element) for field in fields.values()])
        ]
        if rows:
            entries.append({"name": name, "title": title, "file": f"{name}.csv"} | ({"note": note} if note else {}))
            files[f"{name}.csv"] = [["lab", "date", *fields], *rows]
    return entries, files
