"""The differences between two versions of a comparison.toml."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from kcdb_site_gen.model.config import ComparisonConfig, ReferenceConfig
from kcdb_site_gen.model.settings import key_path

_DEFAULTS: dict[str, Any] = {
    "draft": ComparisonConfig.model_fields["draft"].default,
    **{f"reference.{key}": ReferenceConfig.model_fields[key].default for key in ("k", "propagation", "leave_one_out")},
}
"""Writing one of these out changes nothing."""


class Difference(NamedTuple):
    key: str
    old: Any
    new: Any
    """None stands for a key, or an entry of a list, that is not there."""


def _is_list_of_tables(value: object) -> bool:
    return isinstance(value, list) and all(isinstance(entry, Mapping) for entry in value)


def _entries(old: list[Any], new: list[Any], path: tuple[str | int, ...]) -> Iterator[Difference]:
    """An entry is compared key by key with the one in its place, unless entries were added or removed."""
    if len(old) == len(new):
        for index, (old_entry, new_entry) in enumerate(zip(old, new, strict=True)):
            yield from differences(old_entry, new_entry, (*path, index))
        return
    yield from (Difference(key_path(*path), entry, None) for entry in old if entry not in new)
    yield from (Difference(key_path(*path), None, entry) for entry in new if entry not in old)


def differences(old: Any, new: Any, path: tuple[str | int, ...] = ()) -> Iterator[Difference]:
    if old == new:
        return
    present = [value for value in (old, new) if value is not None]
    if all(isinstance(value, Mapping) for value in present) and any(present):
        old, new = old or {}, new or {}
        for key in {**old, **new}:
            yield from differences(old.get(key), new.get(key), (*path, key))
    elif all(map(_is_list_of_tables, present)):
        yield from _entries(old or [], new or [], path)
    else:
        key = key_path(*path)
        old, new = (_DEFAULTS.get(key) if value is None else value for value in (old, new))
        if old != new:
            yield Difference(key, old, new)
