"""Every word of the vocabulary is tried, from the file itself, in a table where it must make a difference."""

import csv
import io
import tomllib
from contextlib import suppress

import pytest
from helpers import ROOT
from tables import figures, imported

from kcdb_site_gen.model.columns import OF_ARTEFACTS, OF_OWN_REFERENCES
from kcdb_site_gen.model.problems import ContentError
from kcdb_site_gen.reading.tables.vocabulary import WORDS

LISTS = tomllib.loads((ROOT / "kcdb_site_gen/reading/tables/vocabulary.toml").read_text(encoding="utf-8"))
NONSENSE = "qzzq"
BASE = [["PTB", "10.12", "0.20"], ["NPL", "10.31", "0.24"], ["LNE", "10.05", "0.30"]]


def read(*rows, **options):
    csv.writer(file := io.StringIO(), delimiter="\t").writerows(rows)
    return imported(file.getvalue(), delimiter="\t", transposed=False, **options)


def first_row(*rows, **options):
    return read(*rows, **options)[0].rows[0]


def doubts(*rows, **options):
    return read(*rows, **options)[1]


def with_column(heading, cells):
    return doubts(["lab", "x", "u", heading], *([*row, cell] for row, cell in zip(BASE, cells, strict=True)))


def with_repeats(heading, cells, values=(10, 10, 10, 10)):
    rows = ([lab, 2020, x, 1, cell] for lab, x, cell in zip("PPQQ", values, cells, strict=True))
    return doubts(["lab", "date", "x", "u", heading], *rows)


def heads(name, cell, expected, **options):
    """The word heads a column that gives this field. "Laboratorio" makes the reader use all its words."""
    return lambda word: (
        getattr(first_row(["Laboratorio", "x", "u", word], ["P", 1, 1, cell], **options), name) == expected
    )


def heads_own_reference(name, other):
    return lambda word: (
        getattr(first_row(["lab", "x", "u", word, other], ["P", 1, 1, 3, 4], declared=OF_OWN_REFERENCES), name) == 3
    )


def heads_values(word):
    return first_row(["lab", word, "u"], ["P", 7, 1]).value == 7


def u_under(heading, **options):
    return float(first_row(["lab", "x", heading], ["P", 200, 4], **options).u)


def is_skipped(word):
    return len(read(["lab", "x", "u"], *BASE, ["Mean", 1, 1], [word, 10.4, 0.05])[0].rows) == 3


def of_means(*headings):
    return float(first_row(["lab", *headings], ["P", 5, 6, 4], uncertainty="readings").u) == 3


def titled(title, unit=""):
    return doubts(["lab", "x", "u"], *BASE, [], [title], unit=unit)


def is_month(word):
    return first_row(["lab", "x", "u", "date"], ["P", 1, 1, f"5 {word} 1991"]).date.text == (
        f"1991-{WORDS['month'].all.index(word) % 12 + 1:02}-05"
    )


PROBES = {
    "lab": lambda word: first_row([word, "x", "u"], ["P", 1, 1]).lab == "P",
    "value": heads_values,
    "deviation": heads_values,
    "error": heads_values,
    "k": lambda word: first_row(["Laboratorio", "x", "U", word], ["P", 1, 8, 4]).u == 2,
    "date": lambda word: str(first_row(["lab", "x", "u", word], ["P", 1, 1, "2020-03-04"]).date) == "2020-03-04",
    "in_reference": heads("in_reference", "no", False),
    "in_equivalence": heads("in_equivalence", "no", False),
    "dof": heads("dof", 7, 7),
    "point": heads("point", "Cd", "Cd"),
    "unit": heads("value", "kg", 1000, unit="g"),
    "linked_comparison": heads("linked_comparison", "K1", "K1"),
    "method": heads("method", "IDMS", "IDMS"),
    "note": heads("note", "late", "late"),
    "artefact": heads("artefact", "S1", "S1", declared=OF_ARTEFACTS),
    "monitor": heads("monitor", "yes", True, declared=OF_ARTEFACTS),
    "u_shared": heads("u_shared", 1, 1, declared=OF_ARTEFACTS),
    "reference_value": heads_own_reference("reference_value", "reference_u"),
    "reference_u": heads_own_reference("reference_u", "reference_value"),
    "reading": lambda word: of_means(word, "SD", "n"),
    "sd": lambda word: of_means("x", word, "n"),
    "n": lambda word: of_means("x", "SD", word),
    "uncertainty": lambda word: u_under(word, k=2) == 2,
    "standard": lambda word: u_under(f"{word} uncertainty", k=2) == 4,
    "expanded": lambda word: u_under(f"{word} u", k=2) == 2 and "as standard" in titled(f"Uncertainties: {word}"),
    "relative": lambda word: (
        u_under(f"{word} u / %", unit="%") == 8 and "as absolute" in titled(f"* {word} uncertainty")
    ),
    "combined": lambda word: u_under(f"{word} uncertainty") == 4,
    "neutral": lambda word: u_under(f"Standard uncertainty {word}") == 4,
    "yes": lambda word: first_row(["lab", "x", "u", "KCRV"], ["P", 1, 1, word.upper()]).in_reference is True,
    "no": lambda word: first_row(["lab", "x", "u", "KCRV"], ["P", 1, 1, word.upper()]).in_reference is False,
    "infinite": lambda word: first_row(["lab", "x", "u", "dof"], ["P", 1, 1, word]).dof > 1e99,
    "missing": lambda word: "missing name" in doubts(["lab", "x", "u"], [word, 10.5, 0.2], *BASE),
    "month": is_month,
    "average": is_skipped,
    "pooled": is_skipped,
    "statistic": is_skipped,
    "small": lambda word: "has no result" in doubts(["lab", "x", "u"], *BASE, [f"NMI {word} Ruritania"]),
    "excluded": lambda word: "warning" in with_column("note", ["", "", word]),
    "negation": lambda word: with_column("note", ["", "", f"{word} excluded"]) == "",
    "linking": lambda word: "warning" in with_column("note", ["", "", f"excluded {word} KCRV"]),
    "derived": lambda word: titled(f"* {word}: expanded uncertainty") == "",
    "figures": lambda word: "in mg" in titled(f"* {word} in mg", unit="g"),
    "corrected": lambda word: "second column" in with_column(f"{word} value", [50, 60, 70]),
    "unit_word": lambda word: read(["lab", f"x (some {word})", "u"], *BASE)[0].config["unit"] != "",
    "aside": lambda word: doubts(["lab", f"x ({word})", "u"], *BASE, unit="g") == "",
    "measurand": lambda word: "warning" in with_repeats(word, "abab"),
    "point_name": lambda word: first_row([word, "Cd", "", "Pb"], ["", "x", "u", "x", "u"], ["S1", 1, 1]).lab == "Cd",
    "item": lambda word: with_column(word, "aab") == "",
    "repeat": lambda word: with_repeats(f"{word} code", "abab") == "",
    "equipment": lambda word: with_repeats(word, "abcd") == "",
    "submission": lambda word: with_repeats(f"{word} code", "abcd", values=(10, 50, 10, 50)) == "",
    "comment": lambda word: with_column(f"{word} 2", ["", "", "late"]) == "",
    "condition": lambda word: "notice" in with_repeats(word, [20.5, 90.5, 60.5, 30.5]),
    "row_number": lambda word: "holds them" not in refusal(["lab", "value", f"{word} (-)"], ["P", 1, 1]),
    "score": lambda word: with_repeats(word, "abcd", values=(10, 50, 10, 50)) == "",
    "coverage_factor": lambda word: "warning" in with_column(word, [2, 2, 2]),
    "power_of_ten": lambda word: "powers of ten" in with_column(word, [3, 3, 3]),
    "validity": lambda word: "warning" in with_column(word, ["yes", "yes", "no"]),
}


def refusal(*rows):
    with pytest.raises(ContentError) as error:
        read(*rows)
    return str(error.value)


def holds(topic, word):
    with suppress(ContentError, ValueError):
        return PROBES[topic](word)
    return False


def test_every_topic_has_a_probe():
    assert PROBES.keys() == WORDS.keys()


@pytest.mark.slow
@pytest.mark.parametrize("topic", PROBES)
def test_every_word_does_what_its_topic_says(topic):
    assert [word for word in WORDS[topic].all if not holds(topic, word.strip("*"))] == []
    assert not holds(topic, NONSENSE)


@pytest.mark.parametrize(
    "topic", ["lab", "value", "standard", "expanded", "relative", "date", "yes", "no", "excluded", "average"]
)
def test_the_main_topics_have_words_in_other_scripts(topic):
    assert {"ru", "zh"} <= LISTS[topic].keys()


@pytest.mark.parametrize(
    ("headings", "standard", "expanded", "relative"),
    [
        ("Laboratory;Mean date;Deviation", "Standard uncertainty", "Extended uncertainty", "Relative uncertainty"),
        ("Laboratoire;Date;Valeur", "Incertitude-type", "Incertitude élargie", "Incertitude-type relative"),
        ("Labor;Datum;Messwert", "Standardmessunsicherheit", "Erweiterte Messunsicherheit",
         "rel. Standardunsicherheit"),
        ("Laboratorio;Fecha;Valor", "Incertidumbre típica", "Incertidumbre expandida",
         "Incertidumbre estándar relativa"),
        ("Laboratório;Data;Resultado", "Incerteza padrão", "Incerteza expandida", "Incerteza-padrão relativa"),
        ("Laboratorio;Data;Valore", "Incertezza tipo", "Incertezza estesa", "Incertezza standard relativa"),
        ("Лаборатория;Дата;Результат", "Стандартная неопределённость", "Расширенная неопределенность",
         "Относительная суммарная стандартная неопределенность"),
        ("实验室;日期;测量值", "合成标准不确定度", "扩展不确定度", "相对标准不确定度"),
    ],
)  # fmt: skip
def test_a_table_in_each_language(headings, standard, expanded, relative):
    def u(heading, **options):
        table, warnings = imported(f"{headings} / %;{heading}\nP;2024-01-15;50,0;4\n", **options)
        assert (table.rows[0].date.text, table.rows[0].value, warnings) == ("2024-01-15", 50, "")
        return table.rows[0].u

    assert u(standard) == 4
    assert u(f"{expanded} (k=2)") == 2
    assert u(f"{relative} / %", uncertainty="standard") == 2
    with pytest.raises(ContentError, match="needs its coverage factor"):
        u(expanded)


@pytest.mark.slow
@pytest.mark.parametrize("topic", ["lab", "value", "deviation", "error", "k", "dof", "point", "unit", "uncertainty"])
def test_no_further_word_changes_what_the_first_words_read(topic):
    further = [word.strip("*") for word in WORDS[topic].all if not WORDS[topic].first.has(word)]
    for word in further:
        row = first_row([word, "lab", "x", "U"], ["3", "P", 10, 4], k=2)
        assert (row.lab, row.point, row.value, row.u, row.dof > 1e99) == ("P", None, 10, 2, True), word


def test_error_heads_the_values_only_if_no_other_column_does():
    assert figures("Laboratorio,Error,Desviación,u\nP,9,1,2\n") == [("P", 1, 2)]
    assert figures("Laboratorio,Desviación,Valor,u\nP,90,1,2\n") == [("P", 1, 2)]
    with pytest.raises(ContentError, match='if "Error" holds them'):
        imported("lab,value,Error\nP,1,2\n")


def test_a_further_heading_for_dates_cannot_stop_a_file():
    assert imported("lab,x,u,Mean date\nP,1,1,spring\n")[0].rows[0].date is None
    assert imported("lab,x,u,Mean date,Date\nP,1,1,2001,2002\n")[0].rows[0].date.text == "2002"
