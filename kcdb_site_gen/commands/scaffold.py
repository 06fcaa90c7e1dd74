"""Starting files that work as they are. Nothing is ever overwritten."""

import json
from collections.abc import Mapping
from importlib import resources
from pathlib import Path
from string import Template

from kcdb_site_gen.model.names import slug
from kcdb_site_gen.model.problems import UsageError, listing


def starter(name: str, /, **values: str) -> str:
    text = resources.files(__package__).joinpath("starter", f"{name}.in").read_text(encoding="utf-8")
    return Template(text).safe_substitute(values)


def create(root: Path, files: Mapping[str, str]) -> list[Path]:
    present = [name for name in files if (root / name).exists()]
    if present:
        raise UsageError(f"{root} already has {listing(present)}; nothing was written")
    for name, text in files.items():
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_text(text, encoding="utf-8", newline="\n")
    return [root / name for name in files]


def comparison_files(name: str, draft: bool) -> dict[str, str]:
    config = starter("comparison.toml", id=json.dumps(name, ensure_ascii=False), draft=str(draft).lower())
    files = {"comparison.toml": config, "results.csv": starter("results.csv"), "report.md": starter("report.md")}
    return {f"content/comparisons/{slug(name)}/{file}": text for file, text in files.items()}
