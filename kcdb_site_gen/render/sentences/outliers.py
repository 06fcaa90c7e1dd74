"""What the outlier rule proposes, in words."""

from kcdb_site_gen.model.rounding import fixed
from kcdb_site_gen.render.sentences.fits import origin_phrase
from kcdb_site_gen.render.text import listed
from kcdb_site_gen.render.typography import in_plain_text
from kcdb_site_gen.render.view import PointView


def proposal_sentence(view: PointView) -> str:
    proposal, display = view.point.proposal, view.display
    if proposal is None:
        subject = "individual reference values" if view.per_result else "a stated value"
        return f"The outlier rule does not apply to {subject}."
    rule = f"The outlier rule (limit {proposal.limit:g})"
    if not proposal.outliers:
        return f"{rule} proposes no exclusion."
    names = listed([f"{lab} (normalized error {fixed(error, 1)})" for lab, error in proposal.outliers])
    sentences = [f"{rule} proposes to exclude {names}."]
    if proposal.reference and not proposal.reference.per_result:
        figures = display.measure(proposal.reference.value, proposal.reference.u)
        value, u = (in_plain_text(digits, display.unit) for digits in figures)
        sentences.append(
            f"The reference value{origin_phrase(view.point)} would then be {value}, with a standard uncertainty of {u}."
        )
        if any(value.artefact.date for value in view.point.artefacts[:1]):
            sentences.append("An exclusion also moves the date for which the reference value is given.")
    return " ".join(sentences)
