"""The studies, on the public files in the folder that TIMBERDOL_DATA names."""

import itertools
import os
import sys
import tempfile
import warnings
from pathlib import Path

from timing import duration, header, in_new_process, row, timed

import timberdol as td

DATA, RATE = Path(os.environ.get("TIMBERDOL_DATA", ".")), 388_440


def hemlock() -> list[object]:
    loading = {"ramp_rate": RATE, "time_unit": "h"}
    ramp = td.data.RampTests(strength=RATE * td.data.read_column(DATA / "ramp_388440.txt"), **loading)
    return [ramp, td.data.read_creep_tests(DATA / "RCR_4500_1Y.txt", stress=4500, reload="8760 h", **loading)]


def fits() -> None:
    warnings.filterwarnings("ignore", "the scatter")
    header("Bayesian fit of the example data", "Time", "Largest R-hat", "Least effective size", "Target")
    for model in ("gerhards", "gamma_process", "canadian", "barrett_foschi", "foschi_yao"):
        took, found = timed(
            lambda m=model: td.fit.bayesian_damage_model(hemlock(), m, stress_unit="psi", rng=1)
        )
        row(
            model,
            duration(took),
            f"{found.summary['r_hat'].max():.3f}",
            f"{found.summary['effective'].min():,.0f}",
            "300 s" if model == "canadian" else "60 s",
        )


def regions() -> None:
    header("`stations`", "Time", "Peak memory", "Target")
    files = sorted((DATA / "california").glob("*.gz"))
    for copies, target in (1, "30 s"), (10, "ten times that, in the same memory"):
        with tempfile.TemporaryDirectory() as folder:
            for copy, file in itertools.product(range(copies), files):
                Path(folder, f"{copy}{file.name}").symlink_to(file.resolve())
            took, memory = in_new_process("import timberdol as td", f"td.studies.stations({folder!r}, rng=1)")
        row(f"{copies * len(files):,} Californian files", duration(took), f"{memory:.0f} MB", target)


def studies() -> None:
    header("Study", "Time", "Target")
    snow, (ramp, held) = td.fit.snow_process(td.data.read_snow(DATA / "USW00014837.csv.gz")), hemlock()
    sources = {
        "snow": snow,
        "strength": td.fit.distribution(
            td.data.read_column(DATA / "lamellae.csv", "MOR")[:100] / 18, "weibull"
        ),
        "damage": td.fit.damage_model(held, "gerhards", strengths=ramp.strength),
    }
    for name, work, target in (
        (
            "`uncertainty`, 400 draws",
            lambda: td.studies.uncertainty(td.studies.station_roof(snow), 3.2, sources=sources, rng=1),
            10,
        ),
        ("`code_calibration`, 153 cases", lambda: td.studies.code_calibration(rng=1), 120),
    ):
        row(name, duration(timed(work)[0]), f"{target} s")


if __name__ == "__main__":
    if not (DATA / "california").is_dir():
        print("The studies are left out: set TIMBERDOL_DATA to the folder of the public files.")
        sys.exit()
    regions()
    studies()
    fits()
