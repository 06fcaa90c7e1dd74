"""All that a plugin or a script may import. These names keep working in later releases."""

import os
from pathlib import Path
from typing import TYPE_CHECKING, Any

from kcdb_site_gen.core.estimators.base import Estimate, Estimator, Sample, linear, own_references
from kcdb_site_gen.hooks.context import Context
from kcdb_site_gen.hooks.linking import LinkSettings, link
from kcdb_site_gen.hooks.specs import hookimpl
from kcdb_site_gen.model.charts import Picture, Subject
from kcdb_site_gen.model.columns import Column
from kcdb_site_gen.model.dates import Date
from kcdb_site_gen.model.evaluation import FitParameter
from kcdb_site_gen.model.extensions import Export, Imported, Page, Reader, Source
from kcdb_site_gen.model.names import slug
from kcdb_site_gen.model.problems import ContentError, UsageError
from kcdb_site_gen.model.problems import Log as _Log
from kcdb_site_gen.model.results import Inputs, Result, Row
from kcdb_site_gen.model.setting_units import InUnit
from kcdb_site_gen.model.settings import Settings
from kcdb_site_gen.model.submissions import Submission
from kcdb_site_gen.model.summary import Summary
from kcdb_site_gen.model.table import TableOptions
from kcdb_site_gen.model.units import power_between
from kcdb_site_gen.pipeline.single import assess_path as _assess_path
from kcdb_site_gen.reading.bipm.dsi import parse as read_xml
from kcdb_site_gen.reading.bipm.units import symbol as dsi_unit
from kcdb_site_gen.render import blocks
from kcdb_site_gen.render.document import Document
from kcdb_site_gen.render.tables.table import Cell, Table
from kcdb_site_gen.render.text import Span, Text

if TYPE_CHECKING:
    import altair

__all__ = [
    "Cell",
    "Column",
    "ContentError",
    "Context",
    "Date",
    "Document",
    "Estimate",
    "Estimator",
    "Export",
    "FitParameter",
    "Imported",
    "InUnit",
    "Inputs",
    "LinkSettings",
    "Page",
    "Picture",
    "Reader",
    "Result",
    "Row",
    "Sample",
    "Settings",
    "Source",
    "Span",
    "Subject",
    "Submission",
    "Summary",
    "Table",
    "TableOptions",
    "Text",
    "UsageError",
    "blocks",
    "chart",
    "dsi_unit",
    "evaluate",
    "hookimpl",
    "linear",
    "link",
    "own_references",
    "power_between",
    "read_xml",
    "slug",
]


def evaluate(path: str | os.PathLike[str], estimator: str | None = None) -> dict[str, Any]:
    """What `kcdb-site evaluate PATH --format json` prints, with the lists "warnings" and "notices" added."""
    log = _Log()
    data = Document(_assess_path(Path(path), log, estimator)).data()
    warnings = [str(problem) for problem in log.problems if problem.is_warning]
    notices = [str(problem) for problem in log.problems if problem.notice]
    return data | {"warnings": warnings, "notices": notices}


def chart(path: str | os.PathLike[str], estimator: str | None = None, point: str | None = None) -> "altair.LayerChart":
    """The chart of graph.vl.json. With several points, it is the overview's unless one is named."""
    graph = Document(_assess_path(Path(path), _Log(), estimator)).main_graph(point)
    return graph.altair(standalone=True)  # type: ignore[no-any-return]
