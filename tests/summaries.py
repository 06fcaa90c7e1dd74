"""Sites too large to evaluate in a test: their summaries are made up, and only the pages across them are written."""

import random

from kcdb_site_gen.model.problems import Log
from kcdb_site_gen.model.site import Laboratories, Laboratory, SiteConfig
from kcdb_site_gen.model.summary import FailedTest, RelativeUncertainty, ShownFigures, Standing, Summary
from kcdb_site_gen.pipeline.project import Project
from kcdb_site_gen.pipeline.vega import chart_tools, script
from kcdb_site_gen.publish import output
from kcdb_site_gen.render.pages import site
from kcdb_site_gen.render.pages.theme import Theme

AREAS = ["Acoustics, ultrasound and vibration", "Chemistry and biology", "Length", "Thermometry", "Time and frequency"]
REGIONS = ["AFRIMETS", "APMP", "COOMET", "EURAMET", "GULFMET", "SIM"]
LABORATORIES = Laboratories(Laboratory(acronym=f"LAB-{i:03}", region=REGIONS[i % 6]) for i in range(100))


def _standing(rng, comparison, lab, point, year):
    En = rng.gauss(0, 0.6)
    shown = ShownFigures(f"{2 * En:.1f}", "2.0", "1.0", "1.0", "mg")
    measured = year - rng.randrange(12)
    return Standing(
        *(lab, point, point and f"points/{point.lower().replace(' ', '-')}/", comparison, str(measured), True),
        *(shown.D, shown.U, En, "mg", "Made-up mass", False),
        outside=abs(En) > 1,
        point_label=point,
        anchor=f"degree-{lab.lower()}",
        time=measured + 0.5,
        absolute=shown,
    )


def made_up(size, areas=AREAS):
    """Each comparison has twenty laboratories of a hundred, and every tenth has five points."""
    rng, summaries = random.Random(size), []
    for number in range(size):
        name, year = f"EXAMPLE.MADE-UP-K{number:04}", rng.randrange(1999, 2026)
        labs = rng.sample(list(LABORATORIES), 20)
        points = [f"{n} kHz" for n in range(1, 6)] if number % 10 == 9 else [""]
        consistent = rng.random() > 0.3
        summaries.append(
            Summary(
                id=name,
                slug=name.lower().replace(".", "-"),
                measurand=f"Made-up mass of the travelling standard number {number}",
                unit="mg",
                draft=False,
                area=rng.choice(areas),
                regions=sorted({lab.region for lab in labs}),
                year=year,
                points=len(points),
                reference=None if points[0] else ("1000.53", "0.31"),
                origin="",
                individual=False,
                stated=False,
                groups=[],
                labs=[lab.acronym for lab in labs],
                standings=[_standing(rng, name, lab.acronym, point, year) for point in points for lab in labs],
                consistent=consistent,
                failed_tests=[] if consistent else [FailedTest(points[0], "", 41.2, 19, 0.0023)],
                relative_u=RelativeUncertainty(3.1e-4, "0.031 %"),
            )
        )
    return summaries


def write_site(folder, summaries):
    theme, tools = Theme(SiteConfig(), {}, [], drafts=False), chart_tools(Project(None, Log()).registry)
    files = dict(site.across_comparisons(summaries, LABORATORIES, theme, tools))
    for name, content in (files | theme.assets() | {"assets/vega.js": script()}).items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        output.write(folder / name, content)
    return folder
