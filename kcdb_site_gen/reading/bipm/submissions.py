"""The BIPM's machine-readable BIPM.RI(II)-K1 files: laboratories, submissions and results."""

import re
from collections import Counter
from dataclasses import dataclass, replace
from statistics import median
from typing import Any
from xml.etree.ElementTree import Element

from kcdb_site_gen.model.dates import Date
from kcdb_site_gen.model.extensions import Imported, Source
from kcdb_site_gen.model.names import as_markdown
from kcdb_site_gen.model.problems import ContentError, count, quoted
from kcdb_site_gen.model.results import Row
from kcdb_site_gen.model.site import Laboratory
from kcdb_site_gen.model.units import power_between
from kcdb_site_gen.reading.bipm import details, dsi, releases
from kcdb_site_gen.reading.bipm.units import symbol, unknown
from kcdb_site_gen.reading.cells import laboratory_name
from kcdb_site_gen.reading.tables.rows import dates

_FLAGS = {"in_reference": ("inKCRV", "eligibleForKCRV"), "in_equivalence": ("doeValid", "eligibleForDoE")}


@dataclass
class _XmlSubmission:
    element: Element
    label: str
    rows: list[Row]


def _laboratories(root: Element, source: Source) -> list[Laboratory]:
    by_acronym: dict[str, Laboratory] = {}
    for element in root.iter():
        if element.tag not in ("laboratory", "pilot") or not dsi.text(element, "acronym"):
            continue
        try:
            acronym = laboratory_name(dsi.text(element, "acronym"))
            past = [name.strip() for e in element.findall("pastacronyms") for name in (e.text or "").split(",")]
            former = [laboratory_name(name) for name in past if name not in ("", "-", acronym)]
        except ContentError as error:
            source.warn(f"laboratory {quoted(dsi.text(element, 'acronym'))} is not listed: {error}")
            continue
        ror = re.search(r"\b0[0-9a-z]{6}[0-9]{2}$", dsi.text(element, "ror", "rorindentifier", "roridentifier"))
        earlier = by_acronym.get(acronym, Laboratory(acronym=acronym))
        by_acronym[acronym] = Laboratory(
            acronym=acronym,
            former=list(dict.fromkeys([*earlier.former, *former])),
            ror=earlier.ror or (f"https://ror.org/{ror[0]}" if ror else ""),
        )
    return list(by_acronym.values())


def _flag(element: Element, names: tuple[str, ...], label: str, source: Source) -> bool:
    word = dsi.text(element, *(name.lower() for name in names)).lower()
    if word not in ("true", "1", "false", "0"):
        raise ContentError(f"{label}: expected true or false in {names[0]}, found {quoted(word)}", source.name)
    return word in ("true", "1")


def _submission(element: Element, number: int, unit: str, source: Source) -> _XmlSubmission:
    acronym, year = dsi.text(element, "laboratory/acronym"), dsi.text(element, "year")
    label = f"submission {acronym or number} {year}".strip()
    flags = {flag: _flag(element, names, label, source) for flag, names in _FLAGS.items()}
    date = dates.read_column([year], None)[year]
    if not isinstance(date, Date):
        source.warn(f"{label} has no usable year")
    rows = []
    measurements = list(element.iter("bipmmeasurement"))
    for measurement in measurements:
        try:
            result = dsi.real(measurement.find("equivalentactivity"))
            power = power_between(result.unit or unit, unit)
            if power is None:
                raise ContentError(f"its unit is {quoted(result.unit)}")
            linked = dsi.text(measurement, "fromlinkedcomparison")
            methods = [dsi.text(method, ".") for method in measurement.iter("method")]
            row = Row(
                lab=laboratory_name(acronym),
                value=result.value.scaleb(power),
                u=(result.uncertainty / result.k).scaleb(power),
                date=date if isinstance(date, Date) else None,
                in_reference=flags["in_reference"],
                in_equivalence=flags["in_equivalence"],
                linked_comparison=laboratory_name(linked) if linked else "",
                method="; ".join(dict.fromkeys(filter(None, methods))),
                place=f"{source.name}: {label}",
            )
        except ContentError as error:
            source.warn(f"{label}: a measurement is skipped: {error}")
            continue
        if unit and not result.unit:
            source.warn(f"{label}: a result has no unit; it is taken as {unit}")
        rows.append(row)
    if not measurements:
        marked = " although it is marked inKCRV" if flags["in_reference"] else ""
        source.warn(f"{label} has no measurement{marked}, and is skipped")
    return _XmlSubmission(element, label, rows)


def _one_for_each_purpose(submissions: list[_XmlSubmission], source: Source) -> None:
    """Where the file flags two submissions of a laboratory, the SIR's rule takes the later."""
    latest_first = sorted(submissions, key=lambda s: s.rows[0].date.readings if s.rows[0].date else ())[::-1]
    for flag, names in _FLAGS.items():
        label_of_latest: dict[str, str] = {}
        for submission in latest_first:
            first = submission.rows[0]
            if not first.cell(flag):
                continue
            if first.lab not in label_of_latest:
                label_of_latest[first.lab] = submission.label
                continue
            source.warn(
                f"{submission.label} is marked {names[0]}, but so is {label_of_latest[first.lab]}, which is used"
            )
            unflagged: dict[str, Any] = {flag: False}
            submission.rows = [replace(row, **unflagged) for row in submission.rows]


def _reference(
    submissions: list[_XmlSubmission], releases: list[dict[str, Any]], unit: str, source: Source
) -> dict[str, Any]:
    """The table [reference] of comparison.toml."""
    n = len([submission for submission in submissions if submission.rows[0].in_reference])
    if n > 1:
        return {"estimator": "power-moderated-mean"}
    if n == 1:
        source.warn("only one submission is marked inKCRV, so the reference value is that result")
        return {"estimator": "weighted-mean"}
    for release in reversed(releases):
        if "reference" in release:
            source.warn(f"no submission is marked inKCRV, so the reference value is that of {release.get('year')}")
            power = power_between(release["unit"], unit)
            value, u = (float(f"{figure}e{power}") for figure in release["reference"])
            return {"estimator": "stated", "value": value, "u": u}
    raise ContentError("no submission is marked inKCRV, and no release has a reference value", source.name)


def read(source: Source) -> Imported:
    root = dsi.parse(source)
    code = dsi.text(root, "generalinformation/comparisoncode")
    if root.tag != "comparison" or not code:
        raise ContentError("not a BIPM comparison file: it has no comparison code", source.name)
    for name in dict.fromkeys(name for element in root.iter("unit") for name in unknown(element.text or "")):
        source.warn(f"{quoted(name)} is no prefix or unit of D-SI; it is shown as a word, and never converted")
    units = Counter(symbol(dsi.text(e, ".//unit")) for e in root.iter("equivalentactivity"))
    unit = next((name for name, _ in units.most_common() if name), "")
    if units and not unit:
        source.warn("no result has a unit")
    every_submission = [_submission(e, number, unit, source) for number, e in enumerate(root.iter("submission"), 1)]
    submissions = [submission for submission in every_submission if submission.rows]
    if not submissions:
        raise ContentError("the file has no submission with a result", source.name)
    _one_for_each_purpose(submissions, source)
    rows = [row for s in submissions for row in s.rows]
    if not any(row.in_equivalence for row in rows):
        source.warn("no submission is marked doeValid, so each laboratory's latest is shown")
        rows = [replace(row, in_equivalence=None) for row in rows]

    published = releases.read(root, unit, median(row.value for row in rows), source)
    nuclide = re.search(r"\.([A-Z][a-z]?)-(\d+m?)$", code)
    entries, tables = details.tables([(s.rows[0], s.element) for s in submissions])
    config = {
        "id": code,
        "measurand": f"Equivalent activity of ^{nuclide[2]}^{nuclide[1]}" if nuclide else as_markdown(code),
        "unit": unit,
        "pilot": dsi.text(root, "generalinformation/pilot/acronym"),
        "reference": _reference(submissions, published, unit, source),
        "releases": published,
        "details": entries,
        "citations": releases.citations(root),
    }
    account = [
        f"{count(len(rows), 'result')} from {len(submissions)} of {count(len(every_submission), 'submission')}.",
        f"Values are equivalent activities, in {unit or 'no unit'}. Each uncertainty is divided by its own k.",
        f"The flags are the file's. Published figures are from {count(len(published), 'release')}.",
    ]
    filled = {key: value for key, value in config.items() if value}
    return Imported(rows, filled, _laboratories(root, source), tables, account)
