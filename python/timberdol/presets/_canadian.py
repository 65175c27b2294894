"""Western hemlock under the Canadian model: Wu, Niu and Zhu (2020); Yang, Zidek and Wong (2019)."""

from typing import Literal

from timberdol import Exponential, Gamma, Gumbel, Load, Lognormal, Normal, Scenario
from timberdol._basics import checks as check
from timberdol.damage import FoschiYao, FoschiYaoBayesian
from timberdol.loads import BernoulliPulses, Constant, Cyclic, Process, Pulses, Sustained

#: Wu's table 3, in MPa.
_STRENGTHS = {"bending": Lognormal(mean=47.83, cov=0.41), "compression": Lognormal(mean=34.12, cov=0.246)}
#: Wu's table 4: mean and COV of the 50-year maximum over the nominal load.
_MAXIMA = {"office": (0.524, 0.288), "residential": (0.644, 0.233), "snow": (1.04, 0.22)}
#: Wu's table 5: the same of the sustained and the extraordinary floor load.
_FLOORS = {"office": ((0.193, 0.461), (0.178, 0.687)), "residential": ((0.252, 0.321), (0.234, 0.538))}


def foschi_yao_hemlock() -> FoschiYao:
    """Return the model of Foschi and Yao with random constants for western hemlock, in MPa and hours.

    About 1.1% of the members draw a threshold of 1 or more. They take no damage, and fail by overload alone.

    Returns
    -------
    damage.FoschiYao
        The damage model.

    References
    ----------
    Wu, Niu and Zhu (2020), table 3.

    Examples
    --------
    >>> model = td.presets.foschi_yao_hemlock()
    >>> round(model.median().stress_ratio("10 y", strength=45), 1)
    0.6
    """
    return FoschiYao(
        b=Lognormal(mean=37.161, cov=0.281),
        c=Lognormal(mean=1.623e-4, cov=0.574),
        n=Lognormal(mean=1.29, cov=0.075),
        threshold=Lognormal(mean=0.533, cov=0.298),
        ramp_rate=2678.2,
        time_unit="h",
        stress_unit="MPa",
    )


def _residential_loads() -> list[Load]:
    sustained = Sustained(magnitude=Gamma(shape=3.122, scale=0.0481), interval=Exponential(mean="10 y"))
    crowds = Pulses(
        magnitude=Gamma(shape=0.826, scale=0.1023),
        gap=Exponential(mean="1 y"),
        duration=Exponential(mean="0.03835 y"),
    )
    return [
        Load("dead", Constant(Normal(mean=1.05, sd=0.1)), weight=0.25, factor=1.25),
        Load("live", sustained + crowds, weight=1, factor=1.5),
    ]


def hemlock_floor() -> Scenario:
    """Build a hemlock joist in bending, under the Canadian residential floor load for 50 years.

    The strength is in MPa. The live load is a sustained load plus short pulses, and its nominal value is four
    times the dead load. The load factors are 1.25 and 1.5.

    Returns
    -------
    Scenario
        The scenario. Use `dataclasses.replace` to change a part of it.

    References
    ----------
    Wu, Niu and Zhu (2020), table 3, for the strength and the damage constants.

    Examples
    --------
    >>> round(td.reliability(td.presets.hemlock_floor(), phi=0.6, beta_se=0.01, rng=1).beta, 1)
    3.8
    """
    return Scenario(strength=_STRENGTHS["bending"], damage=foschi_yao_hemlock(), loads=_residential_loads())


def hemlock_floor_bayesian() -> Scenario:
    """Build the floor of `hemlock_floor` with the example constants of Yang et al. (2019), in psi and hours.

    Returns
    -------
    Scenario
        The scenario. Use `dataclasses.replace` to change a part of it.

    Notes
    -----
    The scenario is that of the authors' repository damage-models: a nominal strength of 3,000 psi, a mean
    dead load of 1.05, and 50 years. It is not the default of their abcADM package, which has 2,722 psi, 1.0
    and 30 years.

    The constants are the authors' example from a preliminary analysis. They are not a fit to their published
    hemlock tests.

    References
    ----------
    Yang, Zidek and Wong (2019).

    Examples
    --------
    >>> round(td.reliability(td.presets.hemlock_floor_bayesian(), phi=1.2, beta_se=0.005, rng=1).pf, 2)
    0.04
    """
    damage = FoschiYaoBayesian(
        a=Lognormal(mu=-7.5, sigma=0.5),
        b=Lognormal(mu=3.2, sigma=0.2),
        c=Lognormal(mu=-22, sigma=0.3),
        n=Lognormal(mu=-1, sigma=0.2),
        threshold_odds=Lognormal(mu=0.15, sigma=0.05),
        ramp_rate=388_440,
        time_unit="h",
        stress_unit="psi",
    )
    return Scenario(strength=None, damage=damage, loads=_residential_loads(), nominal_strength=3000)


def _live_history(load: str, snow: Gumbel) -> Process:
    if load == "snow":
        return BernoulliPulses(annual_max=snow, pulses_per_year=10, season="5 mo")
    sustained, extraordinary = (Gumbel(mean=mean, cov=cov) for mean, cov in _FLOORS[load])
    weekly = Cyclic(magnitude=extraordinary, interval="10 y", duration="4 h", cycle="1 w")
    return Sustained(magnitude=sustained, interval="10 y") + weekly


def chinese_hemlock(
    *,
    load: Literal["snow", "office", "residential", "dead"] = "snow",
    live_to_dead: float = 1.0,
    action: Literal["bending", "compression"] = "bending",
    method: Literal["canadian", "chinese"] = "canadian",
    snow: tuple[float, float, float] = (0.25, 0.40, 0.45),
) -> Scenario:
    """Build a hemlock member under Chinese loads, as in Wu et al. (2020).

    The strength is in MPa. The paper's partial factor γ* is 1/φ.

    Parameters
    ----------
    load : {"snow", "office", "residential", "dead"}, default "snow"
        The variable load that acts with the dead load. "dead" means the dead load alone.
    live_to_dead : float, default 1
        The nominal variable load over the nominal dead load.
    action : {"bending", "compression"}, default "bending"
        Which strength applies.
    method : {"canadian", "chinese"}, default "canadian"
        The Canadian method follows the damage through a load history. The Chinese method is the paper's eq.
        1, and is meant for `timberdol.form`. It compares the 50-year maximum load with the strength times the
        random factors K_A, K_P and K_Q3.
    snow : tuple of three floats, default (0.25, 0.40, 0.45)
        The tabulated snow pressures for the return periods of 10, 50 and 100 years. The default is that of
        Beijing. The first and the last fix the annual maximum, as in the paper's table 6. The middle one is
        the nominal load.

    Returns
    -------
    Scenario
        The scenario. Use `dataclasses.replace` to change a part of it.

    References
    ----------
    Wu, Niu and Zhu (2020).

    Examples
    --------
    >>> round(td.form(td.presets.chinese_hemlock(load="snow", method="chinese"), phi=0.5).beta, 2)
    2.84
    """
    alone = check.choice("load", load, (*_MAXIMA, "dead")) == "dead"
    strength = _STRENGTHS[check.choice("action", action, _STRENGTHS)]
    weight = check.non_negative("live_to_dead", live_to_dead)
    loads = [Load("dead", Constant(Normal(mean=1.06, cov=0.07)), factor=1.35 if alone else 1.2)]
    if check.choice("method", method, ("canadian", "chinese")) == "canadian":
        if not alone:
            history = _live_history(load, Gumbel.from_return_values({10: snow[0], 100: snow[2]}))
            loads.append(
                Load(load, history, weight=weight, factor=1.4, nominal=snow[1] if load == "snow" else 1)
            )
        return Scenario(strength=strength, damage=foschi_yao_hemlock(), loads=loads)
    if not alone:
        mean, cov = _MAXIMA[load]
        loads.append(Load(load, Constant(Gumbel(mean=mean, cov=cov)), weight=weight, factor=1.4))
    multipliers = {
        "K_A": Normal(mean=1, cov=0.05 if action == "bending" else 0.03),
        "K_P": Normal(mean=1, cov=0.05),
        "K_Q3": Normal(mean=0.576 if alone else 0.72, cov=0.12),
    }
    return Scenario(
        strength=strength,
        loads=loads,
        strength_uncertainty=multipliers,
        load_uncertainty=Normal(mean=1, cov=0.05),
    )
