import os
import re
from html.parser import HTMLParser

import numpy as np
import pandas as pd
import pytest

import lifetools as lt
from lifekit import files
from lifekit.report import write_report
from lifetools.display import Figure
from tools.book import browser

US = lt.load("us-hmd", sex="total")
TEN_YEARS = US.between(2008, 2017)
ALL_SECTIONS = [
    "The finding",
    "Period and cohort",
    "Gaps",
    "Lags",
    "The Lexis surface",
    "The crossover age",
    "Six measures of mean lifespan",
    "Assumptions and repairs",
]


class Report(HTMLParser):
    """What a reader sees: the text under each heading, and the yearly series."""

    def __init__(self, page, csv):
        super().__init__()
        self.sections, self.tags, self.current = {"": ""}, [], None
        self.feed(page.read_text(encoding="utf-8"))
        self.yearly = pd.read_csv(csv, index_col="year")
        self.finding, self.notes = self.sections[ALL_SECTIONS[0]], self.sections[ALL_SECTIONS[-1]]
        self.headings, self.text = list(self.sections)[1:], " ".join(self.sections.values())

    def handle_starttag(self, tag, attrs):
        self.tags.append(tag)
        self.current = tag

    def handle_endtag(self, tag):
        self.current = None

    def handle_data(self, text):
        if self.current == "h2":
            self.sections[text] = ""
        elif self.current not in ("script", "style"):
            self.sections[list(self.sections)[-1]] += f" {text}"


@pytest.fixture
def report(tmp_path, monkeypatch):
    monkeypatch.setattr(Figure, "save", lambda *_: None)  # slow; the browser test looks at these

    def report(surface, *args, **options):
        page, csv = tmp_path / "report.html", tmp_path / "report.csv"
        write_report(surface, page, *args, csv=csv, **options)
        made = Report(page, csv)
        assert not re.search(r"\b(nan|inf|None)\b", made.text)
        return made

    return report


def gompertz(first, last, k=0.01):
    ages, years = np.arange(111), np.arange(first, last + 1)
    rates = 0.00001428 * np.exp(0.1 * (ages[:, None] + 0.5) - k * (years - last))
    return lt.Surface.from_mx(pd.DataFrame(rates, ages, years))


def test_the_finding_on_a_gompertz_surface_follows_the_closed_forms(report):
    made = report(gompertz(1880, 2000), lt.ConstantRate(0.01))
    assert made.headings == ALL_SECTIONS
    assert "Left out" not in made.notes
    assert "at birth in 2000 was 82.8 years" in made.finding  # 82.7817, computed independently
    now = made.yearly.loc[2000]
    # A cohort's hazard is Gompertz with slope 0.1 - 0.01; a diagonal dates it half a year early.
    x, alpha = np.linspace(0, 110, 11001), 0.00001428 * np.exp(0.005)
    alive = np.exp(-alpha * np.expm1(0.09 * x) / 0.09)
    cohort = np.trapezoid(alive, x) + alive[-1] / (alpha * np.exp(0.09 * 110.5))  # open at 110
    assert now.cohort == pytest.approx(cohort, abs=0.02)
    assert f"born in 2000 can expect {cohort:.1f} years" in made.finding
    born = 2000 - (cohort - 82.7817) / (0.01 / 0.09)
    assert f"equals the projected average for those born in {born:.0f}" in made.finding
    assert (now.cal, now.mad) == pytest.approx((81.7368, 81.7300), abs=0.03)
    assert made.yearly.projected.idxmax() == 2001


def test_unfinished_is_the_share_that_outlives_the_observations(report):
    surface = lt.Surface.from_qx(pd.DataFrame(0.1, range(101), range(2000, 2004)), last="closed")
    alive = report(surface).yearly.loc[:2004]
    assert alive.unfinished.tolist() == pytest.approx([0.9**4, 0.9**3, 0.9**2, 0.9, 1])
    assert alive.unfinished_65.tolist() == alive.unfinished.tolist()


def test_rising_mortality_is_not_worded_as_progress(report):
    made = report(gompertz(1991, 2000, k=-0.01), lt.ConstantRate(-0.01))
    assert "years less than in 1991" in made.finding
    assert "years less than the period figure" in made.finding
    assert "expected to have shorter lives" in made.finding


def test_a_closing_pandemic_is_taken_to_pass_and_a_lasting_one_is_a_variant(report):
    made = report(US)
    assert "2022 was not an ordinary year" in made.finding
    assert "rejoin a path projected from 2019" in made.finding
    # From a base of 2019 the gap is 7.3 and the lag 52.0. Here older cohorts meet the pandemic too.
    assert "projected gap is 7.3 years" in made.finding and 51 < made.yearly.backward_lag[2019] < 52
    assert "of 2019, before the shock, equals" in made.finding
    assert f"Born {2019 - made.yearly.backward_lag[2019]:.0f}" in made.finding
    assert "Much hangs" not in made.finding
    assert "for ever, those born in 2022 get 84.6 years, not 86.6" in made.finding
    assert "The same, if the excess lasts 84.6" in made.text
    assert made.yearly.cohort_principal.equals(made.yearly.cohort)
    assert "111 years of data, and there are 90" in made.notes
    assert {"cal_30", "crossover"} < set(made.yearly) and "cal" not in made.yearly


def test_a_named_base_keeps_its_excess(report):
    made = report(US.between(2000), base=2022)
    assert "born in 2022 can expect 84.6" in made.finding and "looks like a shock" in made.notes
    assert "If it ends now, those born in 2022 get 86.6 years, not 84.6" in made.finding


def test_a_recent_gap_and_lag_come_with_their_range(report):
    made = report(US, base=2019)
    futures = [lt.project(US, method, 2019) for method in lt.TargetRate.variants().values()]
    gaps, lags = ([measure(future, 2019) for future in futures] for measure in (lt.gap, lt.lag))
    assert lags.pop() == 0  # with no improvement, by construction
    assert f"of progress give {min(lags):.0f} to {max(lags):.0f} y" in made.finding
    assert f"give {min(gaps):.1f} to {max(gaps):.1f} y".replace("-", "−") in made.sections["Gaps"]


def test_the_six_measures_show_the_plain_period_figure_and_count_from_their_age(report):
    words = report(US).sections[ALL_SECTIONS[-2]]
    plain = f"{US.period_expectancy(2022, 30):.1f}"
    assert f"period figure of {plain}" in words and f"this year's death rates. {plain}" in words
    assert "since age 30" in words and "birth" not in words and "young" not in words


def test_an_earlier_base_sets_later_years_aside(report):
    made = report(US.between(2000), base=2019)
    assert "ordinary" not in made.finding and "at birth in 2019 was" in made.finding
    assert "years after 2019 are not used" in made.notes
    pd.testing.assert_frame_equal(made.yearly, report(US.between(2000, 2019)).yearly)


def test_a_publishers_projection_is_kept_unless_another_is_asked_for(report):
    ssa = lt.load("us-ssa", sex="female").between(1920)
    kept = report(ssa)
    assert "source's own projection to 2095" in kept.finding
    assert "at birth in 2017 was" in kept.finding
    assert kept.yearly.cohort[1920] == pytest.approx(69.36, abs=0.02)  # as the SSA prints it
    assert kept.yearly.period[2040] == pytest.approx(ssa.period_expectancy(2040), abs=1e-4)
    assert all(note in kept.notes for note in ssa.notes)
    frozen = report(ssa.between(2000), lt.ConstantRate(0))
    assert frozen.yearly.gap[2017] == 0
    assert "years after 2017 are not used" in frozen.notes


def test_a_source_with_no_observed_year_says_so(report):
    made = report(lt.load("us-ssa", sex="male").between(2030))
    assert "Every rate in this source is projected" in made.finding
    assert made.yearly.projected.all()


def test_lee_carter_gives_an_interval_around_its_figure(report):
    made = report(US.between(1990, 2019), lt.LeeCarter())
    low, high = map(float, re.search(r"interval is (\S+) to (\S+)\.", made.finding).groups())
    assert low < made.yearly.cohort[2019] < high


def test_ten_years_leave_out_what_needs_a_past(report):
    made = report(TEN_YEARS)
    assert made.headings == [*ALL_SECTIONS[:5], ALL_SECTIONS[-1]]
    assert "fits no cohort within the data: even those born in 2008" in made.finding
    assert "begins only in 2008" in made.notes and "there are 10" in made.notes


def test_one_year_assumes_a_rate_but_does_not_overrule_a_choice(report):
    made = report(US.between(2019, 2019))
    assert made.headings == [*ALL_SECTIONS[:2], ALL_SECTIONS[-1]]
    assert "target rate applies at once" in made.notes
    assert "low variants. They start" in made.notes
    with pytest.raises(lt.MortalityError, match="at least 3"):
        report(US.between(2019, 2019), lt.LeeCarter())


@pytest.mark.parametrize("years", [[2000], [2000, 2001]])
def test_age_groups_give_periods_only(report, years):
    made = report(lt.Surface.from_mx(pd.DataFrame(0.02, [0, 1, *range(5, 90, 5)], years)))
    assert "was 50.0 years" in made.finding and "can expect" not in made.finding
    assert "this data has age groups" in made.notes
    assert list(made.yearly) == ["population", "projected", "period", "period_65"]


@pytest.mark.parametrize("first", [50, 65, 70])
def test_a_table_that_starts_late_never_speaks_of_birth(report, first):
    made = report(lt.Surface.from_mx(US.mx.loc[first:, 1955:2019]))
    assert f"at {first} in 2019 was {US.period_expectancy(2019, first):.1f}" in made.finding
    assert "at birth" not in made.text.lower() and "period" not in made.yearly
    assert f"cal_{first}" in made.yearly


def test_steep_slopes_are_reported_on_the_page_and_not_raised(report, recwarn):
    rates = gompertz(1890, 2000).mx
    rates.loc[0, 1950] = 0.5
    made = report(lt.Surface.from_mx(rates))
    assert "below -1" in made.notes and "unreliable" in made.sections[ALL_SECTIONS[-2]]
    assert not recwarn.list


def test_text_from_the_source_stays_text(report):
    text = '=1+1, "<marquee>Åland & $x$ ${body}</marquee>"'
    surface = lt.Surface.from_mx(TEN_YEARS.mx, name=text)
    surface.lexis.notes.append((None, f"Note {text}"))
    made = report(surface, source=f"File {text}")
    assert "marquee" not in made.tags
    assert f"File {text}" in made.text and f"Note {text}" in made.notes
    assert set(made.yearly.population) == {f"'{text}"}


@pytest.mark.parametrize("step", ["fsync", "replace"])
def test_a_failed_write_leaves_both_files_as_they_were(tmp_path, monkeypatch, step):
    page, csv = tmp_path / "page.html", tmp_path / "series.csv"
    page.write_text("old page")
    outcomes = iter([False, True] if step == "fsync" else [True])

    def fail(*_):
        if next(outcomes):
            raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, step, fail)
    with pytest.raises(lt.MortalityError, match=r"series\.csv: No space"):
        write_report(lt.load("us-hmd", "total").between(2019, 2019), page, csv=csv)
    assert list(tmp_path.iterdir()) == [page] and page.read_text() == "old page"


def test_rewriting_keeps_a_private_file_private(tmp_path):
    page = tmp_path / "page.html"
    page.touch(0o600)
    mode = page.stat().st_mode
    files.write_together({page: "new"})
    assert (page.read_text(), page.stat().st_mode) == ("new", mode)


def test_a_model_is_refused(tmp_path):
    with pytest.raises(lt.MortalityError, match="Surface of data"):
        write_report(lt.models.gompertz_simulation(), tmp_path / "page.html")


def test_every_figure_shows_on_a_phone_in_print_and_without_scripts(chromium, tmp_path):
    path = tmp_path / "page.html"
    write_report(US, path)
    for scripts, media in [(True, "screen"), (True, "print"), (False, "screen")]:
        size = dict(zip(("width", "height"), browser.PHONE, strict=True))
        page, problems = chromium.new_page(viewport=size, java_script_enabled=scripts), []
        page.on("console", lambda message, seen=problems: seen.append(message.text))
        page.on("pageerror", lambda error, seen=problems: seen.append(error))
        page.emulate_media(media=media)
        page.goto(path.as_uri())
        drawn = scripts and media == "screen"
        assert page.locator(".figure").count() == 8
        assert page.locator(".lt-panels:has(svg):visible").count() == 8 * drawn
        assert page.locator(".figure img:visible").count() == 8 * (not drawn)
        assert page.evaluate("[...document.images].every(image => image.naturalWidth > 300)")
        assert page.evaluate("document.documentElement.scrollWidth") == size["width"]
        assert problems == []
        page.close()


def test_lee_carter_on_a_closing_shock_is_qualified(report):
    made = report(US.between(2018, 2022), lt.LeeCarter(), base=2022)
    assert "Lee–Carter also takes the leap into its trend" in made.finding
    assert "Nobody has lived" not in made.finding


def test_an_interval_that_passes_any_life_is_qualified(report):
    rough = lt.Surface.from_mx(US.mx.loc[:, 2015:2019] * [1, 1.03, 0.6, 0.62, 0.4], "total")
    made = report(rough, lt.LeeCarter())
    high = float(re.search(r"95% interval is [\d.]+ to ([\d.]+)\.", made.finding)[1])
    assert high > 122 and "Nobody has lived so long" in made.finding


def country(reference, code, sex):
    return lt.read_surface(reference / "hmd" / "countries" / f"{code}.Mx_1x1.txt", sex)


def test_a_rebound_is_not_passed_off_as_a_trend(report, reference):
    made = report(country(reference, "RUS", "male"))
    assert "principal variant gives 80.1 years to those born in 2014" in made.finding
    assert "longer history it gives 72.2" in made.finding
    assert "more tightly for the old" in made.notes and "give 0 to" not in made.finding


def test_zero_rates_are_told_of_beside_the_finding(report, reference, recwarn):
    made = report(country(reference, "ISL", "female").between(1960))
    assert re.search(r"Nobody died at \d+ ages .* adds 0\.\d years", made.finding)
    assert made.notes.count("missing, zero or erratic") <= 2 and not recwarn.list
