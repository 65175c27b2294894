"""The finished cases of a sweep: a line of JSON that names the sweep, then a line for each case."""

import dataclasses
import hashlib
import json
import os
import warnings
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from timberdol._basics.reading import read_bytes
from timberdol._basics.result import plain
from timberdol._basics.stated import stated_service
from timberdol._basics.writing import FilePath, write_atomically
from timberdol._core import __version__
from timberdol._files.encoding import encode
from timberdol._files.storage import FORMAT, check_format
from timberdol._model.history import LoadHistory

from .cases import CALIBRATION, Case, Task


def _written(value: object) -> object:
    return (
        value.to_dict()
        if isinstance(value, LoadHistory)
        else dict(value)
        if isinstance(value, Mapping)
        else str(value)
    )


def _without_units(table: Any) -> Any:
    """The unit of a process changes no figure of a scenario, and earlier releases wrote none."""
    if isinstance(table, dict):
        return {k: _without_units(v) for k, v in table.items() if not (k == "unit" and isinstance(v, str))}
    is_nested = isinstance(table, list) and table and isinstance(table[0], dict)
    return [_without_units(each) for each in table] if is_nested else table


def _fingerprint(cases: Sequence[Case], stated: Mapping[str, Any], task: Task) -> str:
    """Of names, scenarios and pasts, in any order. Weights and labels may change, since no figure depends on them."""
    digest = hashlib.sha256()
    for case in sorted(cases, key=lambda case: case.name):
        described = repr(case.scenario) if callable(case.scenario) else _without_units(encode(case.scenario))
        digest.update(json.dumps([case.name, described], sort_keys=True).encode())
        if task.target_beta is None and (service := stated_service(case.scenario, **stated)):
            digest.update(json.dumps(plain(service), sort_keys=True, default=_written).encode())
    return digest.hexdigest()


def of_sweep(
    path: FilePath, cases: Sequence[Case], stated: Mapping[str, Any], task: Task, any_seed: bool
) -> "Checkpoint":
    def checked(figures: dict[str, Any]) -> dict[str, Any]:
        names = ("phi", "beta", "beta_se", "pf", "one_sided", "converged")
        numbers = [point[key] for point in figures["curve"] for key in names]
        numbers += [figures[key] for key in ("converged", *(() if task.target_beta is None else CALIBRATION))]
        if not figures["curve"] or not all(isinstance(each, float | bool) for each in numbers):
            raise ValueError("a case's figures are not numbers")
        return figures

    asked = json.loads(json.dumps(dataclasses.asdict(task))) | {"cases": _fingerprint(cases, stated, task)}
    return Checkpoint(path, asked, checked, any_seed)


class Checkpoint:
    def __init__(
        self,
        path: FilePath,
        asked: dict[str, Any],
        checked: Callable[[dict[str, Any]], dict[str, Any]],
        any_seed: bool,
    ) -> None:
        """`asked` names the work, and has its seed. With `any_seed`, an existing file's seed takes its place."""
        self._path, self.seed, self.done = os.fspath(path), int(asked["seed"]), dict[str, dict[str, Any]]()
        if not os.path.exists(path) or not os.path.getsize(path):
            header = {"format": FORMAT, "kind": "sweep", "version": __version__} | asked
            write_atomically(path, json.dumps(header).encode() + b"\n")
            return
        content = read_bytes(path)
        *lines, torn = content.split(b"\n")
        stored = self._header(lines[0] if lines else b"")
        try:
            if any_seed:
                self.seed, asked["seed"] = int(stored["seed"]), stored["seed"]
            other = [key for key in asked if stored[key] != asked[key]]
            for line in [] if other else lines[1:]:
                figures = json.loads(line)
                self.done[figures.pop("case")] = checked(figures)
        except (
            ValueError,
            KeyError,
            IndexError,
            TypeError,
            AttributeError,
            RecursionError,
            OverflowError,
        ) as error:
            raise ValueError(f"checkpoint {self._path} is not a sweep's, or is damaged: {error}") from None
        if other:
            raise ValueError(
                f"checkpoint {self._path} is of a sweep with other {' and '.join(other)}: give another path"
            )
        if self.done and stored["version"] != __version__:
            warnings.warn(
                f"checkpoint {self._path} was written by timberdol {stored['version']}, and this is {__version__}. "
                f"Its {len(self.done):,} finished cases are kept as they are: give another path to compute them again",
                stacklevel=3,
            )
        # What an interruption left of a last line.
        if torn:
            os.truncate(path, len(content) - len(torn))

    def _header(self, line: bytes) -> dict[str, Any]:
        try:
            header = json.loads(line)
        except (ValueError, RecursionError):
            header = None
        if not (isinstance(header, dict) and header.get("kind") == "sweep" and "version" in header):
            raise ValueError(f"checkpoint {self._path} is not a sweep's, or its first line is damaged")
        try:
            return check_format(header)
        except ValueError as error:
            raise ValueError(f"checkpoint {self._path}: {error}") from None

    def add(self, name: str, figures: dict[str, Any]) -> None:
        with open(self._path, "ab") as file:
            file.write(json.dumps({"case": name} | figures).encode() + b"\n")
