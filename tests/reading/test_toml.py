"""comparison.toml as typed by people who do not know TOML."""

import pytest
from helpers import refused

from kcdb_site_gen.model.problems import ContentError
from kcdb_site_gen.reading import toml


@pytest.mark.parametrize(
    ("line", "advice"),
    [
        ("draft = True", "draft = true"),
        ("draft = NO  # not yet", "draft = false"),
        ("unit = kBq", 'unit = "kBq"'),
        ("measurand = Mass of 1 kg", 'measurand = "Mass of 1 kg"'),
        ("id = 1.K4-b", 'id = "1.K4-b"'),
        ("unit = “kBq”", 'unit = "kBq"'),
        ('unit = "kBq', 'unit = "kBq"'),
        ('title = "The "SIR" one"', r'title = "The \"SIR\" one"'),
        ("value = 10,5", "value = 10.5"),
        ("value = 5,076", "value = 5.076\n  or\n    value = 5076"),
        ("u = .5", "u = 0.5"),
        ("value = −116 090", "value = -116090"),
        (r'results = "data\Pilot\results.csv"', r"results = 'data\Pilot\results.csv'"),
        (r'results = "C:\Users\x.csv"', r"results = 'C:\Users\x.csv'"),
        (r'measurand = "$\gamma$ rays"', r"measurand = '$\gamma$ rays'"),
        ("labs = [PTB, NPL]", 'labs = ["PTB", "NPL"]'),
        ("r = { PTB = 0,9, NMI J = True }", 'r = { PTB = 0.9, "NMI J" = true }'),
        ("lab = 007", 'only between quotation marks; write\n    lab = "007"'),
        ("labs = [007, 12]", 'labs = ["007", 12]'),
        ("point = 10 mm", 'point = "10 mm"'),
        ("u_transfer = 0.3 mg", "convert it to the unit of the results, and write the number alone"),
        ("u_transfer = { A = 0,3 mg }", "write the number alone"),
        ("u_transfer = 0,3 # g", "numbers have a decimal point; write\n    u_transfer = 0.3"),
        ("r = { A = 0,9, B = 0,7 }", "numbers have a decimal point; write\n    r = { A = 0.9, B = 0.7 }"),
        ("unit: kBq", 'unit = "kBq"'),
        ("date = 1.5.2024", "date = 2024-05-01"),
        ("[points.10 mm]", '[points."10 mm"]'),
        ("[reference", "[reference]"),
        ("format = 1", "given twice; keep one, and move what it needs to it"),
        ("Our settings", "start a comment with #"),
    ],
)
def test_the_line_and_what_to_write(line, advice):
    with pytest.raises(ContentError) as raised:
        toml.parse(f"format = 1\n{line}\nyear = 2020\n", "c.toml")
    assert f"\n    {line}\n" in str(raised.value) and str(raised.value).endswith(advice)


@pytest.mark.parametrize(
    ("more", "top", "message"),
    [
        ('results = "r.csv"', "", 'key "reference.results": unknown key here; it belongs at the top of the file'),
        ("[display]\ndraft = true", "", "here it is part of [display]"),
        ('sheet = "S"', "", "it belongs under [table]"),
        ("", "leave_one_out = true", "it belongs under [reference]"),
        ("", 'draft = "True"', "write true, without quotation marks"),
        ("", r'results = "data\results.csv"', 'write "data/results.csv"'),
        ("[artefacts]\ncorrelation = 1.5", "", 'key "artefacts.correlation": expected less than or equal to 1, found'),
        ("[artefacts]\ncorrelation = { P = 2 }", "", 'key "artefacts.correlation.P": expected less than'),
        ("[artefacts]\ndrift = true", "", "key \"artefacts.drift\": expected 'none' or 'linear', found true"),
        ('[artefacts]\nu_transfer = "0.3 mg"', "", "convert it to the unit of the results"),
        ('[table]\nk = "02"', "", "write 2, without quotation marks"),
        ("[table]\nsheet = true", "", 'key "table.sheet": expected a string or a list, found true'),
    ],
)
def test_a_setting_in_the_wrong_place_or_form(project, more, top, message):
    said = refused("evaluate", project.add(more, top=top))
    assert message in said and said.endswith("\n1 error.\n")
