"""Travelling standards and links in data.json."""

from typing import Literal

from typing_extensions import TypedDict

from kcdb_site_gen.model.fits import ArtefactValue, ChiSquared, Link


class ChiSquaredData(TypedDict):
    """p is null without a degree of freedom."""

    chi2: float
    dof: int
    p: float | None


class StepData(TypedDict):
    date: str
    value: float
    u: float


class ArtefactData(TypedDict):
    """The reference value is of that date if the artefact drifts, and otherwise before any step. Drift is per year."""

    name: str
    value: float
    u: float
    date: str | None
    drift: float | None
    u_drift: float | None
    steps: list[StepData]


class LinkingLabData(TypedDict):
    lab: str
    value: float
    u: float
    weight: float


class LinkData(TypedDict):
    """A link of raw results, with its factor or offset and that of each linking laboratory."""

    comparison: str
    conversion: Literal["ratio", "offset"]
    value: float
    u: float
    labs: list[LinkingLabData]
    agreement: ChiSquaredData


def chi_squared_data(test: ChiSquared) -> ChiSquaredData:
    return ChiSquaredData(chi2=test.chi2, dof=test.dof, p=test.p)


def artefact_data(value: ArtefactValue) -> ArtefactData:
    artefact, drift = value.artefact, value.artefact.drift
    return ArtefactData(
        name=artefact.name,
        value=value.reference.value,
        u=value.reference.u,
        date=artefact.date.isoformat() if artefact.date else None,
        drift=drift.value if drift else None,
        u_drift=drift.u if drift else None,
        steps=[StepData(date=date.isoformat(), value=size.value, u=size.u) for date, size in artefact.steps],
    )


def link_data(link: Link) -> LinkData:
    return LinkData(
        comparison=link.group,
        conversion="ratio" if link.ratio else "offset",
        value=link.mean.value,
        u=link.mean.u,
        labs=[LinkingLabData(lab=one.lab, value=one.value, u=one.u, weight=one.weight) for one in link.labs],
        agreement=chi_squared_data(link.agreement),
    )
