import subprocess
import sys
import warnings

import numpy as np
import pandas as pd
import pytest

import lifetools as lt
from lifetools import LifeTable, MortalityError, Surface

AGES, YEARS = np.arange(111), np.arange(1900, 2051)
FRAME = pd.DataFrame(
    (0.001 + 0.8 / (1 + np.exp(9.5 - 0.1 * AGES)))[:, None] * np.exp(-0.01 * (YEARS - 1900)),
    AGES,
    YEARS,
)
GRID = Surface.from_mx(FRAME, "female", last_observed=2000)


def test_a_period_is_a_column_and_a_cohort_a_diagonal():
    assert list(GRID.period(1950).to_frame().mx) == list(FRAME[1950])
    assert list(GRID.cohort(1920).to_frame().mx) == [FRAME.loc[x, 1920 + x] for x in AGES]


@pytest.mark.parametrize("age", [0, 0.5, 65, 65.25, 110, 115])
def test_series_agree_with_tables_built_one_by_one(age):
    periods, cohorts = GRID.period_expectancy(age=age), GRID.cohort_expectancy(age=age)
    column = LifeTable.from_mx(FRAME[1930], sex="female")
    diagonal = LifeTable.from_mx([FRAME.loc[x, 1930 + x] for x in AGES], sex="female")
    assert periods[1930] == pytest.approx(column.expectancy(age))
    assert cohorts[1930] == pytest.approx(diagonal.expectancy(age))
    assert GRID.cohort(1930, age).expectancy() == pytest.approx(diagonal.expectancy(age))
    assert list(periods.index) == list(YEARS)
    assert list(cohorts.index) == list(range(1900 - min(int(age), 110), 1941))


def test_one_year_gives_a_float_and_several_a_series():
    assert type(GRID.period_expectancy(np.int64(1950))) is float
    assert list(GRID.cohort_expectancy([1930, 1910]).index) == [1930, 1910]
    assert GRID.period_expectancy([]).empty


def test_tables_know_what_is_projected():
    assert GRID.cohort(1940).projected_from == 61
    assert GRID.period(2000).projected_from is None
    assert GRID.between(1950, 1960).last_observed == 1960


def test_a_surface_cannot_be_changed_through_its_frames():
    before, rates = GRID.period_expectancy(1950), GRID.mx
    rates.loc[:, 1950] = 1.0
    assert GRID.period_expectancy(1950) == before


@pytest.mark.parametrize(
    ("ask", "message"),
    [
        (lambda: GRID.period(1899), "1899 is outside the data, which covers 1900–2050"),
        (lambda: GRID.period_expectancy([2000, 2051]), "2051 is outside"),
        (lambda: GRID.period(1950.5), "whole years"),
        (lambda: GRID.cohort(1941), "1941 reaches age 110 in 2051.*project"),
        (lambda: GRID.cohort_expectancy(1880), "age=20 or more"),
        (lambda: GRID.between(1900, 1950).cohort_expectancy(), "project"),
        (lambda: Surface.from_mx(FRAME.drop(columns=1918)), "1918 is missing"),
        (lambda: Surface.from_mx(FRAME.T), "ages down"),
        (lambda: Surface.from_mx(FRAME.replace(FRAME.loc[40, 1950], -1)), "age 40 in 1950"),
        (lambda: Surface.from_mx(FRAME.replace(FRAME.loc[40, 1950], np.nan)), "age 40 in 1950"),
        (lambda: Surface.from_mx(FRAME.iloc[::5]).cohort(1900), "single years"),
        (lambda: lt.load("us-ssa"), 'sex="female" or "male"'),
        (lambda: lt.load("us-ssa", "total"), "not 'total'"),
        (lambda: lt.load("sweden", "male"), "us-hmd"),
    ],
)
def test_what_cannot_be_answered_is_an_error(ask, message):
    with pytest.raises(MortalityError, match=message):
        ask()


@pytest.mark.parametrize(
    ("sex", "published"), [("female", [58.28, 63.74, 69.36]), ("male", [51.51, 56.21, 61.88])]
)
def test_the_diagonal_gives_the_ssa_cohort_tables(sex, published):
    ours = lt.load("us-ssa", sex).cohort_expectancy([1900, 1910, 1920])
    assert list(ours) == pytest.approx(published, abs=0.03)


def test_embedded_data_gives_its_publishers_figures():
    assert lt.load("us-hmd", "female").period_expectancy(1933) == pytest.approx(62.80, abs=0.01)
    assert lt.load("us-ssa", "female").period_expectancy(2017, 65) == pytest.approx(
        20.45, abs=0.005
    )
    tables = lt.load_us_2004()
    published = [77.583, 74.972, 80.083, 78.052, 75.511, 80.506, 72.912, 69.428, 76.095]
    assert [table.expectancy() for table in tables.values()] == pytest.approx(published, abs=0.001)


@pytest.mark.parametrize(("letter", "sex"), [("f", "female"), ("m", "male"), ("b", "total")])
def test_every_swedish_year_follows_from_its_rates_alone(reference, letter, sex):
    rows = pd.read_csv(reference / f"hmd/SWE.{letter}ltper_1x1.txt", skiprows=2, sep=r"\s+")
    rows["Age"] = rows.Age.str.rstrip("+").astype(int)
    ours = Surface.from_mx(rows.pivot(index="Age", columns="Year", values="mx"), sex)
    published = rows[rows.Age == 0].ex
    assert len(published) > 260
    assert list(ours.period_expectancy()) == pytest.approx(list(published), abs=0.02)


def test_importing_the_package_is_light():
    heavy = {"scipy", "sympy", "matplotlib", "ipywidgets", "statsmodels"}
    code = "import sys, lifetools; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert "lifetools.surface" in loaded
    assert not heavy & set(loaded)


@pytest.mark.parametrize(("top", "is_early"), [(64, False), (65, True), (99, True), (100, False)])
def test_an_open_group_hides_old_age_if_it_starts_from_65_to_99(top, is_early):
    rates = FRAME.loc[:top].copy()
    rates.loc[top, 2050] /= 2  # one noisy year does not decide it
    surface = Surface.from_mx(rates, last="open")
    assert any("period rate of" in note for note in surface.cohort(1900).notes) == is_early
    with warnings.catch_warnings(record=True, action="always") as caught:
        lt.missing_quantum(surface, 2020)
    assert any("open group" in str(warning.message) for warning in caught) == is_early


@pytest.mark.parametrize("rate", [0.2, 1e-4])
def test_a_table_that_starts_inside_a_wide_group_keeps_a_constant_hazard(rate):
    first = Surface.from_mx(pd.DataFrame(rate, range(20, 50, 5), [2000])).period(2000, 22)
    assert first["mx"][22] == pytest.approx(rate)
    assert first["ax"][22] == pytest.approx(1 / rate - 3 / np.expm1(3 * rate), abs=1e-7)


def test_age_groups_give_cohorts_once_they_are_divided():
    """Halving a constant rate of 2% in 1920 changes nothing within any group."""
    ages, years = [0, 1, *range(5, 90, 5)], np.arange(1900, 2000)
    rates = pd.DataFrame([np.where(years < 1920, 0.02, 0.01)] * len(ages), ages, years)
    grouped = Surface.from_mx(rates)
    with pytest.raises(MortalityError, match="by_single_age"):
        grouped.cohort(1900)
    kept, single = grouped.by_single_age(keep_groups=True), grouped.by_single_age()
    assert (list(kept.ages), list(single.ages)) == (ages, list(range(86)))
    alive = np.exp(-0.02 * 20)
    for surface in kept, single:
        assert surface.follows_cohorts and "spread over single years" in surface.notes[-1]
        expected = (1 - alive) / 0.02 + alive / 0.01
        assert surface.cohort_expectancy(1900) == pytest.approx(expected, 1e-3)
    assert not grouped.follows_cohorts and not grouped.notes
    assert not Surface.from_mx(rates.loc[[0, 50]]).by_single_age().follows_cohorts


def test_added_notes_reach_each_table_and_leave_the_original_alone():
    plain = Surface.from_mx(pd.DataFrame(0.02, range(3), [2000, 2001])).with_notes(after=["own"])
    noted = plain.with_notes(before="first", after=["last", "own"])
    assert noted.notes == noted.period(2001).notes == ("first", "own", "last")
    assert plain.notes == ("own",)
