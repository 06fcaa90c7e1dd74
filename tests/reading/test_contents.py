"""The numbers and names in a file are found however they are written."""

import pytest

from kcdb_site_gen.reading.contents import Contents, numbers_in


@pytest.mark.parametrize(
    "text",
    ["7771.25", "7771,250", "1,7771.25,2", "7,771.25", "7.771,25", "7\u202f771,25", "７７７１.２５", "7.77125E+03"],
)
def test_a_number_in_any_spelling(text):
    assert 7771.25 in numbers_in(text)


@pytest.mark.parametrize(
    ("cell", "numbers"),
    [
        ("10.12", {10.12}),
        ("−10,12 mg", {-10.12}),
        ("1,234", {1.234, 1234}),
        ("12.5(3)", {12.5, 0.3}),
        ("12 ± 3", {12, 3}),
        ("(26.5)", {26.5, -26.5}),
        ("26.5-", {26.5, -26.5}),
        ("10-26", {10, 26}),
        ("LAB-1, K2, 2024-01-15, 15.1.2024 12:30", set()),
    ],
)
def test_a_part_of_a_number_or_name_is_no_number(cell, numbers):
    assert numbers_in(cell) == numbers


def test_a_name_is_a_whole_word_in_any_case():
    contents = Contents("lne_lnhb; ČMI".encode("utf-16"))
    assert [contents.mentions(name) for name in ("LNE-LNHB", "ČMI", "LNHB2", "MI")] == [True, True, False, False]


@pytest.mark.parametrize("data", [b"", b"\x89PNG 7771.25", b"PK\x03\x04 cut short", b"\xd0\xcf\x11\xe0 cut short"])
def test_what_cannot_be_looked_into_is_empty(data):
    assert Contents(data).text == ""
