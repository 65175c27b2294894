"""Sørensen, Stang and Svensson (2002). φ is k_mod/γ_m, and their long-term limit state is "damage"."""

import dataclasses
import math
from typing import Any, Literal, TypeAlias, TypedDict, Unpack

import numpy as np

from timberdol import Beta, Exponential, Gamma, Gumbel, Load, Lognormal, Normal, Scenario, Uniform, Weibull
from timberdol._basics import checks as check
from timberdol.damage import BarrettFoschiRegression, DamageModel, FoschiYao, GerhardsRegression
from timberdol.loads import Constant, DailyWind, Gusts, Process, Pulses, Storms, Sustained

Model: TypeAlias = Literal["gerhards", "barrett_foschi", "foschi_yao"]
Shape: TypeAlias = Literal["rectangular", "triangular"]
Use: TypeAlias = Literal["office", "residence"]


class Options(TypedDict, total=False):
    """What every Danish scenario takes. `danish_snow` explains them."""

    model: Model
    strength_cov: float
    damage_cov: float
    statistical_uncertainty: bool
    dead_to_variable: float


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


def danish_damage(model: Model = "gerhards", *, statistical_uncertainty: bool = False) -> DamageModel:
    """Return a damage model for Nordic spruce, with its constants per hour.

    Parameters
    ----------
    model : {"gerhards", "barrett_foschi", "foschi_yao"}, default "gerhards"
        Which damage model to return.
    statistical_uncertainty : bool, default False
        If True, the constants are correlated normal variables, with the uncertainty of their estimates.

    Returns
    -------
    damage.DamageModel
        A `GerhardsRegression`, a `BarrettFoschiRegression` or a `FoschiYao`.

    Notes
    -----
    The threshold of 0.5 is the report's typical value. The short-term test of five minutes in the Foschi-Yao
    model is our assumption.

    Table 4 prints the correlation ρ(C, D) = 0.98, which cannot hold together with its other correlations. We
    use 0.96, the nearest two-digit value that can.

    References
    ----------
    Sørensen, Stang and Svensson (2002), tables 2 to 4.

    Examples
    --------
    >>> round(td.presets.danish_damage("barrett_foschi").median().stress_ratio("1 y"), 2)
    0.71
    """
    kind, estimates, correlation, assumed = _MODELS[check.choice("model", model, _MODELS)]
    options: dict[str, Any] = assumed | {"time_unit": "h"}
    if not check.flag("statistical_uncertainty", statistical_uncertainty):
        options |= {name: mean for name, (mean, _) in estimates.items()}
        return kind(**options)
    constants: dict[str, Any] = {name: Normal(mean=mean, sd=sd) for name, (mean, sd) in estimates.items()}
    return kind(**constants, **options, correlation=correlation)


def published_draws(model: DamageModel, count: int, seed: int) -> list[DamageModel]:
    """Draws of a model from `danish_damage`, by the errors of its constants. Any other model has none."""
    for kind, estimates, correlation, _ in _MODELS.values():
        if any(model == danish_damage(name) for name in _MODELS) and type(model) is kind:  # type: ignore[arg-type]
            names, matrix = list(estimates), np.eye(len(estimates))
            for first, second, value in correlation:
                matrix[names.index(first), names.index(second)] = matrix[
                    names.index(second), names.index(first)
                ] = value
            means, errors = np.array(list(estimates.values())).T
            drawn = means + errors * np.random.default_rng(seed).multivariate_normal(
                0 * means, matrix, 2 * count
            )
            # A constant cannot change its sign.
            kept = drawn[(drawn * means > 0).all(axis=1)][:count]
            return [dataclasses.replace(model, **dict(zip(names, row, strict=True))) for row in kept.tolist()]
    return []


def _scenario(
    variable: list[Load],
    *,
    model: Model = "gerhards",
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


def _snow(shape: Shape, duration_factor: float) -> Load:
    peak, per_year = Gumbel(mean=0.33, sd=0.21), 1.175
    packages = Pulses(
        magnitude=peak,
        interval=Exponential(mean=f"{1 / per_year:.6g} y"),
        duration_per_magnitude=Exponential(
            mean=f"{75 * check.positive('duration_factor', duration_factor):g} d"
        ),
        shape=check.choice("shape", shape, ("rectangular", "triangular")),
        overlap="max",
        unit="kN/m2",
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
        unit="Pa",
    )
    nominal = _annual_value(peak, per_year) * (1 + 2 * 3.5 * Gusts().intensity)
    shape_factor = Gumbel(mean=1, sd=0.215)
    return Load(
        "wind", process or storms, weight=weight, factor=factor, nominal=nominal, uncertainty=shape_factor
    )


def danish_snow(
    *, shape: Shape = "rectangular", duration_factor: float = 1.0, **options: Unpack[Options]
) -> Scenario:
    """Build the Danish scenario of snow packages that arrive as a Poisson process, in kN/m².

    Packages that overlap do not add up. In every Danish scenario, φ is k_mod/γ_m. To follow the report,
    analyse them with ``limit_state="damage"``.

    Parameters
    ----------
    shape : {"rectangular", "triangular"}, default "rectangular"
        The shape of a snow package through time.
    duration_factor : float, default 1
        A multiplier of the duration of the packages, as in the report's table 8.
    **options
        The options below, which every Danish scenario takes.

    Returns
    -------
    Scenario
        The scenario. Use `dataclasses.replace` to change a part of it.

    Other Parameters
    ----------------
    model : {"gerhards", "barrett_foschi", "foschi_yao"}, default "gerhards"
        The damage model, as in `danish_damage`.
    statistical_uncertainty : bool, default False
        Whether the damage constants are random, as in `danish_damage`.
    strength_cov : float, default 0.2
        The coefficient of variation V_R of the short-term strength.
    damage_cov : float, default 0
        The coefficient of variation V_Z of the model uncertainty of the damage.
    dead_to_variable : float, default 0
        The nominal dead load over the nominal variable load. It is (1 − κ)/κ, where κ is the variable share
        of the load.

    References
    ----------
    Sørensen, Stang and Svensson (2002), section 4.1.

    Examples
    --------
    >>> roof = td.presets.danish_snow(shape="triangular")
    >>> round(td.calibrate(roof, target_beta=3.2, limit_state="damage", factor_se=0.003, rng=1).factor, 1)
    0.8
    """
    return _scenario([_snow(shape, duration_factor)], **options)


def danish_wind(**options: Unpack[Options]) -> Scenario:
    """Build the Danish scenario of storms with gusts, in Pa.

    Parameters
    ----------
    **options
        The options of every Danish scenario: see `danish_snow`.

    Returns
    -------
    Scenario
        The scenario. Use `dataclasses.replace` to change a part of it.

    Notes
    -----
    The report gives neither the mean storm pressure nor its gust model in full. We assume a mean of 230 Pa, a
    duration of 1.76 ten-minute periods per Pa, the default `Gusts`, and a nominal pressure that includes a
    gust of 3.5 standard deviations.

    References
    ----------
    Sørensen, Stang and Svensson (2002), section 4.2.

    Examples
    --------
    >>> wall = td.presets.danish_wind(model="barrett_foschi")
    >>> wall.loads[0].process.peak.mean
    230.0
    """
    return _scenario([_wind(None, 1, _VARIABLE_FACTOR)], **options)


def danish_snow_and_wind(
    *, shape: Shape = "rectangular", wind_to_snow: float = 1.0, psi: float = 0.5, **options: Unpack[Options]
) -> Scenario:
    """Build the Danish scenario of snow with the daily wind as a companion load.

    Parameters
    ----------
    shape : {"rectangular", "triangular"}, default "rectangular"
        The shape of a snow package through time.
    wind_to_snow : float, default 1
        The effect of the characteristic wind load over that of the characteristic snow load. The report does
        not give it.
    psi : float, default 0.5
        The combination factor ψ of the wind, which is its factor in the design equation.
    **options
        The options of every Danish scenario: see `danish_snow`.

    Returns
    -------
    Scenario
        The scenario. Use `dataclasses.replace` to change a part of it.

    References
    ----------
    Sørensen, Stang and Svensson (2002), section 4.3, with the design by eq. 38.

    Examples
    --------
    >>> [(load.name, load.factor) for load in td.presets.danish_snow_and_wind().loads]
    [('snow', 1.5), ('wind', 0.5)]
    """
    weight = check.non_negative("wind_to_snow", wind_to_snow)
    wind = _wind(DailyWind(speed=Weibull(mean=5.9, sd=3.3)), weight, check.positive("psi", psi))
    return _scenario([_snow(shape, 1), wind], **options)


def jcss_imposed(use: Use = "office", *, area: float = 5.0, kappa: float = 1.778) -> Process:
    """Return the imposed floor load of the Danish report, in kN/m².

    Parameters
    ----------
    use : {"office", "residence"}, default "office"
        The use of the floor.
    area : float, default 5
        The loaded area A, in m². The spatial part of the variance is multiplied by A₀/A, but never by more
        than 1. The reference area A₀ is 2 m².
    kappa : float, default 1.778
        The factor κ for the shape of the influence surface.

    Returns
    -------
    loads.Process
        The sum of a sustained load and an intermittent load.

    Notes
    -----
    These are the values of Sørensen et al. (2002), not those of the JCSS model code. The report has a
    reference area of 2 m², where the JCSS code has 20 m². An office of 20 m² therefore gets less than half
    the JCSS scatter here.

    References
    ----------
    Sørensen, Stang and Svensson (2002), section 2.3 and table 1.

    Examples
    --------
    >>> office = td.presets.jcss_imposed("office")
    >>> round(float(office.maxima("50 y", count=1000, rng=1).mean()))
    3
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
        unit="kN/m2",
    )


def danish_imposed(*, use: Use = "office", **options: Unpack[Options]) -> Scenario:
    """Build the Danish scenario of an imposed floor load, in kN/m².

    Parameters
    ----------
    use : {"office", "residence"}, default "office"
        The use of the floor. The load is that of `jcss_imposed`.
    **options
        The options of every Danish scenario: see `danish_snow`.

    Returns
    -------
    Scenario
        The scenario. Use `dataclasses.replace` to change a part of it.

    References
    ----------
    Sørensen, Stang and Svensson (2002), section 4.4.

    Examples
    --------
    >>> td.presets.danish_imposed(use="office", strength_cov=0.15).loads[0].nominal
    2.97
    """
    load = Load("imposed", jcss_imposed(use), factor=_VARIABLE_FACTOR, nominal=_IMPOSED_NOMINAL[use])
    return _scenario([load], **options)
