"""Uses every hook and name that the manual lists."""

import math
from dataclasses import replace
from decimal import Decimal

from kcdb_site_gen.api import (
    ContentError,
    Context,
    Document,
    Estimate,
    Estimator,
    Export,
    Imported,
    Inputs,
    Page,
    Reader,
    Result,
    Row,
    Sample,
    Settings,
    Source,
    Summary,
    TableOptions,
    UsageError,
    evaluate,
    hookimpl,
    linear,
)


class Own(Settings):
    u: float
    table: TableOptions


class Power(Settings):
    power: float = 1.0


@hookimpl
def aliases():
    return ["all_of_it"]


@hookimpl
def settings_model():
    return Own


@hookimpl
def adjust_inputs(inputs: Inputs, settings: Own, context: Context) -> Inputs:
    try:
        evaluate("no such file", estimator="mean")
    except UsageError:
        context.warn("a made-up warning", "made-up")
    shift = float(context.read_bytes("shift.txt"))
    inputs = inputs.with_results(
        replace(r, value=r.value + shift, u=math.hypot(r.u, settings.u)) for r in inputs.results
    )
    inputs = inputs.with_results(context.read_results("extra.csv", "EXTRA", table=settings.table, unit=inputs.unit))
    (a,), (b,) = inputs.find("AA"), inputs.of("BB")
    inputs = inputs.with_covariances(
        [(a, b, context.read_matrix("matrix.csv", settings.table)["AA", "BB"] * a.u * b.u)]
    )
    if not (a.counts and a.in_reference and a.in_equivalence and a.group == inputs.comparison):
        raise ContentError("AA must count")
    context.note(
        f"Told at {inputs.point}: {a.label}, {a.lab}, {a.dof}, {a.method}, {a.note}, [{a.reason}], "
        f"{inputs.covariance(a, b):.6f}, {context.absent('CC')}."
    )
    context.state("Each result gets a made-up shift $s$.")
    return inputs.with_results([Result(lab="HH", value=a.value + 1, u=3.0, group="EXTRA")])


def fit(sample: Sample, settings: Power) -> Estimate:
    weights = sample.contributors[1] ** -settings.power
    e = linear(sample, weights / weights.sum(), f"A made-up mean of {sample.n} among {len(sample.labs)}.")
    tau = float(sample.x[sample.contributes].std() + sample.u.min() + 1 / sample.dof.min() + (sample.V is None))
    return Estimate(value=e.value, u=e.u, u_D=e.u_D, statement=e.statement, weights=e.weights, tau=tau)


def read(source: Source) -> Imported:
    source.warn(f"{source.name} is made up", "made-up")
    flags = {"in_reference": True, "in_equivalence": True, "dof": 9.0, "method": "XY", "note": "Made up."}
    lines = map(str.split, source.data.decode().splitlines())
    rows = [Row(point=point, lab=lab, value=Decimal(x), u=Decimal(u), **flags) for point, lab, x, u in lines]
    return Imported(rows, {"unit": "nm"})


def export(document: Document) -> dict[str, str]:
    return {"brief.txt": f"{document.id} {document.draft} {document.data()['points'][0]['reference']['value_text']}\n"}


def totals(comparisons: list[Summary]) -> str:
    return "\n\n".join(
        f"Told of {c.id}: {c.slug} {c.unit} {c.year} {c.area} {c.labs} {c.reference}." for c in comparisons
    )


@hookimpl
def register_estimators():
    return [Estimator(name="inverse-u", title="Made-up mean", fit=fit, settings=Power, minimum=1, correlations=True)]


@hookimpl
def register_readers():
    return [Reader((".lines",), read)]


@hookimpl
def register_exports():
    return [Export("brief", export, on_site=True)]


@hookimpl
def register_pages():
    return [Page("totals", "Totals", totals)]


@hookimpl
def explain_method(method):
    return "a made-up method" if method == "XY" else None
