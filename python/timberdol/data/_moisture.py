"""From the climate to the wood's moisture content, its service class, and the pace of its damage and creep."""

import functools
import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from timberdol import Schedule
from timberdol._basics import checks as check
from timberdol._basics import units
from timberdol._basics.checks import Array
from timberdol._basics.result import Result, result

from ._climate import read_climate

#: The humidity in percent that each service class of EN 1995 may pass for "a few weeks" of a year, taken as three.
_HUMIDITIES, _FEW_WEEKS = {1: 65, 2: 85}, 21 / 365


def equilibrium(humidity: Array, temperature: Array) -> Array:
    """In percent, by Simpson (1998). Frozen wood is taken as at 0 °C, under which the formula was not fitted."""
    t = np.maximum(temperature, 0)
    w = 349 + 1.29 * t + 0.0135 * t**2
    kh = (0.805 + 0.000736 * t - 0.00000273 * t**2) * humidity / 100
    k1, k2 = 6.27 - 0.00938 * t - 0.000303 * t**2, 1.91 + 0.0407 * t - 0.000293 * t**2
    return np.asarray(
        1800 / w * (kh / (1 - kh) + (k1 * kh + 2 * k1 * k2 * kh**2) / (1 + k1 * kh + k1 * k2 * kh**2))
    )


def _lagging(target: Array, days: float) -> Array:
    """What closes its gap to `target` at the rate 1/`days`, once its start is forgotten and the record repeats."""
    if not days:
        return target
    kept = math.exp(-1 / days)
    response = (1 - kept) / (1 - kept * np.exp(-2j * np.pi * np.fft.rfftfreq(len(target))))
    return np.fft.irfft(np.fft.rfft(target) * response, len(target))


@result
class Moisture(Result):
    """The result of `moisture`.

    Attributes
    ----------
    content : ndarray
        The wood's moisture content in percent, for each day of some whole years from 1 August.
    rate : ndarray or None
        The factor on the rate of damage or creep on each of those days. It is None if no constant was given.
    service_class : int
        1, 2 or 3 of EN 1995, from the humidity of the air.
    upper_humidity : float
        The daily mean of the humidity that is passed on three weeks of a year, which sets the class.
    years : int
        The length of the record, after which it repeats.
    lag, doubling, per_change, reference
        The constants that were used.

    Examples
    --------
    >>> td.moisture(humidity=65, temperature=20).content.mean().round(1).item()
    12.0
    """

    content: Array
    rate: Array | None
    service_class: int
    upper_humidity: float
    years: int
    lag: str
    doubling: float | None
    per_change: str | None
    reference: float

    def _in_words(self) -> str:
        terms = [f"a lag of {self.lag}"]
        terms += (
            [f"a doubling for each {self.doubling:g} points over {self.reference:g}%"]
            if self.doubling
            else []
        )
        terms += [f"{self.per_change} for each point of change"] if self.per_change else []
        content = f"{self.content.min():.1f} to {self.content.max():.1f}%"
        return f"a moisture content of {content} (service class {self.service_class}), with {' and '.join(terms)}"

    @functools.cached_property
    def rate_factor(self) -> Schedule:
        """`rate` as a schedule, for the `rate_factor` of a `Job` or a `Scenario`."""
        if self.rate is None:
            raise ValueError(
                "a rate factor needs the constant doubling or per_change of moisture, got neither"
            )
        day = self.years * units.YEAR / 24 / len(self.rate)
        points = {f"{k * day:.10g} d": float(f"{each:.6g}") for k, each in enumerate(self.rate.tolist())}
        return Schedule(points, between="step", repeat=f"{self.years} y")

    def _columns(self) -> Mapping[str, Any]:
        rate = {} if self.rate is None else {"rate": self.rate}
        return {"day": np.arange(len(self.content)), "content": self.content} | rate

    def _text(self) -> str:
        low, mean, high = self.content.min(), self.content.mean(), self.content.max()
        lines = [
            f"Service class {self.service_class}: the daily mean passes {self.upper_humidity:.0f}% "
            "humidity on three weeks a year.",
            f"The wood holds {low:.1f} to {high:.1f}% of moisture, and {mean:.1f}% "
            f"on average, with a lag of {self.lag}.",
        ]
        if self.rate is not None:
            lines.append(
                f"The rate factor runs from {self.rate.min():.3g} to {self.rate.max():.3g}, "
                f"with a mean of {self.rate.mean():.3g}."
            )
        return "\n".join(lines) + self._noted()


def moisture(
    source: Any = None,
    *,
    humidity: Any = None,
    temperature: Any = None,
    lag: units.Duration = "30 d",
    doubling: float | None = None,
    per_change: units.Duration | None = None,
    reference: float = 12.0,
    **options: Any,
) -> Moisture:
    """Find the wood's moisture content, its service class and a rate factor, from the air around it.

    The rate factor is 2^((u − `reference`)/`doubling`) + `per_change` · abs(du/dt), with the moisture content u in
    percent. No published values of the two constants were found, so they have no defaults.

    Parameters
    ----------
    source : path, data frame or mapping of columns, optional
        A record with dates, or a typical year from January by months, days or hours. Its whole years are repeated.
    humidity, temperature : float, array_like or str
        The relative humidity in percent, and the temperature in °C. Without a `source`, each is one value or those of
        a typical year from January. With one, each names a column if that is not found, or is a steady value.
    lag : str or timedelta, default "30 d"
        The time in which the wood goes 63% of the way to a new equilibrium. It grows with the member's thickness. The
        default is an assumption.
    doubling : float, optional
        The rise of the moisture content, in percentage points, that doubles the rate.
    per_change : str or timedelta, optional
        The further time under load that a change by one percentage point, up or down, counts as. This is the
        mechano-sorptive effect.
    reference : float, default 12
        The moisture content in the tests behind the law of damage or creep.
    **options
        The options of `timberdol.data`, which settle what a table leaves open.

    Returns
    -------
    Moisture
        The daily values from 1 August, on which the year of the snow starts too.

    Examples
    --------
    >>> barn = [84, 80, 74, 68, 68, 68, 68, 72, 78, 82, 84, 85]
    >>> found = td.moisture(humidity=barn, temperature=10, doubling=4, per_change="10 d")
    >>> found.service_class, found.rate_factor.repeat
    (2, '1 y')
    """
    climate, days = (
        read_climate(source, humidity, temperature, options),
        units.hours("lag", lag, may_be_zero=True) / 24,
    )
    check.array("lag in days", days, 0, 3653)
    reference = float(check.array("reference", check.number("reference", reference), 2, 40))
    if doubling is None and reference != 12:
        raise ValueError(f"reference has no meaning without doubling, got {reference:g}")
    content = _lagging(equilibrium(climate.humidity, climate.temperature), days)
    rate = np.ones_like(content)
    if doubling is not None:
        rate = 2 ** (
            (content - reference) / check.array("doubling", check.number("doubling", doubling), 0.5, 1000)
        )
    if per_change is not None:
        rate += (
            units.hours("per_change", per_change, may_be_zero=True)
            / 24
            * np.abs(content - np.roll(content, 1))
        )
    upper = round(float(np.quantile(climate.humidity, 1 - _FEW_WEEKS)), 9)
    return Moisture(
        content=content,
        rate=None if doubling is None and per_change is None else rate,
        service_class=next((name for name, most in _HUMIDITIES.items() if upper <= most), 3),
        upper_humidity=upper,
        years=climate.years,
        lag=units.text("lag", lag),
        doubling=None if doubling is None else float(doubling),
        per_change=None if per_change is None else units.text("per_change", per_change),
        reference=reference,
    )._with_notes(climate.notes)
