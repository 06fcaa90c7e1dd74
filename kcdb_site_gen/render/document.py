"""An evaluated comparison as its pages and exports get it."""

import json
from typing import Any

from kcdb_site_gen.model.report import Report
from kcdb_site_gen.render.data import as_json
from kcdb_site_gen.render.sheet import sheets_of


class Document:
    """`id`, `draft` and `data()` are public."""

    def __init__(self, report: Report) -> None:
        self.report, self.id, self.draft = report, report.config.id, report.config.draft
        self.sheets = sheets_of(report)

    def data(self) -> dict[str, Any]:
        """The content of data.json."""
        return dict(json.loads("".join(as_json(self.sheets))))
