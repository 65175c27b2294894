"""The files that a command line names, and what differs about them on Windows."""

import argparse
import errno
import glob
import os
import sys
from pathlib import Path

from timberdol._basics import checks as check
from timberdol._basics.writing import check_ending, check_replaceable


def _inputs(given: argparse.Namespace) -> list[str]:
    named = (getattr(given, name, None) for name in ("scenario", "file", "table", "checkpoint"))
    paths = [path for each in named for path in (each if isinstance(each, list) else [each])]
    return [path for path in paths if isinstance(path, str) and os.path.isfile(path)]


def expanded(names: list[str]) -> list[str]:
    """The shells of Windows leave wildcards to the program."""
    paths = []
    for name in names:
        matches = [] if os.path.exists(name) else sorted(glob.glob(name))
        paths += matches or [name]
    return paths


def is_closed_pipe(error: Exception) -> bool:
    """Windows calls it an invalid argument."""
    if isinstance(error, BrokenPipeError):
        return True
    is_invalid = isinstance(error, OSError) and error.errno == errno.EINVAL and error.filename is None
    return sys.platform == "win32" and is_invalid


def check_outputs(given: argparse.Namespace) -> None:
    """Before the work, so that none is lost."""
    if getattr(given, "csv", None):
        check_ending(given.csv, "a table", ".csv")
    for path in filter(None, (getattr(given, name, None) for name in ("plot", "csv", "geojson", "report"))):
        if not Path(path).parent.is_dir():
            raise ValueError(f"the folder of {path} does not exist")
        if os.path.isfile(path) and any(os.path.samefile(path, each) for each in _inputs(given)):
            raise ValueError(
                f"{path} is also an input, and would be lost: choose another name for the output"
            )
        check_replaceable(path)
    if getattr(given, "report", None):
        check_ending(given.report, "a report", ".html")
        for module in ("jinja2", "matplotlib", "scipy"):
            check.extra(module, "report")
    if getattr(given, "plot", None):
        check.choice("the ending of --plot", Path(given.plot).suffix.lower(), (".png", ".svg", ".pdf"))
        check.extra("matplotlib", "plot").use("agg")
