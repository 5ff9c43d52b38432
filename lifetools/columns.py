"""The arithmetic of a life table, on which all else rests.

An interval of age starts at x and is n years wide. Its death rate m is deaths over years lived,
and those who die in it live a years of it. Of l people who enter, d = l q die, and together they
live L = n (l - d) + a d years. Setting m = d / L and solving for q gives::

    q = n m / (1 + (n - a) m)

Each later column follows from the one before. In the last interval everyone dies, so q = 1.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from lifetools import _interval
from lifetools._inputs import Array, MortalityError

__all__ = ["Columns"]


@dataclass(frozen=True)
class Columns:
    """Life tables side by side: ages run down each array, and each column is one table.

    Nothing is checked or assumed here. `LifeTable` and `Surface` do that, and then call this.

    Examples
    --------
    Half die in the first decade, and the rest live another twenty years:

    >>> ages, widths = np.array([0, 10]), np.array([10, np.inf])
    >>> mx, ax = np.array([[1 / 15], [1 / 20]]), np.array([[5.0], [20.0]])
    >>> Columns.from_rates(ages, widths, mx, ax).ex.round(6).tolist()
    [[17.5], [20.0]]
    """

    ages: Array
    widths: Array  # n: the last is infinite when that interval is open
    mx: Array
    qx: Array
    ax: Array

    @classmethod
    def from_rates(cls, ages: Array, widths: Array, mx: Array, ax: Array) -> "Columns":
        """Probabilities of dying, q(x) = n m(x) / (1 + (n - a(x)) m(x))."""
        n, m, a = widths[:-1, None], mx[:-1], ax[:-1]
        qx = np.ones_like(mx)
        qx[:-1] = n * m / (1 + (n - a) * m)
        qx[qx > 1 - 1e-12] = 1.0
        # Where all die, deaths over person-years are 1 / a.
        return cls(ages, widths, mx, qx, np.divide(1, mx, out=ax.copy(), where=qx == 1))

    @cached_property
    def lx(self) -> Array:
        """Survivors, l(x + n) = l(x) (1 - q(x)), starting from 1."""
        lx = np.ones_like(self.qx)
        for x in range(len(lx) - 1):
            lx[x + 1] = lx[x] * (1 - self.qx[x])
        return lx

    @cached_property
    def dx(self) -> Array:
        """Deaths, d(x) = l(x) q(x)."""
        return self.lx * self.qx

    @cached_property
    def Lx(self) -> Array:
        """Years lived in the interval, L(x) = n l(x + n) + a(x) d(x)."""
        return self.n * next_row(self.lx) + self.ax * self.dx

    @cached_property
    def Tx(self) -> Array:
        """Years lived from age x on, T(x) = L(x) + L(x + n) + ..."""
        return from_oldest(self.Lx)

    @cached_property
    def ex(self) -> Array:
        """Life expectancy, e(x) = T(x) / l(x)."""
        ex = self.Tx / np.maximum(self.lx, 1e-200)
        for row in np.flatnonzero((self.lx < 1e-200).any(axis=1)):
            ex[row] = self[row:].Tx[0]  # nobody is left, so start a table afresh there
        return ex

    # The rest is for the package's own use: parts of tables, and ages between their rows.

    @property
    def n(self) -> Array:
        """The widths as a column, with 1 standing in for an open interval's."""
        return np.where(np.isfinite(self.widths), self.widths, 1)[:, None]

    def pick(self, tables: Array) -> "Columns":
        """New tables whose cell [i, j] comes from row i of the table numbered tables[i, j]."""
        cells = np.arange(len(self.ages))[:, None] * self.mx.shape[1] + tables.astype(np.intp)
        return Columns(
            self.ages, self.widths, *(v.take(cells) for v in (self.mx, self.qx, self.ax))
        )

    def row(self, age: float) -> int:
        return int(self.locate(np.array([age]))[0][0])

    def locate(self, age: Array) -> tuple[np.typing.NDArray[np.intp], Array, Array]:
        """For each age: its row, the years since that row's age, and the row's finite width."""
        if (age < self.ages[0]).any():
            raise MortalityError(
                f"Age {age.min():g} is below the first age of the data, {self.ages[0]:g}. "
                f"Ask for age={self.ages[0]:g} or more."
            )
        row = np.searchsorted(self.ages, age, side="right") - 1
        return row, (age - self.ages[row])[:, None], self.n[row]

    def at(self, age: Array) -> tuple[Array, Array, Array]:
        """Survival, hazard and expectancy at any ages. Past a closed table: 0, NaN and NaN."""
        row, into, n = self.locate(age)
        q, a = self.qx[row], self.ax[row]
        is_open = np.isinf(self.widths[row])[:, None]
        tilt, u = _interval.tilt_for(a / n), np.minimum(into / n, 1)

        dying = q * _interval.still_to_come(u, tilt)
        alive = 1 - q + dying
        alive_or_nan = np.where(alive > 0, alive, np.nan)
        next_ex = next_row(self.ex)[row]
        rest = n * (1 - u)
        years = dying * rest * _interval.mean_position(tilt * (1 - u)) + (1 - q) * (rest + next_ex)
        return (
            self.lx[row] * np.where(is_open, np.exp(-into * self.mx[row]), alive),
            np.where(is_open, self.mx[row], q * _interval.density(u, tilt) / n / alive_or_nan),
            np.where(is_open, a, years / alive_or_nan),
        )

    def expectancy_at(self, age: float) -> Array:
        """Every table's expectancy at one age."""
        row, into, _ = self.locate(np.array([age]))
        if into.item() == 0:
            return np.asarray(sum(self[row[0] :].Lx[::-1]))  # T, in tables that start there
        return np.asarray(self.at(self.reached(np.array([age])))[2][0])

    def reached(self, age: Array) -> Array:
        """The same ages, unless one is past the end of a closed table."""
        end = self.ages[-1] + self.widths[-1]
        if (age >= end).any():
            raise MortalityError(f"Nobody lives past age {end:g}, so age {age.max():g} is too old.")
        return age

    def __getitem__(self, rows: slice) -> "Columns":
        return Columns(*(v[rows] for v in (self.ages, self.widths, self.mx, self.qx, self.ax)))

    def from_age(self, age: float) -> "Columns":
        """The intervals that someone of this age has ahead, the first cut short to fit."""
        start = self.reached(np.array([age], dtype=float))
        (row,), into, n = self.locate(start)
        rest = self[row:]
        ages, widths = np.append(start, rest.ages[1:]), rest.widths.copy()
        mx, qx, ax = rest.mx.copy(), rest.qx.copy(), rest.ax.copy()
        if into.item() > 0 and np.isfinite(widths[0]):
            tilt, u = _interval.tilt_for(ax[0] / n[0]), into[0] / n[0]
            dying = qx[0] * _interval.still_to_come(u, tilt)
            widths[0] -= into.item()
            qx[0] = dying / (1 - qx[0] + dying)
            ax[0] = widths[0] * _interval.mean_position(tilt * (1 - u))
            mx[0] = qx[0] / (widths[0] * (1 - qx[0]) + ax[0] * qx[0])
        return Columns(ages, widths, mx, qx, ax)

    def by_single_age(self) -> "Columns":
        """The same tables by single years of age.

        Within a group, deaths lie on the exponential curve that gives the group's own q and a. So l
        and e are unchanged at every age, and so is the group's rate, its deaths over person-years.
        """
        x, n = self.ages, self.widths
        ages = np.arange(x[0], x[-1] + self.n[-1, 0])
        lx, _, ex = self.at(ages)
        with np.errstate(all="ignore"):
            px = np.nan_to_num(next_row(lx) / lx)
            lived = ex - px * np.nan_to_num(next_row(ex))  # L(x) / l(x)
            ax = np.nan_to_num(np.where(px < 1, (lived - px) / (1 - px), 0.5), nan=0.5).clip(0, 1)
        row = self.locate(ages)[0]
        divided = (self.n > 1)[row]
        return Columns(
            ages,
            np.where(np.isfinite(n), 1, n)[row],
            np.where(divided, (1 - px) / (px + ax * (1 - px)), self.mx[row]),
            np.where(divided, 1 - px, self.qx[row]),
            np.where(divided, ax, self.ax[row]),
        )


def survivors(px: Array) -> Array:
    """The running product of the chances of survival, starting from 1."""
    return np.asarray(np.cumprod(np.vstack([np.ones_like(px[:1]), px[:-1]]), axis=0))


def next_row(column: Array) -> Array:
    """The values at age x + n, with 0 after the last age."""
    return np.vstack([column[1:], np.zeros_like(column[:1])])


def from_oldest(column: Array) -> Array:
    """The sum from each age to the oldest."""
    return np.asarray(np.cumsum(column[::-1], axis=0)[::-1])
