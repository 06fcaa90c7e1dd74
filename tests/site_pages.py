"""A made-up site with each kind of comparison, and reading the pages across comparisons as a reader would."""

import json
import re

import pytest
from helpers import Html, Project

# The weighted mean of the first four is 100 ± 0.5, so EE has D = 5 with u = 1 outside it.
PLAIN = """lab,value,u,date
AA,100,1,2001-03-15
BB,101,1,2002-03-15
CC,99,1,2003-03-15
DD,100,1,2004-03-15
EE,105,1,2005-03-15
OLD,90,2,1990-03-15
"""
EXCLUDED = '[[exclusions]]\nlab = "EE"\nreason = "The balance was not level."\n'
SCATTERED = "lab,value,u\nAA,0,1\nBB,1,1\nCC,-1,1\nFAR,10,1\n"
SWEEP = "point,lab,value,u,date\n" + "".join(
    f"{n} Hz,AA,{200 + n / 5},1,2015\n{n} Hz,BB,200,1,2016\n{n} Hz,CC,200,1,2017\n" for n in range(1, 26)
)
LABORATORIES = """laboratories = [
    { acronym = "AA", former = ["OLD"], region = "EURAMET" },
    { acronym = "BB", region = "APMP", name = "Made-up institute" },
]"""


def add_comparisons(project):
    project.write("content/laboratories.toml", LABORATORIES)
    published = (
        '[[releases]]\nyear = 2006\nreference = ["103.00", "0.50"]\n[acknowledged]\n"audit:reference" = "Made up"'
    )
    project.add(EXCLUDED + published, PLAIN, "plain", "weighted-mean", top='area = "Mass"\npilot = "HOST"')
    project.add("", SCATTERED, "scattered", "mandel-paule", top='area = "Length"\nyear = 2010', unit="nm")
    project.add("", SWEEP, "sweep", "weighted-mean", top='area = "Length"\nregion = "SIM"', unit="mV")
    secret = "lab,value,u,date\nAA,50,0.1,2024\nBB,60,0.1,2024\nHIDDEN,70,0.1,2024\n"
    project.add("", secret, "secret", "weighted-mean", top='draft = true\nstage = "Draft A"\narea = "Time"')


@pytest.fixture(scope="session")
def mixed(once):
    """Three comparisons and a draft, built with that draft."""

    def make(root):
        add_comparisons(Project(root))
        Project(root).build("--strict", "--drafts")

    return Project(once("mixed", make))


def published_points(project):
    """Each point of data.json that is not a draft's, with its comparison's id."""
    files = [json.loads(path.read_bytes()) for path in sorted(project.site.glob("comparisons/*/data.json"))]
    return [(data["id"], point) for data in files if not data["draft"] for point in data["points"]]


def page_of(project, name):
    return Html((project.site / name).read_text(encoding="utf-8"))


def cards(page):
    """The rows of the tables whose cells carry their headings, each by those headings. The first cell is "name"."""
    rows = re.findall(r'<tr><th scope="row">(.*?)</th>(.*?)</tr>', page.source)
    cell = re.compile(r'<td[^>]* data-label="([^"]*)"[^>]*>(.*?)</td>')
    return [
        {"name": Html(name).text} | {Html(label).text: Html(text).text for label, text in cell.findall(cells)}
        for name, cells in rows
    ]


def totals(page):
    return dict(re.findall(r'data-total="(\w+)">([^<]*)<', page.source))
