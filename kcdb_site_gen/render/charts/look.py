"""The look that all charts share, as the `config` of Vega-Lite."""

from typing import Any

from kcdb_site_gen.render.charts.palette import FONT, GRID, INK
from kcdb_site_gen.render.charts.placeholders import Spec

_TEXT = {
    "labelColor": INK,
    "labelFontSize": 12,
    "labelLimit": 0,  # so that Vega measures less text, and draws sooner
    "titleColor": INK,
    "titleFontSize": 12,
    "titleFontWeight": "normal",
}
CONFIG: dict[str, Any] = {
    "font": FONT,
    "view": {"stroke": INK, "strokeWidth": 0.6},
    "axis": _TEXT | {"domain": False, "gridColor": GRID, "tickColor": INK, "tickWidth": 0.6, "tickSize": 4},
    "axisQuantitative": {"labelFlush": False, "labelSeparation": 6, "labelPadding": 4, "titlePadding": 8},
    "legend": _TEXT | {"orient": "bottom", "columnPadding": 18, "rowPadding": 4, "offset": 12},
    "title": {"color": INK, "fontSize": 13},
}


def with_our_look(spec: Spec) -> Spec:
    """A plugin's new chart, with our settings wherever it has none of its own."""
    config = dict(CONFIG)
    for key, theirs in spec.get("config", {}).items():
        config[key] = config[key] | theirs if isinstance(config.get(key), dict) else theirs
    return spec | {"config": config}
