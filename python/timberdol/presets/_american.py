"""Ellingwood, Hendrickson and Murphy (1988); Rosowsky and Fridley (1992); Fridley, Hunt and Senft (1996)."""

import math
from typing import Literal

from timberdol import Exponential, Load, Lognormal, Normal, Scenario, Weibull
from timberdol._basics import checks as check
from timberdol._basics import units
from timberdol.damage import DamageModel, FoschiYao, Gerhards, Madison
from timberdol.loads import BernoulliPulses, Constant, Process, Pulses, ScaledSeasons

#: The annual maximum roof snow load over the nominal one.
_ANNUAL_SNOW = Lognormal(mean=0.2, cov=0.87)
#: Modulus of rupture over the allowable stress F_b.
_GLULAM = {"SF": Weibull(shape=6.817, scale=3.393), "MM": Weibull(shape=4.087, scale=1.910, loc=0.866)}


def madison_curve() -> Madison:
    """Return the Madison curve for small clear specimens, with its constants per day.

    Returns
    -------
    damage.Madison
        The damage model.

    References
    ----------
    Ellingwood, Hendrickson and Murphy (1988), eq. 6.

    Examples
    --------
    >>> round(td.presets.madison_curve().stress_ratio("10 y"), 2)
    0.62
    """
    return Madison(a=1.5e4, b=21.6, threshold=0.18, time_unit="d")


def gerhards_select_structural() -> Gerhards:
    """Return the model of Gerhards for Select Structural lumber (SS), with its constants per day.

    Returns
    -------
    damage.Gerhards
        The damage model.

    References
    ----------
    Ellingwood, Hendrickson and Murphy (1988), eq. 7.

    Examples
    --------
    >>> round(td.presets.gerhards_select_structural().stress_ratio("10 y"), 2)
    0.64
    """
    return Gerhards(a=40.0, b=49.75, time_unit="d")


def gerhards_edge_knots() -> Gerhards:
    """Return the model of Gerhards for Douglas-fir 2 × 4s with edge knots (EK), with its constants per day.

    Returns
    -------
    damage.Gerhards
        The damage model.

    References
    ----------
    Ellingwood, Hendrickson and Murphy (1988), eq. 7.

    Examples
    --------
    >>> round(td.presets.gerhards_edge_knots().stress_ratio("10 y"), 2)
    0.5
    """
    return Gerhards(a=21.72, b=26.95, time_unit="d")


def _loads(mean_dead: float, snow: Process, factored: bool) -> list[Load]:
    return [
        Load("dead", Constant(Normal(mean=mean_dead, cov=0.1)), weight=1, factor=1.2 if factored else 1),
        Load("snow", snow, weight=4, factor=1.6 if factored else 1),
    ]


def _snow(pulses_per_year: int, probability: float) -> BernoulliPulses:
    return BernoulliPulses(
        annual_max=_ANNUAL_SNOW, pulses_per_year=pulses_per_year, season="182 d", probability=probability
    )


def glulam_roof(
    *,
    strength: Literal["SF", "MM"] = "SF",
    model: Literal["SS", "EK"] = "SS",
    pulses_per_year: int = 6,
    probability: float = 0.4,
    design: Literal["working_stress", "lrfd"] = "working_stress",
) -> Scenario:
    """Build the glulam roof beam of Ellingwood et al. (1988), under dead load and snow for 50 years.

    The nominal snow load is four times the dead load. The strength is the modulus of rupture over the
    allowable stress.

    Parameters
    ----------
    strength : {"SF", "MM"}, default "SF"
        Which of the paper's two data sets of strength to use.
    model : {"SS", "EK"}, default "SS"
        The constants of Gerhards' model: for Select Structural lumber, or for lumber with edge knots.
    pulses_per_year : int, default 6
        The number of time slots in the snow season of 182 days.
    probability : float, default 0.4
        The probability that a slot has snow.
    design : {"working_stress", "lrfd"}, default "working_stress"
        Working stress design has the allowable stress as the nominal strength, and is meant for φ = 1.15.
        Load and resistance factor design ("lrfd") has the 5% strength and the load factors 1.2 and 1.6.

    Returns
    -------
    Scenario
        The scenario. Use `dataclasses.replace` to change a part of it.

    References
    ----------
    Ellingwood, Hendrickson and Murphy (1988).

    Examples
    --------
    >>> td.reliability(td.presets.glulam_roof(), phi=1.15, rng=1).beta
    2.1...
    """
    factored = check.choice("design", design, ("working_stress", "lrfd")) == "lrfd"
    edge_knots = check.choice("model", model, ("SS", "EK")) == "EK"
    return Scenario(
        strength=_GLULAM[check.choice("strength", strength, _GLULAM)],
        damage=gerhards_edge_knots() if edge_knots else gerhards_select_structural(),
        loads=_loads(1.0, _snow(pulses_per_year, probability), factored),
        nominal_strength=None if factored else 1.0,
    )


def rosowsky_roof(*, model: Literal["gerhards", "madison", "foschi_yao"] = "gerhards") -> Scenario:
    """Build a roof that reproduces table 1 of Rosowsky and Fridley (1992) at φ = 1.15.

    The paper states neither the strength nor the load, so both were chosen to fit its results.

    Parameters
    ----------
    model : {"gerhards", "madison", "foschi_yao"}, default "gerhards"
        The damage model. "foschi_yao" has the paper's median constants for hemlock, converted to stress
        ratios at a strength of 6,936 psi.

    Returns
    -------
    Scenario
        The scenario. Use `dataclasses.replace` to change a part of it.

    References
    ----------
    Rosowsky and Fridley (1992), table 1.

    Examples
    --------
    >>> td.reliability(td.presets.rosowsky_roof(model="madison"), phi=1.15, rng=1).beta
    2.1...
    """
    strength, n = 6936, 1.29
    models: dict[str, DamageModel] = {
        "madison": madison_curve(),
        "gerhards": gerhards_select_structural(),
        "foschi_yao": FoschiYao(
            b=37.16,
            c=2.465e-7 * strength**n,
            n=n,
            threshold=0.533,
            ramp_rate=388_500 / strength,
            time_unit="h",
        ),
    }
    damage = models[check.choice("model", model, models)]
    return Scenario(
        strength=_GLULAM["SF"], damage=damage, loads=_loads(1.05, _snow(13, 0.2), False), nominal_strength=1
    )


def peirce_hall(
    *,
    shape: Literal["rectangular", "triangular"] = "rectangular",
    strength_cov: float | None = None,
    mean_duration: units.Duration = "5 d",
) -> Scenario:
    """Build the rafter of Fridley et al. (1996), under dead load and snow. Its strength is in psi.

    Parameters
    ----------
    shape : {"rectangular", "triangular"}, default "rectangular"
        The shape of the snow events.
    strength_cov : float, optional
        If it is given, the strength is a Weibull distribution with a mean of 5,330 psi and this coefficient
        of variation. If not, it has the shape 3.57 and the scale 6,580 psi.
    mean_duration : str or timedelta, default "5 d"
        The mean duration of a triangular event.

    Returns
    -------
    Scenario
        The scenario. Use `dataclasses.replace` to change a part of it.

    Notes
    -----
    The paper gives the shape and the scale above. It also states a mean of 5,330 psi and a coefficient of
    variation of 0.42, which do not agree with them. Give ``strength_cov=0.42`` to follow that second
    statement.

    The paper gives no parameters for the triangular events. Here the intervals between events have a
    coefficient of variation of 1, and their mean is such that about a quarter of the season's days have snow.
    Each season is scaled to the annual maximum of the rectangular model.

    References
    ----------
    Fridley, Hunt and Senft (1996).

    Examples
    --------
    >>> td.reliability(td.presets.peirce_hall(), phi=0.713, rng=1).pf
    0.01...
    """
    snow: Process = _snow(13, 0.2)
    if check.choice("shape", shape, ("rectangular", "triangular")) == "triangular":
        whole_days = -1 / math.expm1(-24 / units.hours("mean_duration", mean_duration))
        events = Pulses(
            magnitude=Lognormal(mean=1, cov=_ANNUAL_SNOW.cov),
            interval=Lognormal(mean=f"{whole_days / -math.log(1 - 0.25):.4g} d", cov=1),
            duration=Exponential(mean=mean_duration),
            shape="falling",
            season="150 d",
            step="1 d",
        )
        snow = ScaledSeasons(pulses=events, annual_max=_ANNUAL_SNOW)
    return Scenario(
        strength=Weibull(shape=3.57, scale=6580)
        if strength_cov is None
        else Weibull(mean=5330, cov=strength_cov),
        damage=Gerhards(a=40.0, b=49.7, time_unit="d"),
        loads=_loads(1.05, snow, True),
        stress_unit="psi",
    )
