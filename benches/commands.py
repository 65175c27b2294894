"""The command on its own examples, from start to end, each time beside the baseline."""

import compileall
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

import baseline
from timing import duration, header, row, timed

import timberdol as td

#: Each with its target, in baseline lifetimes.
COMMANDS = {
    "assess rafter.toml": 220_000,
    "assess rafter.toml --set loads.snow.data=station.csv": 220_000,
    "assess rafter.toml --set loads.snow.data=station.csv --report rafter.html": 600_000,
    "station station.csv": 300_000,
    "run floor.toml --years 1 10 50 --beta-se 0.02": 300_000,
}


def run(command: str, folder: str) -> None:
    subprocess.run(
        [sys.executable, "-m", "timberdol", *command.split()], cwd=folder, capture_output=True, check=True
    )


def beside_the_baseline(command: str, folder: str) -> tuple[float, float]:
    took, _ = timed(lambda: run(command, folder))
    return took, took * baseline.throughput(baseline.roof, 100_000)


if __name__ == "__main__":
    # As pip does when it installs.
    compileall.compile_dir(Path(td.__file__).parent, quiet=1)
    with tempfile.TemporaryDirectory() as folder:
        for example in "rafter", "floor":
            run(f"example {example}", folder)
        header("Command", "Time", "In baseline lifetimes", "Target")
        for command, target in COMMANDS.items():
            runs = [beside_the_baseline(command, folder) for _ in range(5)]
            took, lifetimes = map(statistics.median, zip(*runs, strict=True))
            row(f"`timberdol {command}`", duration(took), f"{lifetimes:,.0f}", f"{target:,}")
