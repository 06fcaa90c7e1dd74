"""How a comparison with several points was evaluated, in a few sentences."""

from collections.abc import Sequence
from urllib.parse import quote

from kcdb_site_gen.model.problems import count
from kcdb_site_gen.render.points import Points
from kcdb_site_gen.render.text import Text, filled, joined, lab_name, link, listed, mentioning_labs, unbroken
from kcdb_site_gen.render.typography import as_sentence, with_unit
from kcdb_site_gen.render.view import PointView


def point_link(view: PointView, page: str = "index.html", words: str = "") -> Text:
    """From the main page to one of a point's pages, under the point's name unless other words are given."""
    return link(unbroken(words or view.label), quote(view.folder) + page)


def at_points(some: Sequence[PointView], every: Sequence[PointView], page: str = "index.html") -> Text:
    """As in "at 1 mm and 5 mm". Each name leads to this page of its point."""
    if len(some) == len(every) > 1:
        return Text("at every point")
    return "at " + listed([point_link(view, page) for view in some])


def estimator_sentence(points: Points) -> Text:
    """Names the estimator, and its cut-off where it has one."""
    views = points.views
    references = [view.point.evaluation.reference for view in views]
    titles = " or ".join(dict.fromkeys(f"“{reference.title}”" for reference in references))
    sentence = Text(f"Each point is evaluated on its own, with the estimator {titles}")
    fewest, most = min(r.n for r in references), max(r.n for r in references)
    if most:
        sentence += f", from {fewest} to {most} results" if fewest < most else f", from {count(most, 'result')}"
    with_cutoff = [view for view in views if view.point.evaluation.reference.cutoff is not None]
    if with_cutoff:
        sentence += filled(". The weights have a cut-off {}", at_points(with_cutoff, views))
        cutoffs = {with_unit(view.cutoff_digits, view.display.unit) for view in with_cutoff}
        sentence += f": {min(cutoffs)}" if len(cutoffs) == 1 else ", which the table of reference values gives"
    return sentence + "."


def exclusion_sentences(points: Points) -> list[Text]:
    """One for each laboratory and reason: where its result is shown or was excluded, and does not contribute."""
    where: dict[tuple[str, str], dict[PointView, None]] = {}
    for view in points.views:
        counted = view.point.evaluation.counted
        contributors = {points.name_of(degree) for degree in counted if degree.in_reference}
        for degree in counted:
            lab, result = points.name_of(degree), degree.result
            # A linked laboratory is outside the reference value as a matter of course, and so is all of a stated one.
            could_contribute = result.group == view.config.id and view.point.evaluation.reference.n > 0
            if result.exclusion or (could_contribute and lab not in contributors):
                where.setdefault((lab, result.exclusion), {})[view] = None
    sentences = []
    for (lab, reason), views in where.items():
        at = at_points(list(views), points.views)
        if reason:
            why = mentioning_labs(as_sentence(reason))
            sentences.append(filled("{} is excluded from the reference value {}: {}", lab_name(lab), at, why))
        else:
            at = Text("at any point") if len(views) == len(points.views) > 1 else at
            sentences.append(filled("{} does not contribute to the reference value {}.", lab_name(lab), at))
    return sentences


def link_sentences(points: Points) -> list[Text]:
    """One for each linked comparison: its laboratories, and the points where it is linked."""
    labs: dict[str, dict[str, None]] = {}
    where: dict[str, dict[PointView, None]] = {}
    for view in points.views:
        for degree in view.degrees:
            if (group := degree.result.group) != view.config.id:
                labs.setdefault(group, {})[points.name_of(degree)] = None
                where.setdefault(group, {})[view] = None
    return [
        joined([f"{group} is linked", at_points(list(views), points.views)])
        + filled(". It adds {}.", listed([lab_name(lab) for lab in labs[group]]))
        for group, views in where.items()
    ]


def by_method(points: Points) -> list[list[PointView]]:
    """The points in groups whose statements of method differ in their numbers alone."""
    groups: dict[object, list[PointView]] = {}
    for view in points.views:
        settings = view.point.settings.items()
        choices = tuple((key, value if isinstance(value, bool | str) else None) for key, value in settings)
        groups.setdefault(choices, []).append(view)
    return list(groups.values())
