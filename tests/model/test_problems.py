import pytest

from kcdb_site_gen.model.problems import ContentError, Log, blamed


def test_the_remedy_stays_apart_from_the_finding_through_every_prefix():
    log = Log()
    with log.catch("comparison.toml", "K1: ", "1 mm"), blamed("mean: "):
        raise ContentError("they are correlated", remedy='; set propagation = "sir"')
    (problem,) = log.problems
    assert problem.finding == 'K1: point "1 mm": mean: they are correlated'
    assert str(problem) == f'comparison.toml: {problem.finding}; set propagation = "sir"'


@pytest.mark.parametrize("level", [Log.warn, Log.notice])
def test_a_doubt_has_a_remedy_too(level):
    level(log := Log(), "x.csv", "they lie far apart", remedy="; name the column")
    assert [(p.finding, p.message) for p in log.problems] == [
        ("they lie far apart", "they lie far apart; name the column")
    ]


def test_one_cause_at_several_points_is_one_message(project):
    results = "point,lab,value,u\n" + "".join(f"{n} mm,P,1,1\n" for n in range(1, 8))
    [message] = [line for line in project.error(results=results).splitlines() if "needs 2" in line]
    assert 'point "1 mm": ' in message
    assert message.endswith('(likewise at 6 other points: "2 mm", "3 mm", "4 mm", "5 mm" and 2 more)')
