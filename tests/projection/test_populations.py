"""Every method on every population of the Human Mortality Database, and on smaller ones."""

import re

import numpy as np
import pandas as pd
import pytest

import lifetools as lt
from lifetools.display import Figure
from lifetools.report import write_report
from tests.test_series import OF_COUNTRIES, assert_fresh
from tools.series.countries import _read as read

pytestmark = pytest.mark.slow

POPULATIONS = """AUS AUT BEL BGR BLR CAN CHE CHL CZE DEUTE DEUTNP DEUTW DNK ESP EST FIN FRACNP
FRATNP GBRCENW GBRTENW GBR_NIR GBR_NP GBR_SCO GRC HRV HUN IRL ISL ISR ITA JPN KOR LTU LUX LVA NLD
NOR NZL_MA NZL_NM NZL_NP POL PRT RUS SVK SVN SWE TWN UKR USA"""
HISTORIES = (10, 20, 50)
METHODS = [
    lt.ConstantRate(0.01),
    *(lt.TargetRate(history=history) for history in HISTORIES),
    *(lt.LeeCarter(history) for history in HISTORIES),
]


def check_projections(surface):
    base = surface.last_observed
    now = surface.period_expectancy(base)
    for method in METHODS:
        future = lt.project(surface, method)
        notes = " ".join(future.period(2100).notes)
        later, cohort = future.period_expectancy(2100), future.cohort_expectancy(base)
        assert min(later, cohort) > 50 and max(later, cohort) < 115, method
        if min(later, cohort) < now or (future.mx[2100] > 2 * future.mx[base]).any():
            assert re.search("rise is projected to go on for ever|is between −", notes), method
        if max(later, cohort) > 100:
            assert "Compare a longer history" in notes, method
        if not isinstance(method, lt.LeeCarter):
            assert 3 < cohort - now < 16, method


@pytest.mark.parametrize("code", POPULATIONS.split())
def test_nothing_is_absurd_without_its_cause_and_the_report_runs(
    reference, code, tmp_path, monkeypatch
):
    monkeypatch.setattr(Figure, "save", lambda *_: None)  # slow, and tested with the report
    surfaces = [read(reference, code, sex) for sex in ("female", "male")]
    for surface in surfaces:
        check_projections(surface)
    write_report(surfaces[POPULATIONS.split().index(code) % 2], tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    words = " ".join(re.findall(r"<(?:p|li|td|dd)\b[^>]*>([^<]*)", page.partition("<main>")[2]))
    assert "can expect" in words and not re.search(r"\b(nan|inf|None)\b", words)


@pytest.mark.parametrize("name", OF_COUNTRIES)
def test_shipped_series_of_all_countries_is_what_the_code_computes_today(name, reference):
    """It is here because the files have just been read."""
    assert_fresh(name, reference)


def test_no_population_is_missed(reference):
    files = (reference / "hmd" / "countries").glob("*.Mx_1x1.txt")
    assert sorted(file.name.partition(".")[0] for file in files) == sorted(POPULATIONS.split())


@pytest.mark.parametrize(
    ("code", "sex"), [("IRL", "female"), ("GBR_NIR", "male"), ("EST", "female"), ("FIN", "male")]
)
def test_ten_noisy_years_give_much_what_thirty_do(reference, code, sex):
    surface = read(reference, code, sex)
    short, long = (lt.project(surface, lt.LeeCarter(n)).period_expectancy(2100) for n in (10, 30))
    assert 90 < long < 95 and short == pytest.approx(long, abs=3)


@pytest.mark.parametrize("people", [500_000, 160_000], ids=["Estonia's size", "Iceland's"])
def test_poisson_noise_leaves_cohort_life_expectancy_right_on_average(reference, people):
    sweden = lt.read_surface(reference / "hmd" / "SWE.fltper_1x1.txt").between(1964, 2014)
    ages = sweden.period(1990).to_frame()["Lx"]
    exposure = pd.DataFrame(dict.fromkeys(sweden.years, people * ages / ages.sum()))
    rng, methods = np.random.default_rng(0), [METHODS[1], *METHODS[-3:]]

    def outcomes(surface):
        return [lt.project(surface, method).cohort_expectancy(2014) for method in methods]

    draws = (rng.poisson(sweden.mx * exposure) / exposure for _ in range(40))
    thinned = [outcomes(lt.Surface.from_mx(rates, "female")) for rates in draws]
    assert np.mean(thinned, axis=0) == pytest.approx(outcomes(sweden), abs=1)
