"""Ellingwood, Hendrickson and Murphy (1988); Rosowsky and Fridley (1992); Fridley, Hunt and Senft (1996)."""

import math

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
    """The Madison curve for small clear specimens, per day. Eq. 6 of Ellingwood et al. (1988)."""
    return Madison(a=1.5e4, b=21.6, threshold=0.18, time_unit="d")


def gerhards_select_structural() -> Gerhards:
    """Select Structural lumber (SS), per day. Eq. 7 of Ellingwood et al. (1988)."""
    return Gerhards(a=40.0, b=49.75, time_unit="d")


def gerhards_edge_knots() -> Gerhards:
    """Douglas-fir 2 × 4s with edge knots (EK), per day. Eq. 7 of Ellingwood et al. (1988)."""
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
    strength: str = "SF",
    model: str = "SS",
    pulses_per_year: int = 6,
    probability: float = 0.4,
    design: str = "working_stress",
) -> Scenario:
    """The glulam roof beam of Ellingwood et al. (1988).

    `strength` is their data set "SF" or "MM", and `model` their damage constants "SS" or "EK". "working_stress"
    `design` has the allowable stress as nominal strength and is meant for φ = 1.15. "lrfd" has the 5% strength and
    the load factors 1.2 and 1.6.
    """
    factored = check.choice("design", design, ("working_stress", "lrfd")) == "lrfd"
    edge_knots = check.choice("model", model, ("SS", "EK")) == "EK"
    return Scenario(
        strength=_GLULAM[check.choice("strength", strength, _GLULAM)],
        damage=gerhards_edge_knots() if edge_knots else gerhards_select_structural(),
        loads=_loads(1.0, _snow(pulses_per_year, probability), factored),
        nominal_strength=None if factored else 1.0,
    )


def rosowsky_roof(*, model: str = "gerhards") -> Scenario:
    """A roof that fits table 1 of Rosowsky and Fridley (1992) at φ = 1.15. They state neither strength nor load.

    `model` is "madison", "gerhards" or "foschi_yao". The last has their median constants for hemlock, put into
    stress ratios at a strength of 6,936 psi.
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
    *, shape: str = "rectangular", strength_cov: float | None = None, mean_duration: units.Duration = "5 d"
) -> Scenario:
    """The rafter of Fridley et al. (1996), under "rectangular" or "triangular" snow.

    The strength is their Weibull, shape 3.57 and scale 6,580 psi. They also state a mean of 5,330 psi and a COV of
    0.42, which does not agree with that: give `strength_cov` to use that mean instead.

    They give no parameters for the triangular events. Here `mean_duration` is that of an event, the intervals have
    a COV of 1 and are such that about a quarter of the season's days have snow, and each season is scaled to the
    annual maximum of the rectangular model.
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
