"""What the pages and the terminal say of travelling standards and links."""

from collections.abc import Sequence

from kcdb_site_gen.model.fits import P_LIMIT, Artefact, ChiSquared, Circulation, Link
from kcdb_site_gen.model.report import Point
from kcdb_site_gen.render.sentences.evaluation import p_relation
from kcdb_site_gen.render.text import Text, filled, symbol


def _when(base: Artefact) -> str:
    if base.date:
        return f" on {base.date}"
    return f" before {base.steps[0][0]}" if base.steps else ""


def base_phrase(base: Artefact) -> str:
    """As in "S1 on 2024-05-01". A bare number or letter would not read as a name."""
    if not base.name:
        name = "the artefact"
    elif len(base.name) < 2 or base.name.isdigit():
        name = f"artefact {base.name}"
    else:
        name = base.name
    return name + _when(base)


def origin_phrase(point: Point) -> str:
    """Which artefact and date the reference value is of, as in " of S1 on 2024-05-01"; empty if that is plain."""
    if not point.artefacts:
        return ""
    base = point.artefacts[0].artefact
    return f" of {base_phrase(base)}" if len(point.artefacts) > 1 else _when(base)


def _verdict(test: ChiSquared, subject: str, with_what: str = "") -> Text:
    verb = "do not agree" if test.failed else "agree"
    level = f"{subject} {verb}{with_what} at the {100 * P_LIMIT:g} % level"
    return filled("{} ({}, {} {}).", level, test.text, symbol("p"), p_relation(test.p or 0))


def stability_sentence(circulation: Circulation) -> Text:
    if circulation.stability.p is None:
        return Text("No repeat is left over for a test.")
    return _verdict(circulation.stability, "The repeats", " with the model")


def agreement_sentence(link: Link) -> Text:
    if link.agreement.p is None:
        return Text(f"With one linking laboratory, its {link.noun} cannot be tested.")
    return _verdict(link.agreement, f"The linking laboratories' {link.noun}s")


def _model(artefacts: Sequence[Artefact]) -> str:
    drifts = any(artefact.drift for artefact in artefacts)
    terms = " + b t + e" if drifts else " + e"
    text = rf"A measurement is $$y = \delta_\mathrm{{lab}} + a{terms},$$ with $a$ the value of "
    text += "its artefact" if len(artefacts) > 1 else "the artefact"
    if any(artefact.steps for artefact in artefacts):
        text += ", which is another from each step on"
    return f"{text}. The drift $b$ is per year of 365.25 days." if drifts else f"{text}."


def _covariance(circulation: Circulation) -> str:
    sources = []
    if circulation.u_shared:
        sources.append(r"$u_\mathrm{shared}^2$")
    if circulation.settings.correlation is not None:
        sources.append("$r$ (`correlation`) times the square of its smallest $u$")
    text = f"Two measurements of one laboratory have the covariance {', or else '.join(sources)}."
    if circulation.precise_monitors:
        text += (
            " A row that only monitors never sets that smallest $u$. Where its $u$ is smaller, it has the "
            "laboratory's shared variance, and only the independent part of its own $u^2$ is added."
        )
    return text


def artefacts_statement(circulation: Circulation) -> str:
    """The method as it was used, in Markdown."""
    runs = [run for artefact in circulation.artefacts for run in artefact.runs]
    sentences = [_model(circulation.artefacts)]
    if circulation.settings.u_transfer:
        sentences.append(r"Each has an independent $u_\mathrm{transfer}$ beside its own $u$.")
    if len({run.lab for run in runs}) < len(runs):
        sentences.append(_covariance(circulation))
    if circulation.corrects:
        sentences.append(
            "The corrections come from the differences within laboratories alone, by generalized least squares, "
            "and their uncertainties and covariances enter every figure."
        )
    measurements = "corrected measurements" if circulation.corrects else "measurements"
    if any(run.monitor for run in runs):
        measurements += ", without those that only monitor"
    sentences.append(f"A laboratory's result is the generalized least-squares mean of its {measurements}.")
    return " ".join(sentences)
