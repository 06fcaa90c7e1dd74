"""Checking the inputs that a plugin's `adjust_inputs` returns."""

import math
from dataclasses import replace

from kcdb_site_gen.model import limits
from kcdb_site_gen.model.problems import ContentError, quoted
from kcdb_site_gen.model.results import Inputs, Result


def _require_sound(result: object) -> None:
    if not (isinstance(result, Result) and all(isinstance(t, str) and t for t in (result.lab, result.group))):
        raise ContentError(f"expected a Result with a laboratory and a group, found {quoted(result)}")
    largest = 10.0**limits.EXPONENT
    in_range = abs(result.value) < largest and 1 / largest < result.u < largest
    # A linking laboratory's converted result counts for nothing, and may have no uncertainty left.
    if not in_range and (result.counts or result.u != 0):
        raise ContentError(
            f"{result.label} needs a finite value and a positive u, and has {result.value} and {result.u}"
        )


def _with_all_columns(result: Result, inputs: Inputs) -> Result:
    """A result that a plugin has made anew gets empty cells in the further columns."""
    empty = {column.name: None for column in inputs.columns if column.name not in result.extra}
    return replace(result, extra={**result.extra, **empty}) if empty else result


def checked(returned: object, before: Inputs) -> Inputs:
    """The inputs that the plugin was given, with the results and covariances that it has returned."""
    if not isinstance(returned, Inputs):
        raise ContentError(f"adjust_inputs must return Inputs, and returned {type(returned).__name__}")
    results = tuple(returned.results)
    for result in results:
        _require_sound(result)
    keys = {r.key for r in results}
    if len(keys) < len(results):
        raise ContentError("two results have the same group, laboratory and serial")
    limits.require_within(limits.LABORATORIES, sum(r.in_equivalence for r in results), "laboratories at one point")
    if not all(map(math.isfinite, returned.covariances.values())):
        raise ContentError("a covariance is not a finite number")
    # Inputs that a plugin has made anew know nothing of how the results were derived.
    derived = returned if returned.derivation.L else before
    return replace(
        before,
        results=tuple(_with_all_columns(result, before) for result in results),
        covariances={(a, b): c for (a, b), c in returned.covariances.items() if c and a in keys and b in keys},
        derivation=derived.derivation,
        conversions=derived.conversions,
        circulations=derived.circulations,
    )
