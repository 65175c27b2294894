"""Sørensen, Stang and Svensson (2002). φ is k_mod/γ_m, and their long-term limit state is "damage"."""

import math
from typing import Any

from timberdol import Beta, Exponential, Gamma, Gumbel, Load, Lognormal, Normal, Scenario, Uniform, Weibull
from timberdol._basics import checks as check
from timberdol.damage import BarrettFoschiRegression, DamageModel, FoschiYao, GerhardsRegression
from timberdol.loads import Constant, DailyWind, Gusts, Process, Pulses, Storms, Sustained

#: Tables 2 to 4: each constant's estimate and standard deviation, their correlations, and what we assume.
_MODELS: dict[str, tuple[type[DamageModel], dict[str, tuple[float, float]], list[Any], dict[str, Any]]] = {
    "gerhards": (
        GerhardsRegression,
        {"a": (0.9, 0.0055), "b": (0.0495, 0.0016), "scatter": (0.0206, 0.0021)},
        [("a", "b", 0.9), ("a", "scatter", 0.08), ("b", "scatter", 0.02)],
        {},
    ),
    "barrett_foschi": (
        BarrettFoschiRegression,
        {"a": (0.221, 0.0033), "b": (-9.14, 0.079), "c": (-0.063, 0.002), "scatter": (0.075, 0.006)},
        [("a", "b", 0.82), ("a", "c", 0.65), ("b", "c", 0.64),
         ("a", "scatter", -0.09), ("b", "scatter", -0.16), ("c", "scatter", -0.11)],
        {"threshold": 0.5},
    ),
    "foschi_yao": (
        FoschiYao,
        {"b": (27.3, 0.92), "c": (9.78, 7.57), "n": (5.44, 0.46), "scatter": (0.35, 0.03)},
        [("b", "c", 0.38), ("b", "n", 0.12), ("c", "n", 0.96), ("c", "scatter", 0.01)],
        {"threshold": 0.5, "ramp_time": "5 min"},
    ),
}  # fmt: skip

#: Table 1: mean, σ_v, σ_u and mean interval of the sustained load; mean, σ_u and mean interval of the other.
_IMPOSED = {
    "office": ((0.5, 0.3, 0.6, "5 y"), (0.2, 0.4, "0.3 y")),
    "residence": ((0.3, 0.15, 0.3, "7 y"), (0.3, 0.4, "1 y")),
}
#: Table 11, in kN/m².
_IMPOSED_NOMINAL = {"office": 2.97, "residence": 2.10}
_VARIABLE_FACTOR = 1.5


def danish_damage(model: str = "gerhards", *, statistical_uncertainty: bool = False) -> DamageModel:
    """Constants for Nordic spruce, per hour: "gerhards", "barrett_foschi" or "foschi_yao". Tables 2 to 4.

    With `statistical_uncertainty` they are correlated normals. The threshold of 0.5 is the report's typical value,
    and the 5-minute ramp of Foschi-Yao is assumed. Table 4 prints ρ(C, D) = 0.98, which no variables can have along
    with its other correlations; we take 0.96, the nearest two-digit value that they can.
    """
    kind, estimates, correlation, assumed = _MODELS[check.choice("model", model, _MODELS)]
    options: dict[str, Any] = assumed | {"time_unit": "h"}
    if not check.flag("statistical_uncertainty", statistical_uncertainty):
        return kind(**options | {name: mean for name, (mean, _) in estimates.items()})
    constants: dict[str, Any] = {name: Normal(mean=mean, sd=sd) for name, (mean, sd) in estimates.items()}
    return kind(**constants, **options, correlation=correlation)


def _scenario(
    variable: list[Load],
    *,
    model: str = "gerhards",
    strength_cov: float = 0.2,
    damage_cov: float = 0.0,
    statistical_uncertainty: bool = False,
    dead_to_variable: float = 0.0,
) -> Scenario:
    """Table 5."""
    dead = Load(
        "dead",
        Constant(Normal(mean=1, cov=0.1)),
        weight=check.non_negative("dead_to_variable", dead_to_variable),
    )
    return Scenario(
        strength=Lognormal(mean=1, cov=check.positive("strength_cov", strength_cov)),
        damage=danish_damage(model, statistical_uncertainty=statistical_uncertainty),
        loads=[dead, *variable] if dead_to_variable else variable,
        strength_uncertainty=Lognormal(mean=1, cov=0.05),
        damage_uncertainty=Lognormal(mean=1, cov=damage_cov)
        if check.non_negative("damage_cov", damage_cov)
        else None,
    )


def _annual_value(peak: Gumbel, per_year: float) -> float:
    """The 98% value of the largest of a year's Poisson events."""
    return float(peak.isf(-math.log(0.98) / per_year))


def _snow(shape: str, duration_factor: float) -> Load:
    peak, per_year = Gumbel(mean=0.33, sd=0.21), 1.175
    packages = Pulses(
        magnitude=peak,
        interval=Exponential(mean=f"{1 / per_year:.6g} y"),
        duration_per_magnitude=Exponential(
            mean=f"{75 * check.positive('duration_factor', duration_factor):g} d"
        ),
        shape=check.choice("shape", shape, ("rectangular", "triangular")),
        overlap="max",
    )
    shape_factor = Gumbel(mean=1, sd=0.35)
    return Load(
        "snow",
        packages,
        factor=_VARIABLE_FACTOR,
        nominal=_annual_value(peak, per_year),
        uncertainty=shape_factor,
    )


def _wind(process: Process | None, weight: float, factor: float) -> Load:
    peak, per_year = Gumbel(mean=230, cov=0.44), 9.4
    storms = Storms(
        mean_interval=f"{1 / per_year:.6g} y",
        peak=peak,
        duration_per_peak=Exponential(mean="17.6 min"),
        drop=Beta(mean=0.58, sd=0.28),
        threshold=105.6,
    )
    nominal = _annual_value(peak, per_year) * (1 + 2 * 3.5 * Gusts().intensity)
    shape_factor = Gumbel(mean=1, sd=0.215)
    return Load(
        "wind", process or storms, weight=weight, factor=factor, nominal=nominal, uncertainty=shape_factor
    )


def danish_snow(*, shape: str = "rectangular", duration_factor: float = 1.0, **options: Any) -> Scenario:
    """Poisson snow packages, "rectangular" or "triangular", in kN/m². Section 4.1.

    `duration_factor` scales their length, as in table 8. Packages that overlap do not add up.

    Every Danish scenario takes these `options`: `model` and `statistical_uncertainty` as in `danish_damage`;
    `strength_cov`, V_R, 0.2 if left out; `damage_cov`, V_Z; and `dead_to_variable`, (1 − κ)/κ.
    """
    return _scenario([_snow(shape, duration_factor)], **options)


def danish_wind(**options: Any) -> Scenario:
    """Storms with gusts, in Pa. Section 4.2; `options` as in `danish_snow`.

    The report gives neither the mean storm pressure nor its gust model in full. We assume 230 Pa, 1.76 ten-minute
    periods per Pa, the default `Gusts`, and a nominal pressure with a gust of 3.5 standard deviations.
    """
    return _scenario([_wind(None, 1, _VARIABLE_FACTOR)], **options)


def danish_snow_and_wind(
    *, shape: str = "rectangular", wind_to_snow: float = 1.0, psi: float = 0.5, **options: Any
) -> Scenario:
    """Snow with the daily companion wind, designed by eq. 38. Section 4.3; `options` as in `danish_snow`.

    `wind_to_snow` is the ratio of the two characteristic load effects, which the report does not give.
    """
    weight = check.non_negative("wind_to_snow", wind_to_snow)
    wind = _wind(DailyWind(speed=Weibull(mean=5.9, sd=3.3)), weight, check.positive("psi", psi))
    return _scenario([_snow(shape, 1), wind], **options)


def jcss_imposed(use: str = "office", *, area: float = 5.0, kappa: float = 1.778) -> Process:
    """The floor load of an "office" or a "residence" in the Danish report, in kN/m². Section 2.3 and table 1.

    These are the values of Sørensen et al. (2002), not those of the JCSS model code. The report has a reference area
    A₀ of 2 m², where the JCSS code has 20 m², so an office of 20 m² gets less than half the JCSS scatter here.

    `area` is the loaded area in m², which lowers the spatial part of the variance by A₀/A (A₀ = 2 m², and never a
    rise). `kappa` is the factor of the influence surface.
    """
    (mean, general, spatial, interval), (pulse_mean, pulse_spatial, pulse_interval) = _IMPOSED[
        check.choice("use", use, _IMPOSED)
    ]
    reduction = math.sqrt(min(2 / check.positive("area", area), 1) * check.positive("kappa", kappa))
    sustained = Gamma(mean=mean, sd=math.hypot(general, spatial * reduction))
    return Sustained(magnitude=sustained, interval=Exponential(mean=interval)) + Pulses(
        magnitude=Gamma(mean=pulse_mean, sd=pulse_spatial * reduction),
        interval=Exponential(mean=pulse_interval),
        duration=Uniform(low="1 d", high="3 d"),
    )


def danish_imposed(*, use: str = "office", **options: Any) -> Scenario:
    """The imposed load of an "office" or a "residence". Section 4.4; `options` as in `danish_snow`."""
    load = Load("imposed", jcss_imposed(use), factor=_VARIABLE_FACTOR, nominal=_IMPOSED_NOMINAL[use])
    return _scenario([load], **options)
