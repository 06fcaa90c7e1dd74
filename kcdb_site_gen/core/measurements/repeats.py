"""One laboratory's measurements of travelling standards: their covariances, their mean and their differences."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal

import numpy as np

from kcdb_site_gen.core.covariance import TOLERANCE, correlation
from kcdb_site_gen.model.artefact_settings import ArtefactSettings
from kcdb_site_gen.model.evaluation import Array
from kcdb_site_gen.model.problems import ContentError, quoted
from kcdb_site_gen.model.results import Row
from kcdb_site_gen.model.site import Laboratories
from kcdb_site_gen.model.units import exact


@dataclass(frozen=True)
class Repeats:
    """The rows of one laboratory."""

    rows: Sequence[Row]
    V: Array
    P: Array
    """K(KᵀVK)⁻¹Kᵀ, where K spans the differences between the rows."""
    g: Array
    """The weights of the generalized least-squares mean; zero for a row that only monitors."""
    shared_variance: float
    """The covariance of any two of the rows."""
    transfer_variances: Array

    @property
    def mean(self) -> Decimal:
        """From the differences to one row, so that no typed digit is lost."""
        origin = self.rows[int(self.g.argmax())].value
        return origin + exact(float(self.g @ [float(row.value - origin) for row in self.rows]))

    @property
    def variance(self) -> float:
        return float(self.g @ self.V @ self.g)

    @property
    def precise_monitors(self) -> list[bool]:
        return _precise_monitors(self.rows)

    @property
    def reach(self) -> Array:
        """Each row's covariance with another laboratory, as a multiple of the mean's."""
        return np.where(self.precise_monitors, self.shared_variance / self.variance, 1.0)


def smallest_u(rows: Sequence[Row]) -> Decimal:
    """The u to which a correlation coefficient refers. A monitor row may state its repeatability alone."""
    return min([row.u for row in rows if not row.monitor] or [row.u for row in rows])


def _precise_monitors(rows: Sequence[Row]) -> list[bool]:
    """For each row, whether it only monitors and has a smaller u than any that makes the laboratory's result."""
    smallest = smallest_u(rows)
    return [row.u < smallest for row in rows]


def _correlation(lab: str, settings: ArtefactSettings, laboratories: Laboratories) -> float | None:
    if not isinstance(settings.correlation, dict):
        return settings.correlation
    by_lab = {laboratories.current(name): r for name, r in settings.correlation.items()}
    return by_lab.get(laboratories.current(lab))


def _shared_variance(rows: Sequence[Row], r: float | None) -> float:
    """The covariance of any two of the rows. With r·u_i·u_j instead, the mean could lie outside their values."""
    lab, smallest = rows[0].lab, smallest_u(rows)
    stated = [row.u_shared for row in rows if row.u_shared is not None and row.u >= smallest]
    if not stated and r is None:
        stated = [row.u_shared for row in rows if row.u_shared is not None]
    for row in rows:
        least_shared = min(stated) if stated and row.u >= smallest else 0
        if (row.u_shared or least_shared) > row.u:
            raise ContentError(f'column "u_shared": the shared part exceeds this whole u of {lab}', row.place)
    if stated:
        return float(min(stated)) ** 2
    if r is None and len(rows) > 1:
        raise ContentError(
            f'key "artefacts.correlation": missing for {lab}, which measured {len(rows)} times; '
            'give the correlation between its own measurements, or a column "u_shared"'
        )
    return (r or 0.0) * float(smallest) ** 2


def _independent_variance(row: Row, r: float | None) -> float:
    """The part of a precise monitor row's u² that it does not share with the laboratory's other rows."""
    if row.u_shared is not None:
        return float(row.u) ** 2 - float(row.u_shared) ** 2
    return (1 - (r or 0.0)) * float(row.u) ** 2


def u_transfer(row: Row, settings: ArtefactSettings) -> float:
    if not isinstance(settings.u_transfer, dict):
        return settings.u_transfer
    if row.artefact not in settings.u_transfer:
        raise ContentError(f'key "artefacts.u_transfer": missing for {quoted(row.artefact)}; it may be 0')
    return settings.u_transfer[row.artefact]


def _differences(V: Array, lab: str) -> Array:
    """P, for rows with the covariance matrix V."""
    K = np.vstack([-np.ones(len(V) - 1), np.eye(len(V) - 1)])
    between = K.T @ V @ K
    if len(between) and (
        np.diag(between).min() <= TOLERANCE * V.min() or np.linalg.eigvalsh(correlation(between))[0] < TOLERANCE
    ):
        raise ContentError(
            f"the measurements of {lab} are fully correlated, which leaves their differences no uncertainty; "
            'lower its "correlation" or "u_shared", or give "u_transfer"'
        )
    return np.asarray(K @ np.linalg.solve(between, K.T))


def of_laboratory(rows: Sequence[Row], settings: ArtefactSettings, laboratories: Laboratories) -> Repeats:
    lab = rows[0].lab
    r = _correlation(lab, settings, laboratories)
    shared = _shared_variance(rows, r)
    variances = [
        shared + _independent_variance(row, r) if is_precise_monitor else float(row.u) ** 2
        for row, is_precise_monitor in zip(rows, _precise_monitors(rows), strict=True)
    ]
    transfer = np.array([u_transfer(row, settings) ** 2 for row in rows])
    V = np.full((len(rows), len(rows)), shared)
    np.fill_diagonal(V, variances + transfer)
    P, g = _differences(V, lab), np.zeros(len(rows))
    counted = [i for i, row in enumerate(rows) if not row.monitor]
    if counted:
        V_counted = V[np.ix_(counted, counted)]
        # Each element of y - VPy is the mean. This needs no inverse of V, which may have none.
        g[counted] = np.eye(len(counted))[0] - V_counted[0] @ _differences(V_counted, lab)
    return Repeats(rows, V, P, g, shared, transfer)
