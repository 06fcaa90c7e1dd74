"""Made-up files in the formats of the BIPM and of NIST, with the oddities of the real ones."""


def old(value, u, unit=r"\mega\becquerel", k=1):
    return (
        f"<dsi:value>{value}</dsi:value><dsi:unit>{unit}</dsi:unit><dsi:expandedUnc><dsi:uncertainty>{u}"
        f"</dsi:uncertainty><dsi:coverageFactor>{k}</dsi:coverageFactor></dsi:expandedUnc>"
    )


def new(value, u, unit=r"\mega\becquerel"):
    return (
        f"<dsi:value>{value}</dsi:value><dsi:unit>{unit}</dsi:unit><dsi:measurementUncertaintyUnivariate><dsi:standardMU>"
        f"<dsi:valueStandardMU>{u}</dsi:valueStandardMU></dsi:standardMU></dsi:measurementUncertaintyUnivariate>"
    )


def lab(name):
    more = "<pastAcronyms>A0, A1</pastAcronyms><ror>https://ror.org/000000a00</ror>" if name == "AA" else ""
    return f"<laboratory><acronym>{name}</acronym>{more}</laboratory>"


def submission(name, year, *results, kcrv="true", doe="true", linked="", more=""):
    origin = f"<fromLinkedComparison>{linked}</fromLinkedComparison>" if linked else ""
    measurements = "".join(
        "<bipmMeasurement><methods><method>4P-LS-BP-CB-GR-DC</method></methods>"
        f"<equivalentActivity><sirResult>{result}</sirResult></equivalentActivity>{origin}</bipmMeasurement>"
        for result in results
    )
    return (
        f"<submission>{lab(name)}<year>{year}</year><inKCRV>{kcrv}</inKCRV><doeValid>{doe}</doeValid>{more}"
        f"<bipmMeasurements>{measurements}</bipmMeasurements></submission>"
    )


def release(year, kcrv="", **degrees):
    entries = "".join(
        f"<degreeOfEquivalence>{lab(name)}<result>{result}</result></degreeOfEquivalence>"
        for name, result in degrees.items()
    )
    kcrv = f"<kcrv>{kcrv}</kcrv>" if kcrv else ""
    return f"<release><doi/><year>{year}</year>{kcrv}<degreesOfEquivalence>{entries}</degreesOfEquivalence></release>"


def document(submissions, releases=()):
    return (
        '<?xml version="1.0" encoding="UTF-8"?>\n<comparison xmlns="KC_Schema" xmlns:dsi="https://ptb.de/si">'
        "<generalInformation><comparisonCode>MADE-UP.K1.Xx-99m</comparisonCode></generalInformation>"
        f"<comparisonData>{''.join(releases)}</comparisonData>"
        f"<comparisonMetadata>{''.join(submissions)}</comparisonMetadata></comparison>"
    )


DETAILS = (
    "<laboratoryMeasurements><measurement><halfLife><evaluation>"
    + old("9.920", 3, r"\day")
    + "</evaluation></halfLife>"
    r"<comments>By Sch\"{o}tzig's $\beta$ method~\cite{X}, 5 % *off*</comments></measurement></laboratoryMeasurements>"
)
SAMPLE = document(
    [
        submission("AA", 2001, old(99, 2), old(101, 4, k=2), more=DETAILS),
        submission("EE", 2006, new(103, 3), kcrv="false", linked="APMP.K2"),
        submission("BB", 1990, new(90, 9), kcrv="false", doe="false"),
        submission("BB", 2002, new(102000, 2000, " kBq ")),
        submission("CC", 2003),
    ],
    [
        release(2003),
        release(2003, new("100.5", "1.5", "")),
        release(2003, old("101.0", "1.4", "kBq"), AA=old("-1.0", "2.8", k=2), ZZ=old(1, 2, k=2)),
    ],
)
NCB = "NICOB version=1.3\nlablabels=AA, BB,-CC\nmean=10, 12,30\nse=1, 1, 2\ndf=4, Inf, 9\nunits=mg/kg\ncoverage=0.95\n"
