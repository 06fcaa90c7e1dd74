"""One chart with its data: as Vega-Lite, as an Altair object, as a picture and as a figure in a page."""

from collections.abc import Iterator, Mapping
from contextlib import AbstractContextManager
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

from markupsafe import Markup, escape
from pydantic_core import from_json, to_json

from kcdb_site_gen.model.charts import ChartTools, Keep, Picture, PluginChart, Subject, keep_nothing
from kcdb_site_gen.model.hashes import digest
from kcdb_site_gen.model.problems import blamed, quoted
from kcdb_site_gen.render.charts import placeholders, svg, vega
from kcdb_site_gen.render.charts.look import with_our_look
from kcdb_site_gen.render.charts.placeholders import Filling, Spec
from kcdb_site_gen.render.charts.titles import Title
from kcdb_site_gen.render.charts.vega import Kind
from kcdb_site_gen.render.linker import Linker
from kcdb_site_gen.render.tables.as_html import inline

_MM_PER_INCH = 25.4
_TEXT_WIDTH_MM, _TEXT_HEIGHT_MM = 160, 220


class _Drawing(NamedTuple):
    svg: str
    title_height: int
    """The pixels at its top that only a file shows."""


@dataclass(frozen=True)
class Graph:
    title: str
    source: tuple[Kind, Filling] | Spec
    """One of our kinds with its data, or a plugin's Vega-Lite."""
    drawn: bool = False
    """Whether the page holds the drawing. Otherwise a table has its figures, and the browser alone draws it."""
    labs: Mapping[str, str] = field(default_factory=dict)
    """For each label of an axis that names a laboratory, that laboratory."""
    links: Mapping[str, str] = field(default_factory=dict)
    """For other labels of an axis, the address to which each leads."""
    least: int = 160
    """The narrowest that the plot may get, in pixels."""
    remark: str = ""
    """What a caption must add. A `Text` keeps its styles."""
    summary: str = ""
    """What the graph shows, in words, for a reader who cannot see it."""
    heading: str = ""
    """What the graph must say under its title as a file, where it has no page around it."""
    titled: bool = False
    """Whether a file shows the title even without a heading."""
    sort_by: str = ""
    """The field by which a reader may sort the rows in the browser, if any."""
    expanded: bool = False
    """Whether the graph shows U."""
    plugin: str = ""
    """The last plugin that changed or made the graph."""
    added: bool = False
    """Whether a plugin made the graph."""
    keep: Keep = keep_nothing
    """The cache of the compiled kinds."""

    def _blamed(self) -> AbstractContextManager[None]:
        plugin = f"plugin {quoted(self.plugin)}: " if self.plugin else ""
        return blamed(f"{plugin}the chart {quoted(self.title)}: ")

    def spec(self) -> Spec:
        """The Vega-Lite of the graph in a page."""
        with self._blamed():
            spec = self.source if isinstance(self.source, dict) else vega.vega_lite(*self.source, self.keep)
        return {"$schema": spec["$schema"], "description": self.title} | spec

    @cached_property
    def _file_title(self) -> Title | None:
        if not (self.heading or self.titled):
            return None
        width = self.source.get("width") if isinstance(self.source, dict) else self.source[1].width
        return Title.wrapped(self.title, self.heading, width if isinstance(width, int | float) else 0)

    def standalone(self) -> Spec:
        """The Vega-Lite of the graph as a file. A title that a plugin gave it stays."""
        spec = self.spec()
        if not self._file_title:
            return spec
        return spec | {"title": self._file_title.spec(spec.get("title"))}

    def altair(self, standalone: bool = False) -> Any:
        import altair as alt

        return alt.Chart.from_dict(from_json(to_json(self.standalone() if standalone else self.spec())))

    @cached_property
    def _drawing(self) -> _Drawing:
        """One of our kinds is drawn once, with its title as a file, which a page then cuts off."""
        if isinstance(self.source, dict):
            return _Drawing(self._draw(self.spec()), 0)
        title = self._file_title
        with self._blamed():
            drawing = vega.draw(*self.source, self.keep, title.spec() if title else None)
        return _Drawing(drawing, title.height if title else 0)

    def _draw(self, spec: Spec) -> str:
        with self._blamed():
            return vega.draw_any(spec)

    def svg(self) -> str:
        """The graph as a file."""
        lacks_title = self._file_title and not self._drawing.title_height
        return svg.as_file(self._draw(self.standalone()) if lacks_title else self._drawing.svg, self.title)

    def picture(self) -> Picture:
        drawing = svg.as_file(self._drawing.svg, self.title, cut=self._drawing.title_height)
        width, height = svg.size(drawing)
        mm_per_pixel = min(_MM_PER_INCH / 96, _TEXT_WIDTH_MM / width, _TEXT_HEIGHT_MM / height)
        return Picture(
            png=vega.as_png(drawing, scale=72 * mm_per_pixel / _MM_PER_INCH, ppi=300),
            width_mm=width * mm_per_pixel,
            height_mm=height * mm_per_pixel,
            alt_text=f"{self.title.removesuffix('.')}. {self.summary}".strip(),
        )

    def _frame(self, links: Mapping[str, str]) -> str:
        """The part of a figure that comes before its caption."""
        spec = self.spec()
        feed = to_json(spec | {"usermeta": {"links": links, "least": self.least, "sort_by": self.sort_by}})
        if self.drawn:
            id_prefix = f"chart-{digest(feed)[:8]}-"
            drawing = svg.in_page(self._drawing.svg, self.title, id_prefix, links, cut=self._drawing.title_height)
            style = f"--least:{round(0.8 * svg.size(drawing)[0])}px"
        else:
            drawing, style = "", f"--height:{spec['height'] + 60}px"
        script = feed.decode().replace("<", "\\u003c")
        return (
            f'<div class="scroll" role="group" aria-label="{escape(self.title)}" tabindex="0" style="{style}">'
            f'{drawing}</div><script type="application/json">{script}</script>'
        )

    @cached_property
    def _frames(self) -> dict[tuple[str, ...], str]:
        """The frames of a drawn graph by their links' addresses, since several pages may show it."""
        return {}

    def html(self, caption: Markup | str, linker: Linker | None = None, id: str = "") -> Markup:
        """A figure, whose script assets/site.js reads. With a linker, labels lead to the pages of laboratories."""
        links = dict(self.links)
        if linker:
            links |= {label: linker.addresses[lab] for label, lab in self.labs.items()}
        addresses = tuple(links.values())
        frame = self._frames.get(addresses) or self._frame(links)
        if self.drawn:
            self._frames[addresses] = frame
        anchor = f' id="{escape(id)}"' if id else ""
        remark = f" {inline(self.remark)}" if self.remark else ""
        return Markup(
            f'<figure class="chart"{anchor}>{frame}<figcaption>{escape(caption)}{remark}</figcaption></figure>'
        )


class AltairCharts(Mapping[str, Any]):
    """Graphs as Altair charts. Each takes a tenth of a second, so it is made when it is asked for."""

    def __init__(self, graphs: Mapping[str, Graph]) -> None:
        self._graphs = graphs

    def __getitem__(self, name: str) -> Any:
        return self._graphs[name].altair()

    def __contains__(self, name: object) -> bool:
        return name in self._graphs

    def __iter__(self) -> Iterator[str]:
        return iter(self._graphs)

    def __len__(self) -> int:
        return len(self._graphs)


def _caption_of(name: str, spec: Spec) -> str:
    """The description of a plugin's chart, or else its title, or else its name."""
    title = spec.get("description") or spec.get("title", name)
    if isinstance(title, dict):
        title = title.get("text", name)
    return " ".join(title) if isinstance(title, list) else str(title)


def _from_plugin(name: str, chart: PluginChart, replaced: Graph | None) -> Graph:
    """A plugin's chart is drawn at build time, so that a fault in it is found."""
    with blamed(f"plugin {quoted(chart.plugin)}: the chart {quoted(name)}: "):
        placeholders.require_data(chart.vega_lite)
    if replaced:
        return replace(replaced, source=chart.vega_lite, drawn=True, plugin=chart.plugin)
    caption = _caption_of(name, chart.vega_lite)
    return Graph(caption, with_our_look(chart.vega_lite), drawn=True, plugin=chart.plugin, added=True)


def prepared(graphs: Mapping[str, Graph], tools: ChartTools, subject: Subject) -> dict[str, Graph]:
    """The graphs as the plugins leave them, each with the cache of the compiled kinds."""
    ours = {name: replace(graph, keep=tools.keep) for name, graph in graphs.items()}
    if not tools.adjust:
        return ours
    changed = tools.adjust({name: graph.altair for name, graph in ours.items()}, subject)
    return ours | {name: _from_plugin(name, chart, ours.get(name)) for name, chart in changed.items()}
