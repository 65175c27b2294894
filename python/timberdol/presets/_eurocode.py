"""The reliability background of EN 1990:2023 (CEN/TC 250/SC 10, 2021), with loads that run through time.

Its variables and factors are from a secondary source: Köhler's JCSS_CodeCal_2_0. It has no duration of load.
"""

import dataclasses
import math
from collections.abc import Mapping, Sequence
from typing import Any, Literal, TypeAlias

from timberdol import Combination, Exponential, Load, Lognormal, Normal, Scenario
from timberdol._basics import checks as check
from timberdol._basics import units
from timberdol._codes.combinations import Variable, combinations, en1990_equations, listed_equations
from timberdol._codes.design_code import DesignCode
from timberdol._codes.load_models import EVENTS, Background
from timberdol.damage import DamageModel
from timberdol.loads import Constant, Process

from ._danish import danish_damage

Equation: TypeAlias = Literal["8.12", "8.13", "8.14"]

_CODE = DesignCode("en1995")
_PRODUCTS = {"timber": "solid", "glulam": "glulam"}
GAMMA_M = {name: _CODE["gamma_m"][product] for name, product in _PRODUCTS.items()}
#: Snow comes as in Sørensen et al. (2002). There it lasts 75 days for each kPa, and has a 50-year load of 0.90 kPa.
_PACKAGES_A_YEAR, _DAYS_OF_THE_50_YEAR_LOAD = 1.175, 75 * 0.90
_SYMBOLS = {"imposed": "L", "snow": "S"}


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
    variables = [Variable(name, psi_0=psi_0) for name, psi_0 in variable.items()]
    found = []
    for each in combinations(en1990_equations(_CODE, equation), variables):
        name, acting = each.equation.name, [x.name for x in each.factors]
        is_partial = len(acting) < len(variable) and name != "8.14a"
        if is_partial and not k_mod:
            continue
        if each.leading and len(variable) > 1:
            name += f", led by {each.leading.name}"
        if is_partial:
            name += f", with {' and '.join(acting) or 'permanent load'} alone"
        factors = dict.fromkeys(permanent, each.equation.permanent) | {
            x.name: v for x, v in each.factors.items()
        }
        found.append(
            Combination(name, factors, k_mod=max(k_mod[x] for x in ("permanent", *acting)) if k_mod else 1)
        )
    return sorted(found, key=lambda each: each.name != "8.14a")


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
        the 50-year load.

    Returns
    -------
    list of Combination
        For the `combinations` of a scenario. The factors are from secondary sources, and λ from before the NDS of 2024.

    Examples
    --------
    >>> [each.name for each in td.presets.asce7_combinations(snow="snow")]
    ['1.4D', '1.2D + 1.0S']
    """
    code = DesignCode("nds", method="lrfd", edition=check.choice("edition", edition, ("7-22", "earlier")))
    names = {action: name for action, name in {"snow": snow, "imposed": live}.items() if name}
    found = []
    for equation in listed_equations(code):
        if "wind" not in equation.factors and (equation.needs is None or equation.needs in names):
            acting = {action: factor for action, factor in equation.factors.items() if action in names}
            name = " + ".join([f"{equation.permanent}D", *(f"{v}{_SYMBOLS[k]}" for k, v in acting.items())])
            factors = {dead: equation.permanent} | {names[k]: v for k, v in acting.items()}
            found.append(Combination(name, factors, k_mod=equation.time_factor or 1))
    return found


def _process(load: str, structure: Any, duration: units.Duration | None) -> Process:
    """Each has the Gumbel distribution of the background as its 50-year maximum."""
    background = Background.of(_CODE, load)
    if (
        isinstance(structure, str)
        and check.choice("time_structure", structure, ("events", "sustained")) == "events"
    ):
        per_year, usual = EVENTS.get(load, (_PACKAGES_A_YEAR, None))
        if duration or usual:
            return background.events(per_year, duration=duration or usual)
        days = Exponential(mean=f"{_DAYS_OF_THE_50_YEAR_LOAD / background.characteristic:.3g} d")
        return background.events(per_year, duration_per_magnitude=days, shape="triangular")
    if duration is not None:
        raise ValueError(f"duration has a meaning only for time_structure='events', got {duration!r}")
    if isinstance(structure, str):
        return background.sustained()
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
    scaled: Process = dataclasses.replace(process, annual_max=background.largest_of(1), unit=None, **snowy)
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
    strength = Lognormal(
        mean=1, cov=_CODE["bending_cov"][_PRODUCTS[check.choice("material", material, _PRODUCTS)]]
    )
    is_variable = check.choice("load", load, [*_CODE["variable_loads"], "permanent"]) != "permanent"
    share, own = (
        float(check.array(k, check.number(k, v), 0, 1))
        for k, v in {"variable_share": variable_share, "self_weight_share": self_weight_share}.items()
    )
    permanent, rule = 1 - share if is_variable else 1, _CODE["permanent_load"]
    dead, nominal = Constant(Normal(mean=1, cov=rule["cov"])), rule["own_weight_over_its_mean"]
    loads = [
        Load("self-weight", dead, weight=permanent * own * nominal, nominal=nominal),
        Load("permanent", dead, weight=permanent * (1 - own)),
    ]
    psi_0: dict[str, float] = {}
    if is_variable:
        background, process = Background.of(_CODE, load), _process(load, time_structure, duration)
        nominal, psi_0 = (
            background.characteristic,
            {load: _CODE["psi"]["office" if load == "imposed" else load][0]},
        )
        loads.append(
            Load(load, process, weight=share * nominal, nominal=nominal, uncertainty=background.uncertainty)
        )
    return Scenario(
        strength=strength,
        damage=danish_damage() if damage is None else damage,
        loads=loads,
        load_uncertainty=Lognormal(
            mu=0, sigma=math.sqrt(2) * Lognormal(mean=1, cov=_CODE["model_cov"]["resistance"]).sigma
        ),
        combinations=en1990_combinations(["self-weight", "permanent"], psi_0, equation, k_mod=k_mod),
    )
