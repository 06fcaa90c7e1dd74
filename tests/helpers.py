"""Projects to test with. Their laboratories and results are made up, unless a test says otherwise."""

import contextlib
import io
import json
import subprocess
import sys
from dataclasses import dataclass
from html.parser import HTMLParser
from pathlib import Path

import numpy as np
import typer

from kcdb_site_gen.cli import app
from kcdb_site_gen.core.equivalence import evaluate
from kcdb_site_gen.core.estimators import ESTIMATORS
from kcdb_site_gen.core.sampling import Method
from kcdb_site_gen.model.config import ReferenceConfig
from kcdb_site_gen.model.results import Inputs, Result

ROOT = Path(__file__).parent.parent
RESULTS = "lab,value,u,date\nAA,100,1,2001-01-15\nBB,102,2,2002-01-15\nCC,99,1.5,2003-01-15\nDD,101,1,2004-01-15\n"
COMPUTED = [e.name for e in ESTIMATORS if e.minimum]
_COMMAND = typer.main.get_command(app)


@dataclass
class Outcome:
    status: int
    out: str
    err: str


def run(*arguments):
    """The command, in this process. Any exception fails the test, as a traceback would fail a user."""
    out, err = io.StringIO(), io.StringIO()
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
        try:
            _COMMAND([str(a) for a in arguments], prog_name="kcdb-site")
        except SystemExit as done:
            return Outcome(done.code, out.getvalue(), err.getvalue())


def ok(*arguments):
    outcome = run(*arguments)
    assert outcome.status == 0, outcome.err
    return outcome


def refused(*arguments, status=1):
    outcome = run(*arguments)
    assert outcome.status == status, outcome
    return outcome.err


def spawn(*arguments, **options):
    command = [sys.executable, "-m", "kcdb_site_gen", *map(str, arguments)]
    return subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, encoding="utf-8", **options)


def evaluated(path, *options):
    return json.loads(ok("evaluate", path, "--format", "json", *options).out)


def by_lab(point):
    return {d["lab"]: d for d in point["degrees"]}


def snapshot(folder):
    return {p.relative_to(folder).as_posix(): p.read_bytes() for p in sorted(folder.rglob("*")) if p.is_file()}


class Project:
    def __init__(self, root):
        self.root, self.site = root, root / "site"
        (root / "content").mkdir(parents=True, exist_ok=True)

    def write(self, name, content):
        path = self.root / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    def add(self, more="", results=RESULTS, name="k1", estimator="mean", top="", unit="g", **files):
        """`more` continues the table [reference]; `top` has further top-level keys; a_csv is the file a.csv."""
        folder = f"content/comparisons/{name}"
        self.write(
            f"{folder}/comparison.toml",
            f'format = 1\nid = "{name.upper()}"\nmeasurand = "Made-up mass"\nunit = "{unit}"\n{top}\n'
            f'[reference]\nestimator = "{estimator}"\n{more}\n',
        )
        for file, content in {"results_csv": results, **files}.items():
            if content is not None:
                self.write(f"{folder}/{'.'.join(file.rsplit('_', 1))}", content)
        return self.root / folder

    def point(self, *args, **kwargs):
        return evaluated(self.add(*args, **kwargs))["points"][0]

    def error(self, *args, **kwargs):
        self.add(*args, **kwargs)
        return refused("check", self.root)

    def build(self, *options):
        return ok("build", self.root, *options)

    def page(self, name="index.html", comparison="k1"):
        return Html((self.site / "comparisons" / comparison / name).read_text(encoding="utf-8"))


class Html(HTMLParser):
    """A page's text, tags and table rows."""

    def __init__(self, source):
        super().__init__()
        self.source, self.tags, self.rows, self._words, self._cell, self._script = source, [], [], [], False, False
        self.feed(source)
        self.text = " ".join("".join(self._words).split())

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))
        self._script = tag == "script"
        if tag == "tr":
            self.rows.append([])
        if tag in ("td", "th"):
            self.rows[-1].append("")
            self._cell = True

    def handle_endtag(self, tag):
        self._cell = self._cell and tag not in ("td", "th")
        self._script = False
        self._words.append(" " * (tag in ("td", "th", "dt", "dd", "text", "p")))

    def handle_data(self, data):
        if not self._script:
            self._words.append(data)
            if self._cell:
                self.rows[-1][-1] += data

    def all(self, tag):
        return [attributes for name, attributes in self.tags if name == tag]


def inputs_of(x, u, inside=None, shown=None, V=None, dof=None):
    n = len(x)
    results = [
        Result(
            lab=f"L{i:03}",
            value=float(x[i]),
            u=float(u[i]),
            group="K",
            in_reference=inside is None or bool(inside[i]),
            in_equivalence=shown is None or bool(shown[i]),
            dof=np.inf if dof is None else dof[i],
        )
        for i in range(n)
    ]
    terms = [] if V is None else [(results[i], results[j], V[i][j]) for i in range(n) for j in range(i)]
    return Inputs(comparison="K", results=tuple(results)).with_covariances(terms)


def method_of(name, **settings):
    estimator = next(e for e in ESTIMATORS if e.name == name)
    config = ReferenceConfig(estimator=name, **settings)
    return Method(estimator, estimator.settings(**config.model_extra), config)


def fitted(name, x, u, /, inside=None, shown=None, V=None, dof=None, **settings):
    return evaluate(inputs_of(x, u, inside, shown, V, dof), method_of(name, **settings))


def column(evaluation, name):
    return np.array([getattr(d, name) for d in evaluation.degrees])
