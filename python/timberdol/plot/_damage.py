"""Plots of damage models."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

import numpy as np

from timberdol import LoadHistory
from timberdol._basics import checks as check
from timberdol._basics import units
from timberdol._basics.choices import StressUnit
from timberdol.damage import Creep, DamageModel

from ._style import OneOrMore, by_label, labelled_axes, line_styles, new_axes

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from timberdol.fit import DamageFit

_LIVES = {"1 s": 1 / 3600, "1 min": 1 / 60, "1 h": 1, "1 d": 24, "1 mo": 730.5, "1 y": 8766, "50 y": 438_300}
_OF_DAMAGE = {
    "life": "Time to failure (logarithmic)",
    "ratio": "Stress over short-term strength (–)",
    "history": "Stress ratio (–)",
    "state": "Damage α (–)",
}
_OF_CREEP = {
    "life": "Time to reach the limit (logarithmic)",
    "ratio": "Elastic deflection over the limit (–)",
    "history": "Elastic deflection / limit (–)",
    "state": "Creep / limit (–)",
}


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
    named, labels = by_label(models, DamageModel, lambda m: type(m).__name__), _OF_DAMAGE
    if all(isinstance(each, Creep) for each in named.values()):
        labels = _OF_CREEP
    ax = labelled_axes(ax, labels["life"], labels["ratio"])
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
    for (label, model), style in zip(named.items(), line_styles(), strict=False):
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
    top, bottom = new_axes(2, height=5) if ax is None else ax
    long = history.duration.sum() * units.unit_hours("time_unit", history.time_unit) > 2 * units.YEAR
    scale = units.unit_hours("time_unit", history.time_unit) / units.YEAR if long else 1
    named = by_label(models, DamageModel, lambda m: type(m).__name__)
    is_creep = all(isinstance(each, Creep) for each in named.values())
    labels = _OF_CREEP if is_creep else _OF_DAMAGE
    labelled_axes(top, "", labels["history"])
    labelled_axes(bottom, f"Time ({'years' if long else history.time_unit})", labels["state"])
    times = np.column_stack([history.start, history.start + history.duration]).ravel() * scale
    top.plot(times, ratios, color="black", linewidth=0.8)
    top.set_ylim(bottom=0)
    least = 1.0
    for (label, model), style in zip(named.items(), line_styles(), strict=False):
        path, _ = model._along(history, label, strength, stress_unit)
        end = path.time[-1] if path.failure_time is None else path.failure_time
        time, damage = np.append(0, path.time.clip(max=end)) * scale, np.append(0, path.damage)
        bottom.plot(time, damage.clip(1e-300), label=label + " (none)" * (not damage[-1]), **style)
        if path.failure_time is not None:
            bottom.plot(end * scale, damage[-1] if is_creep else 1, "x", color=style["color"])
        least = min(least, damage[-1] or 1)
    if not is_creep:
        bottom.set(yscale="log", ylim=(max(least * 1e-5, 1e-20), 3))
    bottom.legend(loc="lower right")
    return top, bottom
