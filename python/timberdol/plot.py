"""Plots of results. This module needs matplotlib.

Each function draws on the axes `ax`, or on a new figure if none are given, and returns the axes.
"""

import itertools
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any, TypeAlias, TypeVar

import numpy as np

from timberdol import Calibration, LoadHistory, Normal, Reliability, ReliabilityOverTime, Simulation
from timberdol._basics import checks as check
from timberdol._basics import normal, units
from timberdol._basics.choices import StressUnit
from timberdol.damage import DamageModel

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from timberdol import Sweep
    from timberdol.fit import DamageFit, DistributionFit

__all__ = [
    "beta_over_time",
    "beta_phi",
    "damage_paths",
    "pf_over_time",
    "probability",
    "pulses_to_failure",
    "sweep",
    "time_to_failure",
]

T = TypeVar("T")
#: One thing to draw, a list of them, or a mapping from their labels.
OneOrMore: TypeAlias = T | Sequence[T] | Mapping[str, T]

_pyplot = check.extra("matplotlib.pyplot", "plot")
_LIVES = {"1 s": 1 / 3600, "1 min": 1 / 60, "1 h": 1, "1 d": 24, "1 mo": 730.5, "1 y": 8766, "50 y": 438_300}


def _styles() -> Iterator[dict[str, Any]]:
    """They differ in their dashes, so that they stay apart in grey."""
    colours = ("#000000", "#0072b2", "#d55e00", "#009e73", "#cc79a7")
    dashes = ("-", "--", "-.", ":", (0, (6, 1.5, 1, 1.5, 1, 1.5)), (0, (9, 3)))
    return (
        {"color": colour, "linestyle": dash}
        for colour, dash in zip(itertools.cycle(colours), itertools.cycle(dashes))
    )


def _axes(ax: "Axes | None", x: str, y: str) -> "Axes":
    if ax is None:
        ax = _pyplot.subplots(figsize=(6, 4), layout="constrained")[1]
    ax.set(xlabel=x, ylabel=y)
    ax.grid(color="0.9", linewidth=0.6)
    ax.set_axisbelow(True)
    return ax


def _named(given: Any, kind: type, name: Any) -> dict[str, Any]:
    """One, a list, or a mapping from labels."""
    if not isinstance(given, Mapping):
        each = given if isinstance(given, list | tuple) else [given]
        labels = [name(check.instance("what is drawn", one, kind, f"a {kind.__name__}")) for one in each]
        given = {
            label if labels.count(label) == 1 else f"{label} {k + 1}": one
            for k, (label, one) in enumerate(zip(labels, each, strict=True))
        }
    return {label: check.instance(label, one, kind, f"a {kind.__name__}") for label, one in given.items()}


def beta_phi(
    curves: OneOrMore[Reliability], *, calibration: Calibration | None = None, ax: "Axes | None" = None
) -> "Axes":
    """Plot the reliability index β against the resistance factor φ, with 95% confidence bands.

    Parameters
    ----------
    curves : Reliability, or a list or mapping of them
        Results of `timberdol.reliability`. The keys of a mapping become the labels.
    calibration : Calibration, optional
        If it is given, its target β and its two values of φ are marked.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. If they are left out, a new figure is made.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Examples
    --------
    >>> curve = td.reliability(td.presets.glulam_roof(), phi=[0.6, 0.8, 1.0], rng=1)
    >>> ax = td.plot.beta_phi({"roof": curve})
    """
    ax = _axes(ax, "Resistance factor φ (–)", "Reliability index β (–)")
    named = _named(curves, Reliability, lambda curve: curve.limit_state.replace("_", " "))
    for (label, curve), style in zip(named.items(), _styles(), strict=False):
        if curve.phi is None:
            raise ValueError(f"{label} is of a member as built, which has no φ: see beta_over_time")
        order = np.argsort(np.atleast_1d(curve.phi))
        phi, beta, low, high, bound = (
            np.atleast_1d(v)[order]
            for v in (curve.phi, curve.beta, *curve.confidence_interval, curve.one_sided)
        )
        ax.plot(
            phi[~bound],
            beta[~bound],
            label=label,
            marker="o" if len(phi) < 8 else None,
            markersize=4,
            **style,
        )
        ax.fill_between(phi[~bound], low[~bound], high[~bound], color=style["color"], alpha=0.2, linewidth=0)
        for marker, side in ("^", np.isinf(high)), ("v", np.isinf(low)):
            ax.plot(
                phi[side],
                beta[side],
                marker,
                color=style["color"],
                fillstyle="none",
                label=f"{label}, bound" if side.any() else None,
            )
    if calibration is not None:
        target, pair = calibration.target_beta, (calibration.phi_long_term, calibration.phi_overload)
        bottom = min(ax.get_ylim()[0], target - 0.3)
        ax.axhline(target, color="0.4", linewidth=0.8)
        ax.vlines(pair, bottom, target, color="0.4", linewidth=0.8)
        text = f"factor at β = {target:g}: {pair[0]:.3f} / {pair[1]:.3f} = {calibration.factor:.3f}"
        ax.plot(pair, (target, target), "s", color="black", markerfacecolor="white", label=text)
        ax.set_ylim(bottom=bottom)
    ax.legend()
    return ax


def beta_over_time(results: Any, *, annual: bool = True, target: float | None = None, ax: Any = None) -> Any:
    """Draw the annual or the cumulative β against time, with 95% bands.

    Parameters
    ----------
    results : ReliabilityOverTime, list or mapping
        One result of `reliability_over_time`, or several, which a mapping labels.
    annual : bool, default True
        Whether to draw the annual β. If False, the cumulative β is drawn.
    target : float, optional
        A target β, which is drawn as a line.
    ax : matplotlib.axes.Axes, optional
        Where to draw. A new figure is made if it is left out.

    Returns
    -------
    matplotlib.axes.Axes
        The axes.

    Examples
    --------
    >>> t = td.reliability_over_time(td.presets.glulam_roof(), 0.6, years=[1, 10, 50], beta_se=0.02, rng=1)
    >>> td.plot.beta_over_time(t, target=4.2).get_xlabel()
    'Time (years)'
    """
    ax = _axes(ax, "Time (years)", f"{'Annual' if annual else 'Cumulative'} reliability index β (–)")
    named = _named(
        results, ReliabilityOverTime, lambda each: "as built" if each.phi is None else f"φ = {each.phi:g}"
    )
    for (label, each), style in zip(named.items(), _styles(), strict=False):
        beta, error = (each.annual_beta, each.annual_beta_se) if annual else (each.beta, each.beta_se)
        known = np.isfinite(error)
        years, beta, half = each.years[known], beta[known], normal.T_95 * error[known]
        ax.plot(years, beta, label=label, marker="o" if len(years) < 12 else None, markersize=4, **style)
        ax.fill_between(years, beta - half, beta + half, color=style["color"], alpha=0.2, linewidth=0)
    if target is not None:
        ax.axhline(check.number("target", target), color="0.4", linewidth=0.8, label=f"target {target:g}")
    ax.set_xlim(left=0)
    ax.legend()
    return ax


def sweep(found: "Sweep", *, ax: "Axes | None" = None) -> "Axes":
    """Plot β against φ for each case of a sweep, with the target β.

    Parameters
    ----------
    found : Sweep
        A result of `timberdol.sweep`.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. If they are left out, a new figure is made.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Examples
    --------
    >>> cases = td.Case.grid(td.presets.glulam_roof, model=["SS", "EK"])
    >>> ax = td.plot.sweep(td.sweep(cases, target_beta=2.5, rng=1))
    """
    ax = _axes(ax, "Resistance factor φ (–)", "Reliability index β (–)")
    names = list(dict.fromkeys(found.curves.columns["case"]))
    phis, betas = (found.curves[column].reshape(len(names), -1) for column in ("phi", "beta"))
    if len(names) > 6:
        ax.plot(
            phis.T,
            betas.T,
            color="black",
            linewidth=0.5,
            alpha=0.4,
            marker="." if phis.shape[1] == 1 else None,
        )
    else:
        for name, phi, beta, style in zip(names, phis, betas, _styles(), strict=False):
            ax.plot(phi, beta, label=name, marker="o", markersize=3, **style)
        ax.legend()
    if found.target_beta is not None:
        ax.axhline(found.target_beta, color="0.4", linewidth=0.8)
    return ax


def time_to_failure(
    models: OneOrMore[DamageModel],
    *,
    tests: "DamageFit | None" = None,
    strength: float | None = None,
    ax: "Axes | None" = None,
) -> "Axes":
    """Plot the constant stress ratio against the time to failure, for one damage model or several.

    Parameters
    ----------
    models : damage.DamageModel, or a list or mapping of them
        The models, each drawn at its median constants. The keys of a mapping become the labels.
    tests : fit.DamageFit, optional
        A fit whose specimens are drawn too, at their equal-rank stress ratios.
    strength : float, optional
        The short-term strength, for models whose constants are in stress, in their `stress_unit`.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. If they are left out, a new figure is made.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Examples
    --------
    >>> ax = td.plot.time_to_failure([td.presets.madison_curve(), td.presets.gerhards_select_structural()])
    """
    ax = _axes(ax, "Time to failure (logarithmic)", "Stress over short-term strength (–)")
    if tests is not None:
        points = tests.stress_ratios()
        for survived, marker, label in (False, "o", "failed"), (True, ">", "survived"):
            chosen = points["survived"] == survived
            if chosen.any():
                ax.plot(
                    points["hours"][chosen],
                    points["stress_ratio"][chosen],
                    marker,
                    color="0.5",
                    fillstyle="none",
                    markersize=4,
                    label=label,
                )
    hours = np.geomspace(1 / 3600, 1e6, 200)
    for (label, model), style in zip(
        _named(models, DamageModel, lambda m: type(m).__name__).items(), _styles(), strict=False
    ):
        ax.plot(
            hours, model.median().stress_ratio(hours, time_unit="h", strength=strength), label=label, **style
        )
    ax.set(xscale="log", xlim=hours[[0, -1]])
    ax.set_xticks(list(_LIVES.values()), list(_LIVES))
    ax.minorticks_off()
    ax.legend()
    return ax


def damage_paths(
    history: LoadHistory,
    models: OneOrMore[DamageModel],
    *,
    strength: float = 1.0,
    stress_unit: StressUnit | None = None,
    ax: "Iterable[Axes] | None" = None,
) -> "tuple[Axes, Axes]":
    """Plot a history of the stress ratio, and below it the damage on a logarithmic scale.

    Parameters
    ----------
    history : LoadHistory
        The stress, in the unit of `strength`. If `strength` is left out, it is the stress ratio.
    models : damage.DamageModel, or a list or mapping of them
        The models, each taken at its median constants. The keys of a mapping become the labels.
    strength : float, default 1
        The short-term strength of the new member.
    stress_unit : {"Pa", "kPa", "MPa", "N/mm2", "GPa", "psi", "ksi"}, optional
        The unit of `history` and `strength`. It is needed if the constants of a model are in stress.
    ax : pair of matplotlib.axes.Axes, optional
        The upper and the lower axes. If they are left out, a new figure is made.

    Returns
    -------
    tuple of matplotlib.axes.Axes
        The axes of the stress ratio, and those of the damage.

    Examples
    --------
    >>> stress = td.LoadHistory(value=[4, 21, 4], duration=[300, 21, 44], time_unit="d")
    >>> top, bottom = td.plot.damage_paths(stress, td.presets.madison_curve(), strength=30)
    """
    check.instance("history", history, LoadHistory, "a LoadHistory")
    ratios = np.column_stack([history.value, history.end_value]).ravel() / check.positive(
        "strength", strength
    )
    if ratios.max() > 3:
        raise ValueError(
            f"strength must be in the unit of a history that reaches {history.value.max():g}, got {strength:g}"
        )
    top, bottom = (
        _pyplot.subplots(2, sharex=True, figsize=(6, 5), layout="constrained")[1] if ax is None else ax
    )
    long = history.duration.sum() * units.unit_hours("time_unit", history.time_unit) > 2 * units.YEAR
    scale = units.unit_hours("time_unit", history.time_unit) / units.YEAR if long else 1
    _axes(top, "", "Stress ratio (–)")
    _axes(bottom, f"Time ({'years' if long else history.time_unit})", "Damage α (–)")
    times = np.column_stack([history.start, history.start + history.duration]).ravel() * scale
    top.plot(times, ratios, color="black", linewidth=0.8)
    top.set_ylim(bottom=0)
    least = 1.0
    for (label, model), style in zip(
        _named(models, DamageModel, lambda m: type(m).__name__).items(), _styles(), strict=False
    ):
        path, _ = model._along(history, label, strength, stress_unit)
        end = path.time[-1] if path.failure_time is None else path.failure_time
        time, damage = np.append(0, path.time.clip(max=end)) * scale, np.append(0, path.damage)
        bottom.plot(time, damage.clip(1e-300), label=label + " (none)" * (not damage[-1]), **style)
        if path.failure_time is not None:
            bottom.plot(end * scale, 1, "x", color=style["color"])
        least = min(least, damage[-1] or 1)
    bottom.set(yscale="log", ylim=(max(least * 1e-5, 1e-20), 3))
    bottom.legend(loc="lower right")
    return top, bottom


def pf_over_time(simulations: OneOrMore[Simulation], *, ax: "Axes | None" = None) -> "Axes":
    """Plot the probability of failure up to each age, with 95% confidence bands.

    Parameters
    ----------
    simulations : Simulation, or a list or mapping of them
        Results of `timberdol.simulate`. The keys of a mapping become the labels.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. If they are left out, a new figure is made.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Examples
    --------
    >>> ax = td.plot.pf_over_time(td.simulate(td.presets.glulam_roof(), 1.15, lifetimes=50_000, rng=1))
    """
    ax = _axes(ax, "Time (years)", "Probability of failure (–)")
    named = _named(
        simulations,
        Simulation,
        lambda run: run.limit_state.replace("_", " ") + (f", φ = {run.phi:g}" if run.phi else ""),
    )
    for (label, run), style in zip(named.items(), _styles(), strict=False):
        years = np.linspace(0, units.hours("period", run.scenario.period) / units.YEAR, 201)
        pf = run.pf_over_time(years)
        half = normal.Z_95 * np.sqrt(pf * (1 - pf) / run.lifetimes)
        ax.plot(years, pf, label=label, **style)
        ax.fill_between(years, pf - half, pf + half, color=style["color"], alpha=0.2, linewidth=0)
    ax.set_ylim(bottom=0)
    ax.margins(x=0)
    ax.legend()
    return ax


def pulses_to_failure(simulation: Simulation, *, most: int = 6, ax: "Axes | None" = None) -> "Axes":
    """Plot how many load events caused measurable damage to the members that failed.

    Parameters
    ----------
    simulation : Simulation
        A result of `timberdol.simulate` with one failure or more. Its `pulse_threshold` says how much damage
        is measurable.
    most : int, default 6
        The last bar stands for this number of events or more.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. If they are left out, a new figure is made.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Examples
    --------
    >>> ax = td.plot.pulses_to_failure(td.simulate(td.presets.glulam_roof(), 1.15, lifetimes=50_000, rng=1))
    """
    check.whole(
        "the failures in simulation",
        check.instance("simulation", simulation, Simulation, "a Simulation").failures,
        1,
        10**18,
    )
    most = check.whole("most", most, 2, 100)
    ax = _axes(
        ax, f"Load events that added over {simulation.pulse_threshold:g} of damage", "Share of failures (%)"
    )
    shares = (
        100
        * np.bincount(simulation.pulses_to_failure.clip(max=most), minlength=most + 1)[1:]
        / simulation.failures
    )
    bars = ax.bar([*map(str, range(1, most)), f"{most} or more"], shares, color="0.6", edgecolor="black")
    ax.bar_label(bars, fmt="%.1f")
    ax.grid(visible=False, axis="x")
    ax.margins(y=0.08)
    return ax


def probability(
    fits: "OneOrMore[DistributionFit]", *, label: str = "Value (unit of the data)", ax: "Axes | None" = None
) -> "Axes":
    """Plot data and their fitted distributions on normal probability paper.

    Parameters
    ----------
    fits : fit.DistributionFit, or a list or mapping of them
        Fits to the same values. The keys of a mapping become the labels.
    label : str, optional
        The label of the horizontal axis.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. If they are left out, a new figure is made.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Examples
    --------
    >>> strengths = td.data.read_column("strength.csv", "MOR")
    >>> fits = [td.fit.distribution(strengths, family) for family in ("weibull", "lognormal")]
    >>> ax = td.plot.probability(fits, label="Bending strength (MPa)")
    """
    from timberdol.fit import DistributionFit

    named: dict[str, DistributionFit] = _named(
        fits, DistributionFit, lambda fit: fit.family + ", lower tail" * bool(fit.lower_tail)
    )
    ax, standard = _axes(ax, label, "Probability of a smaller value (%)"), Normal(mean=0, sd=1)
    values = next(iter(named.values())).values
    scores = standard.ppf(np.arange(1, len(values) + 1) / (len(values) + 1))
    ax.plot(values, scores, "o", color="0.5", fillstyle="none", markersize=4, label=f"{len(values):,} values")
    grid = np.linspace(scores[0] - 0.2, scores[-1] + 0.2, 200)
    for (name, fit), style in zip(named.items(), _styles(), strict=False):
        ax.plot(fit.distribution.ppf(standard.cdf(grid)), grid, label=name, **style)
    ticks = np.array([0.01, 0.1, 1, 5, 20, 50, 80, 95, 99, 99.9, 99.99])
    ax.set_yticks(standard.ppf(ticks / 100), [f"{tick:g}" for tick in ticks])
    room = 0.15 * (values[-1] - values[0])
    ax.set(
        ylim=grid[[0, -1]],
        xlim=(max(ax.get_xlim()[0], values[0] - room), min(ax.get_xlim()[1], values[-1] + room)),
    )
    ax.legend()
    return ax
