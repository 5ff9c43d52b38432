"""Mortality over age and time: what data and models share, and data itself.

A surface gives a death rate m(x, t) at each age x in each year t. It can be cut in two ways::

    the period t          m(x, t)        a column: all ages in one year
    the cohort born in c  m(x, c + x)    a diagonal: one year older in each year

Each cut is a life table, and the book is about the difference between the two.
"""

import re
from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cached_property
from html import escape
from typing import Any

import numpy as np
import pandas as pd

from lifetools import _inputs, old_age
from lifetools._building import Last, prepare
from lifetools._inputs import Array, MortalityError, Note, OneOrMany, Years
from lifetools._lexis import COHORT, PERIOD, Lexis, Slope
from lifetools._lexis.grid import Grid
from lifetools.columns import Columns
from lifetools.table import LifeTable

__all__ = ["Mortality", "Surface"]

_WIDEST = 10  # years: a wider age group says too little about its single ages
_SPREAD = (
    "Age groups are spread over single years to follow cohorts, with the deaths in each on an "
    "exponential curve that keeps the group's rate and every life expectancy."
)


class Mortality(ABC):
    """Mortality over age and time. `Surface` holds data and `Model` a formula.

    The cohort born in year c is aged x in year c + x. One year gives a float, and a sequence
    gives a Series by year. On data, leaving the years out gives all that can be computed.
    """

    name: str
    sex: str | None = None

    def period(self, year: float, age: float | None = None) -> LifeTable:
        """The life table of one year's rates, from the first age or from `age`."""
        return self._table(_inputs.one_number(year, "The year"), PERIOD, age)

    def cohort(self, birth_year: float, age: float | None = None) -> LifeTable:
        """The life table of those born in one year, from the first age or from `age`."""
        return self._table(_inputs.one_number(birth_year, "The year of birth"), COHORT, age)

    def period_expectancy(self, years: Years = None, age: float = 0) -> OneOrMany:
        """Years left at `age` if each year's rates never changed."""
        return self._series(years, PERIOD, age, "period")

    def cohort_expectancy(self, birth_years: Years = None, age: float = 0) -> OneOrMany:
        """Years left at `age` to each cohort.

        The index is the year of birth at any age. So at 65 the value for 1950 belongs beside the
        period value for 2015, as in `gap`. Past age 0, a warning says so unless the years of birth
        are named.
        """
        values = self._series(birth_years, COHORT, age, "cohort")
        if birth_years is None and float(age) >= 1:
            _inputs.warn(
                f"This is indexed by year of birth, and period values by the year in which age "
                f"{age} is reached, so compare the two with lifetools.gap. Naming the years of "
                "birth stops this warning."
            )
        return values

    def _series(self, years: Years, slope: Slope, age: float, name: str) -> OneOrMany:
        lexis, age = check(self, age)
        t = lexis.asked(years, slope, age)
        return by_year(lexis.expectancy(t, slope, age), t, years, name)

    @property
    @abstractmethod
    def lexis(self) -> Lexis:
        """For the package's own use: all that a measure may ask of a surface, in arrays."""

    @abstractmethod
    def _table(self, origin: float, slope: Slope, age: float | None) -> LifeTable: ...


class Surface(Mortality):
    """Death rates by age and calendar year, observed or projected.

    Attributes
    ----------
    name
        Whose mortality this is.
    sex
        "female", "male", "total" or None.
    ages
        The first age of each interval.
    years
        The calendar years, which follow one another without a break.
    last_observed
        The last year of observed rates. Any later ones are projected.

    Examples
    --------
    A constant rate of 2% gives fifty years, whichever way it is cut:

    >>> grid = Surface.from_mx(pd.DataFrame(0.02, index=range(3), columns=range(2000, 2005)))
    >>> round(grid.period_expectancy(2000), 6), round(grid.cohort_expectancy(2000), 6)
    (50.0, 50.0)
    """

    _own_ages: Array | None = None  # defaults for surfaces pickled without them
    _spread = False

    def __init__(
        self,
        columns: Columns,
        years: Array,
        sex: str | None,
        name: str,
        last_observed: int | None = None,
        notes: Iterable[Note] = (),
        own_ages: Array | None = None,
        spread: bool = False,
    ) -> None:
        self._columns, self._notes, self._own_ages = columns, list(notes), own_ages
        self._spread = spread  # may cohorts be followed through its age groups?
        self.ages, self.years = _inputs.index(columns.ages, "age"), _inputs.index(years, "year")
        self.sex, self.name = sex, name
        observed = years[-1] if last_observed is None else last_observed
        self.last_observed = _inputs.whole(observed, "last_observed")
        if self.last_observed > years[-1]:
            raise MortalityError(f"last_observed is after the last year, {years[-1]:g}.")

    @classmethod
    def from_mx(
        cls,
        frame: pd.DataFrame,
        sex: str | None = None,
        *,
        ax: pd.DataFrame | None = None,
        name: str = "Mortality",
        last_observed: int | None = None,
        last: Last = None,
    ) -> "Surface":
        """A surface from death rates, with ages down and years across.

        Each year is treated as in `LifeTable.from_mx`. `ax` is a frame like the first, and may
        leave ages and years out.
        """
        values, years, builder = prepare.grid(frame, sex, ax)
        return cls(builder.from_mx(values, last), years, sex, name, last_observed, builder.notes)

    @classmethod
    def from_qx(
        cls,
        frame: pd.DataFrame,
        sex: str | None = None,
        *,
        ax: pd.DataFrame | None = None,
        name: str = "Mortality",
        last_observed: int | None = None,
        last: Last = None,
    ) -> "Surface":
        """A surface from probabilities of dying, each year as in `LifeTable.from_qx`."""
        values, years, builder = prepare.grid(frame, sex, ax)
        return cls(builder.from_qx(values, last), years, sex, name, last_observed, builder.notes)

    @classmethod
    def from_counts(
        cls, deaths: pd.DataFrame, exposures: pd.DataFrame, sex: str | None = None, **options: Any
    ) -> "Surface":
        """A surface with m = deaths / exposures, from frames with ages down and years across.

        Exposures are person-years, for which the midyear population usually serves. Old ages that
        nobody reached are filled by a Kannisto curve. The `options` are those of `from_mx`.
        """
        return cls.from_mx(prepare.rates_from_counts(deaths, exposures), sex, **options)

    @property
    def mx(self) -> pd.DataFrame:
        """A copy of the death rates, with ages down and years across."""
        return pd.DataFrame(self._columns.mx, self.ages, self.years, copy=True)

    @property
    def qx(self) -> pd.DataFrame:
        """A copy of the probabilities of dying."""
        return pd.DataFrame(self._columns.qx, self.ages, self.years, copy=True)

    @property
    def ax(self) -> pd.DataFrame:
        """A copy of the years lived in each interval by those who die in it."""
        return pd.DataFrame(self._columns.ax, self.ages, self.years, copy=True)

    @property
    def notes(self) -> tuple[str, ...]:
        """Every repair and assumption, with the years to which it applies."""
        alike: dict[str, list[Note]] = {}
        for year, text in self._notes:  # a repair may start at another age in each year
            alike.setdefault(re.sub(r"(?<=^Rates from age )\d+", "", text), []).append((year, text))
        return tuple(map(_as_one, alike.values()))

    def between(self, first: int | None = None, last: int | None = None) -> "Surface":
        """The same surface, cut down to the years from `first` to `last`."""
        ends = [self.years[0] if first is None else first, self.years[-1] if last is None else last]
        self.grid.check_inside(_inputs.finite(ends, "The year"), PERIOD, 0)
        if ends[0] > ends[1]:
            raise MortalityError(f"The first year, {first}, comes after the last, {last}.")
        years = np.arange(ends[0], ends[1] + 1.0)
        columns = self._columns.pick(years - self.years[0])
        notes = [(y, text) for y, text in self._notes if y is None or ends[0] <= y <= ends[1]]
        return self.holding(Grid(columns, years, notes, self._own_ages))

    def by_single_age(self, *, keep_groups: bool = False) -> "Surface":
        """The same surface with its age groups divided, so that cohorts can be followed.

        With `keep_groups`, its rates and period tables are still listed by group. A surface with no
        groups, or with one of over ten years, comes back as it is.
        """
        if not 1 < self._columns.n.max() <= _WIDEST:
            return self
        spread = self.with_notes(after=[_SPREAD])
        spread._spread = True  # noqa: SLF001
        return spread if keep_groups else spread.holding(spread.lexis)

    def with_notes(self, *, before: Sequence[str] = (), after: Sequence[str] = ()) -> "Surface":
        """The same surface with more `notes` around its own. Each table cut from it has them."""
        first, last = ([(None, str(text)) for text in np.ravel(each)] for each in (before, after))
        notes = dict.fromkeys([*first, *self._notes, *last])
        return self.holding(replace(self.grid, notes=list(notes)))

    @property
    def follows_cohorts(self) -> bool:
        """Whether cohorts can be followed, which takes single ages or else `by_single_age`."""
        return self.lexis.has_single_ages

    @property
    def grid(self) -> Grid:
        """For the package's own use: the tables by the surface's own ages."""
        return Grid(self._columns, self.years.to_numpy(float), self._notes, self._own_ages)

    def holding(self, grid: Grid) -> "Surface":
        """For the package's own use: the same population with other tables."""
        about = self.sex, self.name, min(self.last_observed, int(grid.years[-1]))
        spread = self._spread and bool((grid.columns.n > 1).any())
        return Surface(grid.columns, grid.years, *about, grid.notes, grid.own_ages, spread)

    @cached_property
    def lexis(self) -> Grid:
        if not self._spread:
            return self.grid
        return replace(
            self.grid, columns=self._columns.by_single_age(), own_ages=self._columns.ages
        )

    def __repr__(self) -> str:
        top = "+" if np.isinf(self._columns.widths[-1]) else ""
        text = f"{self.name}: ages {self.ages[0]}–{self.ages[-1]}{top}, "
        text += f"years {self.years[0]}–{self.years[-1]}"
        if self.last_observed < self.years[-1]:
            text += f", projected from {max(self.last_observed + 1, self.years[0])}"
        return text + (" (see .notes for what was assumed)" if self._notes else "")

    def _repr_html_(self) -> str:
        return f"<p>{escape(repr(self))}</p>"

    def _table(self, origin: float, slope: Slope, age: float | None) -> LifeTable:
        age = self.ages[0] if age is None else _inputs.one_number(age, "The age")
        grid = self.lexis if slope == COHORT else self.grid
        columns = grid.along(np.array([origin]), slope, age).from_age(age)
        years = origin + slope * np.floor(columns.ages)
        old_years = years[columns.ages >= min(80, columns.ages[-1])]
        notes = dict.fromkeys(text for y, text in self._notes if y is None or y in old_years)
        if slope == COHORT and old_age.ends_early(self._columns):
            notes[f"From age {self.ages[-1]} the period rate of {years[-1]:g} is used."] = None
        projected = columns.ages[years > self.last_observed]
        if len(projected):
            notes[f"Rates from age {projected[0]:g} are projected."] = None
        name = f"{self.name}, {'born' if slope == COHORT else 'period'} {origin:g}"
        first_projected = float(projected[0]) if len(projected) else None
        return LifeTable(columns, self.sex, name, tuple(notes), first_projected)


def check(surface: Mortality, age: float) -> tuple[Lexis, float]:
    """The first step of every measure."""
    if not isinstance(surface, Mortality):
        raise MortalityError(
            f"This needs mortality over time, a Surface or a Model, not a {type(surface).__name__}."
            " Make a function of age and year into one with Model(function). For one life table "
            "use its own methods, and for two use arriaga."
        )
    return surface.lexis, _inputs.one_number(age, "The age")


def by_year(values: Array, t: Array, years: Years, name: str) -> OneOrMany:
    """The values at the times t: a float if one year was asked for, and otherwise a Series."""
    if years is not None and np.ndim(years) == 0:
        return float(values[0])
    return pd.Series(values, _inputs.index(t, "year"), name=name)


def _as_one(notes: list[Note]) -> str:
    """One note for those that differ only in their year, and in the age at which they start."""
    years, text = [year for year, _ in notes if year is not None], notes[0][1]
    if len(texts := {text for _, text in notes}) > 1:
        ages = sorted(int(text.split()[3]) for text in texts)
        text = re.sub(r"age \d+", f"an age between {ages[0]} and {ages[-1]}", text, count=1)
    if len(years) > 3:
        return f"{len(years)} years between {min(years):g} and {max(years):g}: {text}"
    return f"{', '.join(f'{year:g}' for year in years)}: {text}" if years else text
