"""What must be said beside a point's degrees of equivalence."""

from collections.abc import Iterable

from kcdb_site_gen.render.text import Text, filled, joined, symbol
from kcdb_site_gen.render.typography import written
from kcdb_site_gen.render.view import HALF_WIDTH, PointView


def half_width_note(view: PointView) -> Text:
    """What U is, where it is no multiple of u; otherwise nothing."""
    return filled("{} is {}.", symbol("U"), HALF_WIDTH) if view.half_widths else Text()


def degree_notes(view: PointView) -> list[Text]:
    """What D and U are, where that is not the usual."""
    notes = []
    if view.relative:
        notes.append(filled("{} and {} are {}.", symbol("D"), symbol("U"), view.fractions))
    if view.half_widths:
        notes.append(half_width_note(view))
    return notes


def expansion(view: PointView) -> Text:
    """What U is, to stand in brackets after it."""
    k = view.point.evaluation.k
    return Text(HALF_WIDTH) if k is None else symbol("k") + f"\xa0=\xa0{k:g}"


def what_U_is(views: Iterable[PointView]) -> Text:
    """A sentence that holds for all these points."""
    meanings = (expansion(view) if view.half_widths else "for " + expansion(view) for view in views)
    return filled("{} is {}.", symbol("U"), joined(dict.fromkeys(meanings), " or "))


def u_min_notes(with_tau: bool) -> list[Text]:
    """What u_min is. `with_tau` says that U includes τ, so that the table has U_0 in its place."""
    U, u = symbol("U_0" if with_tau else "U_i"), symbol("u")
    notes = [filled("{} is the laboratory’s own standard uncertainty.", u)]
    if with_tau:
        template = "{} is {} without the dark uncertainty {} in the laboratory’s own term."
        notes.append(filled(template, U, symbol("U_i"), symbol("τ")))
    template = "{} is {} enlarged until {} reaches |{}|, with the reference value held fixed."
    notes.append(filled(template, symbol("u_min"), u, U, symbol("D_i")))
    return [*notes, Text("That is arithmetic, and no committee’s rule.")]


def absolute_pairs_note(view: PointView) -> Text:
    """Says why the pairs are not relative as the other degrees of equivalence are; nothing if they are alike."""
    if not view.pairs_stay_absolute:
        return Text()
    unit = f", in {view.pair_display.unit}" if written(view.pair_display.unit) else ""
    template = "{} and {} are absolute{}, since two laboratories have no reference value in common."
    return filled(template, symbol("D_ij"), symbol("U_ij"), unit)


def matrix_notes(view: PointView) -> list[Text]:
    """What the figures of the matrix are."""
    unit = written(view.degree_display.unit)
    if not view.pairs_stay_absolute:
        return [Text(f"All figures are in {unit}."), *degree_notes(view)] if unit else degree_notes(view)
    fractions = filled("{} and {} are {}", symbol("D_i"), symbol("U_i"), view.fractions)
    notes = [fractions + (f", in {unit}." if unit else "."), absolute_pairs_note(view), half_width_note(view)]
    return [note for note in notes if note]
