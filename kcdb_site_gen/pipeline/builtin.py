"""The built-in estimators, readers and exports, registered through the hooks that plugins use.

Readers and exports are imported when first used, so that `evaluate` starts quickly.
"""

from collections.abc import Callable, Iterable
from importlib import import_module
from typing import Any

from kcdb_site_gen.core.estimators import ESTIMATORS
from kcdb_site_gen.core.estimators.base import Estimator
from kcdb_site_gen.hooks.specs import hookimpl
from kcdb_site_gen.model.extensions import Export, Reader


def _lazy(module: str, function: str) -> Callable[[Any], Any]:
    return lambda argument: getattr(import_module(f"kcdb_site_gen.{module}"), function)(argument)


@hookimpl
def register_estimators() -> Iterable[Estimator]:
    return ESTIMATORS


@hookimpl
def register_readers() -> Iterable[Reader]:
    return [
        Reader(("",), _lazy("reading.tables.results", "read")),
        Reader((".xml",), _lazy("reading.bipm.submissions", "read")),
        Reader((".ncb",), _lazy("reading.ncb", "read")),
    ]


@hookimpl
def register_exports() -> Iterable[Export]:
    return [
        Export(name, _lazy("render.exports.formats", f"{name}_files"), on_site=name in ("csv", "json", "svg", "latex"))
        for name in ("csv", "json", "svg", "latex", "png", "pdf", "xlsx")
    ]
