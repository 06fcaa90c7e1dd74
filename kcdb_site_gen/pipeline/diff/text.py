"""The changes as text for a person, and as JSON for a program."""

import json
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import groupby

from kcdb_site_gen.model.problems import count
from kcdb_site_gen.pipeline.diff.changes import Change

_KEYS = ("comparison", "point", "lab", "what", "old", "new")
_OF_REFERENCE = {"value": "x_R", "u": "u_R", "chi2": "chi-squared"}
_NO_CAUSE = "No result and no setting. The cause may be another file, a plugin, or another version of kcdb-site."


def as_json(changes: Iterable[Change]) -> str:
    entries = [{key: getattr(change, key) for key in _KEYS} for change in changes]
    return json.dumps(entries, ensure_ascii=False, indent=1, default=str) + "\n"  # TOML's dates become text


def _written(value: object, digits: int = 15) -> str:
    """A value much as TOML would have it."""
    if value is None:
        return "none"
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, float):
        return f"{value:.{digits}g}"
    if isinstance(value, str):
        return json.dumps(value, ensure_ascii=False)
    if isinstance(value, Mapping):
        return "{ " + ", ".join(f"{key} = {_written(inner)}" for key, inner in value.items()) + " }"
    if isinstance(value, list):
        return f"[{', '.join(map(_written, value))}]"
    return str(value)


def _texts(change: Change) -> tuple[str, str]:
    """What was changed has all its digits. What followed is rounded as on the pages, or until the two differ."""
    if change.shown:
        return change.shown[0] or "none", change.shown[1] or "none"
    if change.what == "verdict":
        return change.old, change.new
    digits = 15
    if change.followed:
        digits = next((n for n in range(4, 15) if _written(change.old, n) != _written(change.new, n)), 15)
        digits += 1 if change.unit else 0

    def text(value: object) -> str:
        has_unit = value is not None and change.unit not in ("", "1")
        return f"{_written(value, digits)} {change.unit}" if has_unit else _written(value, digits)

    return text(change.old), text(change.new)


def _measurement(old: Mapping[str, object], new: Mapping[str, object]) -> str:
    """Only the cells that differ, after those that tell which measurement it is."""
    words = ["as reported"]
    for key, preposition in (("artefact", "for"), ("date", "on")):
        if key in old and old[key] == new.get(key):
            words.append(f"{preposition} {old[key]}")
    differing = [key for key in {**old, **new} if old.get(key) != new.get(key)]
    cells = [f"{key} {_written(old.get(key))} → {_written(new.get(key))}" for key in differing]
    return f"{' '.join(words)}, {', '.join(cells)}"


def _phrase(change: Change) -> str:
    if change.what == "measurement" and change.old and change.new:
        return _measurement(change.old, change.new)
    name = change.what
    if change.lab is None and not change.is_setting:
        name = _OF_REFERENCE.get(name, name)
    old, new = _texts(change)
    if change.what == "verdict":
        return f"{old} → {new}"
    if change.old is None:
        return f"{name} added: {new}"
    if change.new is None:
        return f"{name} removed: {old}"
    return f"{name} {old} → {new}"


def _subject(change: Change) -> str:
    if change.is_setting:
        return "Setting"
    if change.what == "point":
        return "Points"
    subject = change.label or ("Consistency" if change.what in ("chi2", "p") else "Reference value")
    return f"At {change.point}, {subject}" if change.point else subject


def _lines(changes: Iterable[Change]) -> Iterator[str]:
    """A line for each laboratory, and one for each setting."""
    for subject, grouped in groupby(changes, _subject):
        phrases = list(map(_phrase, grouped))
        if subject == "Setting":
            yield from (f"    {subject} {phrase}" for phrase in phrases)
        else:
            yield f"    {subject}: {'; '.join(phrases)}"


def _is_visible(change: Change) -> bool:
    return not change.shown or change.shown[0] != change.shown[1]


def _comparison(changes: Sequence[Change]) -> Iterator[str]:
    first = changes[0]
    if first.what == "id" and not first.is_setting:
        yield f"{first.comparison}: {'added' if first.old is None else 'removed'}"
        return
    causes = [change for change in changes if not change.followed]
    verdicts = [change for change in changes if change.what == "verdict"]
    figures = [change for change in changes if change.followed and change.what != "verdict"]
    yield first.comparison
    yield "  What was changed:"
    yield from _lines(causes) if causes else [f"    {_NO_CAUSE}"]
    if not figures:
        yield "  No figure of the evaluation has changed."
        return
    yield "  What followed:"
    yield from _lines(filter(_is_visible, figures))
    if unseen := sum(not _is_visible(change) for change in figures):
        yield f"    {count(unseen, 'figure')} changed too little to show in the printed digits."
    if verdicts:
        yield "  Whose verdict changed:"
        yield from _lines(verdicts)
    else:
        yield "  No verdict has changed."


def as_text(changes: Sequence[Change]) -> str:
    if not changes:
        return "Nothing has changed in the results, the settings or the figures.\n"
    by_comparison = groupby(changes, lambda change: change.comparison)
    blocks = ["\n".join(_comparison(list(grouped))) for _, grouped in by_comparison]
    text = "\n\n".join(blocks) + "\n"
    # An archive may be anybody's, and its text must not steer the terminal.
    return "".join(character if character.isprintable() or character == "\n" else " " for character in text)
