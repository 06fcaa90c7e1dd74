"""The published figures in the BIPM's XML."""

import re
from decimal import Decimal
from typing import Any
from xml.etree.ElementTree import Element

from kcdb_site_gen.model.config import doi_in
from kcdb_site_gen.model.extensions import Source
from kcdb_site_gen.model.names import as_markdown
from kcdb_site_gen.model.problems import ContentError, quoted
from kcdb_site_gen.model.units import power_between
from kcdb_site_gen.reading.bipm import dsi
from kcdb_site_gen.reading.cells import laboratory_name


def _unit_that_fits(kcrv: dsi.Real, unit: str, typical: Decimal) -> str:
    """The unit that brings a reference value near the typical result. The file's own is sometimes empty or wrong."""
    for candidate in (kcrv.unit, unit, "Bq", "kBq", "MBq", "GBq"):
        power = power_between(candidate, unit) if candidate else None
        if power is not None and abs(kcrv.value.scaleb(power) - typical) < abs(typical) / 2:
            return candidate
    if power_between(kcrv.unit, unit) is None:
        raise ContentError(f"its unit is {quoted(kcrv.unit)}")
    return kcrv.unit


def _add_degrees(element: Element, release: dict[str, Any], unit: str, label: str, source: Source) -> None:
    degrees: dict[str, list[str]] = {}
    for entry in element.iter("degreeofequivalence"):
        lab = dsi.text(entry, "laboratory/acronym")
        try:
            figure = dsi.real(entry)
            written_unit = figure.unit or release.get("degrees_unit") or release.get("unit", unit)
            if power_between(written_unit, unit) is None:
                raise ContentError(f"its unit is {quoted(written_unit)}")
            if laboratory_name(lab) in degrees:
                raise ContentError("it is the laboratory's second in this release")
        except ContentError as error:
            source.warn(f"{label}: a degree of equivalence of {lab} is skipped: {error}")
            continue
        if not figure.unit:
            source.warn(f"{label}: the degree of equivalence of {lab} has no unit; it is taken as {written_unit}")
        U = figure.uncertainty
        if figure.k != 2:
            source.warn(f"{label}: the uncertainty of {lab} has k = {figure.k}; it is converted to k = 2")
            U = U * 2 / figure.k
        power = power_between(written_unit, release.setdefault("degrees_unit", written_unit)) or 0
        degrees[laboratory_name(lab)] = [f"{figure.value.scaleb(power):f}", f"{U.scaleb(power):f}"]
    if degrees:
        release["degrees"] = degrees


def _add_reference(kcrv: dsi.Real, release: dict[str, Any], unit: str, label: str, source: Source) -> None:
    release["unit"] = unit
    release["reference"] = [f"{kcrv.value:f}", f"{kcrv.uncertainty / kcrv.k:f}"]
    if unit != kcrv.unit:
        fault = f"is labelled {kcrv.unit}" if kcrv.unit else "has no unit"
        source.warn(f"{label}: the reference value {fault}; by the results it is in {unit}")


def _release(element: Element, number: int, unit: str, typical: Decimal, source: Source) -> dict[str, Any]:
    year, doi = dsi.text(element, "year"), dsi.text(element, "doi")
    label = f"release {year or number}"
    release: dict[str, Any] = {}
    if re.fullmatch("(19|20)[0-9]{2}", year):
        release["year"] = int(year)
    else:
        source.warn(f"{label} has no usable year")
    if doi_in(doi):
        release["doi"] = doi_in(doi)
    elif doi:
        source.warn(f"{label}: {quoted(doi)} is not a DOI, and is skipped")
    if element.find("kcrv") is None:
        source.warn(f"{label} has no reference value, so the history leaves it out")
    else:
        try:
            kcrv = dsi.real(element.find("kcrv"))
            _add_reference(kcrv, release, _unit_that_fits(kcrv, unit, typical), label, source)
        except ContentError as error:
            source.warn(f"{label}: the reference value is skipped: {error}")
    _add_degrees(element, release, unit, label, source)
    return release


def read(root: Element, unit: str, typical: Decimal, source: Source) -> list[dict[str, Any]]:
    """The entries [[releases]] of comparison.toml. `typical` is a result in the middle of the others, in `unit`."""
    return [_release(element, number, unit, typical, source) for number, element in enumerate(root.iter("release"), 1)]


def citations(root: Element) -> list[dict[str, str]]:
    """The reports of the linked comparisons."""
    linked = {dsi.text(e, "comparisoncode"): doi_in(dsi.text(e, "doi")) for e in root.iter("linkedcomparison")}
    return [
        {"key": code, "text": f"Report of the linked comparison {as_markdown(code)}.", "doi": doi}
        for code, doi in linked.items()
        if code and doi
    ]
