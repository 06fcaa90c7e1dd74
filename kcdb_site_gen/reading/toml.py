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
_ASSIGNMENT = re.compile(r"""\s*((?:"[^"]*"|[^=:"])+?)\s*([=:]=?)\s*(.*?)\s*""")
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
    if "\\" not in words:
        return json.dumps(words, ensure_ascii=False)
    return f"'{words}'" if "'" not in words else json.dumps(words, ensure_ascii=False)


def _key(key: str) -> str:
    return key if _is_valid(f"{key} = 1") else _text(key.strip("\"'"))


def _value(value: str, depth: int = 0) -> str:
    """What was most likely meant."""
    if "\\" not in value and _is_valid(f"x = {value}"):
        return value
    if value[:1] + value[-1:] in ("[]", "{}") and depth < 5:
        items = [item.strip() for item in _ITEM.findall(re.sub(r"(?<== )(\d+),(?=\d)", r"\1.", value[1:-1]))]
        if value[0] == "[":
            return f"[{', '.join(_value(item, depth + 1) for item in items if item)}]"
        pairs = [match for item in items if (match := _ASSIGNMENT.fullmatch(item))]
        if len(pairs) != len(list(filter(None, items))):
            return value
        return f"{{ {', '.join(f'{_key(pair[1])} = {_value(pair[3], depth + 1)}' for pair in pairs)} }}"
    if value.lower() in _WORDS:
        return _WORDS[value.lower()]
    if re.fullmatch(r"0\d+", value):
        return _text(value)
    if _NUMBER.fullmatch(number := re.sub(r"(?<=\d)\s(?=\d{3})", "", value)):
        number = re.sub(r"^([-+]?)0*(?=\d)", r"\1", re.sub(r"(?<!\d)\.", "0.", number.replace(",", ".")))
        return re.sub(r"\.(?!\d)", ".0", number)
    if date := re.fullmatch(r"(\d\d?)\.(\d\d?)\.(\d{4})", value):
        return f"{date[3]}-{date[2]:0>2}-{date[1]:0>2}"
    return value if value[:1] in "[{" else _text(re.sub(r"""^["']|["']$""", "", value))


def _corrections(line: str) -> Iterator[str]:
    straight = line.translate(_CURLY)
    if header := re.fullmatch(r"(\[+)\s*(\w+)(?:\.(.+?))?\s*\]*", straight):
        yield header[1] + header[2] + (f".{_key(header[3])}" if header[3] else "") + "]" * len(header[1])
    elif match := _ASSIGNMENT.fullmatch(straight):
        value = match[3] if _is_valid(f"x = {match[3]}") else re.sub(r"""\s+#[^"']*$|[;,]$""", "", match[3])
        if value:
            yield f"{_key(match[1])} = {_value(value)}"
        if re.fullmatch(r"[1-9]\d{0,2},\d{3}", value):  # the comma may part thousands
            yield f"{_key(match[1])} = {value.replace(',', '')}"


def _explained(line: str, cause: str) -> str:
    """`cause` is the parser's own."""
    if re.search("overwrite|twice|mutate", cause):
        what = "table" if line.startswith("[") else "key"
        return f"this {what} is given twice; keep one, and move what it needs to it"
    bare = re.sub(r"""\s+#[^"']*$""", "", line)
    if (figure := _FIGURE.search(bare)) and is_unit(figure[1].strip()):
        return WITHOUT_UNIT
    found = [better for better in _corrections(line) if better != line and _is_valid(better)]
    if found:
        reason = next(reason for pattern, reason in _REASONS if re.search(pattern, bare))
        return f"{reason}; write\n    " + "\n  or\n    ".join(found)
    if line.endswith("="):
        return "the value is missing; give one after =, or delete the line"
    if "=" not in line and re.search("statement|'='", cause):
        return "expected key = value; start a comment with #"
    return "text needs quotation marks, and the items of a list need commas between them"


def parse(text: str, name: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        found = re.fullmatch(r"(?s)(.*) \(at (?:line (\d+), column \d+|end of document)\)", str(error))
        if not found:
            raise ContentError(f"not valid TOML: {error}", name) from None
        lines = text.rstrip().split("\n")
        number = min(int(found[2] or len(lines)), len(lines))
        line = "".join(c if c.isprintable() else " " for c in lines[number - 1]).strip()[:300]
        raise ContentError(f"not valid TOML: {error}\n    {line}\n  {_explained(line, found[1])}", name) from None
