"""The report's own sentences about a comparison and its points."""

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Protocol

from kcdb_site_gen.model.evaluation import Reference
from kcdb_site_gen.model.problems import count, listing
from kcdb_site_gen.model.rounding import fixed
from kcdb_site_gen.render.blocks import Block, Paragraph
from kcdb_site_gen.render.sentences import degrees as of_degrees
from kcdb_site_gen.render.sentences.evaluation import chi_squared_phrase, interval_texts, tested_phrase
from kcdb_site_gen.render.sentences.fits import origin_phrase
from kcdb_site_gen.render.sentences.headline import headline
from kcdb_site_gen.render.text import Span, Text, filled, joined, lab_name, listed, symbol
from kcdb_site_gen.render.typography import minus, with_unit
from kcdb_site_gen.render.view import PointView


class Anchored(Protocol):
    @property
    def anchor(self) -> str: ...


def paragraph(*sentences: str) -> list[Block]:
    """A paragraph of the sentences that are not empty, or none."""
    text = joined(sentences)
    return [Paragraph(text)] if text else []


def cross_reference(anchor: str) -> Text:
    """Its text becomes "Table 3" or the like, once the whole report is numbered."""
    return Text(Span("?", target=anchor))


def see(blocks: Sequence[Anchored]) -> Text:
    """Cross-references to tables or figures that follow each other."""
    references = [cross_reference(block.anchor) for block in blocks]
    return listed(references) if len(references) < 4 else filled("{} to {}", references[0], references[-1])


def points_phrase(views: Iterable[PointView]) -> str:
    return listing((view.label for view in views), 30)


def equals(name: str, figure: str) -> Text:
    return filled("{}\xa0=\xa0{}", symbol(name), figure)


def expansion(views: Sequence[PointView]) -> Text:
    """What U is, to stand in brackets."""
    return joined(dict.fromkeys(map(of_degrees.expansion, views)), " or ")


def _laboratories(number: int) -> str:
    return count(number, "laboratory", "laboratories")


def participation(views: Sequence[PointView]) -> str:
    """How many laboratories took part, at how many points, and which comparisons are linked."""
    own_id, current = views[0].config.id, views[0].point.evaluation.inputs.laboratories.current
    labs: dict[str, set[str]] = {own_id: set()}
    for result in (result for view in views for result in view.results):
        labs.setdefault(result.group, set()).add(current(result.lab))
    participants = labs.pop(own_id)
    points = f", at {count(len(views), 'point')}" if views[0].label else ""
    sentence = f"{own_id} has results from {_laboratories(len(participants))}{points}."
    if not labs:
        return sentence
    linked = listing(f"{group} ({_laboratories(len(some))})" for group, some in labs.items())
    return f"{sentence} {linked} {'is' if len(labs) == 1 else 'are'} linked to it."


def estimator_name(reference: Reference) -> str:
    """The title within a sentence. It keeps its capital where that may belong to a person's name."""
    first_word = reference.title.split()[0]
    if reference.plugin or not first_word[1:].islower():
        return reference.title
    return reference.title[0].lower() + reference.title[1:]


def _own_reference_values(view: PointView) -> Text:
    reference = view.point.evaluation.reference
    sentences: list[str] = ["Each laboratory has its own reference value."]
    if reference.n:
        sentences.append(f"These values come from a fit to {count(reference.n, 'result')} ({reference.title}).")
    names = {parameter.name for parameter in reference.parameters}
    sentences += [filled("{}: {}, with {}.", *fact) for fact in headline(view) if fact.label in names]
    return joined(sentences)


def reference_sentences(view: PointView) -> Text:
    """The reference value, its uncertainty, and where it comes from."""
    point, unit, reference = view.point, view.display.unit, view.point.evaluation.reference
    if reference.per_result:
        return _own_reference_values(view)
    value, u = (with_unit(figure, unit) for figure in view.reference)
    template = "The reference value{} is {}, with a standard uncertainty {}."
    sentences: list[str] = [filled(template, origin_phrase(point), equals("x_R", value), equals("u_R", u))]
    if reference.stated:
        sentences.append("It is stated, and not computed from these results.")
    else:
        sentences.append(f"It is the {estimator_name(reference)} of {count(reference.n, 'result')}.")
    intervals = {name: f"{minus(low)} to {with_unit(high, unit)}" for name, (low, high) in interval_texts(view).items()}
    if "x_R" in intervals:
        sentences.append(f"Its 95\xa0% interval is {intervals['x_R']}.")
    if reference.tau is not None:
        tau = equals("τ", with_unit(view.display.uncertainty(reference.tau), unit))
        interval = f", with a 95\xa0% interval of {intervals['tau']}" if "tau" in intervals else ""
        sentences.append(filled("The dark uncertainty is {}{}.", tau, interval))
    inferred = [symbol(name) for name in ("x_R", "u_R") if (name, "", "") in point.inferred]
    if inferred:
        sentences.append(listed(inferred) + f" {'rest' if len(inferred) > 1 else 'rests'} on an inferred parameter.")
    return joined(sentences)


def references_summary(views: Sequence[PointView], table: Text) -> Text:
    """Where the reference values of several points come from. `table` refers to their table."""
    reference = views[0].point.evaluation.reference
    if reference.per_result:
        fit = f", from a fit to the results ({estimator_name(reference)})" if reference.n else ""
        return filled("At each point, every laboratory has its own reference value{}. {} lists the points.", fit, table)
    if reference.stated:
        origin = "stated, and not computed from these results"
    else:
        origin = f"the {estimator_name(reference)} of the results that contribute there"
    return filled("The reference value at each point is {}. {} lists these values.", origin, table)


def agreement_sentence(views: Sequence[PointView]) -> Text:
    """How many degrees of equivalence lie within their U."""
    degrees = [degree for view in views for degree in view.degrees]
    agreeing = sum(not degree.outside for degree in degrees)
    if not agreeing:
        start = "No result agrees"
    elif agreeing == len(degrees):
        start = {1: "The result agrees", 2: "Both results agree"}.get(agreeing, f"All {agreeing} results agree")
    else:
        start = f"Of {len(degrees)} results, {agreeing} {'agrees' if agreeing == 1 else 'agree'}"
    template = "{} with the reference value within the expanded uncertainty {} ({})."
    return filled(template, start, symbol("U"), expansion(views))


def disagreement_sentence(views: Sequence[PointView]) -> Text:
    """Whose results do not agree; nothing if all or none do. It follows `agreement_sentence`."""
    outside = Counter(degree.result.lab for view in views for degree in view.degrees if degree.outside)
    if outside.total() in (0, sum(len(view.degrees) for view in views)):
        return Text()
    names = [lab_name(lab) + (f" ({count(n, 'point')})" if len(views) > 1 else "") for lab, n in outside.items()]
    template = "The result of {} does not." if outside.total() == 1 else "Results of {} do not."
    return filled(template, listed(names))


def consistency_sentences(view: PointView) -> Text:
    """The chi-squared test of one point; nothing if it cannot be made."""
    test = view.point.consistency
    if test.p is None:
        return Text()
    verdict = f"The {test.n} {tested_phrase(view.point)} {'are' if test.passed else 'are not'} consistent"
    template = "{} with {} at the 5\xa0% level: {}."
    sentence = filled(template, verdict, test.about or "their weighted mean", chi_squared_phrase(test))
    return sentence if test.birge is None else sentence + f" The Birge ratio is {fixed(test.birge, 2)}."


def tests_summary(views: Sequence[PointView]) -> str:
    """The chi-squared tests of several points; nothing if none can be made."""
    tested = [view for view in views if view.point.consistency.passed is not None]
    failed = [view for view in tested if not view.point.consistency.passed]
    if not tested:
        return ""
    start = "The results pass the chi-squared test of consistency, at the 5\xa0% level, at"
    where = "" if len(tested) == len(views) else " at which it can be made"
    if not failed:
        return f"{start} every point{where}."
    passed = f"{len(tested) - len(failed)} of the {count(len(tested), 'point')}{where}"
    return f"{start} {passed}. They fail it at {points_phrase(failed)}."
