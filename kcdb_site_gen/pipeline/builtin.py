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


class PictureExport(Export):
    """A format of charts. An export of a whole project writes the laboratories' charts in it too."""


def _lazy(module: str, function: str, *first_arguments: str) -> Callable[[Any], Any]:
    """A function of the package, whose module is imported only when it is called."""

    def call(argument: Any) -> Any:
        return getattr(import_module(f"kcdb_site_gen.{module}"), function)(*first_arguments, argument)

    return call


@hookimpl
def register_estimators() -> Iterable[Estimator]:
    return ESTIMATORS


@hookimpl
def register_readers() -> Iterable[Reader]:
    return [
        Reader(("",), _lazy("reading.tables.results", "read")),
        Reader(("",), _lazy("reading.submissions.form", "read"), claims=_lazy("reading.submissions.form", "claims")),
        Reader((".xml",), _lazy("reading.bipm.submissions", "read")),
        Reader((".ncb",), _lazy("reading.ncb", "read")),
    ]


@hookimpl
def register_exports() -> Iterable[Export]:
    return [
        Export("csv", _lazy("render.exports.formats", "csv_files")),
        Export("json", _lazy("render.exports.formats", "json_files")),
        PictureExport("svg", _lazy("render.exports.pictures", "files", "svg")),
        PictureExport("vega-lite", _lazy("render.exports.pictures", "files", "vega-lite")),
        Export("latex", _lazy("render.exports.latex", "files")),
        PictureExport("png", _lazy("render.exports.pictures", "files", "png"), on_site=False),
        PictureExport("pdf", _lazy("render.exports.pictures", "files", "pdf"), on_site=False),
        Export("xlsx", _lazy("render.exports.workbook", "files"), on_site=False),
    ]
