"""The reader of digital calibration certificates. The certificates here are made up."""

import json
import re
from decimal import Decimal

import pytest
from bipm_files import SAMPLE
from helpers import by_lab, evaluated, refused
from kcdb_site_gen_plugins import dcc

from kcdb_site_gen.api import ContentError, Source, TableOptions

GRAM = r"\gram"


def name(text):
    return f'<dcc:name><dcc:content lang="de">Etwas</dcc:content><dcc:content lang="en">{text}</dcc:content></dcc:name>'


def tags(suffix="", **texts):
    return "".join(f"<si:{tag}{suffix}>{text}</si:{tag}{suffix}>" for tag, text in texts.items())


def expanded(U, k=2, suffix=""):
    return tags(suffix, expandedUnc=tags(suffix, uncertainty=U, coverageFactor=k))


def real(value, uncertainty="", unit=GRAM):
    return tags(real=tags(value=value, unit=unit) + uncertainty)


def xml_list(values, uncertainty="", unit=GRAM):
    return tags(realListXMLList=tags("XMLList", value=values, unit=unit) + uncertainty)


def quantity(title, numbers, ref_type=""):
    return f'<dcc:quantity refType="{ref_type}">{name(title)}{numbers}</dcc:quantity>'


def nominal(numbers):
    return quantity("Asked for", numbers, "basic_nominalValue")


def result(title, *quantities):
    return f"<dcc:result>{name(title)}<dcc:data><dcc:list>{''.join(quantities)}</dcc:list></dcc:data></dcc:result>"


def measurement(*results, conditions=""):
    return (
        f"<dcc:measurementResult><dcc:influenceConditions>{conditions}</dcc:influenceConditions>"
        f"<dcc:results>{''.join(results)}</dcc:results></dcc:measurementResult>"
    )


def certificate(*measurements, lab="Made-up Institute", version="3.2.1"):
    return (
        f'<dcc:digitalCalibrationCertificate xmlns:dcc="https://ptb.de/dcc" xmlns:si="https://ptb.de/si" '
        f'schemaVersion="{version}"><dcc:administrativeData><dcc:coreData>'
        "<dcc:beginPerformanceDate>2026-01-05</dcc:beginPerformanceDate>"
        "<dcc:endPerformanceDate>2026-01-09+01:00</dcc:endPerformanceDate></dcc:coreData>"
        f"<dcc:calibrationLaboratory><dcc:contact>{name(lab)}</dcc:contact></dcc:calibrationLaboratory>"
        f"</dcc:administrativeData><dcc:measurementResults>{''.join(measurements)}</dcc:measurementResults>"
        "</dcc:digitalCalibrationCertificate>"
    )


def simple(*quantities, **more):
    return certificate(measurement(result("Results", *quantities)), **more)


def source_of(text, unit="", **options):
    return Source("x.xml", text.encode() if isinstance(text, str) else text, unit, TableOptions(**options))


def rows(text, unit="", **options):
    return [(row.point, float(row.value), float(row.u)) for row in dcc.read(source_of(text, unit, **options)).rows]


def error(text, **options):
    with pytest.raises(ContentError) as raised:
        rows(text, **options)
    return str(raised.value)


def univariate(suffix="", **kinds):
    return tags(suffix, measurementUncertaintyUnivariate=tags(suffix, **kinds))


def uncertainties(suffix):
    """Each way in which D-SI states u = 0.2."""
    interval = tags(suffix, intervalMin=1, intervalMax=9)
    return [
        expanded(0.6, 3, suffix),
        tags(suffix, coverageInterval=tags(suffix, standardUnc=0.2) + interval),
        univariate(suffix, expandedMU=tags(suffix, valueExpandedMU=0.4, coverageFactor=2)),
        univariate(suffix, standardMU=tags(suffix, valueStandardMU=0.2)),
        univariate(suffix, coverageIntervalMU=tags(suffix, valueStandardMU=0.2) + interval),
    ]


@pytest.mark.parametrize(
    "numbers",
    [
        *(real(5.25, u) for u in uncertainties("")),
        *(xml_list(5.25, u) for u in uncertainties("XMLList")),
        tags(constant=tags(value=5.25, unit=GRAM, uncertainty=0.2)),
        tags(list=tags(listUnit=GRAM, listUnivariateUnc=expanded(0.4), real=tags(value=5.25))),
        tags(hybrid=real(0.00525, unit=r"\kilogram") + real(5.25, expanded(0.4))),
    ],
)
def test_each_form_of_a_number(numbers):
    imported = dcc.read(source_of(simple(quantity("Mass", numbers))))
    (row,) = imported.rows
    assert (row.lab, row.date.text, row.point) == ("Made-up Institute", "2026-01-09", None)
    assert (row.value, row.u, imported.config["unit"]) == (Decimal("5.25"), Decimal("0.2"), "g")


def test_a_list_has_its_nominal_values_as_points_and_may_have_a_k_and_a_unit_for_each_row():
    measured = quantity("Reference", xml_list("1.02 1999.7"), "basic_referenceValue")
    errors = quantity("Error", xml_list("0.5 -0.002", expanded("0.4 0.00075", "2 2.5", "XMLList"), r"\gram \kilogram"))
    text = simple(nominal(xml_list("1.0 2E3")), measured, errors)
    assert rows(text) == [("1 g", 0.5, 0.2), ("2000 g", -2, 0.3)]


def test_rows_without_nominal_values_are_numbered_and_told():
    measured = quantity("Reference", xml_list("1.02 1.98"), "basic_referenceValue")
    source = source_of(simple(measured, quantity("Error", xml_list("1 2", expanded(2, 2, "XMLList")))))
    assert [row.point for row in dcc.read(source).rows] == ["No. 1", "No. 2"]
    assert [problem.notice for problem in source.log.problems] == [True]


def test_a_set_of_weights_is_one_quantity_at_several_points():
    weights = (
        measurement(result(f"Weight {n}", nominal(real(n)), quantity("Mass", real(n + 0.5, expanded(0.2)))))
        for n in (1, 2)
    )
    assert rows(certificate(*weights)) == [("1 g", 1.5, 0.1), ("2 g", 2.5, 0.1)]


AMBIGUOUS = certificate(
    measurement(
        result("Sphere", quantity("Mass", real(1, expanded(2)), "mass_mass"), quantity("Value", real(2, expanded(2)))),
        result("Channel 1", nominal(real(9)), quantity("Value", real(3, expanded(2)))),
        result("Channel 2", nominal(real(9)), quantity("Value", real(4, expanded(2)))),
        result("Twins", quantity("Twin", real(5, expanded(2))), quantity("Twin", real(6, expanded(2)))),
        result("Room", quantity("Air", real(7, expanded(2), r"\degreeCelsius")), quantity("Unknown", real("xxx"))),
    )
)


def test_of_several_candidates_none_is_guessed_and_each_hint_reads_its_own():
    hints = re.findall(r'quantity = "(.*?)": .*, (\d) ', error(AMBIGUOUS))
    assert sorted(value for _, value in hints) == list("1234567")
    for setting, value in hints:
        assert [row[1] for row in rows(AMBIGUOUS, quantity=setting)] == [int(value)]


@pytest.mark.parametrize(("setting", "value"), [("mass", 1), ("mass_mass", 1), ("channel 2", 4), ("Sphere / Value", 2)])
def test_a_quantity_is_chosen_by_its_name_its_type_or_its_result(setting, value):
    assert rows(AMBIGUOUS, quantity=setting)[0][1] == value


@pytest.mark.parametrize(
    ("setting", "cause"),
    [("Value", "fits several"), ("Volume", "is not among"), ("Unknown", "has no value with an uncertainty")],
)
def test_a_choice_that_gives_no_one_result(setting, cause):
    assert f'x.xml: key "quantity": "{setting}" {cause}' in error(AMBIGUOUS, quantity=setting)


def condition(inner, status=""):
    parts = f"<dcc:status>{status}</dcc:status><dcc:data>{inner}</dcc:data>"
    return f"<dcc:influenceCondition>{parts}</dcc:influenceCondition>"


def test_conditions_and_results_from_before_an_adjustment_are_no_results():
    before, after = (result("Results", quantity("Error", real(x, expanded(2)))) for x in (9, 1))
    by_status = measurement(before, conditions=condition("", "beforeAdjustment"))
    by_name = measurement(result("Before adjustment", quantity("Error", real(8, expanded(2)))))
    in_a_condition = condition(quantity("Error", real(7, expanded(2))), "beforeAdjustment")
    ambient = condition(quantity("Temperature", real(293, expanded(1), r"\kelvin")))
    text = certificate(by_status, by_name, measurement(after, conditions=in_a_condition + ambient))
    assert rows(text) == [(None, 1, 1)]
    assert "only results from before an adjustment" in error(certificate(by_status))


def test_an_ambient_condition_is_not_taken_for_want_of_another_uncertainty():
    text = simple(quantity("Mass", real(1)), quantity("Ambient temperature", real(293, expanded(1), r"\kelvin")))
    assert "may be an ambient condition" in error(text)


@pytest.mark.parametrize(
    ("unit", "wanted", "found", "value"),
    [
        (r"\kilogram\metre\tothe{2}\ampere\tothe{-2}\second\tothe{-3}", "", "Ω", 5),
        (r"\kilogram\metre\tothe{2}\second\tothe{-3}\ampere\tothe{-2}", "mΩ", "mΩ", 5000),
        (r"\second\tothe{-1}", "kBq", "kBq", 0.005),
        (r"\one", "", "1", 5),
        (r"\one", "%", "%", 500),
        (r"\degreeCelsius", "", "°C", 5),
        (r"\kelvin", "°C", "K", 5),  # a temperature, which the program then refuses
    ],
)
def test_units(unit, wanted, found, value):
    imported = dcc.read(source_of(simple(quantity("Value", real(5, expanded(2), unit))), wanted))
    assert (imported.config["unit"], float(imported.rows[0].value)) == (found, value)


def test_of_a_hybrid_the_branch_in_the_comparisons_unit_is_read():
    both = tags(hybrid=real(293.15, expanded(0.2), r"\kelvin") + real(20, expanded(0.2), r"\degreecelsius"))
    text = simple(quantity("Temperature", both))
    assert (rows(text)[0][1], rows(text, "°C")[0][1]) == (293.15, 20)


@pytest.mark.parametrize(
    ("numbers", "cause"),
    [
        (real("xxx", expanded(1)), 'expected a value, found "xxx"'),
        (real("1,5", expanded(1)), 'expected a value, found "1,5"'),
        (real("NaN", expanded(1)), 'expected a value, found "NaN"'),
        (real("1e99", expanded(1)), 'expected a value, found "1e99"'),
        (real(1, expanded(0)), 'expected a positive uncertainty, found "0"'),
        (real(1, expanded(1, "")), "expected a coverage factor, found nothing"),
        (real(1, expanded(1), ""), "the value has no unit"),
        (xml_list("1 2 3", expanded("1 1", 2, "XMLList")), "there are 3 values, but 2 uncertainties"),
        (xml_list("", expanded(1, 2, "XMLList")), "there is no value"),
    ],
)
def test_a_bad_number_names_its_quantity(numbers, cause):
    assert error(simple(quantity("Mass", numbers))) == f'x.xml: "Mass" of the result "Results": {cause}'


def test_a_missing_number_in_a_list_is_a_missed_point():
    text = simple(nominal(xml_list("1 2")), quantity("Error", xml_list("NaN 3", expanded("NaN 2", 2, "XMLList"))))
    assert rows(text) == [("2 g", 3, 1)]


def test_another_schema_is_refused():
    assert 'found schemaVersion "2.4.0"' in error(simple(quantity("Mass", real(1, expanded(1))), version="2.4.0"))


def test_certificates_make_a_comparison_with_the_listed_acronyms(project):
    project.write("content/laboratories.toml", '[[laboratories]]\nacronym = "AA"\nname = "First Institute"\n')
    for file, lab, size, error_in_mg in (
        ("1", "First Institute", real(0.1, unit=r"\kilogram"), 1),
        ("2", "BB", real(100), 3),
    ):
        errors = quantity("Error", real(error_in_mg / 1000, expanded(0.002)))
        volume = quantity("Volume", real(12, expanded(1), r"\centi\metre\tothe{3}"))
        project.write(f"content/comparisons/k1/sent/{file}.xml", simple(nominal(size), errors, volume, lab=lab))
    assert 'quantity = "Error"' in project.error(results=None, top='results = "sent/*.xml"', unit="mg")
    point = project.point('[table]\nquantity = "error"', results=None, top='results = "sent/*.xml"', unit="mg")
    assert point["point"] == "0.1 kg"
    assert {lab: (d["D"], d["u"]) for lab, d in by_lab(point).items()} == {"AA": (-1, 1), "BB": (1, 1)}


def test_other_xml_is_left_to_its_reader(project):
    assert evaluated(project.write("bipm.xml", SAMPLE))["id"] == "MADE-UP.K1.Xx-99m"
    assert "not well-formed XML" in refused("evaluate", project.write("cut.xml", AMBIGUOUS[:500]))


@pytest.mark.parametrize(
    ("file", "points"),
    [
        ("ptb_temperature_adjustment.xml", [f"{t} K" for t in (306, 373, 448, 523, 593)]),
        ("ptb_pt100.xml", [f"{t} K" for t in (273, 283, 293, 303, 313, 323, 333, 303, 273)]),
        ("ptb_humidity.xml", [f"No. {n}" for n in range(1, 8)]),
    ],
)
def test_the_examples_of_ptb(reference, file, points):
    expected = json.loads((reference / "dcc/expected.json").read_text(encoding="utf-8"))[file]
    imported = dcc.read(source_of((reference / "dcc" / file).read_bytes()))
    assert [row.point for row in imported.rows] == points
    for row, right in zip(imported.rows, expected["results"], strict=True):
        assert (row.lab, row.date.text, imported.config["unit"]) == (expected["lab"], expected["date"], right["unit"])
        assert (row.value, row.u) == (Decimal(right["value"]), Decimal(right["U"]) / Decimal(right["k"]))
