"""The types of data.json. Its published schema is made from them, docstrings included."""

from typing import Literal, NotRequired

from typing_extensions import TypedDict  # pydantic needs this one before Python 3.12

from kcdb_site_gen.model.guidance import Recommended
from kcdb_site_gen.render.data.fits import ArtefactData, ChiSquaredData, LinkData


class ReferenceData(TypedDict):
    """The value and u are null where each result has its own. Intervals hold 95 %. An estimator may add keys."""

    estimator: str
    plugin: str | None
    value: float | None
    u: float | None
    tau: float | None
    interval: list[float] | None
    tau_interval: list[float] | None
    value_text: str
    u_text: str


class Outlier(TypedDict):
    lab: str
    normalized_error: float


class ConsistencyData(TypedDict):
    """About the weighted mean of the contributors. null where there is no test."""

    chi2: float | None
    dof: int
    p: float | None
    birge_ratio: float | None
    tau: float | None
    outside_largest_consistent_subset: list[str] | None
    proposed_outliers: list[Outlier]
    reference_without_outliers: ReferenceData | None


class GuidanceData(TypedDict):
    """The tests of the NIST Decision Tree, and where its rules lead. It is advice only."""

    homogeneity_p: float
    symmetry_p: float
    normality_p: float
    recommended: Recommended
    advice: str


class ResultData(TypedDict):
    lab: str
    group: str
    date: str | None
    value: float
    u: float
    dof: float | None
    in_reference: bool
    weight: float | None
    reference_value: NotRequired[float]
    reference_u: NotRequired[float]


class SubmissionData(ResultData):
    """Every submission, whether or not it counts."""

    in_equivalence: bool
    reason: str
    extra: dict[str, float | bool | str | None]


class DegreeData(ResultData):
    """`U_without_tau` leaves τ out of the laboratory's own term. `u_min` is its own u, enlarged until that agrees."""

    D: float
    U: float
    D_text: str
    U_text: str
    D_relative_text: NotRequired[str]
    U_relative_text: NotRequired[str]
    En: float | None
    U_without_tau: float
    u_min: float


class PairData(TypedDict):
    i: str
    j: str
    D: float
    U: float
    D_text: str
    U_text: str
    D_relative_text: NotRequired[str]
    U_relative_text: NotRequired[str]


class FigureData(TypedDict):
    """A published figure beside the computed one."""

    quantity: Literal["x_R", "u_R", "D", "U"]
    labs: list[str]
    unit: str
    published: str
    computed: str | None
    verdict: Literal["exact", "rounding", "different"]
    inferred: bool
    acknowledged: str


class PointData(TypedDict):
    """`coverage` says what every U is: "k = 2", or "95 % coverage" for the half-width of a 95 % interval."""

    point: str | None
    unit: str
    display_unit: str
    relative_unit: str | None
    coverage: str
    leave_one_out: bool
    reference: ReferenceData
    consistency: ConsistencyData
    guidance: GuidanceData | None
    artefacts: list[ArtefactData]
    stability: ChiSquaredData | None
    links: list[LinkData]
    results: list[SubmissionData]
    degrees: list[DegreeData]
    audit: list[FigureData]
    pairs: list[PairData]


class Data(TypedDict):
    """Numbers are unrounded and in `unit`. Texts are rounded, in `display_unit`. Each point names its own units."""

    format: int
    id: str
    draft: bool
    stage: str | None
    issued: str | None
    unit: str
    display_unit: str
    points: list[PointData]
