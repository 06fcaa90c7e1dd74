"""The words that the table reader knows, by topic. They are data: see vocabulary.toml."""

import re
import tomllib
import unicodedata
from collections.abc import Iterable
from functools import cached_property, lru_cache
from importlib.resources import files

_BRACES = re.compile(r"\{([^{}]*)\}")
_NO_LETTER_OR_DIGIT = re.compile(r"[\W_]+")
_CHINESE = "\u3400-\u9fff"
_PART_OF_A_WORD = rf"[^\W_{_CHINESE}]"  # Chinese is written without spaces


def folded(text: str) -> str:
    """The text in lower case and without accents."""
    if text.isascii():
        return text.lower()
    return "".join(c for c in unicodedata.normalize("NFD", text.casefold()) if not unicodedata.combining(c))


@lru_cache(maxsize=2**14)
def key(text: str) -> str:
    """The letters and digits of a text, folded. Two headings with one key are the same heading."""
    return _NO_LETTER_OR_DIGIT.sub("", folded(text))


def _expanded(entry: str) -> list[str]:
    """Each word that an entry with braces stands for."""
    braces = _BRACES.search(entry)
    if not braces:
        return [" ".join(entry.split())]
    before, after = entry[: braces.start()], entry[braces.end() :]
    return [word for choice in braces[1].split(",") for word in _expanded(before + choice + after)]


def _pattern(word: str) -> str:
    """A regular expression that finds a word in folded text."""
    pattern = r"[\W_]+".join(map(re.escape, filter(None, _NO_LETTER_OR_DIGIT.split(folded(word)))))
    if not re.match(rf"[*{_CHINESE}]", word):
        pattern = rf"(?<!{_PART_OF_A_WORD}){pattern}"
    if not re.match(rf"[*{_CHINESE}]", word[-1]):
        pattern = rf"{pattern}(?!{_PART_OF_A_WORD})"
    return pattern


class Words:
    """Words of one meaning."""

    def __init__(self, entries: Iterable[str]) -> None:
        self._entries = list(entries)

    @cached_property
    def all(self) -> list[str]:
        """The words as the file spells them, in its order."""
        return [word for entry in self._entries for word in _expanded(entry)]

    @cached_property
    def keys(self) -> frozenset[str]:
        return frozenset(map(key, self.all))

    @cached_property
    def _folded(self) -> frozenset[str]:
        return frozenset(map(folded, self.all))

    @cached_property
    def pattern(self) -> str:
        """A regular expression for any of the words in folded text, as a part of a larger one."""
        return "(?:" + "|".join(map(_pattern, sorted(self.all, key=len, reverse=True))) + ")"

    @cached_property
    def key_pattern(self) -> str:
        """A regular expression for any of the words within a key."""
        return "|".join(sorted(self.keys, key=lambda word: (-len(word), word)))

    @cached_property
    def _compiled(self) -> re.Pattern[str]:
        return re.compile(self.pattern)

    def has(self, text: str) -> bool:
        """Whether the whole text is one of the words, whatever its spaces and punctuation."""
        return key(text) in self.keys

    def has_exactly(self, text: str) -> bool:
        """Whether the whole text is one of the words, with the same punctuation."""
        return folded(text) in self._folded

    def occur_in(self, text: str) -> bool:
        """Whether one of the words stands anywhere in the text."""
        # Most texts have none of the words, and then the slow compilation of the pattern is not needed.
        letters = key(text)
        return any(word in letters for word in self.keys) and bool(self._compiled.search(folded(text)))

    def removed_from(self, text: str) -> str:
        """The folded text, with a space in the place of each of the words."""
        return self._compiled.sub(" ", folded(text))


class Topic(Words):
    """One table of the file: the words of one meaning, in all languages."""

    def __init__(self, lists: dict[str, list[str]]) -> None:
        super().__init__(entry for entries in lists.values() for entry in entries)
        self.first = Words(lists.get("first", ()))
        """The words with which every file is tried first."""


def _load() -> dict[str, Topic]:
    text = files("kcdb_site_gen.reading.tables").joinpath("vocabulary.toml").read_text(encoding="utf-8")
    return {name: Topic(lists) for name, lists in tomllib.loads(text).items()}


WORDS = _load()


def is_yes_or_no(cell: str) -> bool:
    return WORDS["yes"].has_exactly(cell) or WORDS["no"].has_exactly(cell)
