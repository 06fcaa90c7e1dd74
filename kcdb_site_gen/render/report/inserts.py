"""What stands between {{ and }} in report.md: a figure, a table, a graph, a citation or a cross-reference."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from kcdb_site_gen.model.problems import ContentError, quoted, suggest
from kcdb_site_gen.model.rounding import fixed
from kcdb_site_gen.render.points import Points
from kcdb_site_gen.render.report.exhibits import Exhibit, Exhibits
from kcdb_site_gen.render.report.wording import see
from kcdb_site_gen.render.sentences.evaluation import p_value
from kcdb_site_gen.render.tables.typed import result_cells
from kcdb_site_gen.render.text import Span, Text
from kcdb_site_gen.render.typography import with_unit
from kcdb_site_gen.render.view import PointView, view_named

_OF_THE_POINT = ("x_R", "u_R", "n", "tau", "chi2", "p", "birge")
_OF_LABORATORIES = ("x", "u", "D", "U")
_PLACED = ("table", "graph")


class Insert(NamedTuple):
    """As in {{ D: NPL at 100 mm }}."""

    name: str
    argument: str
    point: str | None

    @classmethod
    def read(cls, source: str, has_points: bool) -> "Insert":
        point = None
        if has_points and " at " in source and not re.match(r"cite\s*:", source):
            source, point = source.rsplit(" at ", 1)
        name, _, argument = source.partition(":")
        return cls(name.strip(), argument.strip(), point and point.strip())


def _view(points: Points, point: str | None) -> PointView:
    if named := view_named(points.views, point):
        return named
    names = [view.point.name for view in points.views if view.point.name]
    if point:
        raise ContentError(f"there is no point {quoted(point)}{suggest(point, names)}")
    raise ContentError(f'name the point, as in "at {names[0]}"')


def _of_the_point(name: str, view: PointView) -> str | None:
    """None if the evaluation has no such figure."""
    reference, test, display = view.point.evaluation.reference, view.point.consistency, view.display
    match name:
        case "x_R" | "u_R" if not reference.per_result:
            value, u = view.reference
            return with_unit(value if name == "x_R" else u, display.unit)
        case "n":
            return str(reference.n)
        case "tau" if reference.tau is not None:
            return with_unit(display.measure(0, reference.tau)[1], display.unit)
        case "chi2" if test.chi2 is not None:
            return fixed(test.chi2, 2)
        case "p" if test.p is not None:
            return p_value(test.p)
        case "birge" if test.birge is not None:
            return fixed(test.birge, 2)
    return None


def _indices(argument: str, view: PointView) -> list[int]:
    """The places among the degrees of equivalence of one laboratory, or of the two of a pair."""
    current = view.point.evaluation.inputs.laboratories.current
    index = {current(lab): i for i, lab in enumerate(view.labs)}
    labs = [argument] if current(argument) in index else [lab.strip() for lab in re.split("[,|]", argument, maxsplit=1)]
    for lab in labs:
        if current(lab) not in index:
            raise ContentError(f"{quoted(lab)} has no degree of equivalence{suggest(lab, view.labs)}")
    return [index[current(lab)] for lab in labs]


def _of_laboratories(name: str, argument: str, view: PointView) -> str:
    first, *second = _indices(argument, view)
    if name in ("x", "u"):
        if second:
            raise ContentError(f'"{name}" takes one laboratory')
        x, u = result_cells(view.degrees[first].result, view.typed_display)
        return with_unit(x.digits if name == "x" else u.digits, view.typed_display.unit)
    if second:
        all_D, all_U = view.point.evaluation.pairs()
        display = view.pair_display
        D, U = display.degree(all_D[first, second[0]], all_U[first, second[0]])
    else:
        display = view.degree_displays[first]
        D, U = view.texts[first]
    return with_unit(D if name == "D" else U, display.unit)


def within_text(source: str, points: Points) -> str:
    """A figure or a citation."""
    name, argument, point = Insert.read(source, points.report.has_points)
    if name in _PLACED:
        raise ContentError(f"{{{{ {source} }}}} must be a paragraph of its own")
    if name == "cite":
        keys = [citation.key for citation in points.report.config.citations]
        if argument not in keys:
            raise ContentError(f"there is no citation {quoted(argument)}{suggest(argument, keys)}")
        number = keys.index(argument) + 1
        return Text(Span(f"[{number}]", target=f"reference_{number}"))
    if name in _OF_LABORATORIES:
        return _of_laboratories(name, argument, _view(points, point))
    if name not in _OF_THE_POINT:
        known = [*_OF_THE_POINT, *_OF_LABORATORIES, *_PLACED, "cite", "ref"]
        raise ContentError(f"there is no insert {quoted(name)}{suggest(name, known)}")
    if argument:
        raise ContentError(f'"{name}" takes no laboratory')
    figure = _of_the_point(name, _view(points, point))
    if figure is None:
        raise ContentError(f'this evaluation has no "{name}"')
    return figure


class Inserts:
    """All the inserts of report.md, which alone can place tables and refer to them."""

    def __init__(self, exhibits: Exhibits) -> None:
        self._exhibits = exhibits
        self.referred_to: dict[str, str] = {}
        """The anchor of each table or graph that the prose refers to, with the insert that does so."""

    def _named(self, insert: Insert) -> Sequence[Exhibit]:
        exhibits = self._exhibits
        view = _view(exhibits.points, insert.point) if insert.point else exhibits.only_view
        if insert.name == "graph":
            return exhibits.named_chart(insert.argument, view)
        return exhibits.named_table(insert.argument, view)

    def placed(self, source: str) -> Sequence[Exhibit] | None:
        """What an insert places as a paragraph of its own; None if it is one that stands within text."""
        insert = Insert.read(source, self._exhibits.report.has_points)
        return self._named(insert) if insert.name in _PLACED else None

    def within_text(self, source: str) -> str:
        name, argument, point = Insert.read(source, self._exhibits.report.has_points)
        if name != "ref":
            return within_text(source, self._exhibits.points)
        kind, _, rest = argument.partition(" ")
        is_graph = kind == "graph"
        exhibits = self._named(Insert("graph", rest.strip(), point) if is_graph else Insert("table", argument, point))
        if not exhibits:
            raise ContentError(f"{{{{ {source} }}}}: that table has no rows, so the report leaves it out")
        self.referred_to |= dict.fromkeys((exhibit.anchor for exhibit in exhibits), source)
        return see(exhibits)
