"""What a column's heading says: its role, its unit, and for an uncertainty which kind."""

import re
import unicodedata
from dataclasses import dataclass
from decimal import Decimal
from functools import lru_cache

from kcdb_site_gen.model.units import is_si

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
    "artefact": r"(art[ei]fact|loop|travell?ingstandard)(id|name|no|number)?",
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
_K = re.compile(r"[(\[,]?\s*(?:\bk\s*=\s*(\d+(?:[.,]\d+)?)|\b([123])\s*(?:σ|sigma))\s*[)\]]?", re.IGNORECASE)
_PROBABILITY = re.compile(r"[(\[,]?\s*(?:p\s*=\s*)?9[59](?:[.,]\d+)?\s*%\s*[)\]]?")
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


def key(text: str) -> str:
    return re.sub(r"[\W_]+", "", text).lower()


def _role(name: str) -> tuple[str | None, re.Match[str] | None]:
    plain = key(name)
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
    if match := _UNIT.fullmatch(text):
        unit = next(filter(None, match.groups()[1:])).strip()
        return match[1], re.sub(r"^[(\[]([^()\[\]]*)[)\]]$", r"\1", unit).strip()
    match = re.fullmatch(r"(.+)[ _](\S+)", text)
    return (match[1], match[2]) if match and (is_si(match[2]) or match[2][0] == "°") else (text, "")


@lru_cache(maxsize=4096)
def parse(heading: str) -> Heading:
    text = _MARKUP.sub("", unicodedata.normalize("NFKC", heading[:200])).strip().lstrip("# ")
    factor, part = _K.search(text), _PART.match(text)
    text = re.sub(r"(?i)(?<=uncertainty) ?\((u_?[ci]?)\)", r" \1", text)
    text, probability = _PROBABILITY.subn("", _K.sub("", text))
    text, ratio = _RATIO.subn("", _ARGUMENT.sub("", text))
    # A word in the place of the unit, as in "u (rel.)", says which kind of uncertainty it is.
    text = re.sub(r"^%\s*(.+)", r"\1 %", text)
    start = match.start() if (match := re.search(r"[(\[/]", text)) else len(text)
    said = " ".join(_QUALIFIER.findall(text[start:])).lower()
    text = re.sub(r"[(\[][\s,]*[)\]]|/\s*$", "", text[:start] + _QUALIFIER.sub("", text[start:]))
    attached = _PLUS_MINUS.search(text)
    name, unit = _name_and_unit(_PLUS_MINUS.sub("", text).strip())
    role, match = _role(name)
    if role not in ("value", "u", "U", "uncertainty") and _role(text)[0] == "lab":  # NMI/DI
        role = "lab"
    words = match.groupdict() if match else {}
    capital = role in ("u_shared", "reference_u") and re.search(r"(?<![A-Za-z])U(?![A-Za-z])|^U(?=ref)", name)
    return Heading(
        text=heading,
        part=part[1].upper() if part else "",
        role=role,
        unit=unit.replace("μ", "µ"),
        k=Decimal((factor[1] or factor[2]).replace(",", ".")) if factor else None,
        relative=bool(ratio or "rel" in said or words.get("rel") or words.get("r")),
        expanded=bool(
            probability
            or "exp" in said
            or words.get("exp")
            or words.get("p")
            or (attached and attached[1] == "U")
            or (capital and not name.isupper())
        ),
        standard=bool("st" in said or words.get("std") or (attached and attached[1] == "u")),
    )


def split_words(line: str) -> list[str]:
    """Headings that only single spaces part: each is the longest run of words that is known."""
    words, found = line.split(), []
    while words:
        for length in range(min(len(words), 7), 0, -1):
            run = parse(" ".join(words[:length]))
            ends_well = re.search(r"[\w%)\]]$", run.text) and (length == 1 or words[length - 1] not in ("A", "u", "U"))
            if run.role and ends_well and " " not in run.unit and not (run.role == "lab" and run.unit):
                break
        found.append(" ".join(words[:length]))
        del words[:length]
    return found
