"""Time and memory of large files and large sweeps."""

import tempfile
from pathlib import Path

import numpy as np
from timing import duration, header, in_new_process, row

SWEEP = """
import dataclasses, timberdol as td
roof = td.presets.glulam_roof(design="lrfd")
dead, snow = roof.loads
def build(ratio):
    return dataclasses.replace(roof, loads=[dead, dataclasses.replace(snow, weight=ratio)])
"""


def write_station(path: Path, years: int) -> None:
    """Made-up, in GHCN-Daily's long layout, with 16 elements a day."""
    days = np.arange(np.datetime64("1100-08-01"), np.datetime64(f"{1100 + years}-08-01"))
    water = (-600 * np.cos(2 * np.pi * np.arange(len(days)) / 365.2425)).clip(0).astype(int)
    others = [f"WT{k:02}" for k in range(14)]
    with path.open("w") as file:
        for day, value in zip(np.char.replace(days.astype(str), "-", ""), water, strict=True):
            file.writelines(f"XX000000001,{day},{name},{value},,,X,\n" for name in ("WESD", "SNWD", *others))


if __name__ == "__main__":
    header("Work", "Time", "Peak memory")
    with tempfile.TemporaryDirectory() as folder:
        for years in 75, 750:
            write_station(station := Path(folder, "station.csv"), years)
            read = f"timberdol.data.read_snow({str(station)!r})"
            took, memory = sorted(in_new_process("import timberdol.data", read) for _ in range(5))[2]
            row(f"`read_snow`, {station.stat().st_size / 1e6:.0f} MB", duration(took), f"{memory:.0f} MB")
        for count in 1000, 10_000:
            cases = f"td.Case.grid(build, ratio=[1 + k / {count} for k in range({count})])"
            checkpoint = str(Path(folder, f"{count}.jsonl"))
            took, memory = in_new_process(
                SWEEP, f"td.sweep({cases}, target_beta=3, checkpoint={checkpoint!r}).best_factor()"
            )
            row(f"`sweep`, {count:,} calibrations with a checkpoint", duration(took), f"{memory:.0f} MB")
