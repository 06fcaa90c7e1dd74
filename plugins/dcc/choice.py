"""Which of a certificate's quantities is the result. Where there is a choice, the user makes it."""

import re
from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from itertools import combinations

from kcdb_site_gen.api import ContentError

from . import dsi
from .quantities import Quantity, names_of

_SEPARATOR = " / "
_AMBIENT = re.compile(r"ambient|environment|umgebung|basic_(temperature|humidity|airPressure)", re.IGNORECASE)


def _is_called(names: Sequence[str], wanted: str) -> bool:
    return " ".join(wanted.split()).casefold() in map(str.casefold, names)


def _named(quantities: Sequence[Quantity], setting: str) -> list[Quantity]:
    """The quantities of this name; or else those in a result of this name; or else those of "result / quantity"."""
    if by_own_name := [quantity for quantity in quantities if _is_called(quantity.names, setting)]:
        return by_own_name

    def has_all(quantity: Quantity, parts: Sequence[str]) -> bool:
        names = [name for element in (*quantity.holders, quantity.element) for name in names_of(element)]
        return all(_is_called(names, part) for part in parts)

    by_holder = [quantity for quantity in quantities if has_all(quantity, [setting])]
    return by_holder or [quantity for quantity in quantities if has_all(quantity, setting.split(_SEPARATOR))]


def _selected(candidates: Sequence[Quantity], setting: str) -> list[Quantity]:
    if number := re.fullmatch(r"#([1-9]\d{0,5})", setting.strip()):
        position = int(number[1]) - 1
        return list(candidates[position : position + 1])
    return _named(candidates, setting)


def _nominal_rows(quantity: Quantity) -> set[tuple[dsi.DsiNumber, ...]]:
    return set(zip(*(dsi.branches(nominal)[0] for nominal in quantity.nominals), strict=False))


def _is_one_series(quantities: Sequence[Quantity]) -> bool:
    """Whether these are one quantity at several nominal values, as the masses of a set of weights are."""
    if len(quantities) <= 1:
        return bool(quantities)
    if len({quantity.names for quantity in quantities}) > 1 or not all(q.nominals for q in quantities):
        return False
    rows = {quantity: _nominal_rows(quantity) for quantity in quantities}
    return all(rows[a].isdisjoint(rows[b]) for a, b in combinations(quantities, 2))


def _setting_for(wanted: Sequence[Quantity], candidates: Sequence[Quantity]) -> str | None:
    """The simplest text that selects just these, if there is one."""
    first = wanted[0]
    holder_names = [name for holder in reversed(first.holders) for name in names_of(holder)]
    paths = [f"{holder}{_SEPARATOR}{name}" for holder in holder_names for name in first.names]
    options = (*first.names, *holder_names, *paths)
    return next((text for text in options if _selected(candidates, text) == list(wanted)), None)


def _line(setting: str, quantities: Sequence[Quantity]) -> str:
    line = quantities[0].title
    with suppress(ContentError, IndexError):  # a faulty quantity is reported only once it is chosen
        entries = [entry for quantity in quantities for entry in dsi.branches(quantity.element)[0]]
        line += f", {entries[0].value} {entries[0].unit}"
        if len(entries) > 1:
            line += f" and {len(entries) - 1} more"
    literal = f"'{setting}'" if '"' in setting or "\\" in setting else f'"{setting}"'
    return f"\n  quantity = {literal}: {line}"


def _listed(candidates: Sequence[Quantity]) -> str:
    """A line for each choice, with the setting that makes it."""
    by_names = defaultdict(list)
    for quantity in candidates:
        by_names[quantity.names].append(quantity)
    lines = []
    for alike in by_names.values():
        if _is_one_series(alike) and (setting := _setting_for(alike, candidates)):
            lines.append(_line(setting, alike))
            continue
        for quantity in alike:
            setting = _setting_for([quantity], candidates) or f"#{candidates.index(quantity) + 1}"
            lines.append(_line(setting, [quantity]))
    return "; write one of these under [table], or give it with --set:" + "".join(lines)


def _why_none(quantities: Sequence[Quantity]) -> str:
    if any(dsi.has_uncertainty(quantity.element) for quantity in quantities):
        return "only results from before an adjustment"
    if any(quantity.element.find("relativeuncertainty") is not None for quantity in quantities):
        return "only a relative uncertainty, which states no coverage factor"
    return "no value with an uncertainty"


def choose(quantities: Sequence[Quantity], setting: str | None) -> list[Quantity]:
    """The result: one quantity, or one for each nominal value."""
    candidates = [
        quantity
        for quantity in quantities
        if dsi.has_uncertainty(quantity.element) and not quantity.is_before_adjustment
    ]
    if not candidates:
        raise ContentError(f"the certificate's results have {_why_none(quantities)}")
    if setting is None:
        if not _is_one_series(candidates):
            raise ContentError(f"the certificate has several quantities that may be the result{_listed(candidates)}")
        if any(map(_AMBIENT.search, candidates[0].names)):
            raise ContentError(f"the only value with an uncertainty may be an ambient condition{_listed(candidates)}")
        return candidates
    chosen = _selected(candidates, setting)
    if _is_one_series(chosen):
        return chosen
    if chosen:
        cause = "fits several quantities"
    elif passed_over := _named(quantities, setting):
        cause = f"has {_why_none(passed_over)}"
    else:
        cause = "is not among the certificate's results"
    raise ContentError(f'key "quantity": "{setting}" {cause}{_listed(candidates)}')
