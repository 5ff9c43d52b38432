"""The model of Lee and Carter (1992), and intervals from its sample paths::

ln m(x, t) = A(x) + B(x) K(t)
K(t + 1) = K(t) + drift + volatility * (a standard normal draw)
"""

from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from lifetools import _inputs
from lifetools._inputs import Array, Many, MortalityError
from lifetools._lexis import COHORT, PERIOD, Slope
from lifetools.projection import _fitting, _past
from lifetools.projection._extend import Method, join, lowered, years_ahead
from lifetools.projection._shocks import shocks
from lifetools.surface import Surface

_LONG = 80  # years: a longer fit mixes different eras
_FAST = 0.025  # a yearly fall at ages 60 to 90 that no population has kept up for a century
_RISING = 0.001  # the least yearly rise that deserves a note


@dataclass(frozen=True)
class LeeCarter(Method):
    """Each age follows one index of mortality: ln m(x, t) = level(x) + response(x) index(t).

    The index goes on as a random walk with drift, and `project` follows its central path. Rates
    jump off from those observed in the base year, not the fitted ones. The index is not refitted
    to counts of deaths, as Lee and Carter's was, because a surface holds none.

    Parameters
    ----------
    history
        How many years before the base are fitted with it. By default, all.

    Examples
    --------
    >>> import lifetools as lt
    >>> fit = LeeCarter(history=50).fit(lt.load("us-ssa", sex="female"))
    >>> list(fit.intervals([2030], paths=100).columns)
    ['period_low', 'period', 'period_high', 'cohort_low', 'cohort', 'cohort_high']
    """

    history: int | None = None

    def __post_init__(self) -> None:
        if self.history is not None:
            object.__setattr__(self, "history", _inputs.duration(self.history, "history", 2))

    def __str__(self) -> str:
        return "Each age's death rate continues its past trend, by the Lee–Carter model."

    def fit(self, surface: Surface, base: int | None = None) -> "LeeCarterFit":
        """Fit the years up to `base` by least squares, through the singular value decomposition.

        Where noise would drown that fit, as in a small population or a short history, deaths are
        treated as Poisson counts and the response is smoothed over age. The fit's `notes` say so.
        """
        past = _past.up_to(surface, base)
        _past.need_years(past, "LeeCarter")
        mx, notes = self._window(past)
        (level, response, index), repairs = _fitting.fit(mx, past.grid.columns.Lx[:, -1])
        pace = pd.Series(-response * np.diff(index).mean(), past.ages)
        if past.ages[-1] >= 100 and pace.iloc[-1] > max(pace.loc[60:90].mean() + 1e-6, 0.01):
            response = response * np.interp(past.ages, [90, past.ages[-1]], [1, 0])
            repairs.append(
                f"The last age improved by {pace.iloc[-1]:.1%} a year, faster than ages 60 to 90. "
                "That is a sign of few deaths, so the response is tapered to nothing after 90."
            )
        scale = response.mean() if abs(response.mean()) > 1e-9 else 1.0
        return LeeCarterFit(
            pd.Series(level, past.ages, name="level"),
            pd.Series(response / scale, past.ages, name="response"),
            pd.Series(index * scale, mx.columns, name="index"),
            past,
            (*notes, *repairs, *_doubts(pace, len(index) - 1)),
        )

    def _window(self, past: Surface) -> tuple[pd.DataFrame, list[str]]:
        """The rates to fit. An opening shock is left out, or recovery would pass for drift."""
        mx = past.mx.iloc[:, -self.history - 1 :] if self.history else past.mx
        odd, notes = mx.columns.isin(shocks(past)), []
        if first := int(np.argmin(odd[:-2])):
            notes.append(f"The fit starts after the shock of {_past.runs(mx.columns[:first])}.")
        if len(within := mx.columns[first:][odd[first:]]):
            notes.append(f"Shocks within the fit ({_past.runs(within)}) affect its age pattern.")
        return mx.iloc[:, first:], notes

    def decline(self, past: Surface, start: int, ahead: Array) -> tuple[Array, list[str]]:
        fit = self.fit(past, start)
        return -np.outer(fit.response, fit.drift * ahead), [repr(fit)]


def _doubts(pace: "pd.Series[float]", history: int) -> list[str]:
    """Why it may be unwise to carry each age's pace of improvement on for ever."""
    notes = []
    if len(rising := pace[pace < -_RISING]):
        notes.append(
            f"Death rates at age {_past.runs(rising.index)} rose in the years fitted, by up to "
            f"{-rising.min():.1%} a year, and that rise is projected to go on for ever. Compare "
            "another history, or TargetRate."
        )
    if (old := pace.loc[60:90].mean()) > _FAST:
        notes.append(
            f"A history of {history} years gives a fall of {old:.1%} a year at ages 60 to 90, "
            "which no population has kept up for a century. Compare a longer history."
        )
    if history > _LONG:
        notes.append(
            f"A span of {history} years hides changes in the pace of progress, which has lately "
            "been faster at old ages in most countries. Compare history=50."
        )
    return notes


@dataclass(frozen=True, eq=False, repr=False)
class LeeCarterFit:
    """What `LeeCarter.fit` returns.

    Attributes
    ----------
    level
        Lee and Carter's a(x), the book's A.
    response
        Their b(x), the book's B. It averages 1 where theirs sums to 1, so that a fall of 0.01 in
        the index is a fall of 1% at the average age.
    index
        Their k(t), the book's K.
    notes
        How the fit was made, and any reasons to doubt it.
    """

    level: "pd.Series[float]"
    response: "pd.Series[float]"
    index: "pd.Series[float]"
    _past: Surface = field(repr=False)
    notes: tuple[str, ...] = ()

    @property
    def drift(self) -> float:
        """The mean yearly step of the index."""
        return float(np.diff(self.index).mean())

    @property
    def volatility(self) -> float:
        """The standard deviation of its steps."""
        return float(np.diff(self.index).std(ddof=1))

    def __repr__(self) -> str:
        first, last = self.index.index[[0, -1]]
        verb = "rises" if self.drift > 0 else "falls"
        return (
            f"In a Lee–Carter fit to {first}–{last}, mortality at the average age {verb} by "
            f"{abs(self.drift):.2%} a year, with a standard deviation of {self.volatility:.2%}."
        ) + "".join(f" {note}" for note in self.notes)

    def sample(self, paths: int, *, seed: int = 0, until: int | None = None) -> list[Surface]:
        """Possible futures, each a surface. They are the first paths that `intervals` uses."""
        walks = self._walks(_inputs.whole(paths, "paths", 1), years_ahead(self._past, until), seed)
        notes = ["Death rates follow one random path of the Lee–Carter model.", *self.notes]
        return [self._following(walk, notes) for walk in walks[1:].T]

    def intervals(
        self,
        years: "float | Many",
        age: float = 0,
        *,
        coverage: float = 0.95,
        paths: int = 1000,
        seed: int = 0,
    ) -> pd.DataFrame:
        """Medians and intervals of life expectancy, for those who reach `age` in each year.

        The columns are period_low, period, period_high, cohort_low, cohort and cohort_high. The
        paths allow for chance in the index and for error in its drift, but not for error in the
        other parameters, or in the model. On age groups the cohort columns are NaN.
        """
        wanted, age = _inputs.finite(years, "The year"), _inputs.one_number(age, "The age")
        if not 0 < _inputs.one_number(coverage, "The coverage") < 1:
            raise MortalityError(f"The coverage must lie between 0 and 1, not {coverage}.")
        past = self._past
        ahead = years_ahead(past, int(wanted.max(initial=past.years[-1]) + past.ages[-1]))
        walks = self._walks(_inputs.whole(paths, "paths", 2), ahead, seed)
        central = self._following(self.drift * ahead, [])
        shares = [(1 - coverage) / 2, 0.5, (1 + coverage) / 2]
        rows = [
            np.quantile(self._expectancies(central, walks, year, slope, age), shares)
            if slope == PERIOD or past.follows_cohorts
            else np.full(3, np.nan)
            for year in wanted
            for slope in (PERIOD, COHORT)
        ]
        names = [kind + end for kind in ("period", "cohort") for end in ("_low", "", "_high")]
        return pd.DataFrame(np.reshape(rows, (-1, 6)), _inputs.index(wanted, "year"), names)

    def _following(self, walk: Array, notes: list[str]) -> Surface:
        return join(self._past, lowered(self._past, -np.outer(self.response, walk)), notes)

    def _walks(self, paths: int, ahead: Array, seed: int) -> Array:
        """The change in the index since the base year: years 0, 1, 2... down, and paths across."""
        streams = np.random.default_rng(_inputs.whole(seed, "The seed", 0)).spawn(paths)
        luck = np.array([stream.standard_normal(len(ahead) + 1) for stream in streams]).T
        drifts = self.drift + luck[0] * self.volatility / np.sqrt(len(self.index) - 1)
        steps = drifts + luck[1:] * self.volatility
        return np.vstack([np.zeros(paths), np.cumsum(steps, axis=0)])

    def _expectancies(
        self, central: Surface, walks: Array, year: float, slope: Slope, age: float
    ) -> Array:
        """One expectancy on every path, without building each path's whole surface."""
        origin = year - slope * np.floor(age)
        known = central.grid.along(np.array([origin]), slope, age)
        ahead = (origin + slope * central.ages.to_numpy() - self._past.years[-1]).astype(np.intp)
        drawn = lowered(self._past, -self.response.to_numpy()[:, None] * walks[ahead.clip(0)])
        row = drawn.row(age)
        future = ahead[row:, None] > 0
        qx, mx, ax = (
            np.where(future, getattr(drawn, c)[row:], getattr(known, c)) for c in ("qx", "mx", "ax")
        )
        return replace(known, qx=qx, mx=mx, ax=ax).expectancy_at(age)
