"""What record.html shows at the foot of a main page: the warnings that were acknowledged, and the page's sources."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from kcdb_site_gen.render.document import Document
from kcdb_site_gen.render.tables.of_results import file_anchor
from kcdb_site_gen.render.typography import as_sentence


@dataclass(frozen=True)
class Provenance:
    """What a comparison's pages were made from."""

    inputs: Mapping[str, str]
    """The SHA-256 of each file."""
    plugins: Sequence[tuple[str, str, str]]
    """Name, origin, and the SHA-256 of its source if it is the project's own."""


def context(document: Document, provenance: Provenance) -> dict[str, Any]:
    rows = (row for view in document.views for result in view.results for row in result.rows)
    sent = {row.file for row in rows} & provenance.inputs.keys()
    return {
        # A warning's remedy is for the pilot, and is left out.
        "acknowledged": [
            (as_sentence(problem.finding[:1].upper() + problem.finding[1:]), reason)
            for problem, reason in document.report.acknowledged
        ],
        "provenance": provenance,
        "participants_files": {name: file_anchor(name) for name in sorted(sent)},
    }
