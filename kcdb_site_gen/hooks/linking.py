"""What every link plugin shares: its settings, and the steps around the core's mathematics."""

import math
import re
from collections.abc import Sequence
from dataclasses import replace
from statistics import median
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from kcdb_site_gen.core.measurements import links
from kcdb_site_gen.hooks.context import Context
from kcdb_site_gen.model.artefact_settings import ArtefactsConfig, NotNegative
from kcdb_site_gen.model.problems import ContentError, Log, listing, quoted, suggest
from kcdb_site_gen.model.results import Inputs, Result
from kcdb_site_gen.model.settings import Coefficient, Name, Positive, Settings
from kcdb_site_gen.model.table import TableOptions


class LinkSettings(Settings):
    comparison: Name = Field(description="The id of the linked comparison.")
    results: str = Field(description="Its table of results.")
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
        given = self.model_fields_set
        raw = ("correlation", "u_stability", "weighted", "artefacts")
        other = raw if self.conversion == "none" else ("u_link", "f", "covariance")
        if wrong := [name for name in other if name in given]:
            raise ValueError(f'"{wrong[0]}" does not go with conversion = "{self.conversion}"')
        if "covariance" in given and given & {"u_link", "f"}:
            raise ValueError('give "u_link" and "f", or "covariance", not both')
        if "f" in given and "u_link" not in given:
            raise ValueError('"f" needs "u_link"')
        for name, setting in (("correlation", self.correlation), ("u_stability", self.u_stability)):
            if isinstance(setting, dict) and set(setting) != set(self.linking_labs):
                raise ValueError(f'"{name}" needs one entry for each of {listing(self.linking_labs)}')
        return self


def _for(setting: float | dict[str, float], lab: str) -> float:
    return setting[lab] if isinstance(setting, dict) else setting


def _anchor(inputs: Inputs, name: str) -> Result:
    """A linking laboratory's result: the comparison's own before a linked one, and the one shown."""
    results = inputs.of(name)
    if not results:
        known = suggest(name, (r.lab for r in inputs.results))
        raise ContentError(f'key "linking_labs": {quoted(name)} took no part in {inputs.comparison}{known}')
    results = [r for r in results if r.group == inputs.comparison] or results
    chosen = [r for r in results if r.in_equivalence] or [r for r in results if r.in_reference] or results
    if len(chosen) > 1:
        raise ContentError(f'key "linking_labs": {name} has several results; name one, as in "{name}@1998"')
    return chosen[0]


def _one_shown(
    inputs: Inputs, results: Sequence[Result], linking: set[str], context: Context
) -> tuple[Inputs, list[Result]]:
    """Leave each laboratory with one degree of equivalence."""
    current = inputs.laboratories.current
    # Of all links at this point, so that their order does not decide who keeps a result.
    named = (entry.get("linking_labs") for entry in context.entries())
    keeping = {current(str(name).partition("@")[0]) for names in named if isinstance(names, list) for name in names}
    keeping |= linking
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
                context.warn(f"{reason} Complete the dates, or flag one in_equivalence = no", f"later:{new.lab}")
        if reason and new.in_equivalence:
            context.note(reason)
            new = replace(new, in_equivalence=False, reason=reason)
        settled.append(new)
    return inputs.with_results(superseded), settled


def _converted(
    inputs: Inputs, results: list[Result], anchors: list[Result], settings: LinkSettings, context: Context
) -> Inputs:
    own = [r for r in inputs.results if r.counts] or anchors
    centre = median(r.value for r in own)
    spread = max(math.hypot(r.u, r.value - centre) for r in own)
    if len(results) < 3 <= len(own):  # too few to show a slip among themselves
        context.warn_of_slips([*own, *results])
    if all(abs(r.value - centre) > 10 * (spread + r.u) for r in results):
        context.warn(
            f"the results of {settings.comparison} are far from those of {inputs.comparison}; "
            'if they are raw, set conversion = "ratio" or "offset"',
            f"link:{settings.comparison}",
        )
    shared = settings.covariance or settings.f * (settings.u_link or 0.0) ** 2
    statement = "The results were converted beforehand. "
    if shared:
        statement += (
            r"The link adds a covariance $f \, u_\mathrm{link}^2$ among them, and between each of them and "
            "each linking laboratory."
        )
    context.state(statement if shared else statement + "No covariance is given for the link, so none is added.")
    return links.add_converted(inputs, results, anchors, shared)


def _raw(inputs: Inputs, raw: Inputs, bridges: list[links.Bridge], settings: LinkSettings, context: Context) -> Inputs:
    ratio = settings.conversion == "ratio"
    if any(b.raw.own_reference for b in bridges) and (ratio or settings.artefacts):
        raise ContentError('differences from individual reference values have no ratio and no "artefacts"')
    correlations = listing(f"{b.r:g} for {b.anchor.lab}" for b in bridges)
    context.note(f"The correlation between a laboratory's own two measurements is {correlations}.")
    formula = r"x_i = y_i \sum_l a_l \, x_l / y_l" if ratio else r"x_i = y_i + \sum_l a_l (x_l - y_l)"
    context.state(
        f"Each raw result $y_i$ is converted through the linking laboratories $l$: $${formula}.$$ The weights "
        f"$a_l$ are {'those of generalized least squares' if settings.weighted else 'equal'}. "
        + "Each $x_l$ has here a further, independent uncertainty for the laboratory's stability. "
        * any(b.u_stability for b in bridges)
        + "Uncertainties and covariances follow from the Jacobian of this formula."
    )
    return links.add_raw(inputs, raw, bridges, ratio=ratio, weighted=settings.weighted)


def link(inputs: Inputs, settings: LinkSettings, context: Context, *, prefixes: Sequence[str] = ()) -> Inputs:
    """Add the results of a linked comparison, whose id should start with one of `prefixes`."""
    group, current = settings.comparison, inputs.laboratories.current
    if prefixes and not re.match("|".join(map(re.escape, prefixes)), group, re.IGNORECASE):
        context.warn(f"the id {quoted(group)} does not start with {' or '.join(prefixes)}", f"link:{group}")
    if group == inputs.comparison or any(r.group == group for r in inputs.results):
        raise ContentError(f'key "comparison": {quoted(group)} is in this comparison already')
    unit = "" if settings.conversion == "ratio" else inputs.unit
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

    anchors, log = dict[str, Result](), Log()
    for name in settings.linking_labs:
        with log.catch():
            anchors |= {} if context.absent(name) else {name: _anchor(inputs, name)}
        if context.absent(name) and not context.absent(name, besides=settings.results) and not context.failed:
            cause = f"{name} has no result in {inputs.comparison}, only in {settings.results}, so it links nothing"
            context.warn(f'key "linking_labs": {cause}', f"linking:{name}")
    log.raise_errors()
    linking = {current(anchor.lab) for anchor in anchors.values()}
    if len(linking) < len(anchors):
        raise ContentError('key "linking_labs": a laboratory is named twice')
    if settings.conversion != "none":
        anywhere = context.read_labs(settings.results, table=settings.table, unit=unit)
        bridges = [
            links.Bridge(
                anchor, _anchor(raw, anchor.lab), _for(settings.correlation, name), _for(settings.u_stability, name)
            )
            for name, anchor in anchors.items()
            if raw.of(anchor.lab) or current(anchor.lab) not in anywhere
        ]
        anchors = {bridge.anchor.lab: bridge.anchor for bridge in bridges}
    if not anchors and context.failed:  # they may be in a link that failed
        return inputs
    if not anchors:
        raise ContentError("no linking laboratory has a result in both comparisons here")
    context.note(f"{group} is linked through {listing(anchor.lab for anchor in anchors.values())}.")
    inputs, results = _one_shown(inputs, results, linking, context)
    if settings.conversion == "none":
        return _converted(inputs, results, list(anchors.values()), settings, context)
    return _raw(inputs, raw.with_results(results), bridges, settings, context)
