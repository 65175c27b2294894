"""The two climates of snow: how they follow from daily records, and how they serve stations that played no part."""

import dataclasses
import os
import warnings
from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np

import timberdol as td
from timberdol._codes.load_models import load_model
from timberdol.studies._stations import reading_options

from .report import table, text

_CODE = td.DesignCode()
_SHARES = _CODE["climates"]["seasonal"]["shares"]
_LEAST_WINTERS, _NEAR = 10, 0.03


def derived(records: Iterable[td.data.SnowRecord]) -> list[float]:
    """The days above each share of the peak, the day of the peak, and the part of the heavy days before it."""
    rows = []
    for record in records:
        winters = sorted(record.winters.values(), key=np.max)
        for daily in winters[len(winters) // 2 :]:
            heavy = daily > 0.5 * daily.max()
            days = [(daily > share * daily.max()).sum() for share in _SHARES]
            rows.append([*days, daily.argmax(), heavy[: daily.argmax()].sum() / heavy.sum()])
    return list(np.median(rows, axis=0).tolist())


def _record(path: Path) -> td.data.SnowRecord:
    return td.data.read_snow(path, **reading_options(None))


def k_mod(process: td.loads.Process, nominal: float) -> float:
    roof = td.presets.glulam_roof(design="lrfd")
    snow = dataclasses.replace(roof.loads[1], process=process, nominal=nominal)
    return float(
        td.calibrate(
            dataclasses.replace(roof, loads=[roof.loads[0], snow]), 3.2, factor_se=0.002, rng=1
        ).factor
    )


def _held_out(folder: Path) -> Iterator[tuple[str, float, float]]:
    """Each station's name, its days of snow a year, and its own k_mod."""
    for path in [folder / "USW00014837.csv.gz", *sorted((folder / "california").glob("*.gz"))]:
        try:
            record = _record(path)
            if len(record.winters) >= _LEAST_WINTERS:
                fit = td.fit.snow_process(record)
                days = np.mean([np.count_nonzero(daily) for daily in record.winters.values()])
                yield path.name.partition(".")[0], float(days), k_mod(fit.process, fit.nominal)
        except ValueError:
            continue


def climates() -> Iterator[str]:
    if "TIMBERDOL_DATA" not in os.environ:
        raise SystemExit("the climates need the public snow records, in the folder that TIMBERDOL_DATA names")
    folder = Path(os.environ["TIMBERDOL_DATA"])
    yield text("""
        ## The climates of snow

        A job's snow follows one typical winter. That of "seasonal" comes from 20 SNOTEL stations in the mountains of
        the western United States, and that of "intermittent" from Chicago. Each figure is the median over the heavier
        half of the winters. The first columns are the days on which the load passes that share of the winter's
        peak.""")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        sources = {
            "seasonal": sorted((folder / "snotel").glob("*.csv*")),
            "intermittent": [folder / "USW00094846.dly"],
        }
        found = {name: derived(map(_record, paths)) for name, paths in sources.items()}
        own = {name: k_mod(load_model(_CODE, "snow", name).process, 1) for name in sources}
        stations = list(_held_out(folder))
    header = ["Climate", *map(str, _SHARES), "Day of the peak", "Part before it", "k_mod"]
    yield table(
        header, [[name, *(f"{x:.3g}" for x in row), f"{own[name]:.3f}"] for name, row in found.items()]
    )
    yield text(f"""
        The stations below played no part in that. They are Madison and those of the California Department of Water
        Resources with {_LEAST_WINTERS} winters or more. Each takes the climate that its days of snow call for.
        k_mod is that of `presets.glulam_roof` at β = 3.2.""")
    rows = []
    for name in own:
        chosen = [each for each in stations if (each[1] > _CODE["seasonal_days"]) == (name == "seasonal")]
        gaps = np.array([factor for _, _, factor in chosen]) - own[name]
        rows.append(
            [
                name,
                len(gaps),
                f"{np.mean(abs(gaps) <= _NEAR):.0%}",
                f"{gaps.min():+.3f}",
                f"{gaps.max():+.3f}",
            ]
        )
    yield table(["Climate", "Stations", f"Within {_NEAR} of its k_mod", "Least difference", "Largest"], rows)
    yield "The one station with intermittent snow is Madison. That climate thus rests on little."
