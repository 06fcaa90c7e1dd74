"""The charts as files."""

import json
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, NamedTuple

from kcdb_site_gen.model.extensions import Content
from kcdb_site_gen.render.charts import vega
from kcdb_site_gen.render.document import Document

if TYPE_CHECKING:
    from kcdb_site_gen.render.charts.graph import Graph

_MAIN = ("equivalence", "overview", "laboratory")
"""The chart of a folder that is called "graph", with no further name."""


class PictureFormat(NamedTuple):
    suffix: str
    write: Callable[["Graph"], Content]


FORMATS = {
    "svg": PictureFormat(".svg", lambda graph: graph.svg()),
    "vega-lite": PictureFormat(".vl.json", lambda graph: json.dumps(graph.standalone(), ensure_ascii=False) + "\n"),
    "png": PictureFormat(".png", lambda graph: vega.as_png(graph.svg(), scale=1, ppi=300)),
    "pdf": PictureFormat(".pdf", lambda graph: vega.as_pdf(graph.svg())),
}


def named(format: str, graphs: Mapping[str, "Graph"], folder: str, every: bool = True) -> dict[str, Content]:
    """The files of some graphs, by their paths. Without `every`, only the main graph has one."""
    suffix, write = FORMATS[format]
    contents = {}
    for name, graph in graphs.items():
        if name in _MAIN:
            contents[f"{folder}graph{suffix}"] = write(graph)
        elif every:
            contents[f"{folder}graph-{name}{suffix}"] = write(graph)
    return contents


def files(format: str, document: Document) -> Mapping[str, Content]:
    contents = named(format, document.graphs, "", document.every_chart)
    for view in document.views:
        contents |= named(format, view.graphs, view.folder, document.every_chart)
    return contents
