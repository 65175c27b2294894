"""Plots of reliability."""

from typing import TYPE_CHECKING, Any

import numpy as np

from timberdol import Calibration, Reliability, ReliabilityOverTime, Simulation
from timberdol._basics import checks as check
from timberdol._basics import normal, units

from ._style import OneOrMore, by_label, labelled_axes, line_styles

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from timberdol import Sweep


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
    ax = labelled_axes(ax, "Resistance factor φ (–)", "Reliability index β (–)")
    named = by_label(curves, Reliability, lambda curve: curve.limit_state.replace("_", " "))
    for (label, curve), style in zip(named.items(), line_styles(), strict=False):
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
    ax = labelled_axes(ax, "Time (years)", f"{'Annual' if annual else 'Cumulative'} reliability index β (–)")
    named = by_label(
        results, ReliabilityOverTime, lambda each: "as built" if each.phi is None else f"φ = {each.phi:g}"
    )
    for (label, each), style in zip(named.items(), line_styles(), strict=False):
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
    ax = labelled_axes(ax, "Resistance factor φ (–)", "Reliability index β (–)")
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
        for name, phi, beta, style in zip(names, phis, betas, line_styles(), strict=False):
            ax.plot(phi, beta, label=name, marker="o", markersize=3, **style)
        ax.legend()
    if found.target_beta is not None:
        ax.axhline(found.target_beta, color="0.4", linewidth=0.8)
    return ax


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
    ax = labelled_axes(ax, "Time (years)", "Probability of failure (–)")
    named = by_label(
        simulations,
        Simulation,
        lambda run: run.limit_state.replace("_", " ") + (f", φ = {run.phi:g}" if run.phi else ""),
    )
    for (label, run), style in zip(named.items(), line_styles(), strict=False):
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
    ax = labelled_axes(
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
