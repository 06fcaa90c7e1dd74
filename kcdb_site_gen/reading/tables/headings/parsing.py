"""One heading, taken apart into its name, its unit, and all that qualifies it."""

import re
import unicodedata
from dataclasses import dataclass, field
from decimal import Decimal
from functools import lru_cache

from kcdb_site_gen.model.units import is_si, is_unit
from kcdb_site_gen.reading.tables.headings.heading import FIGURES, Heading
from kcdb_site_gen.reading.tables.headings.names import look_up
from kcdb_site_gen.reading.tables.vocabulary import WORDS, folded

_MARKUP = re.compile(r"</?[a-z]+>|\\(?:text|mathrm|mathit)|[*${}\\]")
_K = re.compile(  # (k = 2), k2, 2σ; the letter may be Cyrillic
    r"[(\[,]?\s*(?:(?:with |for |at |при )?(?:(?<![a-zа-я\d])[kк]\s*[=:≈]\s*|(?<=[ (_])k ?(?=[123](?![\d ])))"
    r"(?P<k>\d+(?:[.,]\d+)?)|\b(?P<sigmas>[123])\s*(?:σ|sigma))\s*[)\]]?",
    re.IGNORECASE,
)
_MULTIPLE = re.compile(r"^([23]) ?[·×x]? ?(?=u(?![a-bd-z]))")  # 2u
_PROBABILITY = re.compile(  # (95 % CI)
    r"[(\[,]?\s*(?:at |p\s*=\s*)?9[059](?:[.,]\d+)?\s*%(?: C[IL]\b| conf\w*\.?(?: \w+)?)?\s*[)\]]?"
)
_ONE_SIGMA = re.compile(r" ?\(68(?:[.,]\d+)? ?%\)")
_SYMBOL = re.compile(r"(?<![^\W\d_])([uU](?:_?(?:c|r|rel))? ?)\(([^()]{1,20})\)")  # u(m)
_SUBSCRIPT = re.compile(r"^([uU])_(?![cirxyabABk])([^\W\d_])(?![^\s/(\[])")  # u_m
_OF_THE_VALUE = re.compile(r"(?<=[uUc])\((?:x|y|A|A_?e|value)[_,]?i?\)")  # u(x)
_SYMBOL_AFTER_WORD = re.compile(r"(?i)(?<=uncertainty) ?\((u_?[ci]?)\)")  # Uncertainty (u)
_PART = re.compile(r"(?:u|(?:standard )?unc\w*)[ _(,]*(?:type[ _]?)?([ab])(?![a-z_])", re.IGNORECASE)  # u_A
_RATIO = re.compile(r"/\s*(?:x|y|value)_?i?\b")  # u/x
_RELATIVE_CHANGE = re.compile(r"(?P<name>[Δδ](?P<symbol>[^\W\d_]))/(?P=symbol)(?:_?0)?(?!\w)")  # Δf/f
_SHARE = re.compile(r"(?<=%) of (?:the )?(?:value|result|reading)")
_PLUS_MINUS = re.compile(r"\s*(?:±|\+/-)\s*(\w+)")  # x ± U
_NOMINAL = re.compile(  # at 10 V
    r"\s*(?:\b(?:at|for)\b|@)\s*[-−+]?\d[\d.,^eE⁻⁰¹²³⁴-⁹−-]* ?[^\s/(\[,]*(?:/[^\s(\[,]+)?"
)
_BRACKETED_NOMINAL = re.compile(  # (10 V), but not (0.001 g), which is a unit
    r"\s*(?:\(|, )(?:nominal |(?!0\.0*1 |1 ?000 ?(?:000)? ?\D))[-−+]?\d+(?:\.\d+)? ?([^\d\s()/][^\s()]*)(?:\)|$)"
)
_ENDS_IN_NUMBER = re.compile(r"(?:^|[\s(=−-]|\w\w_)\d[\d.,]*$")
_POWER = r"(?:10(?:\^\(?[-−+]?\d+\)?\^?|[⁻⁰¹²³⁴-⁹]+|[-−]\d+)|1[eE][-−+]?\d+)"
_FACTOR = re.compile(  # × 10^6, × 1000
    rf"(?:[×·⋅]|(?<=\S )x)? ?{_POWER}(?: ?[×·⋅])?|(?:[×·⋅]|(?<=\S )x) ?10+\b|(?<=[uUx])10{{2,}}\b|^10{{2,}} ?[×·⋅]"
)
_ABBREVIATED_KIND = re.compile(
    r"\b(rel|relative|exp|expanded|std|standard|combined|abs|absolute)\b\.?(?: uncertainty)?,?", re.IGNORECASE
)
_KIND_OF_ABBREVIATION = {"rel": "relative", "exp": "expanded", "std": "standard"}
_WORD_IN_BRACKETS = re.compile(r"\s*[(\[]([^()\[\]]+)[)\]]")
_UNIT = re.compile(r"(?P<name>.+?)\s*(?:/\s*(.+)|\[(.+)\]|\((.+)\)|\sin\s(.+)|,\s(.+)|(?P<percent>%))")
_CAPITAL_U = re.compile(r"(?<![A-Za-z])U(?![A-Za-z])|^U(?=ref)")


@dataclass
class _Remainder:
    """A heading while its qualifiers are taken out of it, one kind at a time."""

    text: str
    k: Decimal | None = None
    kinds: set[str] = field(default_factory=set)
    """Any of "expanded", "standard" and "relative"."""
    weak: bool = False

    def remove(self, pattern: re.Pattern[str]) -> re.Match[str] | None:
        """Take out all that the pattern matches, and give the first match."""
        match = pattern.search(self.text)
        self.text = pattern.sub("", self.text)
        return match


def normal(heading: str) -> str:
    """The heading without markup, in plain characters. Raised digits stay raised, since 10³ is not 103."""
    text = re.sub("[^⁻⁰¹²³⁴-⁹]+", lambda run: unicodedata.normalize("NFKC", run[0]), heading[:200])
    if re.search(r"\d", text) and text.count("*") == 1:
        text = re.sub(r"\*(?= ?10| ?1[eE]|u)", "×", text)
    return _MARKUP.sub("", text).strip().lstrip("# ")


def _take_coverage(heading: _Remainder) -> None:
    multiple = heading.remove(_MULTIPLE)
    factor = heading.remove(_K)
    if factor:
        heading.k = Decimal((factor["k"] or factor["sigmas"]).replace(",", "."))
    elif multiple:
        heading.k = Decimal(multiple[1])
    if multiple:
        heading.weak = True
    if heading.remove(_PROBABILITY):
        heading.kinds.add("expanded")


def _take_ratio(heading: _Remainder) -> None:
    heading.remove(_OF_THE_VALUE)
    change = _RELATIVE_CHANGE.match(heading.text)
    if change and (heading.text[change.end() :] or not is_unit(change["symbol"])):  # ΔV/V may be in volts
        heading.text = change["name"] + heading.text[change.end() :]
    for pattern in (_RATIO, _SHARE):
        if heading.remove(pattern):
            heading.kinds.add("relative")
    heading.text = re.sub(r"^%\s*(.+)", r"\1 %", heading.text)


def _take_kinds_from_unit(heading: _Remainder) -> None:
    """A word in the place of the unit, as in "u (rel.)", says which kind of uncertainty this is."""
    opening = re.search(r"[(\[/]", heading.text)
    start = opening.start() if opening else len(heading.text)
    name, rest = heading.text[:start], heading.text[start:]
    for word in map(str.lower, _ABBREVIATED_KIND.findall(rest)):
        heading.kinds.add(_KIND_OF_ABBREVIATION.get(word, word))
    rest = _ABBREVIATED_KIND.sub("", rest)
    for bracket in _WORD_IN_BRACKETS.finditer(rest):
        for kind in ("expanded", "relative"):
            if WORDS[kind].has(bracket[1]) and "%" not in bracket[1]:
                heading.kinds.add(kind)
                rest = rest.replace(bracket[0], "")
    heading.text = re.sub(r"[(\[][\s,]*[)\]]|/\s*$", "", name + rest)


def _take_symbol(heading: _Remainder, symbol: str) -> None:
    """Take the m out of `u(m)`. If it comes again, as in `u(m)/m`, the uncertainty is relative."""
    heading.text = _SYMBOL.sub(r"\1", heading.text, count=1)
    again = re.escape(symbol)
    if heading.remove(re.compile(rf"/ ?{again}(?!\w)(?=\s*\S)|(?<=\S)/{again}$")):
        heading.kinds.add("relative")


def _take_nominal(heading: _Remainder) -> str:
    """Take out a nominal value, as in "x at 10 V". Returns it if it stood in brackets, where it might be a unit."""
    before = heading.text
    heading.remove(_NOMINAL)
    heading.text = _BRACKETED_NOMINAL.sub(lambda m: "" if is_unit(m[1]) and m[1] != "%" else m[0], heading.text)
    if heading.text == before:
        return ""
    heading.weak = True
    bracketed = _BRACKETED_NOMINAL.search(before)
    return bracketed[0].strip(" ,") if bracketed else ""


def _take_attached(heading: _Remainder) -> None:
    """Take the "± U" out of "x ± U"."""
    attached = heading.remove(_PLUS_MINUS)
    if attached and attached[1] == "U":
        heading.kinds.add("expanded")
    elif attached and attached[1] == "u":
        heading.kinds.add("standard")


def _take_aside(heading: _Remainder) -> None:
    """Take the words out of "Result (dry mass) / mg", where the unit follows them."""
    bracket = _WORD_IN_BRACKETS.search(heading.text)
    if bracket and heading.text[bracket.end() :].strip() and is_aside(bracket[1]):
        name = heading.text[: bracket.start()]
        if look_up(name, all_words=True).role == "value":
            heading.text = name + heading.text[bracket.end() :]
            heading.weak = True


def _name_and_unit(text: str, all_words: bool) -> tuple[str, str]:
    if look_up(text, all_words).role and not re.search(r"[/\[(%]", text):
        return text, ""
    match = _UNIT.fullmatch(text)
    if match and not (match["percent"] and match["name"][-1].isdigit()):  # not "at 45 %"
        unit = next(filter(None, match.groups()[1:])).strip()
        return match["name"], re.sub(r"^[(\[]([^()\[\]]*)[)\]]$", r"\1", unit).strip().removeprefix("in ")
    match = re.fullmatch(r"(.+)[ _](\S+)", text)
    if not match or _ENDS_IN_NUMBER.search(match[1]):  # the unit of a nominal value, as in "x - 10 V"
        return text, ""
    name, unit = match.groups()
    if not (is_si(unit) or unit[0] == "°" or unit in ("ppm", "ppb", "‰")):
        return text, ""
    return re.sub(" (?:en|em|в)$", "", name) if all_words else name, unit


def _kinds_in_words(name: str) -> set[str]:
    """What single words say of an uncertainty, even if the name as a whole is not understood."""
    kinds, text = set(), folded(name)
    if WORDS["expanded"].occur_in(name) or re.search(r"(?<![a-z])exp\.? ?unc", text):
        kinds.add("expanded")
    if WORDS["relative"].occur_in(re.sub(r"rel\w* to\b", "", text)):
        kinds.add("relative")
    if re.search(r"(?<![a-z])(?:standard|std)\.? ?unc", text):
        kinds.add("standard")
    return kinds


def has_capital_u(name: str) -> bool:
    """Whether a name such as `U_ref` has the symbol of an expanded uncertainty."""
    return bool(_CAPITAL_U.search(name)) and not name.isupper()


@lru_cache(maxsize=2**17)
def _parse(cell: str, all_words: bool, symbol: bool) -> Heading:
    text, subscripts = _SUBSCRIPT.subn(r"\1(\2)", _ONE_SIGMA.sub("", normal(cell)))
    part = _PART.match(text)
    heading = _Remainder(_SYMBOL_AFTER_WORD.sub(r" \1", text), weak=bool(subscripts))
    _take_coverage(heading)
    _take_ratio(heading)
    _take_kinds_from_unit(heading)
    argument = _SYMBOL.search(heading.text)
    if argument and symbol:
        _take_symbol(heading, argument[2])
    bracketed = _take_nominal(heading)
    _take_attached(heading)
    if all_words:
        _take_aside(heading)

    name, unit = _name_and_unit(heading.text.strip(), all_words)
    factor = _FACTOR.search(name)
    name = _FACTOR.sub("", name).strip()
    meaning = look_up(name, all_words)
    if meaning.role not in FIGURES and look_up(heading.text, all_words).role == "lab":  # NMI/DI
        meaning = look_up(heading.text, all_words)
    kinds = heading.kinds | meaning.kinds | _kinds_in_words(name)
    if meaning.role in ("u_shared", "reference_u") and has_capital_u(name):
        kinds.add("expanded")
    weak = heading.weak or bool(factor)
    return Heading(
        text=cell,
        role=None if weak and meaning.role not in FIGURES else meaning.role,
        unit=unit.replace("μ", "µ"),
        k=heading.k,
        relative="relative" in kinds,
        expanded="expanded" in kinds,
        standard="standard" in kinds,
        part=part[1].upper() if part else "",
        name=name,
        argument=argument[2] if argument and not symbol else "",
        factor=factor[0].strip() if factor else "",
        bracketed=bracketed,
        weak=weak,
        rank=meaning.rank,
    )


def parse(cell: str, all_words: bool = False, symbol: bool = False) -> Heading:
    """What a heading says by itself. `symbol` says that what `u(…)` has in brackets is no unit."""
    return _parse(str(cell), all_words, symbol)


def is_symbol(text: str) -> bool:
    """Whether a text is one letter, perhaps with Δ or an index. D is left out, as that of a degree of equivalence."""
    return bool(re.fullmatch(r"[Δδ]?[^\W\dDd_](?:_(?!ref)\w{1,6})?", text))


def is_aside(text: str) -> bool:
    """Whether the text in a heading's brackets is words, such as "dry mass" or "25 °C bath", and no unit."""
    words = text.replace(",", " ").split()
    starts_with_unit = bool(words) and is_unit(words[0]) and words[0] != "as"  # "as received" has no attoseconds
    if starts_with_unit or re.search(r"[/%×^]", text) or WORDS["unit_word"].occur_in(text):
        return False
    return any(_is_word(word) for word in words)


def _is_word(text: str) -> bool:
    has_letters = re.fullmatch(r"[^\W\d_]{3,}(?:-\w+)*|[\u3400-\u9fff]+", text)
    return bool(has_letters) and text[1:] == text[1:].lower() and not is_unit(text)


def only_qualifies(cell: str) -> bool:
    """Whether a cell is a unit, or words such as "k = 2" or "relative", and names nothing."""
    text = _ABBREVIATED_KIND.sub("", _PROBABILITY.sub("", _K.sub("", normal(cell))))
    text = re.sub(r"^[(\[](.*)[)\]]$", r"\1", text.strip(" ,/")).strip().removeprefix("in ")
    may_be_name = (cell.istitle() and len(cell) < 3) or (len(cell) == 1 and cell != "%")
    return not text or (is_unit(text) and not may_be_name)
