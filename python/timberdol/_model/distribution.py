"""What every probability distribution can do."""

import dataclasses
import json
import math
import warnings
from functools import cached_property
from typing import Any, Self, TypeAlias

from numpy.typing import ArrayLike

from timberdol import _core
from timberdol._basics import checks as check
from timberdol._basics import units
from timberdol._basics.choices import TimeUnit
from timberdol._basics.record import Derived, Record

#: A number, or a duration in the distribution of a random duration. None until it is given or worked out.
Parameter: TypeAlias = Any

DIMENSIONLESS = frozenset({"cov", "shape", "a", "b", "mu", "sigma"})
PARAMETER_NAMES = DIMENSIONLESS | {"mean", "sd", "loc", "scale", "low", "high"}


class Distribution(Record):
    """The base class of the continuous probability distributions.

    Build one of its subclasses, such as `Lognormal`, from its mean and spread or from its own parameters. The
    parameters that you do not give are worked out, and you can read them as attributes.

    Notes
    -----
    A random duration is a distribution whose parameters are durations, such as ``Exponential(mean="10 y")``.
    Convert it with `in_unit` before you compute with it.

    Examples
    --------
    >>> strength = td.Lognormal(mean=40, cov=0.25)
    >>> isinstance(strength, td.Distribution)
    True
    >>> round(strength.sd, 1), round(strength.ppf(0.05), 1)
    (10.0, 25.9)
    """

    def __post_init__(self) -> None:
        names = [field.name for field in dataclasses.fields(self)]
        given = {name: getattr(self, name) for name in names if getattr(self, name) is not None}
        if len(given) == len(names):
            # This is dataclasses.replace: what was worked out before no longer holds.
            given = {name: value for name, value in given.items() if not isinstance(value, Derived)}
        timed = any(units.is_duration(value) for name, value in given.items() if name not in DIMENSIONLESS)
        for name in names:
            read = units.text if timed and name not in DIMENSIONLESS else check.number
            self._set(name, read(name, given[name]) if name in given else None)
        found = dict(_core.Distribution(json.dumps(self._describe())).parameters())
        if (cov := self._given().get("cov", 0)) > 3:
            warnings.warn(f"cov is a fraction, not a percentage: {cov:g} means {cov:.0%}", stacklevel=3)
        if not timed:
            found["cov"] = found["sd"] / abs(found["mean"]) if found["mean"] else math.inf
            for name in names:
                if name not in given:
                    self._set(name, Derived(found[name]))

    @property
    def _is_duration(self) -> bool:
        return any(isinstance(value, str) for value in self._given().values())

    def _describe(self, unit: float = 1.0) -> dict[str, Any]:
        def plain(name: str, value: Any) -> Any:
            return units.hours(name, value, may_be_zero=True) / unit if isinstance(value, str) else value

        return {"kind": type(self).__name__.lower()} | {k: plain(k, v) for k, v in self._given().items()}

    @cached_property
    def _native(self) -> _core.Distribution:
        if self._is_duration:
            raise TypeError(f"{self!r} is a random duration: use in_unit('d'), say, to compute with it")
        return _core.Distribution(json.dumps(self._describe()))

    def in_unit(self, time_unit: TimeUnit) -> Self:
        """Convert a random duration to a distribution of plain numbers.

        Parameters
        ----------
        time_unit : {"s", "min", "h", "d", "w", "mo", "y"}
            The unit of those numbers.

        Returns
        -------
        Distribution
            A distribution of the same family.
        """
        if not self._is_duration:
            raise TypeError(f"in_unit is for a random duration, got {self!r}")
        described = self._describe(units.unit_hours("time_unit", time_unit))
        return type(self)(**{name: value for name, value in described.items() if name != "kind"})

    def _probabilities(self, x: ArrayLike, above: bool) -> Any:
        values = check.array("x", x, finite=False)
        return check.shaped(self._native.probabilities(values.ravel(), above), values)

    def _quantiles(self, p: ArrayLike, above: bool) -> Any:
        chances = check.array("p", p, 0, 1)
        return check.shaped(self._native.quantiles(chances.ravel(), above), chances)

    def cdf(self, x: ArrayLike) -> Any:
        """Return the probability of a value below `x`.

        Parameters
        ----------
        x : array_like
            Values of the variable.

        Returns
        -------
        float or ndarray
            The probabilities, in the shape of `x`.
        """
        return self._probabilities(x, above=False)

    def sf(self, x: ArrayLike) -> Any:
        """Return the probability of a value above `x`, with full accuracy in the upper tail.

        Parameters
        ----------
        x : array_like
            Values of the variable.

        Returns
        -------
        float or ndarray
            The probabilities, in the shape of `x`.
        """
        return self._probabilities(x, above=True)

    def ppf(self, p: ArrayLike) -> Any:
        """Return the quantile that has the probability `p` below it.

        Parameters
        ----------
        p : array_like
            Probabilities from 0 to 1.

        Returns
        -------
        float or ndarray
            The quantiles, in the shape of `p`.
        """
        return self._quantiles(p, above=False)

    def isf(self, p: ArrayLike) -> Any:
        """Return the value that is exceeded with the probability `p`.

        Parameters
        ----------
        p : array_like
            Probabilities from 0 to 1.

        Returns
        -------
        float or ndarray
            The values, in the shape of `p`.
        """
        return self._quantiles(p, above=True)

    def to_scipy(self) -> Any:
        """Convert the distribution for use with SciPy.

        Returns
        -------
        scipy.stats frozen distribution
            The same distribution.
        """
        stats = check.extra("scipy.stats", "fit")
        self._native.parameters()
        return self._in_scipy(stats)

    def _in_scipy(self, stats: Any) -> Any:
        raise NotImplementedError
