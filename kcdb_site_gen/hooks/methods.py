"""A comparison's estimator with its settings at one point."""

from collections.abc import Sequence

from kcdb_site_gen.core.estimators.base import Estimator
from kcdb_site_gen.core.sampling import Method
from kcdb_site_gen.model.config import ComparisonConfig, ReferenceConfig
from kcdb_site_gen.model.names import spelling_in
from kcdb_site_gen.model.problems import ContentError, Log, listing, quoted, suggest
from kcdb_site_gen.model.report import Comparison
from kcdb_site_gen.model.setting_units import UnitChange, perhaps_in_unit
from kcdb_site_gen.model.settings import key_path, validate

UNIT_REMEDY = (
    '; if such a setting has a unit, use "points" to give it for each unit on its own, or mark it InUnit in the plugin'
)


def require_set(inferred: Sequence[str], written: Sequence[str], place: str, *under: str | int) -> None:
    """Refuse a setting that is marked as inferred, but is not among those that are written."""
    for name in inferred:
        if name not in written:
            raise ContentError(
                f'key "{key_path(*under, "inferred")}": {quoted(name)} is not set here{suggest(name, written)}', place
            )


def method_at(comparison: Comparison, estimator: Estimator, point: str | None) -> Method:
    """The settings of [reference] with those of the point, validated and in the point's unit."""
    config = comparison.config.reference
    written = config.at(point)
    point_name = spelling_in(config.points, point)
    under = ("reference",) if point_name is None else ("reference", "points", point_name)
    beside = tuple(ReferenceConfig.model_fields)
    settings = validate(estimator.settings, written, comparison.place, *under, beside=beside, root=ComparisonConfig)
    require_set(config.inferred, list(written), comparison.place, "reference")
    of_point = config.points[point_name] if point_name is not None else {}
    settings = comparison.unit_change(point).applied_to(settings, "reference.", skipped=of_point)
    return Method(estimator, settings, config)


def notice_unconverted(comparison: Comparison, method: Method, point: str | None, log: Log) -> None:
    """A plugin's estimator that marks no setting `InUnit` may take one in the wrong unit."""
    change = comparison.unit_change(point)
    if method.estimator.plugin and change.is_needed:
        of_point = method.config.points.get(spelling_in(method.config.points, point) or "", {})
        keys = [key for key in perhaps_in_unit(method.settings) if key not in of_point]
        if keys:
            log.notice(comparison.place, f'"{method.estimator.name}" {unconverted(keys, change)}', "unit", UNIT_REMEDY)


def unconverted(keys: Sequence[str], change: UnitChange) -> str:
    """The end of a notice about settings that a plugin gets as they are written."""
    return (
        f"gets {listing(map(quoted, keys))} as written at the points in {quoted(change.wanted)}, although the "
        f"comparison is in {quoted(change.written)}"
    )
