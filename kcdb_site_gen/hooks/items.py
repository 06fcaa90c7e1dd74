"""What plugins register: each item is checked, and its functions are wrapped so that errors name the plugin."""

from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np

from kcdb_site_gen.core.estimators.base import Estimate, Estimator, Sample
from kcdb_site_gen.hooks.guard import guarded
from kcdb_site_gen.model.columns import ON_DEMAND, RESERVED_NAMES, Column
from kcdb_site_gen.model.extensions import Content, Export, Imported, Page, Reader
from kcdb_site_gen.model.names import as_markdown
from kcdb_site_gen.model.problems import ContentError, quoted

T = TypeVar("T")


def instance_of(kind: type[T]) -> Callable[[object], T]:
    """A check of what a plugin's function has returned."""

    def check(result: object) -> T:
        if not isinstance(result, kind):
            raise ContentError(f"expected it to return {kind.__name__}, found {type(result).__name__}")
        return result

    return check


def _require_texts(item: object, texts: Iterable[object]) -> None:
    if isinstance(texts, str) or not all(isinstance(text, str) and text for text in texts):
        kind = type(item).__name__
        raise ContentError(f"the name, title or suffixes of its {kind} must be text, found {quoted(texts)}")


def _plain_files(result: Mapping[str, Content]) -> Mapping[str, Content]:
    """An export's files, each made whole here, so that an error in making one names the plugin."""
    files = {}
    for name, content in result.items():
        if any(part in ("", ".", "..") for part in name.split("/")) or set(name) & set('\\:*?"<>|#%'):
            raise ContentError(f"{quoted(name)} is not a plain file name")
        files[name] = content if isinstance(content, bytes) else "".join(content)
    return files


def columns(declared: Iterable[object]) -> tuple[Column, ...]:
    """A plugin's or an estimator's columns."""
    by_name: dict[str, Column] = {}
    for column in declared:
        if not isinstance(column, Column):
            raise ContentError(f"expected a Column, found {quoted(column)}")
        if column.name in RESERVED_NAMES and column not in ON_DEMAND:
            raise ContentError(f'the column "{column.name}" belongs to the program; give this one another name')
        if by_name.setdefault(column.name, column) != column:
            raise ContentError(f'the column "{column.name}" is declared twice')
    for column in by_name.values():
        if column.unit_of not in (None, "value", *by_name):
            raise ContentError(f'column "{column.name}": "unit_of" names no column, found {quoted(column.unit_of)}')
    return tuple(by_name.values())


def estimator(plugin: str, item: Estimator) -> Estimator:
    _require_texts(item, [item.name, item.title])

    def fit(sample: Sample, settings: Any) -> Estimate:
        estimate = instance_of(Estimate)(item.fit(sample, settings))
        arrays = estimate.u_D, estimate.weights, estimate.U95
        if any(array is not None and np.shape(array) != sample.x.shape for array in arrays):
            raise ContentError("u_D, U95 and weights need one entry for each result of the sample")
        return estimate

    leave_out = guarded(plugin, item.leave_out) if item.leave_out else None
    return replace(item, fit=guarded(plugin, fit), leave_out=leave_out, columns=columns(item.columns), plugin=plugin)


def told_apart(item: Estimator, earlier: Collection[Estimator]) -> Estimator:
    """A plugin's estimator that takes the name or the title of another must not pass for that one."""
    if not any(e.name == item.name or e.title.casefold() == item.title.casefold() for e in earlier):
        return item
    notice = as_markdown(f'The estimator "{item.name}" is that of the plugin {item.plugin}, not of kcdb-site.')

    def fit(sample: Sample, settings: Any) -> Estimate:
        estimate = item.fit(sample, settings)
        return replace(estimate, statement=f"{notice}\n\n{estimate.statement}")

    return replace(item, title=f"{item.title} (plugin {item.plugin})", fit=fit)


def reader(plugin: str, item: Reader) -> Reader:
    _require_texts(item, item.suffixes)
    claims = guarded(plugin, item.claims) if item.claims else None
    return replace(item, read=guarded(plugin, item.read, instance_of(Imported)), claims=claims)


def export(plugin: str, item: Export) -> Export:
    _require_texts(item, [item.name])
    return replace(item, write=guarded(plugin, item.write, _plain_files))


def page(plugin: str, item: Page) -> Page:
    _require_texts(item, [item.name, item.title])
    return replace(item, write=guarded(plugin, item.write, instance_of(str)))
