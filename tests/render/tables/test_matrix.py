"""The matrix of equivalence."""

import pytest

pytestmark = pytest.mark.slow


def test_the_matrix_marks_pairs_that_disagree(bipm):
    cells = bipm.page("matrix.html", "bipm-ri-ii-k1-co-56").all("td")
    marked = [c["id"] for c in cells if "x" in c["class"].split()]
    assert marked == ["lne-lnhb--", "lne-lnhb--cmi-iir", "cmi-iir--lne-lnhb"]


def test_a_large_matrix_is_a_download(project):
    project.add(results="lab,value,u\n" + "".join(f"L{i},{i % 3},1\n" for i in range(101)))
    project.build("--strict")
    assert "too large for a page" in project.page("matrix.html").text
    assert len((project.site / "comparisons/k1/pairs.csv").read_bytes().splitlines()) == 1 + 5050
