"""The hooks that a plugin may implement. docs/api.md explains each."""

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

import pluggy
from pydantic import BaseModel

from kcdb_site_gen.core.estimators.base import Estimator
from kcdb_site_gen.model.charts import Subject
from kcdb_site_gen.model.columns import Column
from kcdb_site_gen.model.extensions import Export, Page, Reader
from kcdb_site_gen.model.results import Inputs

if TYPE_CHECKING:
    from kcdb_site_gen.hooks.context import Context

GROUP = "kcdb_site_gen"
hookspec = pluggy.HookspecMarker(GROUP)
hookimpl = pluggy.HookimplMarker(GROUP)


@hookspec
def settings_model() -> type[BaseModel]:  # type: ignore[empty-body]
    """The pydantic model of the plugin's entry in comparison.toml."""


@hookspec
def adjust_inputs(inputs: Inputs, settings: Any, context: "Context") -> Inputs:  # type: ignore[empty-body]
    """New inputs for one point of a comparison that names this plugin."""


@hookspec
def aliases() -> Iterable[str]:  # type: ignore[empty-body]
    """Other names by which a comparison may use this plugin."""


@hookspec
def register_columns() -> Iterable[Column]:  # type: ignore[empty-body]
    """Further columns of the tables of results, which are read in a comparison that uses this plugin."""


@hookspec
def register_estimators() -> Iterable[Estimator]:  # type: ignore[empty-body]
    """Ways to compute a reference value."""


@hookspec
def register_readers() -> Iterable[Reader]:  # type: ignore[empty-body]
    """File formats that hold results."""


@hookspec
def register_exports() -> Iterable[Export]:  # type: ignore[empty-body]
    """File formats in which a comparison is offered."""


@hookspec
def register_pages() -> Iterable[Page]:  # type: ignore[empty-body]
    """Further pages of the site."""


@hookspec
def adjust_charts(charts: Mapping[str, Any], subject: Subject) -> Mapping[str, Any] | None:
    """Altair charts by name, each of which takes the place of one of `charts` or is added to them."""


@hookspec
def explain_method(method: str) -> str | None:
    """A method's acronym in words, or None if it is not one of this plugin's."""
