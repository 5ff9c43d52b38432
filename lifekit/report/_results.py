"""Every number in a report. The yearly series come from `yearly`, as the book's do."""

import re
import warnings
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from lifekit.report import _future
from lifekit.report._future import HORIZON, Method
from lifekit.report.yearly import crossover_ages, gaps_and_lags, mean_lifespans
from lifetools import MortalityError, SlopeWarning, Surface, TargetRate, gap, lag, lifespans
from lifetools.projection import last_ordinary

FINISHED = 0.05  # a cohort counts as observed once no more than this share of it is alive


@dataclass
class Results:
    """Frames are by year, and dicts by the age from which life is counted."""

    data: Surface
    observed: Surface  # the data up to the year that the report is about
    ages: list[float]  # the first age, and 65 if the data reaches it
    calm: int  # the report's year, or the last before the shock in which it falls
    future: _future.Future | None = None  # None if cohorts cannot be followed
    curves: dict[float, pd.DataFrame] = field(default_factory=dict)
    futures: dict[str, Surface] = field(default_factory=dict)  # the stated one, and its rivals
    crossover: dict[float, pd.DataFrame] = field(default_factory=dict)
    lifespans: dict[float, pd.DataFrame] = field(default_factory=dict)
    unsteady: bool = False  # are the last year's percentile slopes too steep to trust?
    left_out: dict[str, str] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    cautions: list[str] = field(default_factory=list)  # the warnings that bear on the finding
    _outlooks: dict[tuple[int, float], pd.DataFrame] = field(default_factory=dict)

    @property
    def year(self) -> int:
        return int(self.observed.years[-1])

    def outlooks(self, year: int, age: float) -> pd.DataFrame:
        """Cohort life expectancy, the gap and the backward lag, with a row for each future."""
        if (year, age) not in self._outlooks:
            rows = {
                name: (s.cohort_expectancy(year - age, age), gap(s, year, age), lag(s, year, age))
                for name, s in self.futures.items()
            }
            self._outlooks[year, age] = pd.DataFrame(rows, ["cohort", "gap", "backward_lag"]).T
        return self._outlooks[year, age]

    def variants(self, age: float) -> pd.DataFrame:
        """Cohort life expectancy by year under the ONS's variants, if the data allows them."""
        years, found = self.curves[age].index, {}
        if _future.label("principal") in self.futures:
            found = {name: self.futures[_future.label(name)] for name in TargetRate.variants()}
        cohorts = {name: s.cohort_expectancy(years - age, age).values for name, s in found.items()}
        return pd.DataFrame(cohorts, years)

    def finished(self, age: float) -> float:
        """The last year whose cohort had nearly died out when the observations end."""
        alive = self.curves[age]["unfinished"]
        return float(alive.index[alive > FINISHED].min() - 1)

    def csv(self) -> str:
        """All the series by year. A column such as gap_65 counts from that age."""
        smoothed = {
            age: frame.rename(columns={"period": "period_smoothed"})
            for age, frame in self.lifespans.items()
        }
        frames = [
            frame.add_suffix(f"_{age:g}" if age else "")
            for by_age in (self.curves, self.crossover, smoothed)
            for age, frame in by_age.items()
        ]
        for age in self.ages:
            named = self.variants(age).add_prefix(f"cohort {age:g} " if age else "cohort ")
            frames.append(named.rename(columns=lambda name: name.replace(" ", "_")))
        frame = pd.concat(frames, axis=1).sort_index().rename_axis("year").round(4)
        frame.insert(0, "projected", frame.index > min(self.year, self.data.last_observed))
        # A spreadsheet would run a name that starts like a formula, and needs the mark for Unicode.
        name = re.sub(r"^(?=[-=+@])", "'", " ".join(self.data.name.split()))
        frame = pd.concat({name: frame}, names=["population"])
        return "\ufeff" + frame.to_csv(lineterminator="\n")


def compute(data: Surface, method: Method | None, base: int | None) -> Results:
    year = max(data.last_observed, int(data.years[0]))
    if base is not None:
        if base not in data.years:
            raise MortalityError(f"Choose a base from {data.years[0]} to {data.years[-1]}.")
        year = min(year, base := int(base))
    first = float(data.ages[0])
    ages = [first, 65.0] if first < 65 <= data.ages[-1] else [first]
    observed = data.between(last=year)
    results = Results(data, observed, ages, last_ordinary(observed))
    if not data.follows_cohorts:
        results.curves = {age: observed.period_expectancy(age=age).to_frame() for age in ages}
        what = "Cohorts, projections, gaps, lags, the crossover age and the six measures"
        results.left_out[what] = (
            "They follow people from one birthday to the next, and this data has age groups. "
            "A file with single years of age would give them."
        )
        return results
    with warnings.catch_warnings(record=True, action="always") as caught:
        results.future = _future.choose(data, method, base, year, results.calm)
    results.cautions = [str(warning.message) for warning in caught or []]
    _follow_cohorts(results, results.future)
    _find_crossover(results, results.future.surface)
    _find_lifespans(results)
    return results


def _follow_cohorts(results: Results, future: _future.Future) -> None:
    data, year = results.data, results.year
    for age in results.ages:
        frame = gaps_and_lags(future.surface, int(age)).loc[: year + HORIZON]
        results.curves[age] = frame.assign(unfinished=_unfinished(results.observed, age, frame))
    results.futures = _future.others(data, future, year, results.calm)
    if _future.label("principal") not in results.futures:
        results.left_out["The high, principal and low variants"] = (
            "They start from the current pace of improvement, which takes three years to "
            "estimate. For the same reason, by default the target rate applies at once."
        )


def _unfinished(observed: Surface, age: float, frame: pd.DataFrame) -> list[float]:
    """Of those who reach `age` in each year, the share still alive when the observations end."""
    survives = 1 - observed.qx.loc[age:].to_numpy()
    return [float(np.diagonal(survives, start).prod()) for start in range(len(frame))]


def _find_crossover(results: Results, surface: Surface) -> None:
    """From the first age if the data is long enough to tell, and otherwise from 65."""
    year, usual = results.year, results.calm
    near = surface.between(last=year + int(surface.ages[-1]))
    for age in results.ages:
        try:
            frame = crossover_ages(near, int(age)).loc[:year]
        except MortalityError:
            frame = pd.DataFrame(index=pd.Index([], dtype=int))
        if usual in frame.index and usual > surface.years[0]:
            # While the data is young it settles only the low crossings, which are a biased few.
            unsettled = results.observed.years.difference(frame.index)
            start = max(unsettled[unsettled < usual], default=surface.years[0]) + 1
            results.crossover[age] = frame.loc[start:]
            return
        results.left_out[f"The crossover age, counting from {origin(age)}"] = (
            f"It needs the past of every cohort younger than the crossover, back to "
            f"{origin(age)}, and the data begins only in {surface.years[0]}."
        )


def _find_lifespans(results: Results) -> None:
    """From the first age and from 30, as in Wilmoth's paper, or failing those from 65."""
    observed, first, top = results.observed, results.ages[0], results.observed.ages[-1]
    for age in [first, *(later for later in (30.0, 65.0) if first < later < top)]:
        if age == 65 and results.lifespans:
            break
        if len(observed.years) <= top - age:
            continue
        with warnings.catch_warnings(record=True, action="always") as caught:
            results.lifespans[age] = mean_lifespans(observed, int(age))
        for warning in caught or []:  # less its advice, since a report has no choice of span
            text = re.split(" On data, a longer span| For unsmoothed", str(warning.message))[0]
            results.warnings.append(f"Six measures from {origin(age)}: {text}")
        with warnings.catch_warnings(record=True, action="always") as caught:
            lifespans(observed, results.year, age)
        results.unsteady |= any(w.category is SlopeWarning for w in caught or [])
    if first not in results.lifespans:
        what = f", counting from {origin(first)}" if results.lifespans else " of mean lifespan"
        results.left_out[f"The six measures{what}"] = (
            f"Five of them need every living cohort's past, from {origin(first)} up to age "
            f"{top:g}. That takes {top - first + 1:g} years of data, and there "
            + (f"are {len(observed.years)}." if len(observed.years) > 1 else "is one.")
        )


def origin(age: float) -> str:
    return f"age {age:g}" if age else "birth"
