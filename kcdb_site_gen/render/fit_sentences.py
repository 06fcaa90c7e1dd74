"""What the pages and the terminal say of travelling standards and links."""

from kcdb_site_gen.model.fits import P_LIMIT, ChiSquared, Circulation, Link
from kcdb_site_gen.model.problems import count
from kcdb_site_gen.model.report import Point
from kcdb_site_gen.model.rounding import fixed
from kcdb_site_gen.render.sentences import p_value


def origin_phrase(point: Point) -> str:
    """Which artefact and date the reference value is of, as in " of S1 on 2024-05-01"; empty if there is but one."""
    own = next((c for c in point.evaluation.inputs.circulations if c.group == point.config.id and c.corrects), None)
    if own is None:
        return ""
    base = own.artefacts[0]
    when = f" on {base.date}" if base.date else f" before {base.steps[0][0]}" if base.steps else ""
    return f" of {artefact_name(base.name)}" * (len(own.artefacts) > 1) + when


def artefact_name(name: str) -> str:
    """A bare number would not read as a name."""
    return f"artefact {name}".strip() if len(name) < 2 or name.isdigit() else name


def _figures(test: ChiSquared) -> str:
    p = p_value(test.p or 0)
    return (
        f"at the {100 * P_LIMIT:g} % level (chi-squared = {fixed(test.chi2, 2)} with {count(test.dof, 'degree')} "
        f"of freedom, p {p if '<' in p else '= ' + p})"
    )


def stability_sentence(circulation: Circulation) -> str:
    test = circulation.stability
    if test.p is None:
        return "No repeat is left over for a test."
    return f"The repeats {'do not agree' if test.failed else 'agree'} with the model {_figures(test)}."


def agreement_sentence(link: Link) -> str:
    test = link.agreement
    if test.p is None:
        return f"With one linking laboratory, its {link.noun} cannot be tested."
    return f"The linking laboratories' {link.noun}s {'do not agree' if test.failed else 'agree'} {_figures(test)}."
