"""Five-year ages and periods, spread over single years. A constant rate m gives e = 1 / m."""

import io
import pickle

import numpy as np
import pandas as pd
import pytest

import lifetools as lt
from lifekit.readers._reading import Reader
from lifekit.readers._request import Request
from tests.data.files import GROUPED, column, grouped_rates, labels, rates, text

FIVES = [0, 1, *range(5, 101, 5)]


def periods(by_period, heading="mx"):
    rows = [[period, age, m] for period, m in by_period.items() for age in labels(GROUPED)]
    return text([["Year", "Age", heading], *rows])


@pytest.mark.parametrize(
    ("names", "lengths"),
    [
        (["2010-2014", "2015-2019"], [5, 5]),
        (["2010-2015", "2015-2020"], [5, 5]),
        (["2010-15", "2015-20"], [5, 5]),
        (["2010-2013", "2014-2018"], [4, 5]),
        (["2010-2019", "2020"], [10, 1]),
    ],
)
def test_a_periods_rates_hold_in_each_of_its_years(names, lengths):
    file = dict(zip(names, [0.02, 0.01], strict=True))
    expected = pd.Series(np.repeat([50, 100], lengths), range(2010, 2010 + sum(lengths)))
    surface = lt.read_surface(periods(file))
    assert surface.period_expectancy().to_dict() == pytest.approx(expected.to_dict())
    assert list(surface.ages) == list(range(86))
    assert "single years" in surface.notes[0] and "every one of its years" in surface.notes[1]
    for year, e0 in expected.items():
        assert lt.read_table(periods(file), year=year).expectancy() == pytest.approx(e0)
    assert list(lt.read_surface(periods(file), years=(2011, 2014)).years) == [*range(2011, 2015)]


def test_a_cohort_meets_each_period_in_turn():
    file = {f"{year}-{year + 5}": 0.02 if year < 1920 else 0.01 for year in range(1900, 2000, 5)}
    alive = np.exp(-0.02 * 20)
    expected = (1 - alive) / 0.02 + alive / 0.01
    assert lt.read_table(periods(file), cohort=1900).expectancy() == pytest.approx(expected, 1e-3)


def test_overlapping_periods_keep_their_middle_years():
    assert list(lt.read_surface(periods({"2010-12": 0.02, "2011-13": 0.01})).years) == [2011, 2012]


@pytest.mark.parametrize(
    ("names", "message"),
    [(["2000-04", "2005-09", "2015-19"], "2010 is missing"), ([2000, 2005], "as in 1950-1954")],
)
def test_years_between_tables_are_not_invented(names, message):
    with pytest.raises(lt.MortalityError, match=message):
        lt.read_surface(periods(dict.fromkeys(names, 0.02)))


def test_five_years_of_deaths_are_not_divided_by_one_years_population():
    deaths = periods({"2000-2005": 10, "2005-2010": 10}, "Deaths")
    with pytest.raises(lt.MortalityError, match="different periods"):
        lt.read_surface(deaths, exposures=periods({2000: 100, 2005: 100}, "Population"))


@pytest.mark.parametrize("last", ["85+", "85-89"])
def test_spreading_keeps_the_abridged_table(last):
    ages, mx = [*labels(GROUPED)[:-1], last], rates(GROUPED + 2.0 * (GROUPED > 0))
    mx[3] = 0
    abridged = lt.read_table(column("mx", mx, ages))
    surface = lt.read_surface(text([["mx", "2000-04", "2005-09"], *zip(ages, mx, mx, strict=True)]))
    x = np.arange(0, 100, 0.7)
    np.testing.assert_allclose(surface.period(2000).expectancy(x), abridged.expectancy(x))
    own = abridged.to_frame().mx
    np.testing.assert_allclose(grouped_rates(surface, own.index)[2000], own, atol=1e-12)


def test_single_years_keep_their_age_groups_and_still_give_cohorts():
    frame = pd.DataFrame({y: rates(GROUPED + 2.0 * (GROUPED > 0), y) for y in range(1990, 2010)})
    own = lt.Surface.from_mx(frame.set_axis(GROUPED), "female", last="open")
    file = frame.set_axis(labels(GROUPED)).rename_axis("Age").to_csv()
    read = lt.read_surface(io.StringIO(file), "female", columns="mx")
    for change in (
        lambda s: s,
        lambda s: s.between(1995, 2005),
        lambda s: pickle.loads(pickle.dumps(s)),
    ):
        ours, theirs = change(read), change(own)
        for name in "mx", "qx", "ax":
            pd.testing.assert_frame_equal(getattr(ours, name), getattr(theirs, name))
        pd.testing.assert_frame_equal(ours.period(2000).to_frame(), theirs.period(2000).to_frame())
        frozen = lt.project(ours, lt.ConstantRate(0), base=2000)
        assert frozen.cohort(2000).expectancy() == pytest.approx(theirs.period_expectancy(2000))
        assert any("spread over single years" in note for note in frozen.cohort(2000).notes)
    pace = pd.Series(np.linspace(0.02, 0.01, len(GROUPED)), GROUPED)
    for by_group in pace, list(pace):
        mx = lt.project(read, lt.ConstantRate(by_group)).mx
        fall = np.log(mx[2009] / mx[2010])
        np.testing.assert_allclose(fall, pace.reindex(mx.index, method="ffill"))


def test_age_groups_give_the_gap_and_lag_of_their_single_ages():
    single = lt.load("us-ssa", "female")
    frame = grouped_rates(single, FIVES).set_axis(labels(np.array(FIVES))).rename_axis("Age")
    grouped = lt.read_surface(io.StringIO(frame.to_csv()), "female", columns="mx")
    both = [lt.project(s, lt.TargetRate(), 2017) for s in (grouped, single)]
    for measure, within in (lt.gap, 0.15), (lt.lag, 0.5):
        ours, theirs = (measure(s, [1975, 2017]) for s in both)
        np.testing.assert_allclose(ours, theirs, atol=within)


def test_a_group_in_which_all_die():
    rows = [["qx", 2000, 2001], *([age, 0.3, 0.3] for age in labels(np.array(FIVES)))]
    rows[-2][1:], rows[-1][1:] = [1, 0.9], [1, 1]
    surface = lt.read_surface(text(rows))
    for year in 2000, 2001:
        abridged = lt.read_table(text(rows), year=year)
        assert surface.period_expectancy(year, 90) == pytest.approx(abridged.expectancy(90))
    assert np.isfinite(surface.lexis.columns.mx).all()


def test_years_to_come_are_the_publishers_projection():
    file = {f"{year}-{year + 5}": 0.02 for year in range(2010, 2200, 5)}
    surface = lt.read_surface(periods(file))
    assert surface.last_observed == 2023 and "publisher's projection" in surface.notes[-2]
    assert lt.read_table(periods(file), year=2050).projected_from == 0
    assert lt.read_surface(periods(file), last_observed=2019).last_observed == 2019


def test_swedens_cohorts_survive_grouping(reference):
    single = lt.read_surface(reference / "hmd/SWE.fltper_1x1.txt", years=(1800, 2019))
    grouped = grouped_rates(single, FIVES).T.groupby(lambda y: f"{y // 5 * 5}-{y // 5 * 5 + 4}")
    frame = grouped.mean().T.set_axis(labels(np.array(FIVES))).rename_axis("Age")
    spread = lt.read_surface(io.StringIO(frame.to_csv()), "female", columns="mx")
    np.testing.assert_allclose(grouped_rates(spread, FIVES).iloc[:, ::5], frame)
    born = range(1800, 1905)
    error = spread.cohort_expectancy(born) - single.cohort_expectancy(born)
    # A cohort born in a bad year shares its infancy with four others, but there is no bias.
    assert abs(error.mean()) < 0.1 and error.loc[1885:].abs().mean() < 0.5
    old = spread.cohort_expectancy(born, 65) - single.cohort_expectancy(born, 65)
    assert old.abs().mean() < 0.1


@pytest.fixture(scope="module")
def un(reference):
    readers = {s: Reader(reference / f"un/mx{s[0].upper()}5.txt", None) for s in ("female", "male")}
    return lambda sex, **where: readers[sex].read(Request(True, sex, where=where, columns="mx"))


@pytest.mark.slow
@pytest.mark.parametrize("sex", ["female", "male"])
def test_the_uns_published_expectancies(reference, un, sex):
    places = pd.read_csv(reference / "un/UNlocations.txt", sep="\t").query("location_type == 4")
    printed = pd.read_csv(reference / f"un/e0{sex[0].upper()}5.txt", sep="\t", index_col=0)
    codes = printed.index.intersection(places.country_code)
    assert len(codes) == 236
    for code in codes[::10]:  # test_world.py holds all of them to the same limits
        e0 = un(sex, country_code=code).period_expectancy([1950, 2019])
        assert e0[1950] == pytest.approx(printed["1950-1955"][code], abs=0.15), code
        assert e0[2019] == pytest.approx(printed["2015-2020"][code], abs=0.03), code


@pytest.mark.parametrize(
    ("country", "lag", "figures"),  # computed apart from this package, by another spreading
    [
        ("Nigeria", 14.9, [52.8, 48.5, 71.2, 70.4]),
        ("India", 22.4, [71.7, 66.9, 81.8, 78.1]),
        ("Brazil", 28.1, [78.6, 77.9, 84.8, 81.7]),
        ("China", 35.9, [80.4, 81.4, 87.5, 83.3]),
        ("Italy", 49.0, [85.0, 89.4, 90.7, 86.8]),
        ("Japan", 54.6, [87.3, 92.4, 93.6, 89.0]),
    ],
)
def test_cohorts_on_the_uns_rates(un, country, lag, figures):
    women = un("female", country=country)
    assert (women.name, women.last_observed) == (f"{country}, females", 2023)
    ours = [women.period_expectancy(2017), women.cohort_expectancy(1985)]
    ours += [41 + women.cohort_expectancy(1985, 41), 41 + women.period_expectancy(2026, 41)]
    assert ours == pytest.approx(figures, abs=0.2)
    assert lt.lag(lt.project(women, lt.ConstantRate(0), base=2099), 2017) == pytest.approx(
        lag, abs=0.5
    )
