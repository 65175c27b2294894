"""k_mod and γ_M for a code, over a grid of design cases."""

import dataclasses
import itertools
import math
import os
import warnings
from collections.abc import Callable, Iterable, Mapping
from typing import Any, Literal

import numpy as np

from timberdol import AccuracyWarning, Case, Scenario, Table, presets, sweep
from timberdol._basics import checks as check
from timberdol._basics.checks import Array
from timberdol._basics.record import FrozenMap
from timberdol._basics.result import Result, result
from timberdol._basics.runner import Rng, seed_from
from timberdol._codes.design_code import DesignCode
from timberdol.damage import DamageModel
from timberdol.loads import Constant
from timberdol.presets._eurocode import GAMMA_M

from ._code_intervals import ModelWithDoubt, interval


@dataclasses.dataclass(frozen=True)
class _Load:
    """Its arguments of the preset, its weight by default, and what the codes give it. K_D is on its base of 0.8."""

    arguments: Mapping[str, Any]
    weight: float
    modelled_as: str
    en_class: str
    nds: float
    csa: float

    @property
    def k_mod(self) -> float:
        return float(DesignCode("en1995")["k_mod"]["1"][self.en_class])


_LRFD = DesignCode("nds", method="lrfd")
_LAMBDA = {each.get("needs", "permanent"): each["time_factor"] for each in _LRFD["combinations"]}
_LOADS = {
    "permanent": _Load(
        {"load": "permanent"}, 0.0, "constant for 50 years", "permanent", _LAMBDA["permanent"], 0.65
    ),
    "storage": _Load(
        {"load": "imposed", "time_structure": "sustained"},
        0.0,
        "imposed load, each value held 5 years",
        "long",
        _LRFD["storage_lambda"],
        0.65,
    ),
    "imposed": _Load({"load": "imposed"}, 0.5, "crowds of 1 to 3 days", "medium", _LAMBDA["imposed"], 1.0),
    "snow": _Load(
        {"load": "snow"}, 0.1, "triangular packages of weeks to months", "medium", _LAMBDA["snow"], 1.0
    ),
    "wind": _Load({"load": "wind"}, 0.4, "each storm's peak held 10 minutes", "short", _LAMBDA["wind"], 1.15),
    "gust": _Load(
        {"load": "wind", "duration": "2 s"},
        0.0,
        "each storm's peak held 2 seconds",
        "instantaneous",
        _LAMBDA["wind"],
        1.15,
    ),
}
#: The values of φ = k_mod/γ_M at which each case's β is found, in the long term and in the short.
_PHIS = np.geomspace(0.28, 1.0, 8)
_Found = Literal["k_mod", "gamma_m", "both"]
_BOTH = (
    "γ_M meets the target on average over these loads. Each k_mod also makes up for what its own load then lacks or "
    "has to spare, so it is no pure effect of duration, and it changes with the list of loads.\n"
)


@result
class CodeCalibration(Result):
    """The result of `code_calibration`.

    Attributes
    ----------
    factors : Table
        For each damage ``model``, ``material`` and ``load``: ``k_mod``, ``gamma_m``, the sampling error of the one
        that was found, and the mean β before and after. ``low`` and ``high`` are the 90% interval of k_mod that the
        tests behind that model leave, where their errors are known.
    cases : Table
        For each case: ``beta_short`` with today's γ_M and no damage, ``beta_before`` with damage and today's factors,
        and ``beta_after`` with the factors that were found.
    classes : Table
        For each load: how it was modelled, the range of k_mod over the models, and what three codes give it. ``low``
        and ``high`` are the 90% interval from the tests and the choice of model together, with each model as likely.
    target_beta : float or None
        The target, or None if each case was to keep its short-term β.
    seed : int
        The seed that was used.
    find : str
        Which factors were free to change.
    models : mapping of str to damage.DamageModel
        The damage models.

    Examples
    --------
    >>> found = td.studies.code_calibration(loads=["snow"], variable_shares=[0.5], self_weight_shares=[0.8], rng=1)
    >>> found.classes["en1995"].tolist()
    [0.8]
    """

    factors: Table
    cases: Table
    classes: Table
    target_beta: float | None
    seed: int
    find: _Found = "k_mod"
    models: Mapping[str, DamageModel] = FrozenMap({})

    def to_dict(self) -> dict[str, Any]:
        """Its figures as plain numbers and lists."""
        return {name: each for name, each in super().to_dict().items() if name != "models"} | {
            name: getattr(self, name).to_dict() for name in ("factors", "cases", "classes")
        }

    def _columns(self) -> Mapping[str, Any]:
        return self.factors.columns

    def _of_intervals(self) -> str:
        if self.find == "gamma_m":
            return (
                "The choice of damage model is the doubt that is shown. That in "
                "the tests behind each is not counted."
            )
        rows = self.factors.rows
        exact = dict.fromkeys(
            row["model"]
            for row in rows
            if not any(x.get("low") != x.get("high") for x in rows if x["model"] == row["model"])
        )
        text = "Each interval holds 90% of the doubt from the tests behind the damage models"
        text += (
            " and from the choice among them."
            if len(self.models) > 1
            else ". Give several models to include the choice among them."
        )
        return text + (
            f" The errors of the tests behind {', '.join(exact)} are not known, and not counted."
            if exact
            else ""
        )

    def _text(self) -> str:
        aim = (
            "keep each case's short-term β"
            if self.target_beta is None
            else f"best meet β = {self.target_beta:g}"
        )
        return (
            f"The factors that {aim}, over {len(self.cases):,} cases. Each se is the sampling error "
            f"alone.\n{self.factors}\n"
            "beta_short has today's γ_M and no damage, and beta_before has today's γ_M and k_mod.\n"
            "With damage, each case also passes the check of its permanent load alone.\n"
            f"{_BOTH if self.find == 'both' else ''}{self._of_intervals()}\n"
            "Beside the codes, whose values are from secondary sources. CSA's K_D is times its base "
            f"of 0.8.\n{self.classes}"
        )


def _weighted(field: str, given: Any, known: Mapping[str, float]) -> dict[str, float]:
    weights = (
        given if isinstance(given, Mapping) else dict.fromkeys([given] if isinstance(given, str) else given)
    )
    check.whole(f"the number of {field}", len(weights), 1, len(known))
    return {
        check.choice(f"each of {field}", name, known): known[name]
        if weight is None
        else check.non_negative(f"the weight of {name}", weight)
        for name, weight in weights.items()
    }


class _Curves:
    """β against ln φ, for each case."""

    def __init__(self, cases: list[Case], limit_state: Any, options: dict[str, Any]) -> None:
        stem = options.get("checkpoint")
        options = options | {"checkpoint": stem and f"{os.fspath(stem)}.{limit_state}"}
        found = sweep(cases, phi=_PHIS, limit_state=limit_state, **options)
        for error in filter(None, found.columns["error"]):
            raise ValueError(error)
        betas = found["beta"].reshape(len(cases), -1)
        self.errors = np.median(found["beta_se"].reshape(betas.shape), axis=1)
        self._spline = check.extra("scipy.interpolate", "fit").CubicSpline(
            np.log(_PHIS), betas.T, bc_type="natural"
        )

    def at(self, phis: Array) -> Array:
        return np.array([self._spline(math.log(phi))[k] for k, phi in enumerate(phis)])

    def best(self, phis: Array, targets: Array, weights: Array, limits: Any = np.inf) -> tuple[float, float]:
        """The one multiplier of `phis` that makes the weighted squares least, and its relative error.

        No case's φ passes its own limit, where another check takes over.
        """
        most = min(float(np.log(limits / phis)[weights > 0].max()) - 1e-3, 1.5)
        shift = min(0.0, most)
        for _ in range(12):
            betas = self.at(np.minimum(phis * math.exp(shift), limits))
            slopes = (self.at(np.minimum(phis * math.exp(shift + 1e-4), limits)) - betas) / 1e-4
            shift = float(
                np.clip(shift - (weights * slopes) @ (betas - targets) / (weights @ slopes**2), -1.5, most)
            )
        if shift == most < 1.5:
            warnings.warn(
                "the check of permanent load alone governs every case of a load, so its k_mod is only the least that "
                "serves: give larger variable_shares",
                stacklevel=4,
            )
        reached = phis[weights > 0] * math.exp(shift)
        if reached.min() < 0.8 * _PHIS[0] or reached.max() > 1.2 * _PHIS[-1]:
            warnings.warn(
                f"k_mod/γ_M comes to {reached.mean():.2f}, where β is extrapolated",
                AccuracyWarning,
                stacklevel=4,
            )
        return math.exp(shift), float(np.linalg.norm(weights * slopes * self.errors) / (weights @ slopes**2))


def _permanent_ratio(scenario: Scenario) -> float:
    """The design load over that of the permanent loads alone, which EN 1995 checks too, with their own k_mod."""
    weights = {load.name: load.weight for load in scenario.loads}
    factors = [each.factors for each in scenario.combinations] or [{x.name: x.factor for x in scenario.loads}]
    permanent = [load.name for load in scenario.loads if isinstance(load.process, Constant)]
    whole, alone = (
        max(sum(each.get(name, 0) * weights[name] for name in names) for each in factors)
        for names in (weights, permanent)
    )
    has_own_k_mod = any(each.k_mod != 1 for each in scenario.combinations)
    return math.inf if has_own_k_mod or not alone else whole / alone


def code_calibration(
    target_beta: float | None = None,
    *,
    find: _Found = "k_mod",
    materials: Iterable[str] | Mapping[str, float] = ("timber",),
    loads: Iterable[str] | Mapping[str, float] = tuple(_LOADS),
    variable_shares: Iterable[float] = tuple(np.linspace(0.2, 0.8, 10).tolist()),
    self_weight_shares: Iterable[float] = (0.6, 0.8, 1.0),
    models: Mapping[str, Any] | None = None,
    build: Callable[..., Any] | None = None,
    rng: Rng = None,
    **options: Any,
) -> CodeCalibration:
    """Find the k_mod of each load, or γ_M, or both, that best serve a grid of design cases.

    The best value makes the weighted sum of (β − target)² least. The default grid is that of the Eurocode's background.
    Each case must also pass the check of its permanent load alone, with the k_mod of permanent load.

    Parameters
    ----------
    target_beta : float, optional
        The target for 50 years. If it is left out, each case is to keep the β that it has with no damage and no k_mod.
    find : {"k_mod", "gamma_m", "both"}, default "k_mod"
        What may change: one k_mod for each load, or one γ_M for each material. With "both", γ_M meets the target in
        the short term, and k_mod then meets it in the long term.
    materials : list of str, or mapping of str to weight
        "timber" and "glulam".
    loads : list of str, or mapping of str to weight
        Any of "permanent", "storage", "imposed", "snow", "wind" and "gust". Their weights matter for γ_M alone. By
        default they are the background's: 0.5 for imposed load, 0.4 for wind and 0.1 for snow.
    variable_shares, self_weight_shares : list of float
        The grid: see `presets.eurocode`.
    models : mapping of str to damage.DamageModel or fit, optional
        The damage models, each of which gets its own factors. By default it is the preset's. A fit, and a model from
        `presets.danish_damage`, also give k_mod an interval from their tests.
    build : callable, optional
        Makes a case from the arguments of `presets.eurocode`, in its place. Use it for another equation or time
        structure.
    rng : int or numpy.random.Generator, optional
        The seed of the random numbers. If it is left out, each call draws a new seed.
    **options
        Further arguments of `timberdol.sweep`. A `checkpoint` becomes two files, one for each limit state.

    Returns
    -------
    CodeCalibration
        The factors, each case's β before and after, and the codes' values beside them.

    Examples
    --------
    >>> found = td.studies.code_calibration(loads=["permanent"], self_weight_shares=[0.8], rng=1)
    >>> round(found.factors.rows[0]["k_mod"], 1)
    0.6
    """
    check.choice("find", find, ("k_mod", "gamma_m", "both"))
    of_material = _weighted("materials", materials, dict.fromkeys(GAMMA_M, 1.0))
    of_load = _weighted("loads", loads, {name: each.weight for name, each in _LOADS.items()})
    settings: dict[str, Any] = {"beta_se": 0.01, "limit_state": "either", "rng": seed_from(rng)} | options
    given, shares = models or {"gerhards": presets.danish_damage()}, list(variable_shares)
    shared = {k: v for k, v in settings.items() if k in ("rng", "limit_state", "workers")} | {
        "progress": False
    }
    doubted = {name: ModelWithDoubt(name, each, shared) for name, each in given.items()}
    damages = {name: each.model for name, each in doubted.items()}
    state, cases = settings.pop("limit_state"), []
    for model, material, load, own in itertools.product(damages, of_material, of_load, self_weight_shares):
        for share in (listed := [0.0] if load == "permanent" else shares):
            grid: dict[str, Any] = {"material": material, "variable_share": share, "self_weight_share": own}
            labels = {"model": model, "load": load} | grid
            weight = of_material[material] * (of_load[load] if any(of_load.values()) else 1) / len(listed)
            scenario = (build or presets.eurocode)(**grid, **_LOADS[load].arguments, damage=damages[model])
            cases.append(Case(", ".join(map(str, labels.values())), scenario, weight=weight, labels=labels))
    long, short = _Curves(cases, state, settings), _Curves(cases, "overload", settings)
    table = Table._of(
        {**case.labels, "weight": case.weight, "combination": case.scenario.combination} for case in cases
    )
    ratios = np.array(
        [
            math.inf if case.labels["load"] == "permanent" else _permanent_ratio(case.scenario)
            for case in cases
        ]
    )
    k_mods, gammas, errors, limits = _best_factors(
        table, (long, short), ratios, find, target_beta, of_material
    )
    today = (
        np.array([GAMMA_M[name] for name in table["material"]]),
        np.array([_LOADS[name].k_mod for name in table["load"]]),
    )
    betas = {
        "beta_short": short.at(1 / today[0]),
        "beta_before": long.at(np.minimum(today[1], _LOADS["permanent"].k_mod * ratios) / today[0]),
        "beta_after": long.at(np.minimum(k_mods, limits) / gammas),
    }
    factors, drawn = [], {name: list[Array]() for name in of_load}
    for model, material, load in itertools.product(damages, of_material, of_load):
        chosen = (table["model"] == model) & (table["material"] == material) & (table["load"] == load)
        found = {"k_mod": k_mods, "gamma_m": gammas, "se": errors} | betas
        if find != "gamma_m":
            typical = np.flatnonzero(chosen)[np.argsort(table["variable_share"][chosen])[chosen.sum() // 2]]
            target = target_beta or betas["beta_short"][typical]
            drawn[load].append(doubted[model].k_mods(k_mods[chosen].mean(), cases[typical].scenario, target))
        factors.append(
            {"model": model, "material": material, "load": load}
            | {k: v[chosen].mean() for k, v in found.items()}
            | interval(None if find == "gamma_m" else drawn[load][-1])
        )
    return CodeCalibration(
        factors=Table._of(factors),
        cases=Table(
            columns=dict(table.columns) | {name: tuple(values.tolist()) for name, values in betas.items()}
        ),
        classes=Table._of(
            _beside_codes(name, k_mods[table["load"] == name], build is None)
            | interval(None if find == "gamma_m" else np.concatenate(drawn[name]))
            for name in of_load
        ),
        target_beta=target_beta,
        seed=settings["rng"],
        find=find,
        models=FrozenMap(damages),
    )


def _best_factors(
    table: Table,
    curves_of: tuple[_Curves, _Curves],
    ratios: Array,
    find: _Found,
    target: float | None,
    materials: Mapping[str, float],
) -> tuple[Array, Array, Array, Array]:
    """For each case: k_mod, γ_M, the error of the one found last, and the k_mod at which permanent load governs."""
    (long, short), limits = curves_of, _LOADS["permanent"].k_mod * ratios
    gammas, k_mods = (
        np.array([GAMMA_M[x] for x in table["material"]]),
        np.array([_LOADS[x].k_mod for x in table["load"]]),
    )
    targets = short.at(1 / gammas) if target is None else np.full(len(table), check.target_beta(target))
    errors, models = np.zeros(len(table)), [table["model"] == name for name in dict.fromkeys(table["model"])]
    noise = math.sqrt(2) if target is None else 1.0
    for model, name in itertools.product(models, materials if find != "k_mod" else ()):
        chosen = model & (table["material"] == name)
        curves, phis = (short, 1 / gammas) if find == "both" else (long, np.minimum(k_mods, limits) / gammas)
        by, error = curves.best(phis, targets, chosen * table["weight"] + 1e-12 * chosen)
        gammas[chosen] /= by
        errors[chosen] = gammas[chosen] * error * noise
    permanent_first = sorted(dict.fromkeys(table["load"]), key=lambda name: name != "permanent")
    for model, name in itertools.product(models, permanent_first if find != "gamma_m" else ()):
        chosen = model & (table["load"] == name)
        by, error = long.best(
            k_mods / gammas,
            targets,
            chosen * np.array([materials[x] for x in table["material"]]),
            limits / gammas,
        )
        k_mods[chosen] *= by
        if name == "permanent":
            limits[model] *= by
        errors[chosen] = k_mods[chosen] * error * noise
    return k_mods, gammas, errors, limits


def _beside_codes(name: str, k_mods: Array, by_preset: bool) -> dict[str, Any]:
    load = _LOADS[name]
    ours = {
        "load": name,
        "modelled as": load.modelled_as if by_preset else f"{load.modelled_as}, unless build changed that",
        "least": k_mods.min(),
        "most": k_mods.max(),
    }
    return ours | {"class": load.en_class, "en1995": load.k_mod, "nds": load.nds, "csa": 0.8 * load.csa}
