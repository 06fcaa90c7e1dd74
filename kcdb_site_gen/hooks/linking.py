"""What every link plugin shares: its settings, and the steps around the core's mathematics."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from statistics import median
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from kcdb_site_gen.core.measurements import links
from kcdb_site_gen.core.notation import latex_number
from kcdb_site_gen.hooks.context import Context
from kcdb_site_gen.model.artefact_settings import ArtefactsConfig, NotNegative
from kcdb_site_gen.model.config import FileNames
from kcdb_site_gen.model.linear import LinearForm
from kcdb_site_gen.model.names import as_markdown
from kcdb_site_gen.model.problems import ContentError, Log, listing, quoted, suggest
from kcdb_site_gen.model.results import Inputs, Result
from kcdb_site_gen.model.rounding import Display
from kcdb_site_gen.model.settings import Coefficient, Name, Positive, Settings
from kcdb_site_gen.model.table import TableOptions

_FOR_RAW_RESULTS = ("correlation", "u_stability", "weighted", "artefacts")
_FOR_CONVERTED_RESULTS = ("u_link", "f", "covariance")


class LinkSettings(Settings):
    comparison: Name = Field(description="The id of the linked comparison.")
    results: FileNames = Field(description="Its table of results: a file, a pattern, or a list of them.")
    linking_labs: Annotated[list[Name], Field(min_length=1, description="The laboratories in both.")]
    conversion: Literal["none", "ratio", "offset"] = Field(
        "none", description="ratio or offset for raw results; none if they are converted already."
    )
    u_link: Positive | None = Field(None, description="Converted results: the link's standard uncertainty.")
    f: Coefficient = Field(1.0, description="Converted results: the coefficient of u_link².")
    covariance: float | None = Field(None, description="Converted results: f·u_link² as one number.")
    correlation: Coefficient | dict[str, Coefficient] = Field(
        0.0, description="Raw results: between a linking laboratory's two measurements; one number, or one for each."
    )
    u_stability: NotNegative | dict[str, NotNegative] = Field(
        0.0, description="Raw results: of a linking laboratory between the two; one number, or one for each."
    )
    weighted: bool = Field(False, description="Raw results: weight the laboratories' factors or offsets.")
    artefacts: ArtefactsConfig | None = Field(None, description="Raw results: as [artefacts], for this table.")
    table: TableOptions = Field(default_factory=TableOptions, description="How to read the table.")

    @model_validator(mode="after")
    def _fit_together(self) -> Self:
        written = self.model_fields_set
        for name in _FOR_RAW_RESULTS if self.conversion == "none" else _FOR_CONVERTED_RESULTS:
            if name in written:
                raise ValueError(f'"{name}" does not go with conversion = "{self.conversion}"')
        if "covariance" in written and written & {"u_link", "f"}:
            raise ValueError('give "u_link" and "f", or "covariance", not both')
        if "f" in written and "u_link" not in written:
            raise ValueError('"f" needs "u_link"')
        for name, setting in (("correlation", self.correlation), ("u_stability", self.u_stability)):
            if isinstance(setting, dict) and set(setting) != set(self.linking_labs):
                raise ValueError(f'"{name}" needs one entry for each of {listing(self.linking_labs)}')
        return self


def _for_lab(setting: float | dict[str, float], lab: str) -> float:
    return setting[lab] if isinstance(setting, dict) else setting


def _unit_to_read(inputs: Inputs, settings: LinkSettings) -> str:
    """For a ratio, the linked table may be in any unit."""
    return "" if settings.conversion == "ratio" else inputs.unit


def _anchor(inputs: Inputs, name: str) -> Result:
    """A linking laboratory's result: the comparison's own before a linked one, and the one shown."""
    results = inputs.of(name)
    if not results:
        hint = suggest(name, (r.lab for r in inputs.results))
        raise ContentError(f'key "linking_labs": {quoted(name)} took no part in {inputs.comparison}{hint}')
    results = [r for r in results if r.group == inputs.comparison] or results
    chosen = [r for r in results if r.in_equivalence] or [r for r in results if r.in_reference] or results
    if len(chosen) > 1:
        raise ContentError(f'key "linking_labs": {name} has several results; name one, as in "{name}@1998"')
    return chosen[0]


def _anchors(inputs: Inputs, settings: LinkSettings, context: Context) -> dict[str, Result]:
    """The results of the linking laboratories that have one at this point, by their names in the settings."""
    anchors, log = {}, Log()
    for name in settings.linking_labs:
        if not context.absent(name):
            with log.catch():
                anchors[name] = _anchor(inputs, name)
        elif not context.absent(name, besides=settings.results) and not context.failed:
            files = settings.results if isinstance(settings.results, str) else listing(settings.results)
            cause = f"{name} has no result in {inputs.comparison}, only in {files}, so it links nothing"
            context.warn(f'key "linking_labs": {cause}', f"linking:{name}")
    log.raise_errors()
    if len({inputs.laboratories.current(anchor.lab) for anchor in anchors.values()}) < len(anchors):
        raise ContentError('key "linking_labs": a laboratory is named twice')
    return anchors


def _bridges(
    inputs: Inputs, raw: Inputs, anchors: Mapping[str, Result], settings: LinkSettings, context: Context
) -> list[links.Bridge]:
    """The two results of each linking laboratory. One that missed this point of the linked table is left out."""
    at_any_point = context.read_labs(settings.results, table=settings.table, unit=_unit_to_read(inputs, settings))
    return [
        links.Bridge(
            anchor=anchor,
            raw=_anchor(raw, anchor.lab),
            r=_for_lab(settings.correlation, name),
            u_stability=context.in_point_unit(_for_lab(settings.u_stability, name), "u_stability"),
        )
        for name, anchor in anchors.items()
        if raw.of(anchor.lab) or inputs.laboratories.current(anchor.lab) not in at_any_point
    ]


def _linking_labs_of_all_links(inputs: Inputs, context: Context) -> set[str]:
    lists = [entry.get("linking_labs") for entry in context.entries()]
    names = [str(name) for names in lists if isinstance(names, list) for name in names]
    return {inputs.laboratories.current(name.partition("@")[0]) for name in names}


def _one_shown(
    inputs: Inputs, results: Sequence[Result], linking: set[str], context: Context
) -> tuple[Inputs, list[Result]]:
    """Leave each laboratory with one degree of equivalence. This gives the inputs and the link's results anew."""
    current = inputs.laboratories.current
    # Of all links at this point, so that their order does not decide who keeps a result.
    keeping = linking | _linking_labs_of_all_links(inputs, context)
    settled, superseded = [], []
    for new in results:
        old = next((r for r in inputs.of(new.lab) if r.in_equivalence), None)
        reason = ""
        if old and old.group == inputs.comparison and current(new.lab) in keeping:
            reason = f"{new.lab} is a linking laboratory, and keeps its key comparison result."
        elif current(new.lab) in linking:
            reason = f"{new.lab} is a linking laboratory, so its result in {new.group} is not shown."
        elif old and new.in_equivalence:
            order = new.date.against(old.date) if new.date and old.date else None
            if order == 1:
                later = f"{old.lab} is shown with its later result, from {new.group}."
                superseded.append(replace(old, in_equivalence=False, reason=later))
                context.note(later)
            elif order == -1:
                reason = f"{new.lab} is shown with its later result, from {old.group}."
            else:
                reason = f"The dates do not show which result of {new.lab} is later; that from {old.group} is shown."
                context.warn(reason, f"later:{new.lab}", remedy=" Complete the dates, or flag one in_equivalence = no")
        if reason and new.in_equivalence:
            context.note(reason)
            new = replace(new, in_equivalence=False, reason=reason)
        settled.append(new)
    return inputs.with_results(superseded), settled


def _warn_if_far(
    key_results: Sequence[Result], results: Sequence[Result], inputs: Inputs, group: str, context: Context
) -> None:
    """Results that are said to be converted should lie among those of the comparison."""
    centre = median(r.value for r in key_results)
    spread = max(math.hypot(r.u, r.value - centre) for r in key_results)
    if len(results) < 3 <= len(key_results):  # too few to show a slip among themselves
        context.warn_of_slips([*key_results, *results])
    if all(abs(r.value - centre) > 10 * (spread + r.u) for r in results):
        context.warn(
            f"the results of {group} are far from those of {inputs.comparison}",
            f"link:{group}",
            remedy='; if they are raw, set conversion = "ratio" or "offset"',
        )


def _add_converted(
    inputs: Inputs, results: list[Result], anchors: list[Result], settings: LinkSettings, context: Context
) -> Inputs:
    _warn_if_far([r for r in inputs.results if r.counts] or anchors, results, inputs, settings.comparison, context)
    shared = context.in_point_unit(settings.covariance or 0.0, "covariance", power=2)
    shared = shared or settings.f * context.in_point_unit(settings.u_link or 0.0, "u_link") ** 2
    statement = "The results were converted beforehand. "
    if shared:
        statement += (
            r"The link adds a covariance $f \, u_\mathrm{link}^2$ among them, and between each of them and "
            "each linking laboratory."
        )
    else:
        statement += "No covariance is given for the link, so none is added."
    context.state(statement)
    return links.add_converted(inputs, results, anchors, shared)


def _digits(shift: LinearForm, inputs: Inputs) -> str:
    """The shift, to the last place at which the most precise of these results is shown."""
    digits, _ = Display().measure(float(shift.value), min(r.u for r in inputs.results if r.u))
    return latex_number(digits)


def _formula(inputs: Inputs, raw: Inputs, ratio: bool) -> tuple[str, str]:
    """The conversion as it is used, and a sentence on any symbols that the artefacts bring into it."""
    if not ratio:
        return r"x_i = y_i + \sum_l a_l (x_l - y_l)", ""
    x_l, y_i, y_l, back_to_first, shifts = "x_l", "y_i", "y_l", "", []
    here, there = links.to_mean_artefact(inputs), links.to_mean_artefact(raw)
    if here.coefficients:
        x_l, back_to_first = "(x_l + m)", " - m"
        shifts.append(f"$m = {_digits(here, inputs)}$ in {as_markdown(inputs.comparison)}")
    if there.coefficients:
        y_i, y_l = "(y_i + m')", "(y_l + m')"
        shifts.append(f"$m' = {_digits(there, raw)}$ in {as_markdown(raw.comparison)}")
    formula = rf"x_i = {y_i} \sum_l a_l \, {x_l} / {y_l}{back_to_first}"
    if not shifts:
        return formula, ""
    return formula, (
        "Results are given for the first artefact, but the ratio is taken at the mean of the artefacts. In the unit "
        f"of its results, that mean lies above the first artefact by {listing(shifts)}. "
    )


def _add_raw(
    inputs: Inputs, raw: Inputs, bridges: list[links.Bridge], settings: LinkSettings, context: Context
) -> Inputs:
    ratio, differences = settings.conversion == "ratio", any(bridge.raw.own_reference for bridge in bridges)
    if differences and (ratio or settings.artefacts):
        raise ContentError('differences from individual reference values have no ratio and no "artefacts"')
    correlations = listing(f"{bridge.r:g} for {bridge.anchor.lab}" for bridge in bridges)
    context.note(f"The correlation between a laboratory's own two measurements is {correlations}.")
    formula, symbols = _formula(inputs, raw, ratio)
    statement = f"Each raw result $y_i$ is converted through the linking laboratories $l$: $${formula}.$$ {symbols}"
    if differences:
        statement += "Here each $x$ and $y$ is a result less its own reference value. "
    statement += f"The weights $a_l$ are {'those of generalized least squares' if settings.weighted else 'equal'}. "
    if any(bridge.u_stability for bridge in bridges):
        statement += "Each $x_l$ has here a further, independent uncertainty for the laboratory's stability. "
    context.state(statement + "Uncertainties and covariances follow from the Jacobian of this formula.")
    return links.add_raw(inputs, raw, bridges, ratio=ratio, weighted=settings.weighted)


def _require_linkable(inputs: Inputs, group: str, context: Context) -> None:
    if group == inputs.comparison or any(r.group == group for r in inputs.results):
        raise ContentError(f'key "comparison": {quoted(group)} is in this comparison already')
    estimator = context.selector.estimator
    if estimator and estimator.fits_references:
        raise ContentError(estimator.refusal_of_link(group))


def link(inputs: Inputs, settings: LinkSettings, context: Context, *, prefixes: Sequence[str] = ()) -> Inputs:
    """Add the results of a linked comparison, whose id should start with one of `prefixes`."""
    group, unit = settings.comparison, _unit_to_read(inputs, settings)
    if prefixes and not re.match("|".join(map(re.escape, prefixes)), group, re.IGNORECASE):
        context.warn(f"the id {quoted(group)} does not start with {' or '.join(prefixes)}", f"link:{group}")
    _require_linkable(inputs, group, context)
    raw = None
    if settings.conversion == "none":
        results = context.read_results(settings.results, group, table=settings.table, unit=unit)
    else:
        raw = context.read_inputs(
            settings.results, group, table=settings.table, unit=unit, artefacts=settings.artefacts
        )
        results = list(raw.results)
    if not results:
        context.note(f"{group} has no result at this point.")
        return inputs

    anchors_by_name = _anchors(inputs, settings, context)
    linking = {inputs.laboratories.current(anchor.lab) for anchor in anchors_by_name.values()}
    bridges = _bridges(inputs, raw, anchors_by_name, settings, context) if raw else []
    anchors = [bridge.anchor for bridge in bridges] if raw else list(anchors_by_name.values())
    if not anchors and context.failed:  # they may be in a link that failed
        return inputs
    if not anchors:
        raise ContentError("no linking laboratory has a result in both comparisons here")
    context.note(f"{group} is linked through {listing(anchor.lab for anchor in anchors)}.")
    inputs, results = _one_shown(inputs, results, linking, context)
    if raw:
        return _add_raw(inputs, raw.with_results(results), bridges, settings, context)
    return _add_converted(inputs, results, anchors, settings, context)
