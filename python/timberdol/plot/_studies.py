"""Plots of studies."""

import itertools
import math
from typing import TYPE_CHECKING, Literal

import numpy as np

from timberdol._basics import checks as check
from timberdol.studies import CodeCalibration, Sensitivity, Stations, Uncertainty

from ._style import labelled_axes, line_styles, literal

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_LABELS = {
    "factor": "k_mod",
    "load_50": "50-year ground load (kPa)",
    "winters": "Usable winters",
    "beta": "β",
    "gamma_m": "γ_m",
    "phi_long_term": "φ long term",
    "phi_overload": "φ overload",
}
_MOST_BARS = 12


def stations(
    found: Stations,
    column: str = "factor",
    *,
    against: Literal["map", "elevation"] = "map",
    ax: "Axes | None" = None,
) -> "Axes":
    """Draw a column of many stations on a map, or against their elevation.

    Parameters
    ----------
    found : studies.Stations
        Stations whose list had their places.
    column : str, default "factor"
        What to draw, such as "load_50".
    against : {"map", "elevation"}, default "map"
        On a map, the stations that were left out are crosses.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on.

    Returns
    -------
    matplotlib.axes.Axes
        The axes.

    Examples
    --------
    >>> found = td.studies.stations({"file": ["station.csv"], "latitude": [46.8], "longitude": [9.8]}, rng=1)
    >>> ax = td.plot.stations(found)
    """
    table = check.instance("found", found, Stations, "the result of studies.stations")
    needed = (
        ["longitude", "latitude"]
        if check.choice("against", against, ("map", "elevation")) == "map"
        else ["elevation"]
    )
    if not table.columns.keys() >= set(needed):
        raise ValueError(f"the list of stations must have {' and '.join(needed)}, got {list(table.columns)}")
    *places, values = (table[name].astype(float) for name in (*needed, column))
    if against == "elevation":
        ax = labelled_axes(ax, "Elevation (m)", _LABELS.get(column, column))
        ax.plot(places[0], values, "o", color="#0072b2", markersize=4)
        return ax
    ax, missing = labelled_axes(ax, "Longitude (°)", "Latitude (°)"), np.isnan(values)
    if missing.any():
        ax.plot(places[0][missing], places[1][missing], "x", color="0.6", markersize=4, label="left out")
        ax.legend()
    points = ax.scatter(places[0], places[1], c=values, s=28, edgecolors="white", linewidths=0.4)
    ax.figure.colorbar(points, ax=ax, label=_LABELS.get(column, column))
    ax.set_aspect(1 / max(math.cos(math.radians(np.nanmean(places[1]))), 0.1), adjustable="datalim")
    return ax


def code_calibration(found: CodeCalibration, *, ax: "Axes | None" = None) -> "Axes":
    """Draw the β of each case of a calibration, before and after.

    Parameters
    ----------
    found : studies.CodeCalibration
        The calibration.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on.

    Returns
    -------
    matplotlib.axes.Axes
        The axes. Within each load, the variable share grows to the right.

    Examples
    --------
    >>> ax = td.plot.code_calibration(td.studies.code_calibration(loads=["permanent"], rng=1))
    """
    cases = check.instance("found", found, CodeCalibration, "the result of studies.code_calibration").cases
    ax, loads = labelled_axes(ax, "", "β in 50 years"), list(dict.fromkeys(cases.columns["load"]))
    shares = np.where(cases["variable_share"], cases["variable_share"] - 0.5, 0)
    x = np.array([loads.index(name) for name in cases["load"]]) + 0.9 * shares
    ax.plot(x, cases["beta_short"], "_", color="0.5", markersize=6, label="no damage, no k_mod")
    for model, marker, style in zip(
        dict.fromkeys(cases.columns["model"]), itertools.cycle("os^Dv"), line_styles()
    ):
        own, look = (
            cases["model"] == model,
            {"color": style["color"], "markersize": 3.5, "markeredgewidth": 0.6},
        )
        ax.plot(
            x[own],
            cases["beta_before"][own],
            marker,
            fillstyle="none",
            label=f"{literal(model)}, today",
            **look,
        )
        ax.plot(x[own], cases["beta_after"][own], marker, label=f"{literal(model)}, calibrated", **look)
    if found.target_beta is not None:
        ax.axhline(found.target_beta, color="0.4", linewidth=0.8)
    ax.set_xticks(range(len(loads)), loads)
    ax.legend(loc="upper center", bbox_to_anchor=(0.5, -0.1), ncols=3, fontsize=8, frameon=False)
    return ax


def uncertainty(found: Uncertainty, quantity: str | None = None, *, ax: "Axes | None" = None) -> "Axes":
    """Draw the distribution of a result over its draws, with its 90% interval and each source's share.

    Parameters
    ----------
    found : studies.Uncertainty
        The study. The draws of its first set of rivals are stacked apart.
    quantity : str, optional
        A column of its draws, by default k_mod or β.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on.

    Returns
    -------
    matplotlib.axes.Axes
        The axes.

    Examples
    --------
    >>> models = {name: td.presets.danish_damage(name) for name in ("gerhards", "foschi_yao")}
    >>> found = td.studies.uncertainty(td.presets.glulam_roof(), 3, sources={"damage": models}, draws=8, rng=1)
    >>> ax = td.plot.uncertainty(found)
    """
    check.instance("found", found, Uncertainty, "the result of studies.uncertainty")
    name = check.choice("quantity", quantity or found.quantity, found.all_shares)
    ax, values = labelled_axes(ax, _LABELS[name], "Draws"), found.draws[name]
    rival = found.draws[found.rivals["source"][0]] if len(found.rivals) else np.full(len(values), "draws")
    names = sorted(set(rival))
    ax.hist(
        [values[rival == each] for each in names],
        bins=25,
        stacked=True,
        label=list(map(literal, names)),
        rwidth=0.92,
    )
    ax.axvspan(*found.interval(name), color="0.88", zorder=0, label="90% interval")
    shares = ", ".join(f"{source} {share:.0%}" for source, share in found.all_shares[name].items())
    ax.set_title(literal(f"Shares of the variance: {shares}"), fontsize="medium")
    ax.legend()
    return ax


def sensitivity(
    found: Sensitivity, of: Literal["variables", "beta", "factor"] = "variables", *, ax: "Axes | None" = None
) -> "Axes":
    """Draw the α of each variable, or the change of β or k_mod with each parameter, as bars with their errors.

    Parameters
    ----------
    found : studies.Sensitivity
        The study.
    of : {"variables", "beta", "factor"}, default "variables"
        Which. The twelve largest are drawn.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on.

    Returns
    -------
    matplotlib.axes.Axes
        The axes.

    Examples
    --------
    >>> ax = td.plot.sensitivity(td.studies.sensitivity(td.presets.glulam_roof(), 0.8, rng=1), "factor")
    """
    check.instance("found", found, Sensitivity, "the result of studies.sensitivity")
    if check.choice("of", of, ("variables", "beta", "factor")) == "variables":
        table, names, column, label = (
            found.variables,
            "variable",
            "alpha",
            "α, which is negative for a resistance",
        )
    else:
        table, names, column, label = (
            found.parameters,
            "parameter",
            f"{of}_change",
            f"Change of {_LABELS[of]} for a rise of 1%",
        )
    ax, order = labelled_axes(ax, label, ""), np.argsort(abs(table[column]))[-_MOST_BARS:]
    ax.barh(range(len(order)), table[column][order], xerr=2 * table[f"{column}_se"][order], color="#0072b2")
    ax.set_yticks(range(len(order)), list(map(literal, table[names][order])))
    ax.axvline(0, color="black", linewidth=0.8)
    return ax
