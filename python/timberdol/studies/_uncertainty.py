"""How far the data and the models leave a result in doubt."""

import dataclasses
import math
import warnings
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from timberdol import Distribution, LoadHistory, Scenario, System, Table
from timberdol._basics import checks as check
from timberdol._basics import normal
from timberdol._basics.checks import Array
from timberdol._basics.choices import LimitState
from timberdol._basics.result import Result, result
from timberdol._basics.runner import Rng, seed_from
from timberdol._basics.units import Duration
from timberdol.damage import DamageModel
from timberdol.loads import Constant, Process

from ._draws import Question, in_parallel, service_of, with_fixed_design

_MOST_LEFT_OUT = 0.1
_WORDS = {"factor": "k_mod", "phi_long_term": "φ long term", "gamma_m": "γ_m", "beta": "β"}
#: A source's share comes from so many draws that are run again with that source alone changed: a share of all, or
#: at least a number.
_SWAPPED_SHARE, _LEAST_SWAPPED = 0.2, 40


@dataclasses.dataclass(frozen=True)
class Rivals:
    """Fits or models of which one is right, as a source for `uncertainty`.

    Parameters
    ----------
    fits : mapping of str to fit
        By name. A plain distribution, process or damage model is a rival with no doubt of its own.
    weights : mapping of str to float, optional
        The belief in each, by the same names. By default they are equal.

    Examples
    --------
    >>> models = {name: td.presets.danish_damage(name) for name in ("gerhards", "foschi_yao")}
    >>> rivals = td.studies.Rivals(models, weights={"gerhards": 2, "foschi_yao": 1})
    """

    fits: Mapping[str, Any]
    weights: Mapping[str, float] | None = None

    def _chances(self) -> Array:
        given = dict.fromkeys(self.fits, 1.0) if self.weights is None else self.weights
        if not (isinstance(given, Mapping) and given.keys() == self.fits.keys()):
            raise ValueError(f"weights must have the names {list(self.fits)}, got {check.brief(given)}")
        weights = check.array("weights", [given[name] for name in self.fits], 0)
        return weights / check.positive("the sum of the weights", weights.sum())


@result
class Uncertainty(Result):
    """The result of `uncertainty`.

    Attributes
    ----------
    draws : Table
        A row for each draw. With a target it has ``factor``, ``phi_long_term``, ``phi_overload`` and ``gamma_m``;
        otherwise ``beta`` and ``pf``. A source that has rivals adds a column with the one that was drawn.
    quantity : str
        The column that `shares` is about: "factor" or "beta".
    shares : mapping of str to float
        Each source's share of its variance. They add up to 1.
    all_shares : mapping of str to mapping
        The same for every quantity.
    rivals : Table
        For each rival: its draws, and the mean and the standard deviation of `quantity` among them.
    pf : float or None
        The predictive probability of failure, which is the mean over the draws.
    seed : int
        The seed that was used.

    Examples
    --------
    >>> strength = td.fit.distribution(td.data.read_column("strength.csv", "MOR") / 15, "weibull")
    >>> roof = td.presets.glulam_roof()
    >>> found = td.studies.uncertainty(roof, phi=0.8, sources={"strength": strength}, draws=20, rng=1)
    >>> found.shares
    {'strength': 1.0}
    """

    draws: Table
    quantity: str
    shares: Mapping[str, float]
    all_shares: Mapping[str, Mapping[str, float]]
    rivals: Table
    pf: float | None
    seed: int

    def interval(self, quantity: str | None = None, level: float = 0.9) -> tuple[float, float]:
        """Find the central interval of a quantity, with the sampling noise of the draws taken out.

        Parameters
        ----------
        quantity : str, optional
            A column of `draws`, by default `quantity`.
        level : float, default 0.9
            The probability that the interval holds.

        Returns
        -------
        tuple of float
            Its two ends.
        """
        name, half = quantity or self.quantity, check.fraction("level", level) / 2
        if name == "pf":
            least, most = self.interval("beta", level)
            return normal.pf_of(most), normal.pf_of(least)
        low, high = self._quantiles(check.choice("quantity", name, self.all_shares), [0.5 - half, 0.5 + half])
        return float(low), float(high)

    def _quantiles(self, name: str, chances: list[float]) -> Array:
        values, errors = self.draws[name], self.draws[f"{name}_se"]
        kept = math.sqrt(max(1 - np.mean(errors[np.isfinite(errors)] ** 2) / max(values.var(), 1e-300), 0))
        return np.asarray(values.mean() + kept * (np.quantile(values, chances) - values.mean()))

    def to_dict(self) -> dict[str, Any]:
        """Its figures as plain numbers and lists."""
        intervals = {name: list(self.interval(name)) for name in self.all_shares}
        return super().to_dict() | {
            "draws": self.draws.to_dict(),
            "rivals": self.rivals.to_dict(),
            "intervals": intervals,
        }

    def _columns(self) -> Mapping[str, Any]:
        return self.draws.columns

    def _finding(self, name: str) -> str:
        (low, median, high), shares = self._quantiles(name, [0.05, 0.5, 0.95]), self.all_shares[name]
        first = max(shares, key=shares.__getitem__)
        cause = f", mostly because of {first} ({shares[first]:.0%} of the variance)" * (len(shares) > 1)
        return f"{_WORDS[name]} = {median:.3f}, 90% between {low:.3f} and {high:.3f}{cause}"

    def _text(self) -> str:
        lines = [self._finding(name) for name in _WORDS if name in self.all_shares]
        if self.pf is not None:
            lines.append(f"The predictive P_f is {self.pf:.3g}, which is β = {normal.beta_of(self.pf):.3f}")
        for source in dict.fromkeys(self.rivals.columns.get("source", ())):
            own = Table._of(row for row in self.rivals.rows if row["source"] == source)
            weights = own["draws"] / own["draws"].sum()
            between, within = np.sqrt(
                [weights @ (own["mean"] - weights @ own["mean"]) ** 2, weights @ own["sd"] ** 2]
            )
            lines += [
                f"{_WORDS[self.quantity]} has an sd of {between:.2g} between the rivals for {source}, "
                f"and {within:.2g} within each",
                str(own),
            ]
        return "\n".join(
            [*lines, f"From {len(self.draws):,} draws. Only the sources that were given are counted."]
        )


def _drawn(source: Any, count: int, rng: np.random.Generator) -> list[Any]:
    if hasattr(source, "draws"):
        return list(source.draws(count, rng=rng))
    if isinstance(source, Sequence) and not isinstance(source, str) and source:
        return [source[k] for k in rng.choice(len(source), count, replace=count > len(source))]
    if not isinstance(source, Distribution | Process | DamageModel):
        raise TypeError(
            f"each of sources must be a fit, rivals or a list of draws, got {check.brief(source)}"
        )
    return [source] * count


def _parts(source: Any, count: int, rng: np.random.Generator) -> tuple[list[Any], list[str] | None]:
    """The draws of a source, and which rival each came from."""
    if isinstance(source, list | tuple) and any(hasattr(each, "draws") for each in source):
        source = {
            f"{k + 1}: {getattr(each, 'family', type(each).__name__)}": each for k, each in enumerate(source)
        }
    rivals = Rivals(source) if isinstance(source, Mapping) else source
    if not isinstance(rivals, Rivals):
        return _drawn(source, count, rng), None
    # Each rival gets its share of the draws, and not a random number of them.
    chosen = np.searchsorted(np.cumsum(rivals._chances()), (rng.permutation(count) + 0.5) / count)
    names = [list(rivals.fits)[k] for k in chosen]
    pools = {name: _drawn(rivals.fits[name], names.count(name), rng) for name in dict.fromkeys(names)}
    return [pools[name].pop() for name in names], names


def _with_parts(scenario: Scenario, parts: Mapping[str, Any]) -> Scenario:
    def process(own: Any, part: Any, name: str) -> Any:
        if isinstance(part, Process):
            return part
        if isinstance(own, Constant) or hasattr(own, "annual_max"):
            return dataclasses.replace(own, **{"value" if isinstance(own, Constant) else "annual_max": part})
        raise TypeError(
            f"the source {name!r} must give processes, since that load has no annual_max, got {check.brief(part)}"
        )

    loads = [
        dataclasses.replace(x, process=process(x.process, parts[x.name], x.name)) if x.name in parts else x
        for x in scenario.loads
    ]
    return dataclasses.replace(
        scenario, loads=loads, **{k: v for k, v in parts.items() if k in ("strength", "damage")}
    )


def _check_strength(scenario: Scenario, drawn: list[Any]) -> None:
    if isinstance(scenario.strength, Distribution) and isinstance(drawn[0], Distribution):
        own, given = scenario.strength.ppf(0.5), np.median([each.ppf(0.5) for each in drawn])
        if not 1 / 3 < given / own < 3:
            raise ValueError(
                f"the source 'strength' must be in the scenario's unit, whose median is {own:.4g}, got {given:.4g}"
            )


def uncertainty(
    scenario: Scenario | System,
    target_beta: float | None = None,
    *,
    phi: float | None = None,
    sources: Mapping[str, Any],
    draws: int = 400,
    age: Duration | None = None,
    past: Mapping[str, LoadHistory] | None = None,
    proof_load: Mapping[str, float | LoadHistory] | float | LoadHistory | None = None,
    proof_duration: Duration = "1 h",
    limit_state: LimitState = "either",
    beta_se: float = 0.01,
    factor_se: float = 0.004,
    rng: Rng = None,
    workers: int | None = None,
    progress: bool | None = None,
) -> Uncertainty:
    """Carry the doubt in fits through to k_mod, φ and γ_m, or to β.

    Each draw is one possible truth. The design's nominal values stay as they are, since the designer does not know it.

    Parameters
    ----------
    scenario : Scenario or System
        The member, with the best estimate of each part.
    target_beta : float, optional
        The target to which each draw is calibrated.
    phi : float, optional
        The φ at which the β of each draw is found. For a member as built, give neither.
    sources : mapping
        By the part that it made: "strength", "damage" or the name of a load. Each is a fit, `Rivals`, a mapping of
        rivals with equal weights, or a list of draws. A fit of annual maxima replaces a load's `annual_max`.
    draws : int, default 400
        Their number. With several sources, a fifth of them is run again for each, to find its share.
    age, past, proof_load, proof_duration : optional
        What an existing member has been through, as in `assess.further_service`. Each β is then for the period from
        today, given survival. A scenario from a file has the age and the proof load of that file.
    limit_state : str, default "either"
        What counts as failure.
    beta_se, factor_se : float, default 0.01 and 0.004
        The sampling errors to reach in each draw.
    rng : int or numpy.random.Generator, optional
        The seed of the random numbers. If it is left out, each call draws a new seed.
    workers : int, optional
        The number of threads, by default one for each processor. It does not change the result.
    progress : bool, optional
        Whether long work shows a progress bar. By default it does on a terminal and in a notebook.

    Returns
    -------
    Uncertainty
        The draws, their intervals, and each source's share of the variance.

    Examples
    --------
    >>> snow = td.fit.snow_process(td.data.read_snow("station.csv"))
    >>> found = td.studies.uncertainty(td.studies.station_roof(snow), 3.2, sources={"snow": snow}, draws=20, rng=1)
    >>> low, high = found.interval("gamma_m", 0.9)
    >>> high - low > 0.1
    True
    """
    system = scenario if isinstance(scenario, System) else None
    member = with_fixed_design(
        system.scenario if system else check.instance("scenario", scenario, Scenario, "a Scenario")
    )
    if not (isinstance(sources, Mapping) and sources):
        raise ValueError(f"sources must be a mapping such as {{'strength': fit}}, got {check.brief(sources)}")
    for name in sources:
        check.choice(
            "each name in sources", name, ["strength", "damage", *(load.name for load in member.loads)]
        )
    count, seed = check.whole("draws", draws, 4, 100_000), seed_from(rng)
    service = service_of(
        scenario, target_beta, age=age, past=past, proof_load=proof_load, proof_duration=proof_duration
    )
    generator = np.random.default_rng(seed)
    question = Question(phi, target_beta, limit_state, beta_se, factor_se, service)
    parts = {name: _parts(sources[name], count, generator) for name in sorted(sources)}
    if "strength" in parts:
        _check_strength(member, parts["strength"][0])
    seeds = generator.integers(2**53, size=count).tolist()
    swaps = min(count, max(_LEAST_SWAPPED, round(_SWAPPED_SHARE * count))) * (len(parts) > 1)

    def answer(job: tuple[int, str | None]) -> dict[str, float] | ValueError:
        index, swapped = job
        truth = _with_parts(
            member, {name: each[index - (name == swapped)] for name, (each, _) in parts.items()}
        )
        vars(truth)["_is_draw"] = True
        try:
            return question.answer(
                dataclasses.replace(system, scenario=truth) if system else truth, seeds[index]
            )
        except ValueError as error:
            if "target_beta is out of reach" in str(error):
                return error
            raise

    jobs = [(k, None) for k in range(count)] + [(k, name) for name in parts for k in range(swaps)]
    kept, rows = _within_reach(jobs, in_parallel(answer, jobs, workers, progress), count)
    count = len(kept)
    labels = {name: tuple(names[k] for k in kept) for name, (_, names) in parts.items() if names}
    found, quantity = (
        Table(columns=dict(Table._of(rows[:count]).columns) | labels),
        "beta" if target_beta is None else "factor",
    )
    shares = {
        name: _shares(rows, name, list(parts), count)
        for name in ("phi_overload", *_WORDS)
        if name in found.columns
    }
    return Uncertainty(
        draws=found,
        quantity=quantity,
        shares=shares[quantity],
        all_shares=shares,
        rivals=Table._of(
            {"source": source, "rival": name, "draws": len(own), "mean": own.mean(), "sd": own.std()}
            for source, names in labels.items()
            for name in sorted(set(names))
            if len(own := found[quantity][found[source] == name])
        ),
        pf=float(found["pf"].mean()) if "pf" in found.columns else None,
        seed=seed,
    )


def _within_reach(
    jobs: Sequence[tuple[int, str | None]], answers: list[Any], count: int
) -> tuple[list[int], list[dict[str, float]]]:
    """The draws that have an answer, and the rows of their jobs."""
    errors = {
        index: each for (index, _), each in zip(jobs, answers, strict=True) if isinstance(each, ValueError)
    }
    if len(errors) > _MOST_LEFT_OUT * count:
        raise next(iter(errors.values()))
    if errors:
        warnings.warn(
            f"{len(errors)} of {count} draws are so extreme that no design reaches the target, and are left out: the "
            "record or the sample is too short to trust the intervals",
            stacklevel=3,
        )
    rows = [each for (index, _), each in zip(jobs, answers, strict=True) if index not in errors]
    return [index for index in range(count) if index not in errors], rows


def _shares(rows: list[dict[str, float]], quantity: str, sources: list[str], count: int) -> dict[str, float]:
    """The mean square of the change when one source alone is drawn again, which is twice its total effect."""
    values = np.array([row[quantity] for row in rows])
    again = values[count:].reshape(len(sources), -1)
    effects = ((again - values[: again.shape[1]]) ** 2).sum(axis=1) + 1e-300
    return dict(zip(sources, (effects / effects.sum()).tolist(), strict=True))
