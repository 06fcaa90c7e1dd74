"""Formulas as Word's equations."""

import ast
import itertools
import re
from xml.etree.ElementTree import fromstring

import pytest
from helpers import ROOT, fitted
from kcdb_site_gen_plugins.docx_report.equations import Unconvertible, omml
from kcdb_site_gen_plugins.docx_report.markup import elements
from lxml import etree
from word import exported, find, printed

from kcdb_site_gen.api import ContentError
from kcdb_site_gen.core.estimators import ESTIMATORS
from kcdb_site_gen.render.prose.mathml import mathml

FORMULA = re.compile(r"\$\$(.+?)\$\$|\$(.+?)\$")
_CHOICES = {
    "mean": [{"uncertainty": "propagated"}],
    "weighted-mean": [{"cutoff": True}, {"cutoff": 1.2, "cutoff_of": "reported"}],
    "dersimonian-laird": [{"tau_in_own_term": False}, {"bootstrap": True, "draws": 1000}],
    "hierarchical-bayes": [{"effects": "laplace", "prior": "decision-tree", "tau_in_own_term": False}],
}
_STATED = [{}, {"n": 5, "u_propagated": 0.5}, {"weighted": True}]


def converted(latex):
    return etree.fromstring(etree.tostring(elements(omml(mathml(latex, True)))[0]))


def shape(node):
    """An equation in brief: each structure with its arguments, and the text."""
    name = etree.QName(node).localname
    if name == "r":
        return find(node, "m:t")[0].text.strip("\u2009\u200b")
    signs = "".join(find(node, "*/m:chr/@m:val | */m:begChr/@m:val | */m:endChr/@m:val"))
    parts = [shape(part) for part in node if not etree.QName(part).localname.endswith("Pr")]
    return (
        "".join(parts)
        if name in ("oMath", "e", "sub", "sup", "num", "den", "deg", "lim")
        else f"{name}{signs}<{';'.join(parts)}>"
    )


@pytest.mark.parametrize(
    ("latex", "expected"),
    [
        (r"\sqrt{a + b}", "rad<;a+b>"),
        (r"\sqrt[3]{a}", "rad<3;a>"),
        (r"\bar{x} + \hat{y}", "acc\u0305<x>+acc\u0302<y>"),
        (r"\overline{xy}", "bar<xy>"),
        (r"\frac{1}{u_i^2}", "f<1;sSubSup<u;i;2>>"),
        (r"\sum_j w_j (x - y) + 1", "nary∑<j;;sSub<w;j>d()<x−y>>+1"),
        (r"\int_0^1 x \, dx = 1", "nary∫<0;1;xdx>=1"),
        (r"(a (b))^2", "sSup<d()<ad()<b>>;2>"),
        (r"\left[ a \right)^2", "sSup<d[)<a>;2>"),
        (r"|a| < |b|", "d||<a><d||<b>"),
        (r"[0, 1)", "[0,1)"),
        (r"\begin{cases} a & b \\ c \end{cases}", "d{<m<mr<a;b>;mr<c;>>>"),
        (r"\begin{pmatrix} a & b \end{pmatrix}", "d()<m<mr<a;b>>>"),
        (r"{}^{56}\mathrm{Co}", "sSup<;56>Co"),
    ],
)
def test_the_structure_of_an_equation(latex, expected):
    assert shape(converted(latex)) == expected


def test_words_are_upright_and_variables_are_not():
    equation = converted(r"u_\mathrm{link} + x_\mathrm{R} + \ln y + \text{a <b>}")
    upright = [text.strip("\u2009") for text in find(equation, ".//m:r[m:rPr/m:nor]/m:t/text()")]
    assert [" ".join(text.split()) for text in upright] == ["link", "R", "ln", "a <b>"]


@pytest.mark.parametrize("latex", [r"\phantom{x} y", r"a \\ b", r"\cancel{x}"])
def test_what_cannot_be_written_is_refused(latex):
    with pytest.raises((Unconvertible, ContentError)):
        converted(latex)


def _estimators_statements():
    x, u = [1.0, 2.0, 4.0, 7.0, 3.0], [1.0, 0.5, 1.5, 1.0, 2.0]
    correlated = [[0.1] * 5] * 5
    for estimator in ESTIMATORS:
        choices = [{}, *_CHOICES.get(estimator.name, [])]
        if estimator.name == "stated":
            choices = [{"value": 3, "u": 1, **choice} for choice in _STATED]
        around = [{}, {"V": correlated}, {"V": correlated, "propagation": "sir"}]
        if estimator.name == "hierarchical-bayes":  # which is slow
            around = around[:1]
        for choice, more in itertools.product(choices, around):
            try:
                yield fitted(estimator.name, x, u, inside=[1, 1, 1, 1, 0], **choice, **more).statement
            except ContentError:
                continue


def _texts_in_the_source():
    """Each string of the program. Where an f-string has a value, a letter stands in."""
    for path in [*(ROOT / "kcdb_site_gen").rglob("*.py"), *(ROOT / "plugins").rglob("*.py")]:
        if {"reading", "prose", "report", "docx_report", "as_latex.py"} & set(path.relative_to(ROOT).parts):
            continue
        nodes = list(ast.walk(ast.parse(path.read_text(encoding="utf-8"))))
        pieces = {id(part) for node in nodes if isinstance(node, ast.JoinedStr) for part in node.values}
        for node in nodes:
            if isinstance(node, ast.JoinedStr):
                yield "".join(part.value if isinstance(part, ast.Constant) else " z " for part in node.values)
            elif isinstance(node, ast.Constant) and isinstance(node.value, str) and id(node) not in pieces:
                yield node.value


def _is_whole(latex):
    try:
        return bool(mathml(latex))
    except ContentError:
        return False


@pytest.fixture(scope="module")
def formulas():
    """Those that the estimators state, and those that are written out in the source, with their pieces."""
    stated = [a or b for text in _estimators_statements() for a, b in FORMULA.findall(text)]
    written = []
    for text in _texts_in_the_source():
        if "\\$" in text:  # a regular expression
            continue
        if "$" in text and text.count("$") % 2 == 0:
            written += [a or b for a, b in FORMULA.findall(text)]
        elif "$" not in text and re.search(r"\\(mathrm|frac|sum|sqrt|tau|rho|left)\b", text):
            written.append(text)
    return list(dict.fromkeys([*stated, *filter(_is_whole, written)]))


@pytest.mark.slow
def test_every_formula_of_the_program_keeps_all_its_signs_in_order(formulas):
    assert len(formulas) > 100
    for latex in formulas:
        source, equation = fromstring(mathml(latex, True)), converted(latex)
        signs = "".join(source.itertext())
        kept = "".join(find(equation, ".//m:t/text()"))
        assert re.sub(r"\s", "", kept) == re.sub(r"[\s()\[\]|∑]", "", signs), latex
        counts = [len(find(equation, f".//m:{name}")) for name in ("f", "rad", "nary", "d")]
        brackets = signs.count("(") + signs.count("[") + signs.count("|") // 2
        assert counts == [latex.count(r"\frac"), latex.count(r"\sqrt"), latex.count(r"\sum"), brackets], latex


@pytest.mark.slow
def test_every_formula_of_the_program_is_valid_and_is_read_by_libreoffice(formulas, project, tmp_path):
    whole = [latex for latex in formulas if not re.match(r"\s*[-+,]", latex)]
    project.add(report_md="\n\n".join(f"$${latex.strip()}$$" for latex in whole))
    word = exported(project)
    assert word.err == "" and len(word.find(".//m:oMathPara")) > len(whole)
    assert word.schema_faults() == []
    [pages] = printed([word.path], tmp_path)
    assert "¿" not in " ".join(pages)  # which is its sign for what it cannot read
    assert " ".join(pages).count("√") >= sum(latex.count(r"\sqrt") for latex in whole)
