"""How the loads of a code scatter, and how they run through time."""

import dataclasses
import functools
import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from timberdol._basics import units
from timberdol._model.distribution import Distribution
from timberdol._model.distributions import Exponential, Gumbel, Lognormal, Normal, Uniform, Weibull
from timberdol._model.loads import Constant, Process, Pulses, ResampledWinters, Sustained

from .design_code import DesignCode

_YEARS = 50
#: The probability that a year's maximum stays under the 50-year load.
_CHARACTERISTIC = 0.98
#: How events come: so many a year, and how long each lasts. Storms come as in Sørensen et al. (2002), and ten minutes
#: is the duration of wind in the NDS. Crowds are those of an office in the JCSS model code.
EVENTS: dict[str, tuple[float, Any]] = {
    "wind": (9.4, "10 min"),
    "imposed": (1 / 0.3, Uniform(low="1 d", high="3 d")),
}
_EVENTS_IN_WORDS = {
    "wind": "9.4 storms a year, each at its peak for 10 minutes",
    "imposed": "crowds of 1 to 3 days",
}


@dataclasses.dataclass(frozen=True)
class Background:
    """A variable load of the background, in multiples of `unit`. Its 50-year maximum has a mean of 1."""

    cov: float
    uncertainty_mean: float
    uncertainty_cov: float
    characteristic: float
    basic_years: float
    unit: float = 1.0

    @classmethod
    def of(cls, code: DesignCode, action: str) -> "Background":
        return cls(**code["variable_loads"][action])

    @property
    def uncertainty(self) -> Lognormal:
        return Lognormal(mean=self.uncertainty_mean, cov=self.uncertainty_cov)

    def largest_of(self, years: float) -> Gumbel:
        lifetime = Gumbel(mean=1, cov=self.cov)
        return Gumbel(
            loc=(lifetime.loc + lifetime.scale * math.log(years / _YEARS)) / self.unit,
            scale=lifetime.scale / self.unit,
        )

    def events(self, per_year: float, above: float = 0.0, **course: Any) -> Pulses:
        """The largest of a Poisson number of exponential peaks has a Gumbel distribution. They stand on `above`."""
        largest = self.largest_of(1 / per_year)
        peaks = Weibull(shape=1, loc=largest.loc - above, scale=largest.scale)
        return Pulses(
            magnitude=peaks, interval=Exponential(mean=f"{1 / per_year!r} y"), overlap="max", **course
        )

    def sustained(self) -> Sustained:
        return Sustained(magnitude=self.largest_of(self.basic_years), interval=f"{self.basic_years:g} y")


@dataclasses.dataclass(frozen=True)
class LoadModel:
    """In multiples of the load's value."""

    process: Process
    uncertainty: Lognormal | None
    words: str


def winter(climate: Mapping[str, Any]) -> list[float]:
    """The daily load of a winter from 1 August, as a share of its peak."""
    days = np.arange(climate["days"][-1]) + 0.5
    falling = np.interp(days, [0.5, *climate["days"]], [1, *climate["shares"]])
    # Steps of equal load cost less, and can be coarse far under the peak.
    step = np.select([falling > 0.9, falling > 0.7], [0.02, 0.05], 0.15)
    falling = 1 - step * np.round((1 - falling) / step)
    # The days are dealt out to the two sides of the peak, from the heaviest down.
    is_before = np.diff(np.floor(climate["before_peak"] * np.arange(len(days))), prepend=0) > 0
    before, after = falling[is_before][::-1], falling[~is_before]
    bare = [0.0] * max(round(climate["peak_day"]) - len(before), 0)
    return [*bare, *np.concatenate([before, after]).clip(0).round(4).tolist()]


def _with_the_same_50_year_load(gumbel: Gumbel) -> Lognormal:
    shape = Lognormal(mean=1, cov=gumbel.sd / gumbel.mean)
    return Lognormal(mean=gumbel.ppf(_CHARACTERISTIC) / shape.ppf(_CHARACTERISTIC), cov=shape.cov)


def _imposed(code: DesignCode, background: Background, use: str) -> tuple[Process, str]:
    """The quasi-permanent part is always there. Events above it give the background's maximum."""
    if use == "storage":
        return background.sustained(), f"each value held for {background.basic_years:g} years"
    lasting, (per_year, duration) = code["psi"][use][2], EVENTS["imposed"]
    if not lasting:
        return background.events(1, duration=duration), _EVENTS_IN_WORDS["imposed"]
    yearly = background.largest_of(1)
    per_year = min(math.exp((yearly.loc - lasting) / yearly.scale), per_year)
    process = Constant(lasting) + background.events(per_year, lasting, duration=duration)
    return process, f"{lasting:g} of it always there, with {_EVENTS_IN_WORDS['imposed']} on top"


@functools.lru_cache(maxsize=64)
def load_model(code: DesignCode, action: str, kind: str = "", family: str = "gumbel") -> LoadModel:
    """`kind` is the climate of snow or the use of a floor, and `family` that of the annual maximum of snow."""
    if action == "permanent":
        rule = code["permanent_load"]
        mean = 1 / rule["own_weight_over_its_mean"] if kind == "own weight" else 1.0
        return LoadModel(
            Constant(Normal(mean=mean, cov=rule["cov"])),
            None,
            f"normal, mean {mean:.3g}, COV {rule['cov']:g}",
        )
    background = Background.of(code, action)
    if action == "imposed":
        process, course = _imposed(
            code, dataclasses.replace(background, unit=background.characteristic), kind
        )
        words = f"50-year maximum Gumbel, mean {1 / background.characteristic:.3g}, COV {background.cov:g}; {course}"
        return LoadModel(process, background.uncertainty, words)
    # The background's characteristic value includes the uncertainty, and a map's 50-year load does not.
    fifty_years = float(background.largest_of(1).ppf(_CHARACTERISTIC))
    uncertainty = Lognormal(
        mean=background.uncertainty_mean * fifty_years / background.characteristic,
        cov=background.uncertainty_cov,
    )
    background = dataclasses.replace(background, unit=fifty_years * code["over_50_year_load"][action])
    gumbel = background.largest_of(1)
    annual: Distribution = gumbel if family == "gumbel" else _with_the_same_50_year_load(gumbel)
    words = f"annual maximum {family.capitalize()}, mean {gumbel.mean:.3g}, COV {gumbel.sd / gumbel.mean:.2g}"
    if action == "wind":
        per_year, duration = EVENTS["wind"]
        return LoadModel(
            background.events(per_year, duration=duration),
            uncertainty,
            f"{words}; {_EVENTS_IN_WORDS['wind']}",
        )
    climate = code["climates"][kind]
    process = ResampledWinters(winters=(tuple(winter(climate)),), annual_max=annual)
    near_peak = np.interp(0.9, climate["shares"][::-1], climate["days"][::-1])
    return LoadModel(
        process, uncertainty, f"{words}; {kind}, with {near_peak:.0f} days a winter above 90% of its peak"
    )


def design_life(code: DesignCode) -> str:
    return units.text("code.design_life", code["design_life"])
