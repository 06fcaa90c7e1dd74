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
    rows: Sequence[Row]
    V: Array
    P: Array
    """K(KᵀVK)⁻¹Kᵀ, where K spans the differences between the rows."""
    g: Array
    """The weights of the generalized least-squares mean; zero for a row that only monitors."""

    @property
    def mean(self) -> Decimal:
        """From the differences to one row, so that no typed digit is lost."""
        origin = self.rows[int(self.g.argmax())].value
        return origin + exact(float(self.g @ [float(row.value - origin) for row in self.rows]))

    @property
    def variance(self) -> float:
        return float(self.g @ self.V @ self.g)


def _shared(rows: Sequence[Row], settings: ArtefactSettings, laboratories: Laboratories) -> float:
    """The covariance of any two of the rows. With r·u_i·u_j instead, the mean could lie outside their values."""
    lab, smallest = rows[0].lab, min(row.u for row in rows)
    if given := [row.u_shared for row in rows if row.u_shared is not None]:
        if over := [row for row in rows if (row.u_shared or min(given)) > row.u]:
            raise ContentError(f'column "u_shared": the shared part exceeds this whole u of {lab}', over[0].place)
        return float(min(given)) ** 2
    r = settings.correlation
    if isinstance(r, dict):
        r = {laboratories.current(name): value for name, value in r.items()}.get(laboratories.current(lab))
    if r is None and len(rows) > 1:
        raise ContentError(
            f'key "artefacts.correlation": missing for {lab}, which measured {len(rows)} times; '
            'give the correlation between its own measurements, or a column "u_shared"'
        )
    return (r or 0.0) * float(smallest) ** 2


def _transfer(row: Row, settings: ArtefactSettings) -> float:
    if not isinstance(settings.u_transfer, dict):
        return settings.u_transfer
    if row.artefact not in settings.u_transfer:
        raise ContentError(f'key "artefacts.u_transfer": missing for {quoted(row.artefact)}; it may be 0')
    return settings.u_transfer[row.artefact]


def _differences(V: Array, lab: str) -> Array:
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
    V = np.full((len(rows), len(rows)), _shared(rows, settings, laboratories))
    np.fill_diagonal(V, [float(row.u) ** 2 + _transfer(row, settings) ** 2 for row in rows])
    P, g = _differences(V, rows[0].lab), np.zeros(len(rows))
    if counted := [i for i, row in enumerate(rows) if not row.monitor]:
        own = V[np.ix_(counted, counted)]
        # Each element of y - VPy is the mean. This needs no inverse of V, which may have none.
        g[counted] = np.eye(len(own))[0] - own[0] @ _differences(own, rows[0].lab)
    return Repeats(rows, V, P, g)
