"""The blank reporting workbook: what is asked for, and the words by which its parts are found again."""

from collections.abc import Sequence
from dataclasses import dataclass

from kcdb_site_gen.model.columns import Column
from kcdb_site_gen.model.config import ComparisonConfig

FILE_NAME = "form.xlsx"
MARK = "kcdb-site form 1"
"""Starts a line above the table. Forms that were sent out must stay readable, so these words never change."""
LABORATORY = "Laboratory"
VALUE = "Value"
UNCERTAINTY = "Standard uncertainty"


@dataclass(frozen=True)
class Form:
    config: ComparisonConfig
    points: Sequence[str]
    artefacts: Sequence[str]
    columns: Sequence[Column]
    """The further columns that the comparison's estimator and plugins use."""
