"""The pictures of the manual that no block of its code draws."""

import html
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
from IPython.display import HTML, display

import timberdol as td
from timberdol._report import sketch


def _axes(rows=1, height=3.2, **options):
    return plt.subplots(rows, figsize=(6.6, height), layout="constrained", **options)[1]


def damage_under_snow():
    snow = td.data.read_snow("station.csv").history()
    stress = td.LoadHistory(value=0.2 + 0.5 * snow.value / snow.value.max(), duration=1, time_unit="d")
    td.plot.damage_paths(stress, td.presets.gerhards_select_structural())


def lives():
    presets = td.presets
    models = {
        "Madison": presets.madison_curve(),
        "Gerhards, Douglas fir": presets.gerhards_select_structural(),
        "Gerhards, with edge knots": presets.gerhards_edge_knots(),
        "Gerhards, spruce": presets.danish_damage("gerhards"),
        "Barrett-Foschi, spruce": presets.danish_damage("barrett_foschi"),
        "Foschi-Yao, spruce": presets.danish_damage("foschi_yao"),
    }
    td.plot.time_to_failure(models, ax=_axes(height=4))


def load_processes():
    loads, size, wait = td.loads, td.Gamma(mean=1, cov=0.5), td.Exponential(mean="150 d")
    processes = {
        "Sustained": loads.Sustained(magnitude=size, interval=td.Exponential(mean="1.5 y")),
        "Pulses": loads.Pulses(magnitude=size, interval=wait, duration="20 d"),
        "Pulses, triangular": loads.Pulses(
            magnitude=size, interval=wait, duration="90 d", shape="triangular"
        ),
        "BernoulliPulses": td.presets.glulam_roof().loads[1].process,
        "ResampledWinters": td.fit.snow_process(td.data.read_snow("station.csv")).process,
        "Storms": td.presets.danish_wind().loads[0].process,
    }
    axes = _axes(len(processes), 6, sharex=True)
    for ax, (name, process) in zip(axes, processes.items(), strict=True):
        years = 0.25 if name == "Storms" else 6
        path = process.sample(f"{years} y", time_unit="y", rng=3)
        times = np.column_stack([path.start, path.start + path.duration]).ravel() / years
        ax.plot(times, np.column_stack([path.value, path.end_value]).ravel(), color="black", linewidth=0.7)
        ax.set_title(f"{name}, over {years} years", fontsize=9, loc="left", pad=2)
        ax.set(xticks=[], yticks=[], ylim=(0, None), xlim=(0, 1))


def rafter():
    sketch.draw(td.load_job("rafter.toml")._subject, _axes(height=2.3))


def before_and_after():
    job = td.load_job("rafter.toml")
    jobs = {"as it stands": job.changed({"loads.panels": None}), "with panels": job}
    ax = td.plot.beta_over_time({name: each.assess(rng=1).by_year for name, each in jobs.items()}, ax=_axes())
    ax.set(ylim=(3.5, 4.7), xlabel="Years from today")


def sheet():
    page = html.escape(Path("rafter.html").read_text(encoding="utf-8"))
    style = "width: 100%; height: 36em; border: 1px solid #999; background: white"
    display(
        HTML(f'<div><iframe title="The calculation sheet" style="{style}" srcdoc="{page}"></iframe></div>')
    )


def screened_record():
    """The made-up station, with a spike put in."""
    lines = Path("station.csv").read_text().splitlines()[2:]
    dates, water = np.array([line.split(",") for line in lines]).T
    dates, water = dates.astype("datetime64[D]"), water.astype(float)
    water[water[:2000].argmax() + 350] = 900
    record, ax = td.data.read_snow({"Date": dates, "SWE (mm)": water}), _axes()
    ax.plot(dates[:2600], water[:2600], color="black", linewidth=0.7, label="as written")
    for k, row in enumerate(record.set_aside.rows):
        aside = (dates >= np.datetime64(row["first"])) & (dates <= np.datetime64(row["last"]))
        ax.plot(
            dates[aside],
            water[aside],
            "o",
            color="#d55e00",
            fillstyle="none",
            label=None if k else "set aside",
        )
    ax.set(ylabel="Water equivalent (mm)", xlim=dates[[0, 2600]])
    ax.legend()


def shedding():
    """Ten joists, of which the fourth and the fifth have broken and shed all their load."""
    broken, places = np.isin(np.arange(10), (3, 4)), np.arange(1, 11)
    shares = {"equal": ~broken * 10 / 8, "neighbours": ~broken * (1 + np.isin(np.arange(10), (2, 5)))}
    for ax, (name, share) in zip(_axes(2, sharex=True, sharey=True), shares.items(), strict=True):
        ax.bar(places, share, 0.5, color="0.75", edgecolor="black")
        ax.plot(places[broken], [0.15, 0.15], "kx")
        ax.set(title=f'sharing="{name}"', ylabel="Load / own strip", xticks=places)
    ax.set_xlabel("Joist. A cross marks a broken one.")


def steps():
    texts = [
        "Draw a member and its largest loads, more often where they are dangerous.",
        "Draw the smaller loads, down to those that cannot matter.",
        "Find the demand: the strength that this history just breaks.",
        "Take the probability that the strength is under the demand.",
        "Average those probabilities, with weights that undo the first step.",
    ]
    ax, box = _axes(height=2.8), {"boxstyle": "round", "facecolor": "0.93"}
    for k, text in enumerate(texts):
        ax.text(0, -k, text, ha="center", va="center", bbox=box)
        if k:
            ax.annotate("", (0, 0.27 - k), (0, 0.73 - k), arrowprops={"arrowstyle": "-|>", "color": "black"})
    ax.set(xlim=(-1, 1), ylim=(-4.4, 0.4))
    ax.set_axis_off()
