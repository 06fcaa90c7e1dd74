"""A certificate as rows of results."""

import datetime
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from decimal import Decimal
from xml.etree.ElementTree import Element

from kcdb_site_gen.api import ContentError, Date, Imported, Row, Source

from . import dsi, quantities, units
from .choice import choose
from .quantities import Quantity

_NUMBER = re.compile(r"[-+]?([0-9]{1,40}\.?[0-9]{0,40}|\.[0-9]{1,40})([eE][-+]?0?[0-9]{1,2})?")
_LARGEST_EXPONENT = 59
_LONGEST_NAME = 200


@dataclass(frozen=True)
class QuantityRow:
    """One row of the chosen quantity."""

    point: str | None
    entry: dsi.DsiNumber
    quantity: Quantity
    place: str


@contextmanager
def _at(place: str) -> Iterator[None]:
    """Give an error in the block this place, unless it has one."""
    try:
        yield
    except ContentError as error:
        if error.problems[0].place:
            raise
        raise ContentError(str(error), place) from None


def _number(text: str, wanted: str, positive: bool = False) -> Decimal:
    if _NUMBER.fullmatch(text):
        number = Decimal(text)
        if abs(number.adjusted()) <= _LARGEST_EXPONENT and (number > 0 or not positive):
            return number
    raise ContentError(f'expected {wanted}, found "{text[:60]}"' if text else f"expected {wanted}, found nothing")


def _require_schema(certificate: Element) -> None:
    version = certificate.get("schemaVersion", "3").strip()
    if version.partition(".")[0] != "3":
        raise ContentError(f'expected a certificate of schema 3, found schemaVersion "{version[:20]}"')


def _laboratory(certificate: Element) -> str:
    names = quantities.texts(certificate.find("administrativedata/calibrationlaboratory/contact/name"))
    if not names:
        raise ContentError("calibrationLaboratory: the laboratory has no name")
    if len(names[0]) > _LONGEST_NAME or not names[0].isprintable():
        raise ContentError(f"calibrationLaboratory: expected a name of 1 to {_LONGEST_NAME} printable characters")
    return names[0]


def _date(certificate: Element) -> Date | None:
    text = certificate.findtext("administrativedata/coredata/endperformancedate", "").strip()
    if not text:
        return None
    try:
        return Date.of(datetime.date.fromisoformat(text[:10]))  # a time or a time zone may follow
    except ValueError:
        raise ContentError(f'endPerformanceDate: expected a date such as 2026-03-02, found "{text[:60]}"') from None


def _is_difference(quantity: Quantity) -> bool:
    return "basic_measurementError" in quantity.names


def _entries(quantity: Quantity, wanted_unit: str) -> list[dsi.DsiNumber]:
    """Of a hybrid's branches with uncertainties: the first that can have the wanted unit, or else the first."""
    branches = [entries for entries in dsi.branches(quantity.element) if any(entry.uncertainty for entry in entries)]
    if not branches:
        raise ContentError("there is no value")
    fitting = (entries for entries in branches if units.power(entries[0].unit, wanted_unit, False) is not None)
    return next(fitting, branches[0])


def _nominal_text(entry: dsi.DsiNumber) -> str:
    """Without the zeros that end it, so that every laboratory's certificate gives the same text."""
    number = _number(entry.value, "a nominal value").normalize() + 0
    return f"{number:f}" if entry.unit in ("", "1") else f"{number:f} {units.derived(entry.unit)}"


def _points(quantity: Quantity, rows: int) -> Sequence[str | None]:
    columns = []
    for nominal in quantity.nominals:
        texts = [_nominal_text(entry) for entry in dsi.branches(nominal)[0]]
        if len(texts) not in (1, rows):
            raise ContentError(f"there are {rows} values, but {len(texts)} nominal values")
        columns.append(texts * rows if len(texts) == 1 else texts)
    if not columns:
        return [None] * rows
    return [", ".join(dict.fromkeys(parts)) for parts in zip(*columns, strict=True)]


def _measured(chosen: Sequence[Quantity], source: Source) -> list[QuantityRow]:
    measured = []
    for quantity in chosen:
        place = f"{source.name}: {quantity.title}"
        with _at(place):
            entries = _entries(quantity, source.unit)
            points = _points(quantity, len(entries))
        for number, (point, entry) in enumerate(zip(points, entries, strict=True), 1):
            measured.append(
                QuantityRow(point, entry, quantity, f"{place}, row {number}" if len(entries) > 1 else place)
            )
    if len(measured) > 1 and measured[0].point is None:
        source.notice(
            f"{chosen[0].title} has no nominal values, so its {len(measured)} rows are the points No. 1 to "
            f"No. {len(measured)}; every laboratory must give them in the same order",
            "certificate:order",
        )
        measured = [replace(row, point=f"No. {number}") for number, row in enumerate(measured, 1)]
    return measured


def _without_missed(measured: Sequence[QuantityRow], source: Source) -> list[QuantityRow]:
    """D-SI writes NaN for a number that a list does not have."""
    missed = [row for row in measured if row.entry.value == "NaN"]
    if not missed or len(missed) == len(measured):
        return list(measured)
    points = ", ".join(str(row.point) for row in missed)
    source.notice(f"the value is NaN at {points}, so there is no result there", "certificate:missed")
    return [row for row in measured if row.entry.value != "NaN"]


def _tell_of_repeats(measured: Sequence[QuantityRow], source: Source) -> None:
    repeated = [str(point) for point, times in Counter(row.point for row in measured).items() if times > 1]
    if repeated:
        source.notice(
            f"the certificate has more than one result at {', '.join(repeated)}; they count as repeats of one point",
            "certificate:repeats",
        )


def _unit(measured: Sequence[QuantityRow], source: Source) -> str:
    """The comparison's unit if the first row can have it, or else that row's own."""
    first = measured[0]
    if source.unit and units.power(first.entry.unit, source.unit, _is_difference(first.quantity)) is not None:
        return source.unit
    return units.derived(first.entry.unit)


def _row(measured: QuantityRow, unit: str, lab: str, date: Date | None) -> Row:
    entry = measured.entry
    with _at(measured.place):
        value = _number(entry.value, "a value")
        uncertainty = _number(entry.uncertainty, "a positive uncertainty", positive=True)
        k = _number(entry.k, "a coverage factor", positive=True)
        if not entry.unit:
            raise ContentError("the value has no unit")
        power = units.power(entry.unit, unit, _is_difference(measured.quantity))
        if power is None:
            raise ContentError(f'expected a value in "{unit}", as in the first row, found one in "{entry.unit}"')
    return Row(
        lab=lab,
        value=value.scaleb(power),
        u=(uncertainty / k).scaleb(power),
        date=date,
        point=measured.point,
        place=measured.place,
        as_written=(("Value", entry.value), ("Uncertainty", entry.uncertainty), ("k", entry.k), ("Unit", entry.unit)),
    )


def _account(measured: Sequence[QuantityRow], everything: Sequence[Quantity]) -> list[str]:
    factors = list(dict.fromkeys(row.entry.k for row in measured))
    written_in = list(dict.fromkeys(units.derived(row.entry.unit) for row in measured))
    coverage = "standard" if factors == ["1"] else f"expanded, with k = {', '.join(factors)}"
    lines = [
        f"{len(measured)} {'result' if len(measured) == 1 else 'results'} from a digital calibration certificate.",
        f"Read {measured[0].quantity.title} as the value.",
        f"Values are in {', '.join(written_in)}. Uncertainties are {coverage}.",
    ]
    if measured[0].quantity.nominals:
        lines.append("The points are the nominal values.")
    if any(quantity.is_before_adjustment for quantity in everything):
        lines.append("Ignored: the results from before an adjustment.")
    return lines


def read_certificate(certificate: Element, source: Source) -> Imported:
    with _at(source.name):
        _require_schema(certificate)
        lab, date = _laboratory(certificate), _date(certificate)
        everything = quantities.of_results(certificate)
        chosen = choose(everything, source.options.quantity)
    measured = _without_missed(_measured(chosen, source), source)
    _tell_of_repeats(measured, source)
    unit = _unit(measured, source)
    rows = [_row(row, unit, lab, date) for row in measured]
    return Imported(rows, {"unit": unit}, account=_account(measured, everything))
