"""The numbers and names in a file are found however they are written."""

import pytest

from kcdb_site_gen.reading.contents import Contents


@pytest.mark.parametrize(
    "text",
    ["7771.25", "-7771,250", "1,7771.25,2", "7,771.25", "7.771,25", "7\u202f771,25", "７７７１.２５", "7.77125E+03"],
)
def test_a_number_in_any_spelling(text):
    assert "7771.25" in Contents(f"AA;{text};1".encode()).numbers


def test_a_name_is_a_whole_word_in_any_case():
    contents = Contents("lne_lnhb; ČMI".encode("utf-16"))
    assert [contents.mentions(name) for name in ("LNE-LNHB", "ČMI", "LNHB2", "MI")] == [True, True, False, False]


@pytest.mark.parametrize("data", [b"", b"\x89PNG 7771.25", b"PK\x03\x04 cut short", b"\xd0\xcf\x11\xe0 cut short"])
def test_what_cannot_be_looked_into_is_empty(data):
    assert Contents(data).numbers == set()
