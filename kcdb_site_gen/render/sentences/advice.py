"""The guided choice of an estimator, in words."""

from kcdb_site_gen.model.guidance import Guidance, Recommended

_LAPLACE = '`estimator = "hierarchical-bayes"` and `effects = "laplace"`'
_MODELS: dict[Recommended, tuple[str, str]] = {
    "dersimonian-laird": ("the DerSimonian–Laird mean", '`estimator = "dersimonian-laird"` and `bootstrap = true`'),
    "weighted-median": ("the weighted median", '`estimator = "weighted-median"`'),
    "gauss": (
        "the hierarchical model with Gaussian laboratory effects",
        '`estimator = "hierarchical-bayes"` and `effects = "gauss"`',
    ),
    "laplace": ("the hierarchical model with Laplace laboratory effects", _LAPLACE),
    "skew-student": (
        "the skew-Student model, which this program does not offer. "
        "The nearest that it has is the hierarchical model with Laplace laboratory effects",
        _LAPLACE,
    ),
}


def advice(guidance: Guidance | str) -> str:
    """Settings stand between backticks."""
    if isinstance(guidance, str):
        return f"The tests of the NIST Decision Tree cannot be made: {guidance}."
    model, settings = _MODELS[guidance.recommended]
    text = f"The rules of the NIST Decision Tree lead to {model}. To use it, write {settings} under `[reference]`."
    if guidance.linked and guidance.recommended != "dersimonian-laird":
        text += ' It also needs `propagation = "sir"` here, since another result is correlated with a contributor.'
    for name, test in guidance.tests.items():
        if not test.can_reject:
            text += f" The {guidance.n} results are too few for the test of {name} to reject anything."
    return text
