"""What the charts of D/U across comparisons share: a result's mark, and the scale."""

import math
from collections.abc import Sequence
from typing import Any

from kcdb_site_gen.model.summary import Standing
from kcdb_site_gen.render.charts import palette, scales
from kcdb_site_gen.render.charts.placeholders import Datum
from kcdb_site_gen.render.participation import Tally, farthest
from kcdb_site_gen.render.sentences.laboratory import ratio_text, verdict_text

LINE_HEIGHT = 20  # pixels
_WITH_TAU = "Agrees only with τ"
_STYLES = {
    palette.AGREES: palette.AGREEMENT[palette.AGREES],
    _WITH_TAU: palette.AGREES_WITH_TAU,
    palette.DISAGREES: palette.AGREEMENT[palette.DISAGREES],
}
_LEAST_LIMIT, _GREATEST_LIMIT = 2, 4


def mark(standings: Sequence[Standing]) -> Datum:
    """The mark for a laboratory's results in one comparison. Of several, it stands at the farthest."""
    standing = farthest(standings)
    return {
        "En": round(standing.En or 0, 3),
        "series": _WITH_TAU if standing.needs_tau else palette.verdict(standing.outside),
        "ratio": ratio_text(standing.En),
        "verdict": verdict_text(Tally.of(standings)),
    }


def limit_of(marks: Sequence[Datum]) -> int:
    """The axis runs to plus and minus this. It is bounded, so that one far result does not squeeze the band."""
    largest = max((abs(row["En"]) for row in marks), default=0)
    return min(max(math.ceil(largest), _LEAST_LIMIT), _GREATEST_LIMIT)


def placeholders(marks: Sequence[Datum], marker_size: int) -> dict[str, Any]:
    """The scale, and the legend with those verdicts that occur."""
    limit, present = limit_of(marks), {row["series"] for row in marks}
    styles = {name: style for name, style in _STYLES.items() if name in present}
    margin = 1.15
    return {"limit": limit, "domain": [-margin * limit, margin * limit]} | scales.styled(styles, (), marker_size)


def arrow_remark(marks: Sequence[Datum]) -> str:
    limit = limit_of(marks)
    return f"An arrow stands for a value beyond ±{limit}." if any(abs(row["En"]) > limit for row in marks) else ""


def prefix_remark(prefix: str) -> str:
    return f"Each comparison’s name starts with “{prefix}”" if prefix else ""
