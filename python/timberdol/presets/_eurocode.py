"""The reliability background of EN 1990:2023 (CEN/TC 250/SC 10, 2021), with loads that run through time.

Its variables and factors are from a secondary source: Köhler's JCSS_CodeCal_2_0. It has no duration of load.
"""

import dataclasses
import math
from collections.abc import Mapping, Sequence
from typing import Any, Literal, TypeAlias

from timberdol import Combination, Exponential, Gumbel, Load, Lognormal, Normal, Scenario, Uniform, Weibull
from timberdol._basics import checks as check
from timberdol._basics import units
from timberdol.damage import DamageModel
from timberdol.loads import Constant, Process, Pulses, Sustained

from ._danish import danish_damage

Equation: TypeAlias = Literal["8.12", "8.13", "8.14"]

GAMMA_M = {"timber": 1.3, "glulam": 1.25}
_STRENGTH_COV = {"timber": 0.2, "glulam": 0.15}
_MODEL_COV, _PERMANENT, _SELF_WEIGHT = 0.1, Normal(mean=1, cov=0.1), 0.95
_GAMMA_G, _GAMMA_Q, _XI, _YEARS = 1.35, 1.5, 0.85, 50


@dataclasses.dataclass(frozen=True)
class _Variable:
    #: Of the 50-year maximum, whose mean is 1.
    cov: float
    uncertainty: Lognormal
    characteristic: float
    psi_0: float
    basic_years: int
    #: How its events come: so many a year, and the other arguments of `Pulses`.
    per_year: float
    events: Mapping[str, Any]


#: Snow and storms come as in Sørensen et al. (2002), whose snow lasts 75 days for each kPa and has a 50-year load of
#: 0.90 kPa. Ten minutes is the duration of wind in the NDS. Crowds are those of an office in the JCSS model code.
_VARIABLES = {
    "wind": _Variable(0.14, Lognormal(mean=0.97, cov=0.26), 1.083408, 0.6, 1, 9.4, {"duration": "10 min"}),
    "snow": _Variable(
        0.20,
        Lognormal(mean=0.81, cov=0.26),
        0.820777,
        0.5,
        1,
        1.175,
        {"duration_per_magnitude": Exponential(mean=f"{75 * 0.90 / 0.820777:.3g} d"), "shape": "triangular"},
    ),
    "imposed": _Variable(
        0.26, Lognormal(mean=1, cov=0.1), 1.35, 0.7, 5, 1 / 0.3, {"duration": Uniform(low="1 d", high="3 d")}
    ),
}


def en1990_combinations(
    permanent: Sequence[str] = ("dead",),
    variable: Mapping[str, float] | None = None,
    equation: Equation = "8.12",
    *,
    k_mod: Mapping[str, float] | None = None,
) -> list[Combination]:
    """List the combinations of EN 1990:2023, with γ_G = 1.35, γ_Q = 1.5 and ξ = 0.85.

    Parameters
    ----------
    permanent : list of str, default ["dead"]
        The names of the permanent loads.
    variable : mapping of str to float, optional
        The name of each variable load, and its ψ_0.
    equation : {"8.12", "8.13", "8.14"}, default "8.12"
        The first two were 6.10 and 6.10a/b in the edition of 2002.
    k_mod : mapping of str to float, optional
        That of "permanent" and of each variable load. Each combination then takes that of its shortest load, as in
        EN 1995, and those with fewer loads are added, since their k_mod may be lower.

    Returns
    -------
    list of Combination
        For the `combinations` of a scenario. The factors are from a secondary source.

    Examples
    --------
    >>> [each.name for each in td.presets.en1990_combinations(["dead"], {"snow": 0.5}, "8.13")]
    ['8.13a', '8.13b']
    """
    check.choice("equation", equation, ("8.12", "8.13", "8.14"))
    permanent, variable = [permanent] if isinstance(permanent, str) else permanent, variable or {}
    if k_mod is not None and not k_mod.keys() >= {"permanent", *variable}:
        raise ValueError(
            f"k_mod must have 'permanent' and each of {list(variable)}, got {check.brief(k_mod)}"
        )
    check.whole("the number of variable loads", len(variable), 0, 8)
    subsets = [
        [x for k, x in enumerate(variable) if bits >> k & 1] for bits in reversed(range(2 ** len(variable)))
    ]

    def combination(name: str, on_permanent: float, acting: list[str], leading: str | None) -> Combination:
        factors = dict.fromkeys(permanent, on_permanent) | {
            x: _GAMMA_Q * (1 if x == leading else variable[x]) for x in acting
        }
        name += f", led by {leading}" * bool(leading and len(variable) > 1)
        name += f", with {' and '.join(acting) or 'permanent load'} alone" * (
            len(acting) < len(variable) and name != "8.14a"
        )
        return Combination(
            name, factors, k_mod=1 if k_mod is None else max(k_mod[x] for x in ("permanent", *acting))
        )

    found = [combination("8.14a", _GAMMA_G, [], None)] * (equation == "8.14")
    for acting in subsets if k_mod else subsets[:1]:
        if equation == "8.13" or (equation == "8.12" and not acting):
            found.append(combination(equation + "a" * (equation == "8.13"), _GAMMA_G, acting, None))
        name, reduced = (equation, 1) if equation == "8.12" else (f"{equation}b", _XI)
        found += [combination(name, reduced * _GAMMA_G, acting, leading) for leading in acting]
    return found


def asce7_combinations(
    dead: str = "dead",
    *,
    snow: str | None = None,
    live: str | None = None,
    edition: Literal["7-22", "earlier"] = "7-22",
) -> list[Combination]:
    """List the combinations of ASCE 7 for gravity loads, each with the λ of the NDS for occupancy and snow.

    Parameters
    ----------
    dead, snow, live : str
        The names of the loads. Leave out those that do not act.
    edition : {"7-22", "earlier"}, default "7-22"
        ASCE 7-22 has a factor of 1.0 on a snow load that is targeted at a reliability. Earlier editions have 1.6 on
        the 50-year load. No source was seen for snow together with live load in 7-22, so that is refused.

    Returns
    -------
    list of Combination
        For the `combinations` of a scenario. The factors are from secondary sources, and λ from before the NDS of 2024.

    Examples
    --------
    >>> [each.name for each in td.presets.asce7_combinations(snow="snow")]
    ['1.4D', '1.2D + 1.0S']
    """
    newest = check.choice("edition", edition, ("7-22", "earlier")) == "7-22"
    if newest and snow and live:
        raise ValueError(
            "edition must be 'earlier' for snow with live load, or give your own Combination, got '7-22'"
        )
    listed = [(0.6, {"D": 1.4})] + [(0.8, {"D": 1.2, "L": 1.6, "S": 0.5})] * bool(live)
    listed += [(0.8, {"D": 1.2, "S": 1.0 if newest else 1.6, "L": 1.0})] * bool(snow)
    names = {symbol: name for symbol, name in {"D": dead, "S": snow, "L": live}.items() if name}
    return [
        Combination(
            " + ".join(f"{v}{k}" for k, v in factors.items() if k in names),
            {names[k]: v for k, v in factors.items() if k in names},
            k_mod=time_effect,
        )
        for time_effect, factors in listed
    ]


def _process(variable: _Variable, structure: Any, duration: units.Duration | None) -> Process:
    """Each has the Gumbel distribution of the background as its 50-year maximum."""
    lifetime = Gumbel(mean=1, cov=variable.cov)

    def largest_of(years: float) -> Gumbel:
        return Gumbel(loc=lifetime.loc + lifetime.scale * math.log(years / _YEARS), scale=lifetime.scale)

    if (
        isinstance(structure, str)
        and check.choice("time_structure", structure, ("events", "sustained")) == "events"
    ):
        # The largest of a Poisson number of exponential peaks has a Gumbel distribution.
        peaks = Weibull(shape=1, loc=largest_of(1 / variable.per_year).loc, scale=lifetime.scale)
        events = variable.events if duration is None else {"duration": duration}
        return Pulses(
            magnitude=peaks,
            interval=Exponential(mean=f"{1 / variable.per_year!r} y"),
            overlap="max",
            **events,
        )
    if duration is not None:
        raise ValueError(f"duration has a meaning only for time_structure='events', got {duration!r}")
    if isinstance(structure, str):
        return Sustained(magnitude=largest_of(variable.basic_years), interval=f"{variable.basic_years} y")
    from timberdol.loads import ResampledWinters

    if hasattr(structure, "unusable"):
        # A winter without snow has no shape to scale.
        structure = ResampledWinters(
            winters=tuple(daily[:365] for daily in structure.winters.values() if daily.any())
        )
    process = getattr(structure, "process", structure)
    if not hasattr(process, "annual_max"):
        raise TypeError(
            "time_structure must be a word, a snow record or a process with an annual_max, got "
            f"{check.brief(structure)}"
        )
    snowy = {"winters": tuple(filter(any, process.winters))} if isinstance(process, ResampledWinters) else {}
    scaled: Process = dataclasses.replace(process, annual_max=largest_of(1), **snowy)
    return scaled


def eurocode(
    material: Literal["timber", "glulam"] = "timber",
    load: Literal["snow", "wind", "imposed", "permanent"] = "snow",
    variable_share: float = 0.5,
    self_weight_share: float = 0.8,
    equation: Equation = "8.12",
    *,
    damage: DamageModel | None = None,
    time_structure: Any = "events",
    duration: units.Duration | None = None,
    k_mod: Mapping[str, float] | None = None,
) -> Scenario:
    """Build a member in bending from the reliability background of EN 1990:2023. Its φ is k_mod/γ_M.

    Parameters
    ----------
    material : {"timber", "glulam"}, default "timber"
        Solid timber has a γ_M of 1.3, and glulam of 1.25.
    load : {"snow", "wind", "imposed", "permanent"}, default "snow"
        The variable load, or "permanent" for none.
    variable_share : float, default 0.5
        a_Q, the variable load's share of the whole.
    self_weight_share : float, default 0.8
        a_G, the self-weight's share of the permanent load.
    equation : {"8.12", "8.13", "8.14"}, default "8.12"
        The combinations: see `en1990_combinations`.
    damage : damage.DamageModel, optional
        By default, Gerhards' model as Sørensen et al. (2002) fitted it.
    time_structure : {"events", "sustained"}, snow record, fit or process, default "events"
        How the load runs through time, on which the background is silent. The events are triangular snow packages,
        storms whose peak lasts ten minutes, and crowds of 1 to 3 days. "sustained" holds each value for the
        background's basic period, 1 or 5 years. A record, or a process with an `annual_max`, lends its winters. The
        50-year maximum is the background's in every case.
    duration : str or timedelta, optional
        Makes the events rectangles of this length.
    k_mod : mapping of str to float, optional
        That of "permanent" and of the variable load, if the combinations are to have their own. φ is then 1/γ_M.

    Returns
    -------
    Scenario
        The member. The resistance model's uncertainty divides the load, so that it acts on the damage too.

    Examples
    --------
    >>> round(td.form(td.presets.eurocode("timber", "snow", 0.5, 0.8), phi=1 / 1.3).beta, 3)
    3.2
    """
    strength = Lognormal(mean=1, cov=_STRENGTH_COV[check.choice("material", material, _STRENGTH_COV)])
    variable = _VARIABLES.get(check.choice("load", load, [*_VARIABLES, "permanent"]))
    share, own = (
        float(check.array(k, check.number(k, v), 0, 1))
        for k, v in {"variable_share": variable_share, "self_weight_share": self_weight_share}.items()
    )
    permanent = 1 - share if variable else 1
    loads = [
        Load(
            "self-weight", Constant(_PERMANENT), weight=permanent * own * _SELF_WEIGHT, nominal=_SELF_WEIGHT
        ),
        Load("permanent", Constant(_PERMANENT), weight=permanent * (1 - own)),
    ]
    if variable:
        process, nominal = _process(variable, time_structure, duration), variable.characteristic
        loads.append(
            Load(load, process, weight=share * nominal, nominal=nominal, uncertainty=variable.uncertainty)
        )
    return Scenario(
        strength=strength,
        damage=danish_damage() if damage is None else damage,
        loads=loads,
        load_uncertainty=Lognormal(mu=0, sigma=math.sqrt(2) * Lognormal(mean=1, cov=_MODEL_COV).sigma),
        combinations=en1990_combinations(
            ["self-weight", "permanent"], {load: variable.psi_0} if variable else {}, equation, k_mod=k_mod
        ),
    )
