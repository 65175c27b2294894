"""The load-duration factor at many snow stations."""

import dataclasses
import hashlib
import json
import os
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from timberdol import AccuracyWarning, Case, Scenario, Table, data, presets, sweep
from timberdol._basics import checks as check
from timberdol._basics.result import result
from timberdol._basics.sources import checksum
from timberdol._basics.writing import FilePath, check_ending, write_atomically
from timberdol.data._snow.reading import LAYERS_IF_KNOWN
from timberdol.data._stations import listed_stations

_FOUND = ("winters", "load_50", "load_50_se")
_CALIBRATED = ("factor", "factor_se", "phi_long_term", "converged")


def station_roof(snow: Any, scenario: Scenario | None = None) -> Scenario:
    """Put a station's snow on a roof that is designed for that station's 50-year load.

    Parameters
    ----------
    snow : fit.ProcessFit
        The station's snow.
    scenario : Scenario, optional
        A designed member with a load named "snow". By default it is ``presets.glulam_roof(design="lrfd")``.

    Returns
    -------
    Scenario
        The same scenario with the process and the nominal value of that load replaced.

    Examples
    --------
    >>> roof = td.studies.station_roof(td.fit.snow_process(td.data.read_snow("station.csv")))
    >>> round(td.calibrate(roof, target_beta=3.2, rng=1).factor, 1)
    0.8
    """
    from timberdol.fit import ProcessFit

    fitted, roof = (
        check.instance("snow", snow, ProcessFit, "a fit from fit.snow_process"),
        _template(scenario),
    )
    local: dict[str, Any] = {"process": fitted.process, "nominal": fitted.nominal}
    return dataclasses.replace(
        roof, loads=[dataclasses.replace(x, **local) if x.name == "snow" else x for x in roof.loads]
    )


def reading_options(reading: Mapping[str, Any] | None) -> dict[str, Any]:
    """Water and depth both serve, unless the user has said which column or unit is meant."""
    asked = dict(reading or {})
    return asked if asked.keys() & {"column", "unit"} else {"density": LAYERS_IF_KNOWN} | asked


def _template(scenario: Scenario | None) -> Scenario:
    roof = presets.glulam_roof(design="lrfd") if scenario is None else scenario
    names = [load.name for load in check.instance("scenario", roof, Scenario, "a Scenario").loads]
    if roof.built or "snow" not in names:
        raise ValueError(
            f"scenario must have a design equation and a load named 'snow', got the loads {names}"
        )
    return roof


@dataclasses.dataclass(frozen=True)
class _Station:
    """Reads and fits one file, on a worker."""

    path: str
    roof: Scenario
    family: Any
    least_winters: int
    reading: Mapping[str, Any]

    def __call__(self) -> tuple[Scenario, dict[str, Any]]:
        from timberdol import fit

        record = data.read_snow(self.path, **self.reading)
        record._require(self.least_winters, "a station of a region")
        snow = fit.snow_process(record, family=self.family)
        found = len(record.winters), snow.nominal, snow.annual_max.characteristic_se
        return station_roof(snow, self.roof), dict(zip(_FOUND, found, strict=True)) | {
            "notes": "; ".join(record._notes)
        }

    def __repr__(self) -> str:
        """It changes with the file's content, so that a checkpoint cannot keep the results of older data."""
        try:
            content = checksum(self.path)
        except OSError:
            content = "unreadable"
        roof = hashlib.sha256(self.roof._description.encode()).hexdigest()
        return repr((content, roof, self.family, self.least_winters, sorted(self.reading.items())))


@result
class Stations(Table):
    """The result of `stations`: a table with a row for each station.

    Attributes
    ----------
    columns : mapping of str to tuple
        ``station``, ``file`` and what else the list had, such as ``latitude``. Then the usable ``winters``, the
        50-year load in kPa as ``load_50``, k_mod as ``factor``, their errors, and ``notes`` on what was read.
        ``left_out`` gives the reason where a station has no result.
    target_beta : float
        The target reliability index.
    seed : int
        The seed that was used.

    Examples
    --------
    >>> td.studies.stations(["station.csv"], rng=1)["winters"].tolist()
    [40]
    """

    target_beta: float
    seed: int

    def _text(self) -> str:
        left_out = [row for row in self.rows if row["left_out"]]
        names = ("station", *_FOUND, *_CALIBRATED[:2])
        shown = Table._of({name: row[name] for name in names} for row in self.rows if not row["left_out"])
        reasons = [f"  {row['station']}: {row['left_out'][:110]}" for row in left_out[:10]]
        head = (
            f"k_mod at β = {self.target_beta:g} for {len(shown):,} of {len(self):,} stations; factor_se "
            "is the sampling error alone"
        )
        doubted = [row["station"] for row in self.rows if "maxima may be too" in (row["notes"] or "")]
        doubt = (
            f"At {len(doubted):,}, dropped winters may bias the load: see the notes of {check.brief(doubted)}"
        )
        return "\n".join(
            [
                head,
                str(shown),
                *[doubt] * bool(doubted),
                *[f"{len(left_out):,} are left out: see left_out"] * bool(left_out),
                *reasons,
            ]
        )

    def to_geojson(self, path: FilePath) -> None:
        """Write a point for each station, with its row as properties. One with no place has no geometry.

        Parameters
        ----------
        path : str or path-like
            The file to write.
        """
        check_ending(path, "a map", ".json" if os.fspath(path).endswith(".json") else ".geojson")
        features = []
        for row in self.rows:
            place = [row.get("longitude"), row.get("latitude")]
            geometry = None if None in place else {"type": "Point", "coordinates": place}
            features.append({"type": "Feature", "geometry": geometry, "properties": row})
        text = json.dumps({"type": "FeatureCollection", "features": features}, allow_nan=False)
        write_atomically(path, text.encode())


def stations(
    source: Any,
    target_beta: float = 3.2,
    *,
    scenario: Scenario | None = None,
    family: str = "lognormal",
    least_winters: int = 10,
    reading: Mapping[str, Any] | None = None,
    **options: Any,
) -> Stations:
    """Find the 50-year snow load and k_mod at each of many stations. A file that cannot be used costs only its row.

    Parameters
    ----------
    source : path, list of paths or table
        A folder of station files, or a table with a column ``file``. The table may add ``name``, ``latitude``,
        ``longitude`` and ``elevation``. In a folder, one named stations.csv is used as such a table.
    target_beta : float, default 3.2
        The target reliability index.
    scenario : Scenario, optional
        The roof: see `station_roof`.
    family : str, default "lognormal"
        The family of the annual maximum.
    least_winters : int, default 10
        A station with fewer usable winters is left out.
    reading : mapping, optional
        Arguments of `data.read_snow`. By default measured water is used, and the depth by layers where there is none.
    **options
        Further arguments of `timberdol.sweep`: `rng`, `checkpoint`, `executor`, `workers` and so on.

    Returns
    -------
    Stations
        A row for each station.

    Examples
    --------
    >>> found = td.studies.stations(["station.csv", "strength.csv"], rng=1)
    >>> [bool(reason) for reason in found.columns["left_out"]]
    [False, True]
    """
    from timberdol.fit._families import checked_family

    listed, roof = listed_stations(source), _template(scenario)
    asked = reading_options(reading)
    settings = roof, checked_family(family), check.whole("least_winters", least_winters, 5, 1000), asked
    cases = [Case(row["file"], _Station(str(Path(row.pop("path"))), *settings)) for row in listed]
    options = {"beta_se": 0.05} | options
    with warnings.catch_warnings():
        # Each station's own doubts are in its row.
        warnings.simplefilter("ignore", UserWarning)
        found = sweep(cases, target_beta=target_beta, **options)
    rows = [
        known
        | {name: row.get(name) for name in (*_FOUND, *_CALIBRATED, "notes")}
        | {"left_out": row["error"]}
        for known, row in zip(listed, found.rows, strict=True)
    ]
    if doubtful := sum(row["converged"] is False for row in rows):
        warnings.warn(
            f"{doubtful} stations did not converge: see the column converged", AccuracyWarning, stacklevel=2
        )
    return Stations._of(rows, target_beta=found.target_beta, seed=found.seed)
