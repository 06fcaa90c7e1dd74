"""The guided choice of an estimator, in words."""

from typing import NamedTuple

from kcdb_site_gen.model.guidance import Guidance, Recommended


class _Model(NamedTuple):
    name: str
    settings: str


_LAPLACE = 'estimator = "hierarchical-bayes" and effects = "laplace"'
_MODELS: dict[Recommended, _Model] = {
    "dersimonian-laird": _Model("the DerSimonian–Laird mean", 'estimator = "dersimonian-laird" and bootstrap = true'),
    "weighted-median": _Model("the weighted median", 'estimator = "weighted-median"'),
    "gauss": _Model(
        "the hierarchical model with Gaussian laboratory effects",
        'estimator = "hierarchical-bayes" and effects = "gauss"',
    ),
    "laplace": _Model("the hierarchical model with Laplace laboratory effects", _LAPLACE),
    "skew-student": _Model(
        "the skew-Student model, which this program does not offer. "
        "The nearest that it has is the hierarchical model with Laplace laboratory effects",
        _LAPLACE,
    ),
}


def _too_few(guidance: Guidance) -> list[str]:
    return [
        f"The {guidance.n} results are too few for the test of {name} to reject anything."
        for name, test in guidance.tests.items()
        if not test.can_reject
    ]


def _how_to_follow(guidance: Guidance) -> list[str]:
    sentences = [f"To use it, write {_MODELS[guidance.recommended].settings} under [reference]."]
    if guidance.linked and guidance.recommended != "dersimonian-laird":
        sentences.append(
            'It also needs propagation = "sir" here, since another result is correlated with a contributor.'
        )
    return sentences


def advice(guidance: Guidance | str, with_settings: bool = True) -> str:
    """The settings are for the pilot, so a page for readers goes without them."""
    if isinstance(guidance, str):
        return f"The tests of the NIST Decision Tree cannot be made: {guidance}."
    sentences = [f"The rules of the NIST Decision Tree lead to {_MODELS[guidance.recommended].name}."]
    if with_settings:
        sentences += _how_to_follow(guidance)
    return " ".join([*sentences, *_too_few(guidance)])
