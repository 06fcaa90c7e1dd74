"""What the pages and the terminal say of travelling standards and links."""

from kcdb_site_gen.model.fits import P_LIMIT, Artefact, ChiSquared, Circulation, Link
from kcdb_site_gen.model.report import Point
from kcdb_site_gen.render.sentences.evaluation import p_relation


def _when(base: Artefact) -> str:
    return f" on {base.date}" if base.date else f" before {base.steps[0][0]}" if base.steps else ""


def base_phrase(base: Artefact) -> str:
    """As in "S1 on 2024-05-01". A bare number would not read as a name."""
    name = f"artefact {base.name}" if len(base.name) < 2 or base.name.isdigit() else base.name
    return (name if base.name else "the artefact") + _when(base)


def origin_phrase(point: Point) -> str:
    """Which artefact and date the reference value is of, as in " of S1 on 2024-05-01"; empty if there is but one."""
    artefacts = [value.artefact for value in point.artefacts]
    return f" of {base_phrase(artefacts[0])}" if len(artefacts) > 1 else "".join(map(_when, artefacts))


def _figures(test: ChiSquared) -> str:
    return f"at the {100 * P_LIMIT:g} % level ({test.text}, p {p_relation(test.p or 0)})"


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


def artefacts_statement(circulation: Circulation) -> str:
    """The method as it was used, in Markdown."""
    artefacts, settings = circulation.artefacts, circulation.settings
    runs = [run for artefact in artefacts for run in artefact.runs]
    drifts, steps = any(a.drift for a in artefacts), any(a.steps for a in artefacts)
    model = r"A measurement is $$y = \delta_\mathrm{lab} + a" + " + b t" * drifts + " + e,$$ with $a$ the value of "
    model += ("its artefact" if len(artefacts) > 1 else "the artefact") + ", which is another from each step on" * steps
    parts = [model + (". The drift $b$ is per year of 365.25 days." if drifts else ".")]
    parts += [r"Each has an independent $u_\mathrm{transfer}$ beside its own $u$."] * bool(settings.u_transfer)
    shared = [r"$u_\mathrm{shared}^2$"] * circulation.u_shared
    shared += ["$r$ (`correlation`) times the square of its smallest $u$"] * (settings.correlation is not None)
    if len({run.lab for run in runs}) < len(runs):
        parts.append(f"Two measurements of one laboratory have the covariance {', or else '.join(shared)}.")
    if circulation.corrects:
        parts.append(
            "The corrections come from the differences within laboratories alone, by generalized least squares, "
            "and their uncertainties and covariances enter every figure."
        )
    corrected, monitors = "corrected " * circulation.corrects, any(run.monitor for run in runs)
    parts.append(
        f"A laboratory's result is the generalized least-squares mean of its {corrected}measurements"
        f"{', without those that only monitor' * monitors}."
    )
    return " ".join(parts)
