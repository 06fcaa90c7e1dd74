"""Seeded, made-up comparisons with unequal uncertainties, artefacts, chained links and correlations."""

import datetime
import random

import tomlkit

START = datetime.date(2020, 1, 1)
WITHDRAWN_ABOVE = 7
"""A withdrawn row is a copy of the first row, with a value so much higher."""
ESTIMATORS = [
    {},
    {"cutoff": True},
    {"cutoff": True, "cutoff_of": "reported"},
    {"estimator": "mean", "uncertainty": "propagated"},
    {"estimator": "mandel-paule"},
]


def _table(rng, labs, level, travelling):
    """The first laboratory is the pilot, which measures each artefact often enough for its drift and its step."""
    names = ["S1", "S2", "S3"][: rng.randint(1, 3)] if travelling else [""]
    levels = {name: level * rng.uniform(0.8, 1.2) for name in names}
    runs = [(lab, rng.choice(names), rng.randrange(700), False) for lab in labs]
    settings = None
    if travelling:
        runs += [
            (labs[0], name, day + rng.randrange(90), rng.random() < 0.3) for name in names for day in (0, 200, 400, 600)
        ]
        runs += [(labs[1], rng.choice(names), rng.randrange(700), False)]
        runs += [("MONITOR", names[0], day, True) for day in (100, 500)] * rng.randint(0, 1)
        settings = {
            "correlation": {lab: round(rng.uniform(0.6, 0.9), 2) for lab, *_ in runs},
            "drift": {name: rng.choice(["linear", "none"]) for name in names},
            "u_transfer": {name: rng.choice([0, 0.2, 0.5]) for name in names},
            "steps": [{"artefact": rng.choice(names), "date": START + datetime.timedelta(350)}] * rng.randint(0, 1),
        }
    rows = [
        {
            "lab": lab,
            "date": START + datetime.timedelta(day),
            "value": round(rng.gauss(levels[name], 1.5), 3),
            "u": round(rng.uniform(0.4, 2) / (rng.choice([1, 5]) if monitor else 1), 3),
        }
        | ({"artefact": name, "monitor": monitor} if travelling else {})
        for lab, name, day, monitor in runs
    ]
    return {"rows": rows, "artefacts": settings}


def comparison(seed, travelling=None, **reference):
    rng = random.Random(seed)
    labs = [f"K{i}" for i in range(rng.randint(5, 7))]
    key = _table(rng, labs, 100, rng.random() < 0.6 if travelling is None else travelling)
    key["contributors"] = rng.sample(labs, rng.randint(4, len(labs)))
    estimator = rng.choice(ESTIMATORS)
    reference = {"estimator": "weighted-mean", "k": rng.choice([2, 3]), "leave_one_out": rng.random() < 0.3} | (
        reference or estimator
    )
    independent = reference["estimator"] == "mandel-paule"
    links, new = [], labs
    for letter in "RS"[: rng.randint(0, 2)]:
        linking = list(dict.fromkeys([rng.choice(new), *rng.sample(labs, rng.randint(0, 2))]))
        new, conversion = [f"{letter}{i}" for i in range(3)], rng.choice(["ratio", "offset"])
        link = _table(rng, rng.sample(linking + new, len(linking) + 3), rng.choice([60, 250]), rng.random() < 0.3)
        link |= {"linking_labs": linking, "conversion": conversion, "weighted": rng.random() < 0.5}
        link |= {"correlation": {lab: rng.choice([0, 0.3, 0.5]) for lab in linking}, "comparison": f"EURAMET.{letter}"}
        link |= {"u_stability": {lab: rng.choice([0, 0.7]) for lab in linking}}
        links.append(link | {"contributors": [] if independent else new[: rng.randint(0, 1)]})
        labs = labs + new
    free = [lab for lab in labs if not independent or lab not in key["contributors"][1:]]
    free = rng.sample(free, len(free))
    pairs = [
        (a, b, rng.choice([-0.2, 0.25])) for a, b in list(zip(free[::2], free[1::2], strict=False))[: rng.randint(0, 4)]
    ]
    if links and not independent and rng.random() < 0.5:  # a regional laboratory is traceable to a linking one
        traceable = links[-1]["linking_labs"][0], new[-1]
        pairs = [pair for pair in pairs if not set(pair) & set(traceable)] + [(*traceable, 0.4)]
    case = {"reference": reference, "key": key, "links": links, "pairs": pairs, "settings_in_kg": rng.random() < 0.4}
    return case | {"withdraws": bool(key["artefacts"]) and rng.random() < 0.5}


def _csv(table, case):
    rows = [row | {"in_reference": row["lab"] in table["contributors"]} for row in table["rows"]]
    if case["withdraws"] and table is case["key"]:
        first = next(row for row in rows if not row["monitor"])
        withdrawn = first | {"value": first["value"] + WITHDRAWN_ABOVE, "in_reference": False}
        rows = [*(row | {"in_equivalence": True} for row in rows), withdrawn | {"in_equivalence": False}]
    if case["settings_in_kg"]:
        rows = [row | {"point": "P"} for row in rows]
    return "".join(",".join(map(str, line)) + "\n" for line in [rows[0], *(row.values() for row in rows)])


def _in_kg(settings):
    """The settings, with the uncertainties that they have in grams given in kilograms."""
    if not isinstance(settings, dict):
        return settings
    return {
        key: {name: u / 1000 for name, u in value.items()} if key in ("u_stability", "u_transfer") else _in_kg(value)
        for key, value in settings.items()
    }


def write(project, case):
    """Negative correlations stand first in the list of plugins, and the others last. All results are in grams."""
    plugins, files = [], {"results.csv": _csv(case["key"], case)}
    for n, table in enumerate(case["links"]):
        files[f"{n}.csv"] = _csv(table, case)
        settings = {key: value for key, value in table.items() if key not in ("rows", "contributors") and value}
        plugins.append({"use": "euramet_link", "results": f"{n}.csv", **settings})
    for a, b, r in case["pairs"]:
        entry = {"use": "custom_correlations", "pairs": [{"labs": [a, b], "r": r}]}
        plugins.insert(0 if r < 0 else len(plugins), entry)
    config = {"format": 1, "id": "K1", "measurand": "Made up", "unit": "g", "reference": case["reference"]}
    if case["key"]["artefacts"]:
        config["artefacts"] = case["key"]["artefacts"]
    if case["settings_in_kg"]:
        config = _in_kg(config) | {"unit": "kg", "points": {"P": {"unit": "g"}}}
        plugins = [_in_kg(entry) for entry in plugins]
    files["comparison.toml"] = tomlkit.dumps(config | {"plugins": plugins})
    for name, text in files.items():
        project.write(f"content/comparisons/k1/{name}", text)
    return project.root / "content/comparisons/k1"
