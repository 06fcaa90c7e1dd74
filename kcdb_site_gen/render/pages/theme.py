"""Templates and assets: ours, with those of the project's `theme/` in their place."""

import traceback
from collections.abc import Mapping, Sequence
from functools import cache
from importlib import resources
from typing import Any, ClassVar

import jinja2
from jinja2.bccache import Bucket

from kcdb_site_gen import __version__
from kcdb_site_gen.model.extensions import Content
from kcdb_site_gen.model.problems import ContentError, Log, count, suggest
from kcdb_site_gen.model.rounding import fixed
from kcdb_site_gen.model.site import SiteConfig
from kcdb_site_gen.render import typography
from kcdb_site_gen.render.prose import markdown
from kcdb_site_gen.render.sentences import evaluation, fits


@cache
def _bundled(folder: str) -> dict[str, bytes]:
    found = resources.files("kcdb_site_gen.render").joinpath(folder).iterdir()
    return {file.name: file.read_bytes() for file in found if file.is_file()}


class _Compiled(jinja2.BytecodeCache):
    """In memory, for the next build of this process. Jinja checks that the source is the same."""

    _code: ClassVar[dict[str, bytes]] = {}

    def load_bytecode(self, bucket: Bucket) -> None:
        bucket.bytecode_from_string(self._code.get(bucket.key, b""))

    def dump_bytecode(self, bucket: Bucket) -> None:
        self._code[bucket.key] = bucket.bytecode_to_string()


class Theme:
    def __init__(
        self, site: SiteConfig, own: Mapping[str, bytes], pages: Sequence[tuple[str, str]], drafts: bool
    ) -> None:
        """`pages` has the address and title of each page for the menu."""
        self._own, self.menu = own, pages
        ours = {name: data.decode() for name, data in _bundled("templates").items()}
        theirs = {name: data.decode("utf-8-sig", "replace") for name, data in own.items() if name.endswith(".html")}

        def load(name: str) -> tuple[str, str, None] | None:
            if name in theirs:
                return theirs[name], f"theme/{name}", None
            source = ours.get(name.removeprefix("default/"))
            return None if source is None else (source, name, None)

        self._environment = jinja2.Environment(
            loader=jinja2.FunctionLoader(load),
            bytecode_cache=_Compiled(),
            autoescape=True,
            undefined=jinja2.StrictUndefined,
            trim_blocks=True,
            lstrip_blocks=True,
            keep_trailing_newline=True,
        )
        self._environment.globals |= {
            "site": site,
            "pages": pages,
            "drafts": drafts,
            "version": __version__,
            "extra_css": "extra.css" in own,
            "symbol": typography.symbol,
            "with_unit": typography.with_unit,
            "after_number": typography.after_number,
            "written": typography.written,
            "count": count,
            "fixed": fixed,
            "origin_phrase": fits.origin_phrase,
            "p_value": evaluation.p_value,
            "audit_summary": evaluation.audit_summary,
        }
        self._environment.filters |= {"markdown": markdown.statement, "coverage": typography.coverage}

    def check(self, log: Log) -> None:
        known = _bundled("templates")
        for name in (name for name in self._own if name.endswith(".html")):
            if name not in known and "did you mean" in (hint := suggest(name, known)) and name[0] != "_":
                log.warn(f"theme/{name}", f"this replaces no template{hint} Start the name of your own with _")
            try:
                self._environment.get_template(name)
            except jinja2.TemplateSyntaxError as error:
                log.error(f"theme/{name}:{error.lineno}", str(error.message))

    def render(self, template: str, root: str, **context: Any) -> str:
        try:
            return self._environment.get_template(template).render(root=root, **context)
        except (ContentError, OSError) as error:
            if not isinstance(error, jinja2.TemplateNotFound):
                raise
            raise ContentError(f"there is no template {error.name}", "theme") from None
        except Exception as error:
            frames = [f for f in traceback.extract_tb(error.__traceback__) if f.filename.startswith("theme/")]
            if not frames:
                raise
            hint = '; extend "default/<name>.html"' if isinstance(error, RecursionError) else ""
            raise ContentError(f"{error}{hint}", f"{frames[-1].filename}:{frames[-1].lineno}") from None

    def assets(self) -> dict[str, Content]:
        own = {name: data for name, data in self._own.items() if not name.endswith(".html")}
        files: dict[str, Content] = {**_bundled("assets"), **own}
        return {f"assets/{name}": data for name, data in files.items()}
