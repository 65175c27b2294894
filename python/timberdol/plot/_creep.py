"""Plots of creep."""

from typing import TYPE_CHECKING

import numpy as np

from timberdol._basics import units
from timberdol.damage import Creep

from ._style import OneOrMore, by_label, labelled_axes, line_styles

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from timberdol.fit import CreepFit

_TIMES = {"1 h": 1, "1 d": 24, "1 w": 168, "6 mo": 4383, "10 y": 87_660, "50 y": 438_300}


def creep(laws: "OneOrMore[Creep] | CreepFit", *, ax: "Axes | None" = None) -> "Axes":
    """Plot the creep factor against the time under a constant load.

    Parameters
    ----------
    laws : damage.Creep, a list or mapping of them, or fit.CreepFit
        The laws, each at its median. A fit is drawn with its specimens, its mean and its interval.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. If they are left out, a new figure is made.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Examples
    --------
    >>> ax = td.plot.creep(td.damage.Creep(coefficients=[0.25, 0.35], times=["30 d", "10 y"]))
    """
    ax = labelled_axes(ax, "Time under load (logarithmic)", "Creep over elastic deflection (–)")
    hours = np.geomspace(1, 50 * units.YEAR, 200)
    if isinstance(laws, Creep | list | tuple | dict):
        for (label, law), style in zip(
            by_label(laws, Creep, lambda _: "Creep").items(), line_styles(), strict=False
        ):
            ax.plot(hours, law.creep_factor(hours, time_unit="h"), label=label, **style)
    else:
        from timberdol.fit import CreepFit

        (fit,) = by_label(laws, CreepFit, str).values()
        for k, curve in enumerate(vars(fit)["_curves"]):
            ax.plot(
                curve.hours[1:], curve.creep[1:], color="0.6", linewidth=0.5, label=None if k else "specimens"
            )
        mean, low, high = fit._estimates(hours)
        ax.plot(hours, mean, color="black", label=f"mean, by the {fit.law} law".replace("chain law", "chain"))
        ax.fill_between(
            hours, low, high, color="#0072b2", alpha=0.2, linewidth=0, label="interval of the mean"
        )
    ax.set(xscale="log", xlim=hours[[0, -1]])
    ax.set_ylim(bottom=0)
    ax.set_xticks(list(_TIMES.values()), list(_TIMES))
    ax.minorticks_off()
    ax.legend(loc="upper left")
    return ax
