"""The models of a Bayesian fit: their priors, and the way from a sampled point to their constants.

Every coordinate has a standard normal prior. The centres are the fits of Sørensen et al. (2002) and the examples of
Wong's programs, and the spreads are our own: most allow a factor of 7 either way.
"""

import dataclasses
import math
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import scipy

from timberdol import Distribution, Lognormal, Weibull, damage
from timberdol._basics import units
from timberdol._basics.checks import Array

#: Where a rate of growth is sampled, as a stress ratio above the threshold. It is then nearly independent of n.
_PIVOT = 0.2
#: Over the centre of its prior.
_MOST_SCATTER = 7.0
#: That centre, for each model that has a scatter.
USUAL_SCATTER = {"gerhards": 0.02, "barrett_foschi": 0.075, "foschi_yao": 0.35}
_EFFECTS = ("a", "b", "c", "n", "threshold_odds")


@dataclasses.dataclass(frozen=True)
class Setting:
    """What a fit is told, and what it takes from the tests before it starts. The rate is per hour."""

    strength: float
    rate: float
    threshold: float
    weibull: bool
    stress_unit: Any
    breaks: int
    #: The standard deviation of ε, if it is not fitted.
    scatter: float | None = None


@dataclasses.dataclass(frozen=True)
class Population:
    dimensions: Callable[[Setting], int]
    #: From the rows of coordinates to the core's parameters by name. Those that are fixed are plain numbers.
    parameters: Callable[[Array, Setting], dict[str, Any]]
    model: Callable[[Mapping[str, float], Setting], damage.DamageModel]
    sets_strength: bool = False


def _around(centre: float, z: Array, spread: float = 1.0) -> Array:
    return np.asarray(centre * np.exp(spread * z))


def most_scatter(model: str) -> float:
    """The likelihood's seven-point rule fails once ε matters more than the strength does."""
    return _MOST_SCATTER * USUAL_SCATTER[model]


def _scatter(model: str, z: Array, setting: Setting) -> Any:
    if setting.scatter is not None:
        return setting.scatter
    return most_scatter(model) * scipy.special.expit(z[-1] - math.log(_MOST_SCATTER - 1))


def _and_scatter(others: int) -> Callable[[Setting], int]:
    return lambda setting: others + (setting.scatter is None)


def _strength(z: Array, setting: Setting) -> dict[str, Any]:
    median, spread = _around(setting.strength, z[0], 0.5), _around(0.3, z[1], 0.7)
    if setting.weibull:
        return {"strength_shape": 1.2 / spread, "strength_scale": median * np.exp(0.3 * spread)}
    return {"strength_mu": np.log(median), "strength_sigma": spread}


def strength_of(row: Mapping[str, float]) -> Distribution:
    own: dict[str, Any] = {name[9:]: value for name, value in row.items() if name.startswith("strength_")}
    return Weibull(**own) if "shape" in own else Lognormal(**own)


def _constants(row: Mapping[str, float]) -> dict[str, Any]:
    own: dict[str, Any] = {name: value for name, value in row.items() if not name.startswith("strength_")}
    return own | {"time_unit": "h"} | ({"ramp_time": f"{own['ramp_time']!r} h"} if "ramp_time" in own else {})


def _gerhards(z: Array, setting: Setting) -> dict[str, Any]:
    return _strength(z, setting) | {
        "a": _around(0.9, z[2], 0.2),
        "b": _around(0.05, z[3]),
        "scatter": _scatter("gerhards", z, setting),
    }


def _barrett_foschi(z: Array, setting: Setting) -> dict[str, Any]:
    constants = {"a": _around(0.22, z[2]), "b": -9 + 3 * z[3], "c": -_around(0.063, z[4])}
    return (
        _strength(z, setting)
        | constants
        | {"threshold": setting.threshold, "scatter": _scatter("barrett_foschi", z, setting)}
    )


def _foschi_yao(z: Array, setting: Setting) -> dict[str, Any]:
    n = _around(3, z[4], 0.7)
    constants = {
        "ramp_time": setting.strength / setting.rate,
        "b": _around(27, z[2]),
        "c": np.exp(-6.5 + 3 * z[3]) / _PIVOT**n,
        "n": n,
    }
    return (
        _strength(z, setting)
        | constants
        | {"threshold": setting.threshold, "scatter": _scatter("foschi_yao", z, setting)}
    )


def _canadian(z: Array, setting: Setting) -> dict[str, Any]:
    strength, b, n, logit = (
        _around(setting.strength, z[0], 0.5),
        _around(30, z[2], 0.7),
        _around(0.6, z[6], 0.7),
        0.7 * z[8],
    )
    # That of the specimen with this strength, by the first term alone.
    ln_a = (np.log(setting.rate * (b + 1)) - (b + 1) * np.log(scipy.special.expit(-logit) * strength)) / b
    means = ln_a, np.log(b), (-6.5 + 2.5 * z[4]) / n - np.log(_PIVOT * strength), np.log(n), logit
    spreads = (
        _around(centre, z[k], 0.7)
        for centre, k in zip((0.4, 0.2, 0.3, 0.15, 0.15), range(1, 10, 2), strict=True)
    )
    pairs = zip(_EFFECTS, means, spreads, strict=True)
    return {k: v for name, mu, sigma in pairs for k, v in ((f"{name}_mu", mu), (f"{name}_sigma", sigma))} | {
        "ramp_rate": setting.rate
    }


def _canadian_model(row: Mapping[str, float], setting: Setting) -> damage.DamageModel:
    effects: dict[str, Any] = {
        name: Lognormal(mu=row[f"{name}_mu"], sigma=row[f"{name}_sigma"]) for name in _EFFECTS
    }
    return damage.FoschiYaoBayesian(
        **effects, ramp_rate=setting.rate, time_unit="h", stress_unit=setting.stress_unit
    )


def _gamma_process(z: Array, setting: Setting) -> dict[str, Any]:
    scale, count = _around(0.28, z[0]), setting.breaks
    found = {
        "scale": scale,
        "rate": _around(1.3, z[1], 0.7) / (scale * setting.strength),
        "threshold_stress": setting.strength * scipy.special.expit(z[2] - 2),
        "step": units.GAMMA_STEP / units.PASCALS[setting.stress_unit],
    }
    powers = np.cumsum(_around(0.025, z[3 : 4 + count]), axis=0).clip(0, 1)
    breaks = np.sort(np.array([[1000.0], [0.01], [10.0]])[:count] * np.exp(2 * z[4 + count :]), axis=0)
    return (
        found
        | {f"power_{k}": each for k, each in enumerate(powers)}
        | {f"break_{k}": each for k, each in enumerate(breaks)}
    )


def _gamma_model(row: Mapping[str, float], setting: Setting) -> damage.DamageModel:
    return damage.GammaProcess(
        scale=row["scale"],
        rate=row["rate"],
        threshold_stress=row["threshold_stress"],
        powers=[row[f"power_{k}"] for k in range(setting.breaks + 1)],
        breaks=[f"{row[f'break_{k}']:.6g} h" for k in range(setting.breaks)],
        ramp_rate=setting.rate,
        stress_unit=setting.stress_unit,
    )


POPULATIONS = {
    "gerhards": Population(
        _and_scatter(4), _gerhards, lambda row, _: damage.GerhardsRegression(**_constants(row))
    ),
    "barrett_foschi": Population(
        _and_scatter(5), _barrett_foschi, lambda row, _: damage.BarrettFoschiRegression(**_constants(row))
    ),
    "foschi_yao": Population(
        _and_scatter(5),
        _foschi_yao,
        lambda row, _: damage.FoschiYao(**_constants(row)),
    ),
    "canadian": Population(lambda _: 10, _canadian, _canadian_model, sets_strength=True),
    "gamma_process": Population(
        lambda setting: 4 + 2 * setting.breaks, _gamma_process, _gamma_model, sets_strength=True
    ),
}
