"""The results for the UN's countries: the series `world`, and the site's files."""

import numpy as np
import pandas as pd
import pytest

import lifetools as lt
from lifetools.columns import Columns
from tools.series import _names, world

SERIES = lt.load_series("world")
INDEX = world.stored("index")["countries"]


def test_every_country_has_a_file_and_the_same_figures_in_the_series():
    assert len(INDEX) == 236
    assert {path.stem for path in world.SITE_FILES.iterdir()} == {"index", *INDEX}
    assert SERIES.attrs["source"] == world.RECIPES["world"].source
    tested = SERIES.loc[2017].set_index(["country", "sex"])
    for slug, country in INDEX.items():
        for sex, stored in world.stored(slug).items():
            row = tested.loc[country["names"][0], sex]
            pd.testing.assert_series_equal(
                pd.Series(country[sex], dtype=float), row, check_names=False
            )
            assert sum(stored["period"][:68]) / 10 == pytest.approx(row.period, abs=0.06)


@pytest.mark.parametrize("sex", world.SEXES)
def test_stored_results_are_what_the_code_computes(reference, sex):
    for code, names in list(world.places(reference).items())[::20]:
        rows, site = world.results(reference, code, sex)
        shipped = SERIES[(SERIES.country == names[0]) & (SERIES.sex == sex)]
        np.testing.assert_allclose(shipped[rows.columns], rows, atol=0.011)
        stored = world.stored(_names.slug(names[0]))[sex]
        np.testing.assert_allclose(*(np.array(s["lag"], float) for s in (stored, site)), atol=0.11)
        for old, new in zip([stored, *stored["alive"]], [site, *site["alive"]], strict=True):
            for name in set(new) - {"lag", "alive"}:  # another machine may round the other way
                np.testing.assert_allclose(np.cumsum(old[name]), np.cumsum(new[name]), atol=1)


@pytest.mark.parametrize("sex", world.SEXES)
@pytest.mark.parametrize(("period", "within"), [("1950-1955", 0.15), ("2015-2020", 0.03)])
def test_the_published_life_expectancies_come_out(reference, sex, period, within):
    published = pd.read_csv(reference / "un" / f"e0{world.SEXES[sex]}5.txt", sep="\t", index_col=0)
    ours = SERIES[SERIES.sex == sex].loc[int(period[:4]) + 2].set_index("country").period
    misses = [
        ours[names[0]] - published[period][code] for code, names in world.places(reference).items()
    ]
    assert len(misses) == 236 and np.abs(misses).max() < within


def test_the_first_order_lag_agrees_with_a_separate_calculation():
    tested = SERIES.loc[2017]
    assert tested.lag.corr(tested.age_now) == pytest.approx(0.88, abs=0.02)
    assert (tested.age_now - tested.lag).mean() == pytest.approx(10.5, abs=0.7)


def test_gains_at_one_age_have_that_mean_age():
    ages, mx = np.arange(101.0), np.full((101, 2), 0.02)
    mx[60, 1] = 0.01
    pair = Columns.from_rates(ages, np.append(np.ones(100), np.inf), mx, np.full_like(mx, 0.5))
    assert world.mean_age_of_gains(pair) == pytest.approx(60.5, abs=0.01)
