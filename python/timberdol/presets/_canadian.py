"""Western hemlock under the Canadian model: Wu, Niu and Zhu (2020); Yang, Zidek and Wong (2019)."""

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
    """Random constants for western hemlock, in MPa and hours. Table 3 of Wu et al. (2020).

    About 1.1% of members draw a threshold of 1 or more. They take no damage, and fail by overload alone.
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
    """A hemlock joist in bending under the Canadian residential floor load."""
    return Scenario(strength=_STRENGTHS["bending"], damage=foschi_yao_hemlock(), loads=_residential_loads())


def hemlock_floor_bayesian() -> Scenario:
    """That floor with the example constants of Yang, Zidek and Wong (2019), in psi and hours.

    The scenario is that of their damage-models repository: a nominal strength of 3,000 psi, a mean dead load of 1.05
    and 50 years. It is not the default of their abcADM package, which has 2,722 psi, 1.0 and 30 years. The constants
    are the authors' example from a preliminary analysis, and not a fit to their published hemlock tests.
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
    load: str = "snow",
    live_to_dead: float = 1.0,
    action: str = "bending",
    method: str = "canadian",
    snow: tuple[float, float, float] = (0.25, 0.40, 0.45),
) -> Scenario:
    """Hemlock under Chinese loads, as in Wu et al. (2020). Their γ* is 1/φ.

    `load` is "snow", "office", "residential", or "dead" alone, and `action` "bending" or "compression". The
    "canadian" `method` follows the damage through a load history. The "chinese" one is their eq. 1, for `form`:
    the 50-year maximum against a strength times K_A, K_P and K_Q3.

    `snow` is the tabulated pressure of the return periods 10, 50 and 100 years; the default is Beijing's. The first
    and the last fix the annual maximum, as in their table 6, and the middle one is the nominal.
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
