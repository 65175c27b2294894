"""The ground snow load that meets a target β, by the method behind ASCE 7-22."""

import dataclasses
import math
from typing import Any, Literal

import numpy as np

from timberdol import Distribution, Load, Normal, Scenario, calibrate, loads
from timberdol._basics import checks as check
from timberdol._basics import normal, roof_factor
from timberdol._basics.result import SAMPLING_ERROR, Result, result, with_error
from timberdol._basics.runner import Rng
from timberdol.damage import DamageModel

#: From the program of Parry and Bean: φ·R_n = 1.2·D_n + 1.0·0.7·p_g, for a steel beam in bending, over 50 years.
_DEAD_FACTOR, _SNOW_FACTOR, _STEEL_PHI, _YEARS = 1.2, 0.7, 0.9, 50
_STEEL, _DEAD = Normal(mean=1.049, cov=0.09), Normal(mean=1.05, cov=0.10)
_DEAD_LOAD = 15 * roof_factor.KPA_PER_PSF
#: In kPa. A usual winter with more is in another unit.
_HEAVIEST = 40.0


@result
class TargetedSnowLoad(Result):
    """The result of `targeted_snow_load`. Loads are in kPa.

    Attributes
    ----------
    ground_load, ground_load_se : float
        The ground snow load that gives the target β, and its sampling error, which is 0 for steel.
    material : str
        "steel" or "wood".
    target_beta : float
        The target, for 50 years.
    fifty_year_load : float
        The ground load with a return period of 50 years.
    steel_ground_load : float
        The targeted load for steel.
    time_effect, time_effect_se : float or None
        For wood: the λ with which the load for steel gives the target β, and its sampling error.

    Examples
    --------
    >>> td.studies.targeted_snow_load(td.GEV(loc=0.3, scale=0.17, shape=0.15)).material
    'steel'
    """

    ground_load: float
    ground_load_se: float
    material: str
    target_beta: float
    fifty_year_load: float
    steel_ground_load: float
    time_effect: float | None = None
    time_effect_se: float | None = None

    def _text(self) -> str:
        lines = [
            f"Ground snow load for {self.material} at β = {self.target_beta:g}: {self.ground_load:.3g} kPa "
            f"({self.ground_load / roof_factor.KPA_PER_PSF:.0f} psf). The 50-year load is "
            f"{self.fifty_year_load:.3g} kPa."
        ]
        if self.time_effect is not None:
            factor = with_error(self.time_effect, self.time_effect_se or 0)
            lines += [
                f"The load for steel, {self.steel_ground_load:.3g} kPa, is right with λ = {factor}.",
                SAMPLING_ERROR,
            ]
        return "\n".join(lines)


def _steel_resistance(ground: Distribution, dead: float, target: float) -> float:
    """R_n, by integrating over the 50-year ground load and one roof factor."""
    optimize, special = check.extra("scipy.optimize", "fit"), check.extra("scipy.special", "fit")
    of_snow, of_roof = np.linspace(-6, 9, 751), np.linspace(-7, 7, 561)
    largest = ground.isf(-np.expm1(special.log_ndtr(of_snow) / _YEARS)).clip(0)[:, None]
    roof = largest * np.clip(roof_factor.mean_root(largest) + roof_factor.ROOT_SD * of_roof, 0, 1) ** 2
    weights = np.exp(-0.5 * (of_snow[:, None] ** 2 + of_roof**2))

    def excess(ln_resistance: float) -> float:
        resistance = math.exp(ln_resistance)
        spread = math.hypot(_STEEL.sd * resistance, _DEAD.sd * dead)
        failing = special.ndtr((roof + _DEAD.mean * dead - _STEEL.mean * resistance) / spread)
        return float(np.average(failing, weights=weights)) - normal.pf_of(target)

    return math.exp(optimize.brentq(excess, -10, 20, xtol=1e-6))


def _wood_scenario(roof: Distribution, winters: Any, dead: float, strength: Any, damage: Any) -> Scenario:
    for name, value in ("strength", strength), ("damage", damage), ("winters", winters):
        if value is None:
            raise ValueError(f"{name} is needed for wood, since none is published for this method, got None")
    from timberdol import data, fit

    process: Any = fit.snow_process(winters) if isinstance(winters, data.SnowRecord) else winters
    process = getattr(process, "process", process)
    if not hasattr(process, "annual_max"):
        raise TypeError(
            f"winters must be a record, or a process that has an annual_max, got {check.brief(winters)}"
        )
    snow = dataclasses.replace(process, annual_max=roof)
    return Scenario(
        strength=strength,
        damage=damage,
        loads=[
            Load("dead", loads.Constant(_DEAD), weight=dead),
            Load("snow", snow, weight=roof.isf(0.02), nominal=roof.isf(0.02)),
        ],
        nominal_strength=1,
    )


def targeted_snow_load(
    ground: Any,
    target_beta: float = 3.0,
    material: Literal["steel", "wood"] = "steel",
    *,
    snowless: float = 0.0,
    dead_load: float = _DEAD_LOAD,
    strength: Any = None,
    damage: DamageModel | None = None,
    winters: Any = None,
    phi: float = 0.85,
    time_effect: float = 0.8,
    rng: Rng = None,
    **options: Any,
) -> TargetedSnowLoad:
    """Find the ground snow load p_g with which a roof, designed for 1.2·D + 1.0·0.7·p_g, has a target β in 50 years.

    Parameters
    ----------
    ground : distribution or fit
        The annual maximum load on the ground, in kPa.
    target_beta : float, default 3
        ASCE 7-22 has 2.5, 3.0, 3.25 and 3.5 for the risk categories I to IV.
    material : {"steel", "wood"}, default "steel"
        Steel is the member of the standard's own calibration. Wood takes damage.
    snowless : float, default 0
        The share of winters without snow, if `ground` is that of the others. A fit has it already.
    dead_load : float, default 0.718
        The nominal dead load in kPa. The default is 15 psf.
    strength : distribution, optional
        For wood: the short-term resistance over the nominal resistance R_n.
    damage : damage.DamageModel, optional
        For wood: a damage model in stress ratios.
    winters : data.SnowRecord, fit or process, optional
        For wood: how the load runs through a winter. Its peaks are scaled to the load on the roof.
    phi, time_effect : float, default 0.85 and 0.8
        For wood: φ and λ in its design equation, φ·λ·R_n = 1.2·D + 0.7·p_g.
    rng : int or numpy.random.Generator, optional
        The seed of the random numbers, for wood.
    **options
        For wood: further arguments of `timberdol.calibrate`.

    Returns
    -------
    TargetedSnowLoad
        The load in kPa, and for wood the λ that makes the load for steel right.

    Notes
    -----
    This is the value at one station. The standard's design values come from a smoothed map. Steel has one roof factor
    for its life, as in the standard. Wood has a new one each winter, which raises the load by under 1%.

    Examples
    --------
    >>> madison = td.GEV(loc=0.2976, scale=0.1707, shape=0.1538)
    >>> round(td.studies.targeted_snow_load(madison, target_beta=3.0).ground_load, 1)
    2.8
    """
    from timberdol import fit
    from timberdol.fit._maxima import with_snowless

    given = getattr(getattr(ground, "annual_max", ground), "distribution", ground)
    snowy = check.instance("ground", loads.Constant(given).value, Distribution, "a distribution")
    maxima = with_snowless(snowy, float(check.array("snowless", check.number("snowless", snowless), 0, 0.97)))
    if maxima.ppf(0.5) > _HEAVIEST:
        raise ValueError(f"ground must be in kPa, got a median of {maxima.ppf(0.5):.4g}")
    target = float(check.array("target_beta", check.target_beta(target_beta), 0, 6))
    dead = float(check.array("dead_load in kPa", check.positive("dead_load", dead_load), 0, 12))

    def ground_load(resistance: float) -> float:
        return max(resistance - _DEAD_FACTOR * dead, 0) / _SNOW_FACTOR

    steel = ground_load(_STEEL_PHI * _steel_resistance(maxima, dead, target))
    shared: dict[str, Any] = {
        "target_beta": target,
        "fifty_year_load": maxima.ppf(0.98),
        "steel_ground_load": steel,
    }
    if check.choice("material", material, ("steel", "wood")) == "steel":
        for name in [
            k
            for k, v in {"strength": strength, "damage": damage, "winters": winters, **options}.items()
            if v is not None
        ]:
            raise ValueError(f"{name} has a meaning only for material='wood', got {material!r}")
        return TargetedSnowLoad(ground_load=steel, ground_load_se=0.0, material=material, **shared)
    scenario = _wood_scenario(fit.ground_to_roof(maxima, "asce7-22"), winters, dead, strength, damage)
    if not 0.3 < (typical := getattr(scenario.strength, "ppf", lambda _: strength)(0.5)) < 10:
        raise ValueError(
            f"strength must be the resistance over the nominal one, got a median of {typical:.4g}"
        )
    found = calibrate(scenario, target, rng=rng, **options)
    resistance = (
        check.positive("phi", phi) * sum(load.weight for load in scenario.loads) / found.phi_long_term
    )
    error, right = (
        found.phi_long_term_se / found.phi_long_term,
        (_DEAD_FACTOR * dead + _SNOW_FACTOR * steel) / resistance,
    )
    return TargetedSnowLoad(
        ground_load=ground_load(check.positive("time_effect", time_effect) * resistance),
        ground_load_se=time_effect * resistance * error / _SNOW_FACTOR,
        material=material,
        time_effect=right,
        time_effect_se=right * error,
        **shared,
    )
