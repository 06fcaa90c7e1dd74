"""The part of data.json that is compared. Every release has written these keys, except those with a default."""

from typing import Any

from pydantic import BaseModel, ConfigDict

from kcdb_site_gen.model.evaluation import exceeds


class _Data(BaseModel):
    model_config = ConfigDict(frozen=True, allow_inf_nan=False)


class StoredReference(_Data):
    value: float | None
    u: float | None
    tau: float | None
    value_text: str
    u_text: str


class StoredConsistency(_Data):
    chi2: float | None
    p: float | None


class StoredResult(_Data):
    lab: str
    group: str
    date: str | None
    value: float
    u: float
    dof: float | None = None
    in_reference: bool
    in_equivalence: bool = True
    reference_value: float | None = None
    reference_u: float | None = None
    extra: dict[str, Any] = {}


class StoredDegree(StoredResult):
    D: float
    U: float
    D_text: str
    U_text: str

    @property
    def agrees(self) -> bool:
        return not exceeds(self.D, self.U)


class StoredPoint(_Data):
    point: str | None
    unit: str | None = None
    display_unit: str | None = None
    """The first release gave the units only for the whole comparison."""
    reference: StoredReference
    consistency: StoredConsistency
    results: list[StoredResult]
    degrees: list[StoredDegree]

    def degree_of(self, result: StoredResult | None) -> StoredDegree | None:
        """None if the result is not the one with which its laboratory is shown."""
        if result is None or not result.in_equivalence:
            return None
        return next((d for d in self.degrees if (d.lab, d.group) == (result.lab, result.group)), None)


class Figures(_Data):
    id: str
    unit: str
    display_unit: str
    points: list[StoredPoint]

    def unit_at(self, point: StoredPoint) -> str:
        return self.unit if point.unit is None else point.unit

    def display_unit_at(self, point: StoredPoint) -> str:
        return self.display_unit if point.display_unit is None else point.display_unit
