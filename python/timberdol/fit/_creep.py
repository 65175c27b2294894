"""Laws of creep from deflections under a constant load, and k_def from those.

Within a test, a chain and a power law agree. After it, the chain soon stops creeping and the power law never does. The
tests cannot tell which is right, so an interval covers both.
"""

import dataclasses
import itertools
import math
from collections.abc import Mapping, Sequence
from typing import Any, Literal

import numpy as np
import scipy

from timberdol import Lognormal, Table
from timberdol._basics import checks as check
from timberdol._basics import units
from timberdol._basics.checks import Array
from timberdol._basics.result import Result, result
from timberdol._basics.runner import Rng, seed_from
from timberdol.damage import Creep
from timberdol.data._creep_curves import Curve, read_curves

from ._likelihood import MAX_DRAWS

_ELEMENTS = 8
#: The times that a chain can have, in hours. They are those of Maas and Wittel, with one more in each decade.
_LADDER = 2 * 10 ** (np.arange(-16, 17) / 2)
#: Its slowest element is the first past so many lengths of the test. A slower one could not be told from a steady flow.
_SLOWEST = 2
_EXPONENTS = np.linspace(0.02, 1, 50)
#: The times of the chain that stands for a power law, and the times at which the two are matched, in hours.
_POWER_TIMES, _MATCHED = np.geomspace(1, 100 * units.YEAR, _ELEMENTS), np.geomspace(1, 100 * units.YEAR, 200)
#: A curve that is shorter than this share of the usual one is left out of the mean.
_SHORTEST = 0.5
#: No wood has a k_def past the first. An error past the second, in the logarithm, says no more than that one does.
_MOST_K_DEF, _WIDEST = 30, 5


def _elements(hours: Array, times: Array) -> Array:
    return np.asarray(-np.expm1(-np.divide.outer(hours, times)))


@dataclasses.dataclass(frozen=True)
class _Laws:
    """The mean chain and the mean power law of some specimens."""

    times: Array
    coefficients: Array
    #: The power law is `size` at `length` hours.
    length: float
    size: float
    exponent: float

    def factor(self, law: str, hours: Array) -> Array:
        if law == "chain":
            return np.asarray(_elements(hours, self.times) @ self.coefficients)
        return np.asarray(self.size * (hours / self.length) ** self.exponent)

    def as_chain(self, law: str) -> tuple[Array, Array]:
        """Its times and coefficients."""
        if law == "chain":
            return self.times, self.coefficients
        wanted = self.factor(law, _MATCHED)
        return _POWER_TIMES, scipy.optimize.nnls(
            _elements(_MATCHED, _POWER_TIMES) / wanted[:, None], np.ones(len(wanted))
        )[0]


class _Specimens:
    def __init__(self, curves: Sequence[Curve], times: Array, length: float) -> None:
        self.times, self.length = times, length
        self.chains = np.array(
            [scipy.optimize.nnls(_elements(x.hours, times), x.creep, maxiter=1000)[0] for x in curves]
        )
        sizes, misfits = [], []
        for curve in curves:
            powers = np.power.outer(curve.hours / length, _EXPONENTS)
            sizes.append(np.maximum(curve.creep @ powers, 0) / (powers**2).sum(axis=0))
            squares = ((curve.creep[:, None] - sizes[-1] * powers) ** 2).mean(axis=0)
            # Each specimen has the same say in the exponent, however much it creeps.
            misfits.append(squares / max(float(np.mean(curve.creep**2)), 1e-12))
        self.sizes, self.misfits = scipy.interpolate.CubicSpline(_EXPONENTS, sizes, axis=1), np.array(misfits)

    def laws(self, chosen: Any) -> _Laws:
        misfit = scipy.interpolate.CubicSpline(_EXPONENTS, self.misfits[chosen].sum(axis=0))
        exponent = float(
            min(
                [*_EXPONENTS[[0, -1]], *np.nan_to_num(misfit.derivative().roots(extrapolate=False), nan=1)],
                key=misfit,
            )
        )
        size = max(float(self.sizes(exponent)[chosen].mean()), 1e-9)
        return _Laws(self.times, self.chains[chosen].mean(axis=0), self.length, size, exponent)


def _chain(times: Array, coefficients: Array, cov: float = 0.0) -> Creep:
    used = coefficients > 1e-9
    sizes: list[Any] = coefficients[used].tolist()
    pairs = itertools.combinations([f"coefficients[{k}]" for k in range(len(sizes))], 2)
    return Creep(
        coefficients=[Lognormal(mean=each, cov=cov) for each in sizes] if cov else sizes,
        times=[f"{each:.6g} h" for each in times[used]],
        # A piece that creeps much does so in every element.
        correlation=[(*pair, 0.999) for pair in pairs] if cov else (),
    )


@result
class CreepFit(Result):
    """The result of `creep`.

    Attributes
    ----------
    law : str
        "power" or "chain".
    model : damage.Creep
        That law as a chain. Its mean is the specimens' mean curve, and it scatters as they do. Its
        `creep_factor` is that of the median piece, which is less than the mean.
    k_def : float
        The mean creep factor after 50 years. `interval` says how sure it is.
    exponent : float
        That of the time in the power law.
    cov : float or None
        The coefficient of variation between the specimens' creep at the end of the test. One specimen has none.
    test_days : float
        The usual length of the tests.
    specimens : Table
        For each ``specimen``: its ``readings``, its ``days``, its ``creep`` factor at the end, and the root mean square
        ``misfit`` of its own fit.
    classes : Table
        For the end of each ``class`` of load duration: the mean ``creep`` factor, and the ``low`` and ``high`` ends of
        its interval.

    Examples
    --------
    >>> td.fit.creep("deflections.csv").classes["class"].tolist()
    ['short', 'medium', 'long', 'permanent']
    """

    law: str
    model: Creep
    k_def: float
    exponent: float
    cov: float | None
    test_days: float
    specimens: Table
    classes: Table

    def _estimates(self, hours: Array, level: float = 0.9) -> tuple[Array, Array, Array]:
        """The mean creep factor, and the ends of its interval. Each law's own error is the jackknife's."""
        whole, *others = vars(self)["_laws"]
        ends = []
        for law in ("chain", "power"):
            spread = np.zeros_like(hours)
            if others:
                logs = np.log([each.factor(law, hours).clip(1e-12) for each in others])
                spread = (
                    scipy.stats.t.ppf(0.5 + level / 2, len(others) - 1)
                    * math.sqrt(len(others) - 1)
                    * logs.std(axis=0)
                )
            ends += [whole.factor(law, hours) * np.exp(sign * spread.clip(max=_WIDEST)) for sign in (-1, 1)]
        return whole.factor(self.law, hours), np.min(ends, axis=0), np.max(ends, axis=0)

    def interval(self, duration: units.Duration = "50 y", level: float = 0.9) -> tuple[float, float]:
        """Find the interval of the mean creep factor after a time under constant load.

        It runs from the lower confidence limit of the law that creeps less to the upper limit of the other. So it is
        narrow within the test, and widens after it.

        Parameters
        ----------
        duration : str or timedelta, default "50 y"
            The time. The default gives the interval of k_def.
        level : float, default 0.9
            The confidence for each law.

        Returns
        -------
        tuple of float
            Its two ends.
        """
        _, low, high = self._estimates(
            np.array([units.hours("duration", duration)]), check.fraction("level", level)
        )
        return float(low[0]), float(high[0])

    def draws(self, count: int, *, rng: Rng = None) -> list[Creep]:
        """Draw laws that the tests could as well have come from, for `studies.uncertainty`.

        Parameters
        ----------
        count : int
            The number of draws. Half are chains and half are power laws, each from a resampling of the specimens.
        rng : int or numpy.random.Generator, optional
            The seed of the random numbers.

        Returns
        -------
        list of damage.Creep
            The draws.
        """
        generator, specimens = np.random.default_rng(seed_from(rng)), vars(self)["_specimens"]
        size, laws = (
            len(specimens.chains),
            generator.permutation(check.whole("count", count, 1, MAX_DRAWS)) % 2,
        )
        drawn = (
            specimens.laws(generator.integers(size, size=size)).as_chain("chain" if k else "power")
            for k in laws
        )
        return [_chain(times, coefficients + 2e-9, self.cov or 0) for times, coefficients in drawn]

    def to_dict(self) -> dict[str, Any]:
        """Its figures as plain numbers and lists."""
        tables = {name: getattr(self, name).to_dict() for name in ("specimens", "classes")}
        own = {name: each for name, each in super().to_dict().items() if name != "model"}
        return own | tables | {"k_def_interval": list(self.interval())}

    def _columns(self) -> Mapping[str, Any]:
        return self.classes.columns

    def _sentences(self) -> list[str]:
        low, high = self.interval()
        by = f"a power law with the exponent {self.exponent:.2f}" if self.law == "power" else "a Kelvin chain"
        lines = [
            f"k_def = {self.k_def:.2f} by {by}, and between {low:.2f} and {high:.2f}.",
            f"The tests lasted {self.test_days:.0f} days, and k_def is for 50 years. "
            "The lower end holds if creep dies out "
            "soon after the tests, and the upper end if it goes on as it has.",
            "The creep is taken as proportional to the stress, and holds for the climate of the tests alone.",
        ]
        if self.cov is None:
            return [*lines, "There is one specimen, so the interval leaves out the scatter between pieces."]
        return [
            *lines,
            f"The creep of the {len(vars(self)['_specimens'].chains)} specimens has a COV of {self.cov:.2f}.",
        ]

    def _text(self) -> str:
        return "\n".join([*self._sentences(), str(self.classes)]) + self._noted()


def creep(
    source: Any,
    law: Literal["power", "chain"] = "power",
    *,
    time: str | int | None = None,
    deflection: str | int | Sequence[str | int] | None = None,
    specimen: str | int | Sequence[str | int] | None = None,
    time_unit: str | None = None,
    times: Sequence[units.Duration] | None = None,
    **options: Any,
) -> CreepFit:
    """Fit a law of creep to deflections under a constant load, and extrapolate it to k_def.

    Parameters
    ----------
    source : path, data frame or mapping of columns
        A row for each reading with its specimen, or else a column for each specimen. The first reading of each is its
        elastic deflection. Deflections or strains may be in any unit, and all are taken under the full load.
    law : {"power", "chain"}, default "power"
        The law of the result's `model` and `k_def`. The power law has one exponent, and a size for each specimen. The
        chain is fitted to each specimen, and is closer within the test, but stops creeping soon after it.
    time, deflection, specimen : str, int or a list of them, optional
        The columns, if they are not found. The times may be dates. Several columns together may name a specimen.
    time_unit : str, optional
        That of the times, unless the name of their column or the cells state it.
    times : sequence of str, optional
        Those of the chain's elements. By default there are eight, half a decade apart, to just past twice the test.
    **options
        The options of `timberdol.data`, which settle what a table leaves open.

    Returns
    -------
    CreepFit
        The law, with the scatter between specimens, and k_def with its interval.

    Examples
    --------
    >>> found = td.fit.creep("deflections.csv")
    >>> low, high = found.interval("50 y")
    >>> low < found.k_def < high
    True
    """
    check.choice("law", law, ("power", "chain"))
    every, notes = read_curves(source, time, deflection, specimen, time_unit, options)
    length = float(np.median([each.hours[-1] for each in every]))
    curves = [each for each in every if each.hours[-1] >= _SHORTEST * length]
    if short := [each.name for each in every if each.hours[-1] < _SHORTEST * length]:
        notes.append(
            f"{', '.join(short)} ended early and are left out. If they broke, the rest creep less than the product"
        )
    delays = _LADDER[: np.searchsorted(_LADDER, _SLOWEST * length) + 1][-_ELEMENTS:]
    if times is not None:
        delays = np.sort(units.hours_array("times", times, None).ravel())
        check.whole("the number of times", len(delays), 1, _ELEMENTS)
        check.positive("each of times", delays[0])
    specimens, places = _Specimens(curves, delays, length), np.arange(len(curves))
    laws = [specimens.laws(places), *(specimens.laws(places != k) for k in places if len(curves) > 1)]
    if laws[0].coefficients.max() < 1e-6:
        raise ValueError("the deflections must grow with time, and these do not")
    if (k_def := float(laws[0].factor(law, np.array(50 * units.YEAR)))) > _MOST_K_DEF:
        raise ValueError(
            f"the creep must slow down for a law to reach 50 years, got a k_def of {k_def:.3g} with the exponent "
            f"{laws[0].exponent:.2f}: the tests are too short, or their first readings are not the elastic ones"
        )
    own = [
        dataclasses.replace(laws[0], coefficients=chain, size=float(size))
        for chain, size in zip(specimens.chains, specimens.sizes(laws[0].exponent), strict=True)
    ]
    ends = np.array([each.factor(law, np.array(length)) for each in own])
    cov = float(ends.std(ddof=1) / ends.mean()) if len(curves) > 1 else None
    found = CreepFit(
        law=law,
        model=_chain(*laws[0].as_chain(law), round(cov or 0, 6)),
        k_def=k_def,
        exponent=laws[0].exponent,
        cov=cov,
        test_days=length / 24,
        specimens=Table._of(
            {
                "specimen": x.name,
                "readings": len(x.hours),
                "days": x.hours[-1] / 24,
                "creep": fitted.factor(law, x.hours[-1:])[0],
            }
            | {"misfit": math.sqrt(np.mean((fitted.factor(law, x.hours) - x.creep) ** 2))}
            for x, fitted in zip(curves, own, strict=True)
        ),
        classes=Table._of([]),
    )
    vars(found).update(_laws=laws, _specimens=specimens, _curves=curves)
    figures = found._estimates(units.hours_array("classes", list(units.CLASS_ENDS.values()), None))
    vars(found)["classes"] = Table._of(
        {"class": name, "after": after, "creep": mean, "low": low, "high": high}
        for (name, after), mean, low, high in zip(units.CLASS_ENDS.items(), *figures, strict=True)
    )
    return found._with_notes(notes)
