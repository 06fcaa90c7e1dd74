"""TOML as typed by people who do not know it. An error shows the line, and what to write instead."""

import json
import re
import tomllib
from collections.abc import Iterator
from typing import Any

from kcdb_site_gen.model.problems import ContentError
from kcdb_site_gen.model.settings import WITHOUT_UNIT
from kcdb_site_gen.model.units import is_unit

_CURLY = str.maketrans("“”„«»‘’‚″\xa0−", '"""""\'\'\'" -')
_ASSIGNMENT = re.compile(r"""\s*(?P<key>(?:"[^"]*"|[^=:"])+?)\s*[=:]=?\s*(?P<value>.*?)\s*""")
_NUMBER = re.compile(r"[-+]?(?:\d+[.,]?\d*|[.,]\d+)(?:[eE][-+]?\d+)?")
_WORDS = {"true": "true", "yes": "true", "false": "false", "no": "false"}
_ITEM = re.compile(r"""(?:"[^"]*"|'[^']*'|[^,])+""")
_FIGURE = re.compile(
    r"""\b(?:value|[uU](?:_\w+)?) *= *(?:\{[^=]*= *)?[-+−]?[\d.,]*\d(?:[eE][-+]?\d+)? *([^\d\s.,][^,}]*)"""
)
"""A setting that is a figure, and what follows its number."""
_REASONS = (
    (r"[“”„«»‘’‚″]", "quotation marks must be straight ones, and a word processor has curled these"),
    (r"\\", "a backslash has a meaning of its own between double quotes"),
    (r"=\s*(?i:true|false|yes|no)\s*(?:[,;}]|$)", "true and false are written in lower case"),
    (r"=\s*[-+]?\d*,\d+(?:[eE][-+]?\d+)?\s*(?:[,;}]|$)", "numbers have a decimal point"),
    (r"[=\[,]\s*0\d+\s*(?:[,}\]]|$)", "a name keeps its zeros in front only between quotation marks"),
    (
        r"=\s*[-+]?[\d.\s]+(?:[,;}]|$)",
        "a number has digits on both sides of its point, no spaces, and no zeros in front",
    ),
    (r"^[^=]*:", "a key and its value are parted by ="),
    (r"", "text needs one pair of quotation marks around it"),
)


def _is_valid(line: str) -> bool:
    try:
        tomllib.loads(line)
    except (ValueError, RecursionError):
        return False
    return True


def _text(words: str) -> str:
    """The words in quotation marks: single ones where a backslash would otherwise need doubling."""
    if "\\" in words and "'" not in words:
        return f"'{words}'"
    return json.dumps(words, ensure_ascii=False)


def _key(key: str) -> str:
    return key if _is_valid(f"{key} = 1") else _text(key.strip("\"'"))


def _list_or_table(value: str, depth: int) -> str:
    """The valid form of a value in brackets or braces."""
    inside = re.sub(r"(?<== )(\d+),(?=\d)", r"\1.", value[1:-1])  # a decimal comma parts no items
    items = [item.strip() for item in _ITEM.findall(inside) if item.strip()]
    if value.startswith("["):
        return f"[{', '.join(_value(item, depth + 1) for item in items)}]"
    assignments = []
    for item in items:
        match = _ASSIGNMENT.fullmatch(item)
        if not match:
            return value
        assignments.append(f"{_key(match['key'])} = {_value(match['value'], depth + 1)}")
    return f"{{ {', '.join(assignments)} }}"


def _number(typed: str) -> str:
    """The number with a decimal point that has digits on both sides, and with no zeros in front."""
    number = typed.replace(",", ".")
    number = re.sub(r"(?<!\d)\.", "0.", number)
    number = re.sub(r"^([-+]?)0*(?=\d)", r"\1", number)
    return re.sub(r"\.(?!\d)", ".0", number)


def _value(value: str, depth: int = 0) -> str:
    """The valid TOML that a value was most likely meant to be."""
    if "\\" not in value and _is_valid(f"x = {value}"):
        return value
    if value[:1] + value[-1:] in ("[]", "{}") and depth < 5:
        return _list_or_table(value, depth)
    if value.lower() in _WORDS:
        return _WORDS[value.lower()]
    if re.fullmatch(r"0\d+", value):
        return _text(value)
    ungrouped = re.sub(r"(?<=\d)\s(?=\d{3})", "", value)
    if _NUMBER.fullmatch(ungrouped):
        return _number(ungrouped)
    if date := re.fullmatch(r"(\d\d?)\.(\d\d?)\.(\d{4})", value):
        return f"{date[3]}-{date[2]:0>2}-{date[1]:0>2}"
    return value if value[:1] in "[{" else _text(re.sub(r"""^["']|["']$""", "", value))


def _corrections(line: str) -> Iterator[str]:
    """The lines that a faulty line may have been meant to be."""
    straight = line.translate(_CURLY)
    if header := re.fullmatch(r"(\[+)\s*(\w+)(?:\.(.+?))?\s*\]*", straight):
        brackets, table, inner = header.groups()
        name = f"{table}.{_key(inner)}" if inner else table
        yield brackets + name + "]" * len(brackets)
    elif assignment := _ASSIGNMENT.fullmatch(straight):
        key, value = _key(assignment["key"]), assignment["value"]
        if not _is_valid(f"x = {value}"):
            value = re.sub(r"""\s+#[^"']*$|[;,]$""", "", value)
        if value:
            yield f"{key} = {_value(value)}"
        if re.fullmatch(r"[1-9]\d{0,2},\d{3}", value):  # the comma may part thousands
            yield f"{key} = {value.replace(',', '')}"


def _explained(line: str, cause: str) -> str:
    """What is wrong with a line, and what to write. `cause` is the parser's own message."""
    if re.search("overwrite|twice|mutate", cause):
        what = "table" if line.startswith("[") else "key"
        return f"this {what} is given twice; keep one, and move what it needs to it"
    without_comment = re.sub(r"""\s+#[^"']*$""", "", line)
    figure = _FIGURE.search(without_comment)
    if figure and is_unit(figure[1].strip()):
        return WITHOUT_UNIT
    corrections = [better for better in _corrections(line) if better != line and _is_valid(better)]
    if corrections:
        reason = next(reason for pattern, reason in _REASONS if re.search(pattern, without_comment))
        return f"{reason}; write\n    " + "\n  or\n    ".join(corrections)
    if line.endswith("="):
        return "the value is missing; give one after =, or delete the line"
    if "=" not in line and re.search("statement|'='", cause):
        return "expected key = value; start a comment with #"
    return "text needs quotation marks, and the items of a list need commas between them"


def parse(text: str, name: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        where = re.fullmatch(r"(?s)(?P<cause>.*) \(at (?:line (?P<line>\d+), column \d+|end of document)\)", str(error))
        if not where:
            raise ContentError(f"not valid TOML: {error}", name) from None
        lines = text.rstrip().split("\n")
        number = min(int(where["line"] or len(lines)), len(lines))
        line = "".join(c if c.isprintable() else " " for c in lines[number - 1]).strip()[:300]
        raise ContentError(f"not valid TOML: {error}\n    {line}\n  {_explained(line, where['cause'])}", name) from None
