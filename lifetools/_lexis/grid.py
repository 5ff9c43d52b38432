"""The Lexis diagram of data: a period is a column of cells, and a cohort is a diagonal."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from lifetools._inputs import Array, MortalityError, Note, warn
from lifetools._lexis import COHORT, PERIOD, Lexis, Points, Section, Slope
from lifetools._lexis.smoothing import smooth, smooth_positive
from lifetools.columns import Columns, next_row, survivors
from lifetools.old_age import ends_early


@dataclass(frozen=True)
class Grid(Lexis):
    """One period table for each year. Projections and the report read these fields too."""

    columns: Columns
    years: Array
    notes: list[Note]
    own_ages: Array | None = None  # those of the data, if its groups have been divided since

    instant = 1.0
    negligible = 0.0

    @property
    def extent(self) -> tuple[float, float]:
        return float(self.years[0]), float(self.years[-1])

    def origins(self, slope: Slope, age: float) -> Array:
        if slope == COHORT:
            self._need_single_years("Following a cohort")
        (first, last), ages = self.extent, self.columns.ages
        origins = np.arange(
            first - slope * ages[self.columns.row(age)], last - slope * ages[-1] + 1
        )
        if not len(origins):
            raise MortalityError(
                f"No cohort can be followed from age {age:g} to {ages[-1]:g} between {first:g} "
                f"and {last:g}. Extend the data with lifetools.project."
            )
        return origins

    def along(self, origins: Array, slope: Slope, age: float) -> Columns:
        """The tables along these cuts, from the interval that holds `age`."""
        self.check_inside(origins, slope, self.columns.ages[self.columns.row(age)])
        return self._cut(origins, slope, age)

    def _cut(self, origins: Array, slope: Slope, age: float) -> Columns:
        """A cut that leaves the data goes on at the rates of the nearest year."""
        rows = self.columns[self.columns.row(age) :]
        if slope == PERIOD and np.array_equal(origins, self.years):
            return rows
        years = np.clip(origins + slope * rows.ages[:, None], *self.extent)
        return rows.pick(years - self.years[0])

    def rates(self, ages: Array, origins: Array, slope: Slope) -> Array:
        rows = np.searchsorted(self.columns.ages, ages, side="right") - 1
        tables = np.floor(origins + slope * np.floor(ages) - self.years[0]).astype(np.intp)
        inside = (rows >= 0) & (tables >= 0) & (tables < len(self.years))
        return np.where(inside, self.columns.mx[rows, tables.clip(0, len(self.years) - 1)], np.nan)

    def expectancy(self, origins: Array, slope: Slope, age: float) -> Array:
        return self.along(origins, slope, age).expectancy_at(age)

    def curve(self, slope: Slope, age: float) -> tuple[Callable[[Array], Array], float]:
        """Straight between years. Cohorts that outlive the data go on at its last rates."""
        complete = self.origins(slope, age)
        known = complete[0] + np.arange(len(self.years))
        ex = self._cut(known, slope, age).expectancy_at(age)
        return lambda origins: np.interp(origins, known, ex, np.nan, np.nan), complete[-1]

    def since_birth(self, age: float) -> float:
        return float(np.floor(age))

    def birthdays(self, origins: Array, slope: Slope, age: float) -> tuple[Array, Array, Array]:
        self._from_birthday(age, "Comparing periods with cohorts")
        if slope == PERIOD:
            self.check_inside(origins, slope, age)
        # A cohort may enter the data late, which hides its l, or leave early, which hides its e.
        c = self._cut(origins, slope, age)
        years = origins + slope * c.ages[:, None]
        inside = (years >= self.years[0]) & (years <= self.years[-1])
        lx = survivors(np.where(inside, 1 - c.qx, np.nan))
        return c.ages, lx, np.where(inside & inside[-1], c.ex, np.nan)

    def points(self, years: Array, age: float) -> Points:
        self._from_birthday(age, "An integral over age")
        c = self.along(years, PERIOD, age)
        # T falls at the rate l, so its mean over a year of age is T at the end plus l(x + 1) / 2,
        # plus the little that those who die in the year add.
        T = next_row(c.Tx) + next_row(c.lx) / 2 + c.dx * c.ax / 3
        into = np.full_like(T, 0.5)
        T[-1], into[-1] = c.Tx[-1] * c.ax[-1], c.ax[-1]  # the open interval is one point, 1 / m in
        x = c.ages[:, None]
        return Points(
            x + 0.5, np.ones_like(x), x - age, c.mx, T, lambda f: f.cumsum(axis=0) - f + f * into
        )

    def section(self, years: Array | None, age: float, span: int | None) -> Section:
        c = self._from_birthday(age, "Following a cohort")
        possible = self.years[len(c.ages) - 1 :]  # even the oldest cohort has been seen since `age`
        years = possible if years is None else years
        self._check_followed(years, age)
        wanted = (years - possible[0]).astype(np.intp)
        qx, ax = c.qx[:, -len(possible) :], c.ax[:, -len(possible) :][:, wanted]

        # Survivors at each birthday as a year opens. A year later they are a row down, less deaths.
        lx = np.ones((len(qx), len(self.years) + 1))
        for row in range(1, len(lx)):
            lx[row, 1:] = lx[row - 1, :-1] * (1 - c.qx[row - 1])
        opening, closing = lx[:, -len(possible) - 1 : -1], lx[:, -len(possible) :]

        deaths = smooth_positive(opening * qx, span)[:, wanted]
        opening, closing = smooth(opening, span)[:, wanted], smooth(closing, span)[:, wanted]
        alive = np.maximum(next_row(closing), 0) + ax * deaths
        midyear = (opening + closing) / 2
        period_lx = np.minimum.accumulate(smooth(survivors(1 - qx), span)[:, wanted].clip(0, 1))

        def period(factor: Array) -> Array:
            lx = period_lx**factor  # multiplying every hazard raises survival to that power
            a = np.where(np.isinf(c.widths)[:, None], ax / factor, ax)
            return np.asarray(np.sum(next_row(lx) + a * (lx - next_row(lx)), axis=0))

        if ends_early(self.columns):
            warn(
                f"The data ends with the open group {c.ages[-1]:g}+, whose cohorts cannot be "
                "told apart. That can move CAL by half a year, MAD by a year and the expected "
                "cohort measure by several. Data with single ages to 100 avoids it."
            )
        x = c.ages[:, None] + ax - age
        return Section(years, c.ages, x, alive, deaths, midyear - next_row(midyear), period)

    def held_before(self, year: float) -> "Grid":
        years = np.arange(year - len(self.columns.ages) + 1, self.years[-1] + 1)
        return Grid(self.along(np.maximum(years, year), PERIOD, self.columns.ages[0]), years, [])

    def check_inside(self, origins: Array, slope: Slope, age: float) -> None:
        """Refuse a cut that, from `age` on, does not stay on the data."""
        if slope == COHORT:
            self._need_single_years("Following a cohort")
        (first, last), oldest = self.extent, self.columns.ages[-1]
        starts, ends = origins + slope * age, origins + slope * oldest
        wrong = np.flatnonzero((origins % 1 != 0) | (starts < first) | (ends > last))
        if not len(wrong):
            return
        origin, start, end = origins[wrong[0]], starts[wrong[0]], ends[wrong[0]]
        if origin % 1:
            raise MortalityError(f"Data comes in whole years, and {origin:g} is not one.")
        if slope == PERIOD:
            problem = f"The year {origin:g} is outside the data, which covers {first:g}–{last:g}."
        elif start < first:
            problem = (
                f"The cohort born in {origin:g} is aged {age:g} in {start:g}, before the data "
                f"begins in {first:g}. Choose a later cohort, or age={first - origin:g} or more."
            )
        else:
            problem = (
                f"The cohort born in {origin:g} reaches age {oldest:g} in {end:g}, "
                f"and the data ends in {last:g}."
            )
        raise MortalityError(problem + (" Extend it with lifetools.project." if end > last else ""))

    def _check_followed(self, years: Array, age: float) -> None:
        """Refuse a year in which the oldest cohort has not been observed since `age`."""
        self.check_inside(years, PERIOD, age)
        (first, last), oldest = self.extent, self.columns.ages[-1]
        year, start = years.min(initial=last), first + oldest - age
        if year < start:
            later = f"a year from {start:g}, or " if start <= last else ""
            raise MortalityError(
                f"The cohort aged {oldest:g} in {year:g} was aged {age:g} in "
                f"{year - oldest + age:g}, before the data begins in {first:g}, and every living "
                f"cohort is needed from that age. Choose {later}age={first + oldest - year:g} "
                "or more."
            )

    def _from_birthday(self, age: float, purpose: str) -> Columns:
        self._need_single_years(purpose)
        if age % 1 or age > self.columns.ages[-1]:
            raise MortalityError(f"This needs a whole age within the data, not {age:g}.")
        return self.columns[self.columns.row(age) :]

    @property
    def has_single_ages(self) -> bool:
        return not ((np.diff(self.columns.ages) != 1).any() or self.columns.ages[0] % 1)

    def _need_single_years(self, purpose: str) -> None:
        if not self.has_single_ages:
            raise MortalityError(
                f"{purpose} needs single years of age, and this data has age groups. "
                "Period tables work. For more, use single ages, or divide groups of up to ten "
                "years with by_single_age()."
            )
