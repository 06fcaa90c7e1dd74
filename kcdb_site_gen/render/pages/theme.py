"""Templates and assets: ours, with those of the project's `theme/` in their place."""

import traceback
from collections.abc import Mapping, Sequence
from difflib import get_close_matches
from functools import cache
from importlib import resources
from typing import Any, ClassVar

import jinja2
from jinja2.bccache import Bucket
from jinja2.meta import find_referenced_templates
from jinja2.runtime import Context

from kcdb_site_gen import __version__
from kcdb_site_gen.model.extensions import Content
from kcdb_site_gen.model.problems import ContentError, Log, count, suggest
from kcdb_site_gen.model.rounding import fixed
from kcdb_site_gen.model.site import SiteConfig
from kcdb_site_gen.render import text, typography
from kcdb_site_gen.render.prose import markdown
from kcdb_site_gen.render.sentences import evaluation, fits
from kcdb_site_gen.render.tables import as_html


@cache
def _bundled(folder: str) -> dict[str, bytes]:
    """The program's own files in a folder, by name."""
    entries = resources.files("kcdb_site_gen.render").joinpath(folder).iterdir()
    return {file.name: file.read_bytes() for file in entries if file.is_file()}


class _CompiledTemplates(jinja2.BytecodeCache):
    """Keeps compiled templates in memory for the process's next build. Jinja checks that the source is the same."""

    _code: ClassVar[dict[str, bytes]] = {}

    def load_bytecode(self, bucket: Bucket) -> None:
        bucket.bytecode_from_string(self._code.get(bucket.key, b""))

    def dump_bytecode(self, bucket: Bucket) -> None:
        self._code[bucket.key] = bucket.bytecode_to_string()


@jinja2.pass_context
def _shown(context: Context, value: object) -> object:
    """A template prints a table or a styled text as it prints any other value."""
    return as_html.shown(value, context.get("linker"))


class Theme:
    def __init__(
        self, site: SiteConfig, files: Mapping[str, bytes], pages: Sequence[tuple[str, str]], drafts: bool
    ) -> None:
        """`files` are those of the project's `theme/`. `pages` has the address and title of each page for the menu."""
        self.menu = pages
        self._project_templates = {
            name: data.decode("utf-8-sig", "replace") for name, data in files.items() if name.endswith(".html")
        }
        self._project_assets = {name: data for name, data in files.items() if not name.endswith(".html")}
        self._environment = jinja2.Environment(
            loader=jinja2.FunctionLoader(self._load),
            bytecode_cache=_CompiledTemplates(),
            autoescape=True,
            optimized=False,  # folding constants takes longer than it saves
            finalize=_shown,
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
            "extra_css": "extra.css" in files,
            "symbol": text.symbol,
            "with_unit": typography.with_unit,
            "after_number": typography.after_number,
            "written": typography.written,
            "count": count,
            "fixed": fixed,
            "origin_phrase": fits.origin_phrase,
            "p_value": evaluation.p_value,
            "p_relation": evaluation.p_relation,
            "audit_summary": evaluation.audit_summary,
        }
        self._environment.filters |= {"markdown": markdown.statement}

    def _load(self, name: str) -> tuple[str, str, None] | None:
        """A template's source and file name, as Jinja wants them. `default/` before a name asks for the program's."""
        if name in self._project_templates:
            return self._project_templates[name], f"theme/{name}", None
        source = _bundled("templates").get(name.removeprefix("default/"))
        return None if source is None else (source.decode(), name, None)

    def check(self, log: Log) -> None:
        """Report bad syntax in the project's templates, and an unused one whose name is nearly one of ours."""
        bundled, used = _bundled("templates"), set[str | None]()
        for name in self._project_templates:
            try:
                self._environment.get_template(name)
            except jinja2.TemplateSyntaxError as error:
                log.error(f"theme/{name}:{error.lineno}", str(error.message))
            else:
                used.update(find_referenced_templates(self._environment.parse(self._project_templates[name])))
        for name in self._project_templates:
            is_idle = name not in bundled and name not in used and not name.startswith("_")
            if is_idle and get_close_matches(name.casefold(), bundled):
                hint = suggest(name, bundled)
                log.warn(f"theme/{name}", f"this replaces no template{hint} Start the name of your own with _")

    def render(self, template: str, root: str, **context: Any) -> str:
        """`root` leads from the page to the top of the site. A fault in a project's template names its line."""
        try:
            return self._environment.get_template(template).render(root=root, **context)
        except jinja2.TemplateNotFound as error:
            raise ContentError(f"there is no template {error.name}", "theme") from None
        except (ContentError, OSError):
            raise
        except Exception as error:
            frames = [f for f in traceback.extract_tb(error.__traceback__) if f.filename.startswith("theme/")]
            if not frames:
                raise
            hint = '; extend "default/<name>.html"' if isinstance(error, RecursionError) else ""
            raise ContentError(f"{error}{hint}", f"{frames[-1].filename}:{frames[-1].lineno}") from None

    def assets(self) -> dict[str, Content]:
        files = _bundled("assets") | self._project_assets
        return {f"assets/{name}": data for name, data in files.items()}
