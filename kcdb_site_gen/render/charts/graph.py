"""One chart with its data: as Vega-Lite, as an Altair object, as SVG and as a figure in a page."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from markupsafe import Markup, escape
from pydantic_core import from_json, to_json

from kcdb_site_gen.model.charts import AdjustCharts, Subject
from kcdb_site_gen.model.hashes import digest
from kcdb_site_gen.model.problems import blamed, quoted
from kcdb_site_gen.render.charts import svg, vega
from kcdb_site_gen.render.charts.vega import Filling, Kind, Spec
from kcdb_site_gen.render.linker import Linker


@dataclass(frozen=True)
class Graph:
    title: str
    source: tuple[Kind, Filling] | Spec
    """One of our kinds with its data, or a plugin's Vega-Lite."""
    drawn: bool = False
    """Whether the page holds its drawing. Otherwise a table has its figures, and the browser alone draws it."""
    labs: Mapping[str, str] = field(default_factory=dict)
    """The laboratory that each label names, if they do."""
    least: int = 160
    """The narrowest that its plot may get, in pixels."""
    remark: str = ""
    """What a caption must add, as HTML."""
    heading: str = ""
    """What it must say as a file, where it has no page around it."""
    expanded: bool = False
    """Whether it shows U."""
    plugin: str = ""
    """The last that changed or made it."""
    added: bool = False

    def spec(self) -> Spec:
        spec = self.source if isinstance(self.source, dict) else vega.vega_lite(*self.source)
        return {"$schema": spec["$schema"], "description": self.title} | spec

    def standalone(self) -> Spec:
        spec = self.spec()
        if not self.heading:
            return spec
        title = spec.get("title", {"text": self.title})
        return spec | {"title": (title if isinstance(title, dict) else {"text": title}) | {"subtitle": self.heading}}

    def altair(self, standalone: bool = False) -> Any:
        import altair as alt

        return alt.Chart.from_dict(from_json(to_json(self.standalone() if standalone else self.spec())))

    def _draw(self, spec: Spec) -> str:
        with blamed(f"plugin {quoted(self.plugin)}: " * bool(self.plugin) + f"the chart {quoted(self.title)}: "):
            return vega.draw_any(spec)

    @cached_property
    def _drawing(self) -> str:
        return self._draw(self.spec()) if isinstance(self.source, dict) else vega.draw(*self.source)

    def svg(self) -> str:
        return svg.as_file(self._draw(self.standalone()) if self.heading else self._drawing, self.title)

    def html(self, caption: Markup | str, linker: Linker | None = None) -> Markup:
        """With a linker, the labels lead to the pages of their laboratories. assets/site.js reads the script."""
        links = {label: linker.addresses[lab] for label, lab in self.labs.items()} if linker else {}
        spec = self.spec()
        feed = to_json(spec | {"usermeta": {"links": links, "least": self.least}})
        if self.drawn:
            drawing, width = svg.in_page(self._drawing, self.title, f"chart-{digest(feed)[:8]}-", links)
            style = f"--least:{round(0.8 * width)}px"
        else:
            drawing, style = "", f"--height:{spec['height'] + 60}px"
        script = feed.decode().replace("<", "\\u003c")
        return Markup(
            f'<figure class="chart"><div class="scroll" role="group" aria-label="{escape(self.title)}" tabindex="0" '
            f'style="{style}">{drawing}</div><script type="application/json">{script}</script>'
            f"<figcaption>{escape(caption)}{self.remark and ' ' + self.remark}</figcaption></figure>"
        )


def adjusted(graphs: Mapping[str, Graph], adjust: AdjustCharts | None, subject: Subject) -> dict[str, Graph]:
    """As the plugins want them. Theirs are drawn at build time, so that a fault in one is found."""
    found = dict(graphs)
    for name, (plugin, spec) in (adjust({n: g.altair for n, g in graphs.items()}, subject) if adjust else {}).items():
        title = spec.get("title", name)
        title = title.get("text", name) if isinstance(title, dict) else title
        title = spec.get("description") or (" ".join(title) if isinstance(title, list) else str(title))
        graph = graphs.get(name) or Graph(title, spec, added=True)
        found[name] = replace(graph, source=spec, drawn=True, plugin=plugin)
    return found
