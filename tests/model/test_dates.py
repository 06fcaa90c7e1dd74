import datetime

from kcdb_site_gen.model.dates import Date


def test_a_date_made_from_a_moment_prints_as_its_day():
    date = Date.of(datetime.datetime(2024, 3, 9, 12, 30))
    assert (str(date), date.readings) == ("2024-03-09", ((2024, 3, 9),))
