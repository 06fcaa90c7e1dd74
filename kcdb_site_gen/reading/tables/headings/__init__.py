"""What a column's heading says: its role, its unit, and for an uncertainty which kind."""

import re
import unicodedata
from dataclasses import dataclass
from decimal import Decimal
from functools import lru_cache

from kcdb_site_gen.model.units import is_si, is_unit

ARTEFACT = r"(art[ei]fact|loop|petal|(travell?ing|transfer) ?standard)"
# Headings are matched in lower case, without spaces and punctuation.
_VALUE = r"xi?|yi?|ae?i?|(measured|measurement|reported)?(value|result)s?(x|xi)?|(equivalent)?activity|sirae"
_NAMES = {
    "lab": r"(lab|laboratory|participant|institute|nmi|nmidi)(i|name|code|id)?|labs|laboratories|acronym"
    r"|participants|lablabels?|laboratoire|labor",
    "value": _VALUE,
    "k": r"k|ki|coverage(factor)?k?",
    "date": r"(measurement(report)?|sir)?(date|year)|(date|year)of(the)?measurement(atthebipm)?|datum",
    "in_reference": r"(included?)?(in)?(the)?kcrv|in(the)?reference(value)?|included?|contributes",
    "in_equivalence": r"inequivalence|indoe|doevalid",
    "dof": r"dof|df|degreesoffreedom|(ν|nu)(eff|i)?|veff",
    "point": r"point|measurementpoint",
    "unit": r"units?",
    "linked_comparison": r"linkedcomparison",
    "method": r"methods?",
    "note": r"notes?|comments?|remarks?",
    "artefact": ARTEFACT + "(id|name|no|number)?",
    "monitor": r"monitor(ing)?",
    "u_shared": r"ushared|sharedu(nc|ncertainty)?",
    "reference_value": r"ref(erence)?value|xi?refi?",
    "reference_u": r"ref(erence)?u(nc|ncertainty)?|u(xi?)?ref(erence)?i?",
}
_UNCERTAINTY = re.compile(
    r"(?P<rel>rel|relative)?(?P<comb>combined|total)?(?P<std>standard|std)?(?P<exp>expanded|exp)?"
    r"(?P<word>uncertainty|uncertainties|uncert|unc)?(?P<symbol>u(?:c?(?:x|y|ae?)?i?))?(?P<r>r|rel|relative)?"
    r"(?:tot|total)?"
    r"(?P<p>95)?"
)
_MARKUP = re.compile(r"</?[a-z]+>|\\(?:text|mathrm|mathit)|[*${}\\]")
_K = re.compile(
    r"[(\[,]?\s*(?:(?:with |for |at )?(?:(?<![a-z\d])k\s*[=:≈]\s*|(?<=[ (_])k ?(?=[123](?![\d ])))(\d+(?:[.,]\d+)?)"
    r"|\b([123])\s*(?:σ|sigma))\s*[)\]]?",
    re.IGNORECASE,
)
_MULTIPLE = re.compile(r"^([23]) ?[·×x]? ?(?=u(?![a-bd-z]))")
_PROBABILITY = re.compile(
    r"[(\[,]?\s*(?:at |p\s*=\s*)?9[059](?:[.,]\d+)?\s*%(?: C[IL]\b| conf\w*\.?(?: \w+)?)?\s*[)\]]?"
)
_SYMBOL = re.compile(r"(?<![^\W\d_])([uU](?:_?(?:c|r|rel))? ?)\(([^()]{1,20})\)")
_SUBSCRIPT = re.compile(r"^([uU])_(?![cirxyabABk])([^\W\d_])(?![^\s/(\[])")
_ONE_SIGMA = re.compile(r" ?\(68(?:[.,]\d+)? ?%\)")
_NOMINAL = re.compile(r"\s*(?:\b(?:at|for)\b|@)\s*[-−+]?\d[\d.,^eE⁻⁰¹²³⁴-⁹−-]* ?[^\s/(\[,]*(?:/[^\s(\[,]+)?")
_BRACKETED_NOMINAL = re.compile(
    r"\s*(?:\(|, )(?:nominal |(?!0\.0*1 |1 ?000 ?(?:000)? ?\D))[-−+]?\d+(?:\.\d+)? ?([^\d\s()/][^\s()]*)(?:\)|$)"
)
_POWER = r"(?:10(?:\^\(?[-−+]?\d+\)?\^?|[⁻⁰¹²³⁴-⁹]+|[-−]\d+)|1[eE][-−+]?\d+)"
_FACTOR = re.compile(
    rf"(?:[×·⋅]|(?<=\S )x)? ?{_POWER}(?: ?[×·⋅])?|(?:[×·⋅]|(?<=\S )x) ?10+\b|(?<=[uUx])10{{2,}}\b|^10{{2,}} ?[×·⋅]"
)
_FOOTNOTE = re.compile(r"(?<=[^\W\d]{3}) ?(?:\^\(?\w\)?\^?|[¹²³⁴-⁹†‡]\)?)$")
_RELATIVE = re.compile(r"(?<![a-z])(?:rel|relativ[a-z]*|fractional)(?![a-z])(?! to\b)", re.IGNORECASE)
_EXPANDED = re.compile(
    r"(?<![a-z])(?:expanded|extended|erweitert[a-z]*|[ée]largie|expandida|exp\.? ?unc[a-z]*)(?![a-z])", re.IGNORECASE
)
_STANDARD = re.compile(r"(?<![a-z])(?:standard|std)\.? ?unc", re.IGNORECASE)
_ARGUMENT = re.compile(r"(?<=[uUc])\((?:x|y|A|A_?e|value)[_,]?i?\)")
_PART = re.compile(r"(?:u|(?:standard )?unc\w*)[ _(,]*(?:type[ _]?)?([ab])(?![a-z_])", re.IGNORECASE)
_RATIO = re.compile(r"/\s*(?:x|y|value)_?i?\b")
_PLUS_MINUS = re.compile(r"\s*(?:±|\+/-)\s*(\w+)")
_QUALIFIER = re.compile(
    r"\b(rel|relative|exp|expanded|std|standard|combined|abs|absolute)\b\.?(?: uncertainty)?,?", re.IGNORECASE
)
_UNIT = re.compile(r"(.+?)\s*(?:/\s*(.+)|\[(.+)\]|\((.+)\)|\sin\s(.+)|,\s(.+)|(%))")


@dataclass(frozen=True)
class Heading:
    text: str
    role: str | None = None
    """`u` standard, `U` expanded, or `uncertainty` where the heading does not say which."""
    unit: str = ""
    k: Decimal | None = None
    relative: bool = False
    expanded: bool = False
    """Says in words or by a probability that it is expanded."""
    standard: bool = False
    part: str = ""
    """A or B, if it may be the part of an uncertainty of that type."""
    name: str = ""
    """Without the unit and all that qualifies it."""
    argument: str = ""
    """The V of `u(V)`, which may be a symbol or a unit."""
    factor: str = ""
    """A power of ten beside the name, as in `u × 10^6`, which is written in both senses."""
    bracketed: str = ""
    """A quantity such as `(10 V)`, which is taken as a nominal value."""
    weak: bool = False
    """It has its role only if no plainer heading has."""


def key(text: str) -> str:
    return re.sub(r"[\W_]+", "", text).lower()


def _role(name: str) -> tuple[str | None, re.Match[str] | None]:
    plain = key(_FOOTNOTE.sub("", name))
    for role, pattern in _NAMES.items():
        if re.fullmatch(pattern, plain):
            return role, None
    match = _UNCERTAINTY.fullmatch(plain)
    if not match or not (match["word"] or match["symbol"]):
        return None, None
    if match["exp"] or match["p"]:
        return "U", match
    if match["std"] or not match["symbol"]:
        return "u" if match["std"] or match["comb"] else "uncertainty", match
    return ("U" if re.findall("[uU]", name)[-1] == "U" else "u"), match


def _name_and_unit(text: str) -> tuple[str, str]:
    if _role(text)[0] and not re.search(r"[/\[(%]", text):
        return text, ""
    if (match := _UNIT.fullmatch(text)) and not (match[7] and match[1][-1].isdigit()):  # not "at 45 %"
        unit = next(filter(None, match.groups()[1:])).strip()
        return match[1], re.sub(r"^[(\[]([^()\[\]]*)[)\]]$", r"\1", unit).strip().removeprefix("in ")
    match = re.fullmatch(r"(.+)[ _](\S+)", text)
    if not match or re.search(r"(?:^|[\s(=−-]|\w\w_)\d[\d.,]*$", match[1]):  # of a nominal value, as in "x - 10 V"
        return text, ""
    name, unit = match.groups()
    return (name, unit) if is_si(unit) or unit[0] == "°" or unit in ("ppm", "ppb", "‰") else (text, "")


def _normal(heading: str) -> str:
    """Raised digits stay raised, since 10³ is not 103."""
    parts = re.split("([⁻⁰¹²³⁴-⁹]+)", heading[:200])
    text = "".join(part if i % 2 else unicodedata.normalize("NFKC", part) for i, part in enumerate(parts))
    text = re.sub(r"\*(?= ?10| ?1[eE]|u)", "×", text) if re.search(r"\d", text) and text.count("*") == 1 else text
    return _MARKUP.sub("", text).strip().lstrip("# ")


def _without_nominal(text: str) -> str:
    return _BRACKETED_NOMINAL.sub(lambda m: "" if is_unit(m[1]) and m[1] != "%" else m[0], _NOMINAL.sub("", text))


def is_symbol(text: str) -> bool:
    """One letter, perhaps with Δ or an index. D is left out, as that of a degree of equivalence."""
    return bool(re.fullmatch(r"[Δδ]?[^\W\dDd_](?:_(?!ref)\w{1,6})?", text))


def only_qualifies(cell: str) -> bool:
    """Whether a cell is a unit, or words such as "k = 2" or "relative", and names nothing."""
    text = _QUALIFIER.sub("", _PROBABILITY.sub("", _K.sub("", _normal(cell))))
    text = re.sub(r"^[(\[](.*)[)\]]$", r"\1", text.strip(" ,/")).strip().removeprefix("in ")
    may_be_name = (cell.istitle() and len(cell) < 3) or (len(cell) == 1 and cell != "%")
    return not text or (is_unit(text) and not may_be_name)


@lru_cache(maxsize=2**17)
def _parse(heading: str, symbol: bool) -> Heading:
    text, subscript = _SUBSCRIPT.subn(r"\1(\2)", _ONE_SIGMA.sub("", _normal(heading)))
    factor, multiple, part = _K.search(text), _MULTIPLE.match(text), _PART.match(text)
    text = re.sub(r"(?i)(?<=uncertainty) ?\((u_?[ci]?)\)", r" \1", _MULTIPLE.sub("", text))
    text, probability = _PROBABILITY.subn("", _K.sub("", text))
    text, ratio = _RATIO.subn("", _ARGUMENT.sub("", text))
    text, share = re.subn(r"(?<=%) of (?:the )?(?:value|result|reading)", "", text)
    # A word in the place of the unit, as in "u (rel.)", says which kind of uncertainty it is.
    text = re.sub(r"^%\s*(.+)", r"\1 %", text)
    start = match.start() if (match := re.search(r"[(\[/]", text)) else len(text)
    said = " ".join(_QUALIFIER.findall(text[start:])).lower()
    text = re.sub(r"[(\[][\s,]*[)\]]|/\s*$", "", text[:start] + _QUALIFIER.sub("", text[start:]))
    argument = _SYMBOL.search(text)
    if argument and symbol:  # which may come again, as in "u(m)/m"
        again = re.escape(argument[2])
        text, ratio = re.subn(rf"/ ?{again}(?!\w)(?=\s*\S)|(?<=\S)/{again}$", "", _SYMBOL.sub(r"\1", text, 1))
    attached, whole = _PLUS_MINUS.search(text), text
    text = _without_nominal(text)
    name, unit = _name_and_unit(_PLUS_MINUS.sub("", text).strip())
    scale = _FACTOR.search(name)
    name = _FACTOR.sub("", name).strip()
    role, match = _role(name)
    if role not in ("value", "u", "U", "uncertainty") and _role(text)[0] == "lab":  # NMI/DI
        role = "lab"
    weak = bool(scale or multiple or subscript or text != whole)
    words = match.groupdict() if match else {}
    capital = role in ("u_shared", "reference_u") and re.search(r"(?<![A-Za-z])U(?![A-Za-z])|^U(?=ref)", name)
    expanded_by_symbol = (attached and attached[1] == "U") or (capital and not name.isupper())
    expanded_in_words = "exp" in said or words.get("exp") or words.get("p") or _EXPANDED.search(name)
    k = (factor[1] or factor[2]) if factor else multiple[1] if multiple else None
    return Heading(
        text=heading,
        part=part[1].upper() if part else "",
        role=None if weak and role not in ("value", "u", "U", "uncertainty") else role,
        unit=unit.replace("μ", "µ"),
        k=Decimal(k.replace(",", ".")) if k else None,
        relative=bool(ratio or share or "rel" in said or words.get("rel") or words.get("r") or _RELATIVE.search(name)),
        expanded=bool(probability or expanded_in_words or expanded_by_symbol),
        standard=bool("st" in said or words.get("std") or _STANDARD.search(name) or (attached and attached[1] == "u")),
        name=name,
        argument=argument[2] if argument and not symbol else "",
        factor=scale[0].strip() if scale else "",
        bracketed=found[0].strip(" ,") if (found := _BRACKETED_NOMINAL.search(whole)) and text != whole else "",
        weak=weak,
    )


def parse(heading: str, symbol: bool = False) -> Heading:
    """`symbol` says that what `u(…)` has in brackets is no unit."""
    return _parse(str(heading), symbol)


def split_words(line: str) -> list[str]:
    """Headings that only single spaces part: each is the longest run of words that is known."""
    words, found = line.split(), []
    while words:
        for length in range(min(len(words), 7), 0, -1):
            run = parse(" ".join(words[:length]))
            ends_well = re.search(r"[\w%)\]]$", run.text) and (length == 1 or words[length - 1] not in ("A", "u", "U"))
            if run.role and not run.weak and ends_well and " " not in run.unit and not (run.role == "lab" and run.unit):
                break
        found.append(" ".join(words[:length]))
        del words[:length]
    return found
