"""Spells out the CCRI(II)'s six-part acronyms for methods of activity measurement."""

from kcdb_site_gen.api import hookimpl

# The codes are the CCRI(II)'s, from Metrologia 40 (2003) 06018 and the BIPM's later list.
GEOMETRY = {"4P": "4π", "2P": "2π", "SA": "defined solid angle", "UA": "undefined solid angle"}
DETECTOR = {
    "BO": "bolometer",
    "CA": "calorimeter",
    "CB": "CeBr₃ detector",
    "CD": "Cherenkov detector",
    "CS": "CsI(Tl) detector",
    "GC": "grid ionization chamber",
    "GH": "high-purity germanium detector",
    "GL": "Ge(Li) detector",
    "IC": "ionization chamber",
    "LS": "liquid scintillation counter",
    "NA": "NaI(Tl) detector",
    "PC": "proportional counter",
    "PP": "pressurized proportional counter",
    "PS": "PIPS detector",
    "SL": "Si(Li) detector",
    "SP": "solid plastic scintillator",
}
RADIATION = {
    "AE": "Auger electrons",
    "AP": "alpha particles",
    "BP": "beta particles",
    "BS": "bremsstrahlung",
    "CE": "conversion electrons",
    "GR": "gamma rays",
    "ME": "mixed electrons",
    "MX": "mixed radiation",
    "PE": "photons and electrons",
    "PH": "photons",
    "PO": "positrons",
    "XR": "x-rays",
}
MODE = {
    "AC": "anticoincidence counting",
    "AT": "anticoincidence counting with efficiency tracing",
    "CN": "CIEMAT/NIST method",
    "CO": "coincidence counting",
    "CT": "coincidence counting with efficiency tracing",
    "DC": "digital coincidence counting",
    "ET": "efficiency tracing",
    "HE": "high-efficiency counting",
    "IG": "internal gas counting",
    "SC": "sum counting",
    "SS": "selective sampling",
    "TD": "triple-to-double coincidence ratio",
}
PARTS = [
    ("geometry", GEOMETRY),
    ("detector", DETECTOR),
    ("radiation", RADIATION),
    ("detector", DETECTOR),
    ("radiation", RADIATION),
    ("mode", MODE),
]


def _in_words(code: str, kind: str, names: dict[str, str]) -> str:
    """The code 00 marks a part that does not apply, and ?? one that is not known."""
    if code == "00":
        return ""
    if code == "??":
        return f"unknown {kind}"
    return names.get(code, f"{kind} {code} (not listed)")


@hookimpl
def explain_method(method: str) -> str | None:
    codes = method.split("-")
    if len(codes) != 6 or any(len(code) != 2 for code in codes) or codes[0] not in (*GEOMETRY, "??", "00"):
        return None
    geometry, first_detector, first_radiation, second_detector, second_radiation, mode = (
        _in_words(code, kind, names) for code, (kind, names) in zip(codes, PARTS, strict=True)
    )
    if codes[0] in ("4P", "2P"):
        geometry += " geometry"
    first_channel = " for ".join(filter(None, [first_detector, first_radiation]))
    second_channel = " for ".join(filter(None, [second_detector, second_radiation]))
    return "; ".join(filter(None, [geometry, first_channel, second_channel, mode]))
