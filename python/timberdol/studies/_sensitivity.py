"""Which variables and parameters decide a result."""

import contextlib
import dataclasses
import math
from collections.abc import Callable, Iterator, Mapping
from typing import Any, TypeAlias

import numpy as np

from timberdol import LoadHistory, Lognormal, Normal, Scenario, Table, Tabulated, assess, calibrate
from timberdol._basics import checks as check
from timberdol._basics import normal, units
from timberdol._basics.checks import Array
from timberdol._basics.choices import LimitState
from timberdol._basics.record import Record
from timberdol._basics.result import SAMPLING_ERROR, Result, result
from timberdol._basics.runner import Rng, Runner, seed_from

from ._draws import beta_of, service_of, with_fixed_design

#: Each parameter is changed by this share either way, and so is φ.
_STEP = 0.02
_REPLICATES = 32
#: What belongs to the design or to the question, and not to the truth.
_NOT_VARIED = (
    "factor",
    "nominal",
    "nominal_strength",
    "combinations",
    "correlation",
    "period",
    "time_of_year",
    "name",
    "step",
    "winters",
    "piece",
)
_STANDARD = Normal(mean=0, sd=1)
#: A parameter's name, its value, and its owner with that value times a factor.
Parameter: TypeAlias = tuple[str, Any, Callable[[float], Any]]


@result
class Sensitivity(Result):
    """The result of `sensitivity`.

    Attributes
    ----------
    beta : float
        The long-term β at which it was found.
    variables : Table
        Each random ``variable``, with ``alpha`` as in FORM, its error, and ``importance``, which is α². α is negative
        for a resistance. What the importances lack of 1 belongs to the rest of the history.
    parameters : Table
        Each ``parameter`` and its ``value``, with ``beta_change`` and, for a new, designed member, ``factor_change``:
        the change for a rise of 1%. Each has its error.
    seed : int
        The seed that was used.

    Examples
    --------
    >>> found = td.studies.sensitivity(td.presets.glulam_roof(), phi=0.8, rng=1)
    >>> str(found.variables["variable"][0])
    'snow largest'
    """

    beta: float
    variables: Table
    parameters: Table
    seed: int

    def to_dict(self) -> dict[str, Any]:
        """Its figures as plain numbers and lists."""
        return super().to_dict() | {
            "variables": self.variables.to_dict(),
            "parameters": self.parameters.to_dict(),
        }

    def _columns(self) -> Mapping[str, Any]:
        return self.variables.columns

    def _text(self) -> str:
        changes = f"\nThe change for a rise of 1% in each parameter:\n{self.parameters}" * bool(
            len(self.parameters)
        )
        return (
            "The importance of each variable at β = "
            f"{self.beta:.3f}:\n{self.variables}{changes}\n{SAMPLING_ERROR.replace('±', '_se')}"
        )


def _parameters(value: Any, name: str) -> Iterator[Parameter]:
    if isinstance(value, Tabulated):
        yield (
            f"{name}.size",
            1.0,
            lambda by: dataclasses.replace(value, values=tuple(by * x for x in value.values)),
        )
    elif isinstance(value, Lognormal) and "mu" in value._given():
        yield from _parameters(Lognormal(mean=value.mean, cov=value.cov), name)
    elif isinstance(value, Record):
        given = {key: each for key, each in value._given().items() if key not in _NOT_VARIED}
        yield from _within(given, name, lambda changed: type(value)(**value._given() | changed))
    elif isinstance(value, Mapping):
        yield from _within(value, name, lambda changed: {**value, **changed})
    elif isinstance(value, tuple):
        named = {getattr(each, "name", str(k)): each for k, each in enumerate(value)}
        yield from _within(named, name, lambda changed: tuple((named | changed).values()))
    elif isinstance(value, float) and value:
        yield name, value, lambda by: by * value
    elif isinstance(value, str):
        with contextlib.suppress(ValueError):
            hours = units.hours(name, value)
            yield name, value, lambda by: f"{by * hours!r} h"


def _within(
    parts: Mapping[str, Any], prefix: str, rebuild: Callable[[dict[str, Any]], Any]
) -> Iterator[Parameter]:
    for key, part in parts.items():
        name = (
            prefix
            if key in ("loads", "process", "parts", "constants", "points")
            else f"{prefix}.{key}".lstrip(".")
        )
        for full, value, changed in _parameters(part, name):
            yield full, value, lambda by, key=key, changed=changed: rebuild({key: changed(by)})  # type: ignore[misc]


def _variants(scenario: Scenario, wanted: list[str] | None) -> dict[str, tuple[Any, dict[float, Scenario]]]:
    """For each parameter, its value and the scenario at each step. One at a limit of its range has one step."""
    every = {x[0]: x[1:] for x in _parameters(scenario, "") if scenario.built or not x[0].endswith(".weight")}
    found: dict[str, Any] = {}
    for name in (
        every if wanted is None else [check.choice("each of parameters", each, every) for each in wanted]
    ):
        steps = {}
        for step in (-_STEP, _STEP):
            with contextlib.suppress(ValueError):
                steps[step] = every[name][1](1 + step)
        found |= {name: (every[name][0], steps)} if steps else {}
    return found


def _left_out(replicates: Array) -> Array:
    """The mean of all replicates, and then the mean without each."""
    total = replicates.sum(axis=0)
    return np.concatenate([[total / len(replicates)], (total - replicates) / (len(replicates) - 1)])


def _with_error(name: str, values: Array) -> dict[str, float]:
    return {name: float(values[0]), f"{name}_se": float(values[1:].std() * math.sqrt(len(values) - 2))}


def sensitivity(
    scenario: Scenario,
    phi: float | None = None,
    *,
    target_beta: float | None = None,
    parameters: list[str] | None = None,
    age: units.Duration | None = None,
    past: Mapping[str, LoadHistory] | None = None,
    proof_load: Mapping[str, float | LoadHistory] | float | LoadHistory | None = None,
    proof_duration: units.Duration = "1 h",
    limit_state: LimitState = "either",
    histories: int = 8192,
    rng: Rng = None,
    workers: int | None = None,
    progress: bool | None = None,
) -> Sensitivity:
    """Find the importance of each random variable, and how β and k_mod change with each parameter.

    All come from one set of histories, which is tried again with each parameter 2% higher and lower. The design's
    nominal values stay as they are.

    Parameters
    ----------
    scenario : Scenario
        One member and its loads.
    phi, target_beta : float, optional
        Where to look: at this φ, or at the φ that gives this β. For a member as built, give neither.
    parameters : list of str, optional
        The parameters to change, such as ``["damage.b", "strength.cov"]``. By default all are.
    age, past, proof_load, proof_duration : optional
        What an existing member has been through, as in `assess.further_service`. Each β is then for the period from
        today, given survival. A scenario from a file has the age and the proof load of that file.
    limit_state : str, default "either"
        What counts as failure.
    histories : int, default 8192
        Their number. Four times as many halve the errors, or better.
    rng : int or numpy.random.Generator, optional
        The seed of the random numbers. If it is left out, each call draws a new seed.
    workers : int, optional
        The number of threads, by default one for each processor. It does not change the result.
    progress : bool, optional
        Whether long work shows a progress bar. By default it does on a terminal and in a notebook.

    Returns
    -------
    Sensitivity
        The two tables, each with the largest effect first.

    Examples
    --------
    >>> found = td.studies.sensitivity(td.presets.glulam_roof(), target_beta=3, parameters=["damage.a"], rng=1)
    >>> round(found.parameters.rows[0]["factor_change"], 3)
    0.008
    """
    member, seed = (
        with_fixed_design(check.instance("scenario", scenario, Scenario, "a Scenario of one member")),
        seed_from(rng),
    )
    if phi is not None and target_beta is not None:
        raise ValueError(f"sensitivity takes one of phi and target_beta, got {phi} and {target_beta}")
    points, variants = (
        check.whole("histories", histories, 1024, 1 << 24) // _REPLICATES,
        _variants(member, parameters),
    )
    options: dict[str, Any] = {
        "limit_state": limit_state,
        "rng": seed,
        "workers": workers,
        "progress": progress,
    }
    service = service_of(
        scenario, target_beta, age=age, past=past, proof_load=proof_load, proof_duration=proof_duration
    )
    found = beta_of(member, phi, service, beta_se=0.01, **options) if target_beta is None else None
    target = check.number("target_beta", found.beta if found else target_beta)
    is_designed = not (member.built or service)
    centres = [phi or 1.0] * 2
    if is_designed:
        calibrated = calibrate(member, target, factor_se=0.003, **options)
        centres = [calibrated.phi_overload, phi or calibrated.phi_long_term]
    phis = [[centre * math.exp(by) for by in (0, -_STEP, _STEP)] for centre in centres]

    def engine_of(variant: Scenario) -> Any:
        if isinstance(found, assess.Assessment):
            return dataclasses.replace(found._service, structure=variant).engine()
        return variant._engine

    engines = [engine_of(each) for _, steps in variants.values() for each in steps.values()]
    with Runner(workers, progress) as runner:
        compared = engine_of(member).compare(engines, phis, limit_state, (points, seed), runner)
    runs = compared["runs"]
    chances = [_left_out(np.array([each["chances"] for each in run])) for run in runs]
    if not (0 < chances[0][:, 3].min() <= chances[0][:, 3].max() < 1):
        raise ValueError(
            f"sensitivities need some members to fail and some to survive, got a β of {target:.3g}"
        )
    base, *others = [_STANDARD.isf(each.clip(1e-300, 1 - 1e-16)) for each in chances]
    # Among the failures of a linear limit state, the mean score is α times the density at β over the probability.
    alphas = _left_out(np.array([each["scores"] for each in runs[0]])) / np.array(
        [[normal.density(b)] for b in base[:, 3]]
    )
    variables: list[dict[str, Any]] = [
        {"variable": name.removesuffix(" score")}
        | _with_error("alpha", alpha)
        | {"importance": alpha[0] ** 2}
        for name, alpha in zip(compared["variables"], alphas.T, strict=True)
    ]
    rows, betas = [], iter(others)
    for name, (value, steps) in variants.items():
        change = np.mean([(next(betas) - base) * 0.01 / step for step in steps], axis=0)
        rows.append({"parameter": name, "value": value} | _with_error("beta_change", change[:, 3]))
        if is_designed:
            shifts = -change[:, [0, 3]] * 2 * _STEP / (base[:, [2, 5]] - base[:, [1, 4]])
            rows[-1] |= _with_error("factor_change", centres[1] / centres[0] * (shifts[:, 1] - shifts[:, 0]))
    return Sensitivity(
        beta=float(base[0, 3]),
        variables=Table._of(sorted(variables, key=lambda row: -abs(row["alpha"]))),
        parameters=Table._of(sorted(rows, key=lambda row: -abs(row["beta_change"]))),
        seed=seed,
    )
