"""`init` and `new`: starting files that work as they are. Nothing is ever overwritten."""

import json
import keyword
import re
from collections.abc import Mapping
from importlib import metadata, resources
from pathlib import Path
from string import Template
from urllib.parse import urlsplit

from kcdb_site_gen.model.names import slug
from kcdb_site_gen.model.problems import UsageError, listing, quoted
from kcdb_site_gen.reading.files import Files
from kcdb_site_gen.reading.project import comparisons_by_slug, require_project


def _starter(name: str, /, **values: str) -> str:
    text = resources.files(__package__).joinpath("starter", f"{name}.in").read_text(encoding="utf-8")
    return Template(text).safe_substitute(values)


def _create(root: Path, files: Mapping[str, str]) -> list[Path]:
    if present := [name for name in files if (root / name).exists()]:
        raise UsageError(f"{root} already has {listing(present)}; nothing was written")
    for name, text in files.items():
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_text(text, encoding="utf-8", newline="\n")
    return [root / name for name in files]


def _comparison(name: str, draft: bool) -> dict[str, str]:
    folder = f"content/comparisons/{slug(name)}"
    return {
        f"{folder}/comparison.toml": _starter(
            "comparison.toml", id=json.dumps(name, ensure_ascii=False), draft=str(draft).lower()
        ),
        f"{folder}/results.csv": _starter("results.csv"),
        f"{folder}/report.md": _starter("report.md"),
    }


def installed_from() -> str | None:
    """The public git address that this copy was installed from, if it was."""
    try:
        origin = json.loads(metadata.distribution("kcdb-site-gen").read_text("direct_url.json") or "{}")
    except metadata.PackageNotFoundError:
        return None
    url = urlsplit(origin.get("url", ""))
    if "vcs_info" in origin and url.scheme == "https" and "@" not in url.netloc:
        return f"git+{origin['url']}@{origin['vcs_info']['commit_id']}"
    return None


def init(root: Path, source: str | None) -> list[Path]:
    if source is not None and (not source.strip() or not source.isprintable() or "${{" in source):
        raise UsageError(f"--install-from: expected what pip install takes, found {quoted(source)}")
    files = {
        "content/site.toml": _starter("site.toml"),
        "content/laboratories.toml": _starter("laboratories.toml"),
        **_comparison("EXAMPLE-K1", draft=False),
        ".github/workflows/pages.yml": _starter("pages.yml", source=json.dumps(source or "")),
    }
    optional = {".gitignore": _starter("gitignore"), "README.md": _starter("README.md")}
    return _create(root, files | {name: text for name, text in optional.items() if not (root / name).exists()})


def new_comparison(root: Path, name: str, draft: bool) -> list[Path]:
    require_project(root)
    if not 0 < len(name := " ".join(name.split())) <= 200 or not name.isprintable():
        raise UsageError(f"expected an id such as EURAMET.M.M-K4, found {quoted(name)}")
    if folder := comparisons_by_slug(Files(root)).get(slug(name)):
        raise UsageError(f"{folder} already has this id; nothing was written")
    return _create(root, _comparison(name, draft))


def new_plugin(root: Path, name: str) -> list[Path]:
    require_project(root)
    if (
        not re.fullmatch(r"[a-z][a-z0-9_]{0,60}", name)
        or keyword.iskeyword(name)
        or name.startswith(("test_", "conftest"))
    ):
        raise UsageError(f"expected a name of small letters, digits and _, such as apmp_link; found {quoted(name)}")
    values = {"name": name, "region": name.removesuffix("_link").upper()}
    files = {
        f"plugins/{name}.py": _starter("link.py", **values),
        f"tests/test_{name}.py": _starter("test_link.py", **values),
    }
    return _create(root, files)
