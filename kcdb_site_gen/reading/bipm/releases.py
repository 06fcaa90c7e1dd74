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
from kcdb_site_gen.reading.tables.fields import laboratory_name


def _unit_that_fits(kcrv: dsi.Real, unit: str, typical: Decimal) -> str:
    """The file's label is sometimes empty or wrong. A factor of 1000 from the results shows which."""
    for candidate in (kcrv.unit, unit, "Bq", "kBq", "MBq", "GBq"):
        power = power_between(candidate, unit) if candidate else None
        if power is not None and abs(kcrv.value.scaleb(power) - typical) < abs(typical) / 2:
            return candidate
    if power_between(kcrv.unit, unit) is None:
        raise ContentError(f"its unit is {quoted(kcrv.unit)}")
    return kcrv.unit


def _degrees(element: Element, release: dict[str, Any], unit: str, label: str, source: Source) -> None:
    degrees: dict[str, list[str]] = {}
    for entry in element.iter("degreeofequivalence"):
        lab = dsi.text(entry, "laboratory/acronym")
        try:
            figure = dsi.real(entry)
            own = figure.unit or release.get("degrees_unit") or release.get("unit", unit)
            if power_between(own, unit) is None:
                raise ContentError(f"its unit is {quoted(own)}")
            if laboratory_name(lab) in degrees:
                raise ContentError("it is the laboratory's second in this release")
        except ContentError as error:
            source.warn(f"{label}: a degree of equivalence of {lab} is skipped: {error}")
            continue
        if not figure.unit:
            source.warn(f"{label}: the degree of equivalence of {lab} has no unit; it is taken as {own}")
        U = figure.uncertainty
        if figure.k != 2:
            source.warn(f"{label}: the uncertainty of {lab} has k = {figure.k}; it is converted to k = 2")
            U = U * 2 / figure.k
        power = power_between(own, release.setdefault("degrees_unit", own)) or 0
        degrees[laboratory_name(lab)] = [f"{figure.value.scaleb(power):f}", f"{U.scaleb(power):f}"]
    if degrees:
        release["degrees"] = degrees


def read(root: Element, unit: str, typical: Decimal, source: Source) -> list[dict[str, Any]]:
    releases = []
    for number, element in enumerate(root.iter("release"), 1):
        year = dsi.text(element, "year")
        label = f"release {year or number}"
        release: dict[str, Any] = {}
        if re.fullmatch("(19|20)[0-9]{2}", year):
            release["year"] = int(year)
        else:
            source.warn(f"{label} has no usable year")
        if doi := doi_in(dsi.text(element, "doi")):
            release["doi"] = doi
        elif dsi.text(element, "doi"):
            source.warn(f"{label}: {quoted(dsi.text(element, 'doi'))} is not a DOI, and is skipped")
        if element.find("kcrv") is None:
            source.warn(f"{label} has no reference value, so the history leaves it out")
        else:
            try:
                kcrv = dsi.real(element.find("kcrv"))
                release["unit"] = _unit_that_fits(kcrv, unit, typical)
                release["reference"] = [f"{kcrv.value:f}", f"{kcrv.uncertainty / kcrv.k:f}"]
                if release["unit"] != kcrv.unit:
                    found = f"is labelled {kcrv.unit}" if kcrv.unit else "has no unit"
                    source.warn(f"{label}: the reference value {found}; by the results it is in {release['unit']}")
            except ContentError as error:
                source.warn(f"{label}: the reference value is skipped: {error}")
        _degrees(element, release, unit, label, source)
        releases.append(release)
    return releases


def citations(root: Element) -> list[dict[str, str]]:
    """The reports of the linked comparisons."""
    linked = {dsi.text(e, "comparisoncode"): doi_in(dsi.text(e, "doi")) for e in root.iter("linkedcomparison")}
    return [
        {"key": code, "text": f"Report of the linked comparison {as_markdown(code)}.", "doi": doi}
        for code, doi in linked.items()
        if code and doi
    ]
