"""The life table: one group's mortality from its first age to its last death.

It is three functions of age, any one of which fixes the others::

    survival     l(x) = exp(-∫ mu)
    hazard       mu(x) = -l'(x) / l(x)
    expectancy   e(x) = ∫ l(u) du / l(x), over the ages u above x

Cohen (2010) reads the same three against the share s = l(x) that is still alive. `columns` gives
them at the ages that a table lists, and `_interval` between those.
"""

from typing import Literal, TypeAlias

import numpy as np
import pandas as pd

from lifetools import _inputs, _interval
from lifetools._building import Builder, Last
from lifetools._building.prepare import Ax, one_table
from lifetools._inputs import Array, Many, MortalityError, OneOrMany, finite
from lifetools.columns import Columns

__all__ = ["LifeTable"]

Method: TypeAlias = Literal["linear", "spline"]

_DECIMALS = {"mx": 5, "qx": 5, "ax": 2, "lx": 5, "dx": 5, "Lx": 5, "Tx": 4, "ex": 2}


class LifeTable:
    """A life table with radix 1, for a period or a cohort, from data or from a model.

    Build one with `from_mx`, `from_qx` or `from_lx`, or cut one from a surface.

    Attributes
    ----------
    name
        What the table describes.
    sex
        "female", "male", "total" or None.
    notes
        Every repair and assumption made in building it.
    projected_from
        The first age whose rate is projected, or None if none is.

    Examples
    --------
    Of four people, one dies in each of four decades:

    >>> table = LifeTable.from_lx([4, 3, 2, 1, 0], range(0, 50, 10), ax=5)
    >>> round(table.expectancy(0), 6), round(table.survival(25), 6)
    (20.0, 0.375)
    """

    def __init__(
        self,
        columns: Columns,
        sex: str | None = None,
        name: str = "Life table",
        notes: tuple[str, ...] = (),
        projected_from: float | None = None,
    ) -> None:
        self._columns = columns
        self.sex, self.name, self.notes, self.projected_from = sex, name, notes, projected_from

    @classmethod
    def from_mx(
        cls,
        mx: Many,
        ages: "Many | None" = None,
        sex: str | None = None,
        ax: Ax = None,
        *,
        last: Last = None,
    ) -> "LifeTable":
        """A table from death rates per person-year, by q = n m / (1 + (n - a) m).

        Parameters
        ----------
        mx
            One rate for each age interval. Unusable rates from age 90 are replaced by a Kannisto
            curve, and `notes` says so.
        ages
            The age at which each interval starts: by default the index of a Series, or 0, 1, 2...
            Labels such as "5-9" and "85+" will do. Rates that do not fit their ages give a warning.
        sex
            "female", "male" or "total". It selects Andreev and Kingkade's rule for infants.
        ax
            Years lived in an interval by those who die in it: one number, one for each age, or
            a mapping or Series by age. The default is 1/2 in single years after infancy, and
            Greville's rule in wider groups.
        last
            "open" if the last rate stands for all later ages, so that a = 1 / m; "closed" if all
            who reach that age die within an interval as wide as the one before; "continued" if
            later ages are to come from a Kannisto curve. By default it is open, unless the age is
            from 65 to 99 and the rate is too low for that: then it is continued, with a note.
        """
        values, builder = one_table(mx, ages, sex, ax)
        return _table(builder.from_mx(values, last), builder)

    @classmethod
    def from_qx(
        cls,
        qx: Many,
        ages: "Many | None" = None,
        sex: str | None = None,
        ax: Ax = None,
        *,
        last: Last = None,
    ) -> "LifeTable":
        """A table from probabilities of dying. Other arguments are as for `from_mx`.

        Parameters
        ----------
        last
            By default a last q of 1 is open from age 65, unless the q before it is already a half
            in a single year. An open interval takes its expectancy from `ax`, or failing that from
            a Kannisto curve. A table that stops from age 80 with q below 1 is continued.
        """
        values, builder = one_table(qx, ages, sex, ax)
        return _table(builder.from_qx(values, last), builder)

    @classmethod
    def from_lx(
        cls,
        lx: Many,
        ages: "Many | None" = None,
        sex: str | None = None,
        ax: Ax = None,
        *,
        last: Last = None,
    ) -> "LifeTable":
        """A table from survivors, with any radix. Other arguments are as for `from_qx`.

        A zero closes the table at that age.
        """
        values, builder = one_table(lx, ages, sex, ax)
        return _table(builder.from_lx(values, last), builder)

    def to_frame(self, radix: float = 1) -> pd.DataFrame:
        """The columns mx, qx, ax, lx, dx, Lx, Tx and ex, indexed by age.

        `radix` is the number alive at the first age. Published tables mostly use 100,000.
        """
        c, people = self._columns, _inputs.one_number(radix, "The radix")
        if people <= 0:
            raise MortalityError(f"The radix must be above zero, not {radix}.")
        counts = people * np.hstack([c.lx, c.dx, c.Lx, c.Tx])
        columns = np.hstack([c.mx, c.qx, c.ax, counts, c.ex])
        return pd.DataFrame(columns, _inputs.index(c.ages, "age"), list(_DECIMALS))

    def __getitem__(self, column: str) -> "pd.Series[float]":
        """One column by age, such as table["ex"]."""
        if not set(np.ravel(column)) <= set(_DECIMALS):
            raise MortalityError(f"There is no column {column!r}. Choose {', '.join(_DECIMALS)}.")
        return self.to_frame()[column]

    __iter__ = None  # or Python would try table[0], table[1]...

    def survival(self, x: "float | Many") -> OneOrMany:
        """The share still alive at any age x, or at each of several."""
        return like(x, self._columns.at(finite(x, "The age"))[0])

    def hazard(self, x: "float | Many") -> OneOrMany:
        """The force of mortality, -l'(x) / l(x), at any age x.

        In data it is the hazard of `survival`, which equals mx half way through a year of age.
        """
        return like(x, self._columns.at(self._columns.reached(finite(x, "The age")))[1])

    def expectancy(self, x: "float | Many | None" = None) -> OneOrMany:
        """The mean years left at any age x, by default the first: T(x) / l(x)."""
        x = self._columns.ages[0] if x is None else x
        return like(x, self._columns.at(self._columns.reached(finite(x, "The age")))[2])

    def age_at(self, s: "float | Many", method: Method = "linear") -> OneOrMany:
        """The age at which a share s is still alive: a(s) in Cohen (2010).

        Data is interpolated against lx, by straight lines or by a monotone "spline". A model
        needs neither. A share below the table's last lx is an error.
        """
        c = self._columns
        return self._against_survival(s, np.append(c.ages, c.ages[-1] + c.widths[-1]), method)

    def hazard_at(self, s: "float | Many", method: Method = "linear") -> OneOrMany:
        """The hazard when a share s is still alive: lambda(s) in Cohen (2010), eq. 2.

        In data, "linear" gives `hazard` where `survival` is s, and "spline" a curve through mx.
        """
        c, shares = self._columns, self._shares(s, method)
        lx, qx, mx = c.lx[:, 0], c.qx[:, 0], c.mx[:, 0]
        if method == "spline":  # each rate stands half way through its interval's deaths
            middles = np.concatenate([[1], (lx[:-1] + lx[1:]) / 2, lx[-1:]])
            return like(s, _interpolate(shares, middles, np.append(mx[0], mx), method))
        row = np.searchsorted(-lx, -shares, side="right") - 1
        n, died = c.n[row, 0], (1 - shares / lx[row]) / qx[row]
        into = n * _interval.position_of(died, _interval.tilt_for(c.ax[row, 0] / n))
        return like(s, self.hazard(c.ages[row] + into))

    def expectancy_at(self, s: "float | Many", method: Method = "linear") -> OneOrMany:
        """The mean years left when a share s is still alive: E(s) in Cohen (2010), eq. 8."""
        return self._against_survival(s, np.append(self._columns.ex, 0), method)

    def expectancy_bound(self, x: float | None = None) -> float:
        """Cohen's lower bound on e(x), his eq. 14: one over the mean hazard at death.

        >>> round(LifeTable.from_mx([0.02]).expectancy_bound(), 6)  # tight for a constant hazard
        50.0
        """
        steps = self.steps(x)
        return float(1 / np.sum(steps.dx * steps.mx))

    def steps(self, age: float | None = None) -> Columns:
        """For the package's own use: the steps that someone of this age has ahead, as arrays."""
        c = self._columns
        return c if age is None else c.from_age(_inputs.one_number(age, "The age"))

    def rounded(self) -> pd.DataFrame:
        """Every row as text, to the usual decimals, with a plus sign after an open age."""
        frame = self.to_frame()
        text = pd.DataFrame({c: frame[c].map(f"{{:.{d}f}}".format) for c, d in _DECIMALS.items()})
        ages = [f"{age:g}" for age in frame.index]
        ages[-1] += "+" if np.isinf(self._columns.widths[-1]) else ""
        return text.set_axis(pd.Index(ages, name="age"))

    def __repr__(self) -> str:
        title, rows = self._summary()
        return "\n".join([title, rows.to_string(), *self.notes])

    def _repr_html_(self) -> str:
        from lifekit.display._text import table_html

        title, rows = self._summary()
        return table_html(rows, title, notes=self.notes)

    def _summary(self) -> tuple[str, pd.DataFrame]:
        """A title and rows. A long table keeps its first and last rows and every tenth age."""
        ages = self._columns.ages
        shown = (ages % 10 == 0) & (ages < 160) | (len(ages) <= 25)
        shown[[0, min(1, len(ages) - 1), -1]] = True
        return f"{self.name}: e({ages[0]:g}) = {self.expectancy():.2f} years", self.rounded()[shown]

    def _shares(self, s: "float | Many", method: Method) -> Array:
        """The shares as an array, if the table reaches them all."""
        c, shares = self._columns, finite(s, "The share")
        if method not in ("linear", "spline"):
            raise MortalityError(f'method must be "linear" or "spline", not {method!r}.')
        lowest = c.lx[-1, 0] if np.isinf(c.widths[-1]) else 0.0
        if len(wrong := shares[(shares <= 0) | (shares > 1) | (shares < lowest)]):
            raise MortalityError(
                f"The table does not reach a surviving share of {wrong[0]:g}. "
                f"It runs from 1 down to {lowest:.3g}, and is not extrapolated."
            )
        return shares

    def _against_survival(self, s: "float | Many", values: Array, method: Method) -> OneOrMany:
        """Interpolate values given at every age, and at the end of a closed table."""
        lx = np.append(self._columns.lx, 0)
        known = min(np.count_nonzero(lx) + 1, len(lx) - np.isinf(self._columns.widths[-1]))
        return like(s, _interpolate(self._shares(s, method), lx[:known], values[:known], method))


def _table(columns: Columns, builder: Builder) -> LifeTable:
    return LifeTable(columns, builder.sex, notes=tuple(dict.fromkeys(t for _, t in builder.notes)))


def _interpolate(s: Array, shares: Array, values: Array, method: Method) -> Array:
    """Interpolate against falling shares, nudged apart where an age has no deaths."""
    rising = (shares * (1 - 1e-14 * np.arange(len(shares))))[::-1]
    if method == "linear" or len(shares) < 3:
        return np.asarray(np.interp(s, rising, values[::-1]))
    from scipy.interpolate import PchipInterpolator

    keep = np.append(True, np.diff(rising) > 0)
    return np.asarray(PchipInterpolator(rising[keep], values[::-1][keep])(s))


def like(asked: "float | Many", values: Array) -> OneOrMany:
    """A float if one number was asked about, and otherwise a flat array."""
    return values.ravel() if np.ndim(asked) else float(values.item())
