"""Plots of fits."""

from typing import TYPE_CHECKING, Any

import numpy as np

from timberdol import Normal
from timberdol._basics import checks as check

from ._style import OneOrMore, by_label, labelled_axes, line_styles

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from timberdol.fit import DistributionFit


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

    named: dict[str, DistributionFit] = by_label(
        fits, DistributionFit, lambda fit: fit.family + ", lower tail" * bool(fit.lower_tail)
    )
    ax, standard = labelled_axes(ax, label, "Probability of a smaller value (%)"), Normal(mean=0, sd=1)
    values = next(iter(named.values())).values
    scores = standard.ppf(np.arange(1, len(values) + 1) / (len(values) + 1))
    ax.plot(values, scores, "o", color="0.5", fillstyle="none", markersize=4, label=f"{len(values):,} values")
    grid = np.linspace(scores[0] - 0.2, scores[-1] + 0.2, 200)
    for (name, fit), style in zip(named.items(), line_styles(), strict=False):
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


def return_levels(fit: Any, *, ax: "Axes | None" = None) -> "Axes":
    """Draw the load against its return period: the data, a fit with its 90% band, and the other families allowed.

    Parameters
    ----------
    fit : fit.AnnualMaximumFit or fit.ProcessFit
        The fit of annual maxima.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on.

    Returns
    -------
    matplotlib.axes.Axes
        The axes.

    Examples
    --------
    >>> ax = td.plot.return_levels(td.fit.annual_maximum(td.data.read_snow("station.csv"), "gev"))
    """
    from timberdol.fit import AnnualMaximumFit, annual_maximum

    own = check.instance("fit", getattr(fit, "annual_max", fit), AnnualMaximumFit, "a fit of annual maxima")
    ax, years = (
        labelled_axes(ax, "Return period (years)", "Annual maximum load"),
        np.geomspace(1.05, 1000, 40),
    )
    band, count = own.return_levels(years), len(own.values)
    ax.fill_between(years, band["low"], band["high"], color="0.88", label=f"90% for {own.family}")
    others = [row["family"] for row in own.tails.rows if row["allowed"] and row["family"] != own.family]
    for each, style in zip(
        [own, *(annual_maximum(own.values, name) for name in others)], line_styles(), strict=False
    ):
        ax.plot(years, each.distribution.isf(1 / years), label=each.family, **style)
    ax.plot(
        (count + 1) / np.arange(count, 0, -1),
        own.values,
        "o",
        color="0.3",
        fillstyle="none",
        markersize=4,
        label=f"{count} winters",
    )
    ax.set(xscale="log", ylim=(0, None))
    ax.xaxis.set_major_formatter("{x:,.0f}")
    ax.legend()
    return ax


def predictive(fits: Any, phase: str = "hold", *, ax: "Axes | None" = None) -> "Axes":
    """Draw the share of specimens that has failed, beside the 90% predictive bands of Bayesian fits.

    Parameters
    ----------
    fits : fit.BayesianFit, or a list or mapping of them
        Fits to the same tests.
    phase : {"hold", "ramp", "second ramp"}, default "hold"
        The part of the tests. A hold is drawn against time, and a ramp against stress.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on.

    Returns
    -------
    matplotlib.axes.Axes
        The axes.

    Examples
    --------
    >>> held = td.data.read_creep_tests("creep.csv", time_unit="h", ramp_rate=600, stress=32, end="1 y")
    >>> ax = td.plot.predictive(td.fit.bayesian_damage_model(held, "gerhards", chains=2, rng=1))
    """
    from timberdol.fit import BayesianFit

    tables = {
        name: each.predictive() for name, each in by_label(fits, BayesianFit, lambda fit: fit.name).items()
    }
    data = next(iter(tables.values()))
    chosen, x = (
        data["phase"] == check.choice("phase", phase, dict.fromkeys(data.columns["phase"])),
        "hours" if phase == "hold" else "stress",
    )
    ax = labelled_axes(ax, "Time (h)" if phase == "hold" else "Stress", "Share that has failed")
    for (name, table), style in zip(tables.items(), line_styles(), strict=False):
        for index, group in enumerate(np.unique(data["group"][chosen])):
            rows = chosen & (data["group"] == group)
            ax.plot(table[x][rows], table["expected"][rows], label=None if index else name, **style)
            ax.fill_between(
                table[x][rows],
                table["low"][rows],
                table["high"][rows],
                color=style["color"],
                alpha=0.1,
                linewidth=0,
            )
    ax.plot(data[x][chosen], data["observed"][chosen], "o", color="0.2", markersize=4, label="tests")
    ax.set_xscale("log" if phase == "hold" else "linear")
    ax.legend()
    return ax
