"""From one station's file to a local k_mod."""

import dataclasses
import os
from collections.abc import Mapping
from typing import Any

import timberdol as td
from timberdol import Calibration, Scenario, Table, calibrate, data
from timberdol._basics.result import Result, result
from timberdol._basics.runner import Rng, seed_from
from timberdol._basics.sources import Sources, checksum
from timberdol._basics.stated import sources_of
from timberdol._basics.writing import FilePath
from timberdol.presets._damage_choices import damage_choices

from ._stations import reading_options, station_roof
from ._uncertainty import Uncertainty, uncertainty


@result
class Station(Result):
    """The result of `station`.

    Attributes
    ----------
    snow : fit.ProcessFit
        The fit. Its ``record`` says what was read and what was set aside.
    calibration : Calibration
        The calibration of the roof under that snow.
    uncertainty : Uncertainty
        The doubt that the length of the record leaves.
    models : Table
        The ``factor`` under the roof's own damage ``model``, and under the others that are as well founded.

    Examples
    --------
    >>> round(td.studies.station("station.csv", draws=10, rng=1).calibration.factor, 1)
    0.8
    """

    snow: Any
    calibration: Calibration
    uncertainty: Uncertainty
    models: Table = dataclasses.field(default_factory=lambda: Table(columns={}))

    def _range(self) -> tuple[float, float]:
        """The record's interval, moved to the least and to the largest of the models."""
        (low, high), own = self.uncertainty.interval("factor"), self.calibration.factor
        factors = [own, *self._models().columns.get("factor", ())]
        return min(factors) - (high - low) / 2, max(factors) + (high - low) / 2

    def _models(self) -> Table:
        """A result from before this field has none."""
        return self.models if "models" in vars(self) else Table(columns={})

    def _headline(self) -> list[str]:
        (low, high), scenario = self._range(), self.calibration.scenario
        member = scenario.scenario if isinstance(scenario, td.System) else scenario
        factors = {load.name: load.factor for load in member.loads}
        factors = next(
            (dict(x.factors) for x in member.combinations if x.name == member.combination), factors
        )
        loads = " + ".join(f"{factors.get(load.name, 0):g} × {load.name}" for load in member.loads)
        weights = " : ".join(f"{load.weight:g}" for load in member.loads)
        doubt = "the choice of damage model and the record" if len(self._models()) > 1 else "the record"
        return [
            f"k_mod = {self.calibration.factor:.2f}, and {low:.2f} to {high:.2f} with the doubt from {doubt}.",
            f"It is for β = {self.calibration.target_beta:g}, and a member that is "
            f"designed for {loads}, with those loads "
            f"as {weights} and the station's own 50-year load.",
        ]

    def to_dict(self) -> dict[str, Any]:
        """Its figures as plain numbers and lists."""
        record, band = self.snow.record, self.snow.annual_max.return_levels([50]).rows[0]
        return self.calibration.to_dict() | {
            "factor_interval": list(self.uncertainty.interval("factor")),
            "factor_range": list(self._range()),
            "models": self._models().to_dict(),
            "load_50": self.snow.nominal,
            "load_50_interval": [band["low"], band["high"]],
            "winters": len(record.winters),
            "unusable": {str(winter): reason for winter, reason in record.unusable.items()},
            "notes": list(record._notes),
            "data_files": dict(sources_of(self.calibration.scenario).files),
        }

    def _columns(self) -> Mapping[str, Any]:
        return {name: [self.to_dict()[name]] for name in ("factor", "factor_se", "load_50", "winters")}

    def _text(self) -> str:
        headline = "\n".join(self._headline())
        return (
            f"{headline}\n\n{self.snow.record}\n\n{self.snow}\n\n{self.calibration}\n\nFrom the length of the "
            f"record:\n{self.uncertainty}\n\nBy damage model:\n{self._models()}"
        )


def _by_model(own: Calibration, options: Mapping[str, Any]) -> Table:
    roof, rows = own.scenario, []
    if not isinstance(roof, Scenario) or roof.strength is None or isinstance(roof.damage, td.damage.Creep):
        return Table(columns={})
    if roof.damage not in damage_choices().values():
        rows.append({"model": "the roof's own", "factor": own.factor})
    for name, model in damage_choices().items():
        other = dataclasses.replace(roof, damage=model)
        found = (
            own
            if other == roof
            else calibrate(other, own.target_beta, factor_se=0.003, rng=own.seed, **options)
        )
        rows.append({"model": name, "factor": found.factor})
    return Table._of(rows)


def station(
    path: FilePath,
    target_beta: float = 3.2,
    *,
    scenario: Scenario | None = None,
    family: Any = "lognormal",
    reading: Mapping[str, Any] | None = None,
    draws: int = 100,
    rng: Rng = None,
    **options: Any,
) -> Station:
    """Read a station's file, and find its 50-year load and k_mod, each with an interval.

    Parameters
    ----------
    path : str or path-like
        The file.
    target_beta, scenario, family, reading
        As for `stations`.
    draws : int, default 100
        The draws of the fit behind the interval of k_mod.
    rng : int or numpy.random.Generator, optional
        The seed of the random numbers. If it is left out, each call draws a new seed.
    **options
        `limit_state`, `workers` and `progress`.

    Returns
    -------
    Station
        What was read, the fit, the calibration and its doubt.

    Examples
    --------
    >>> td.studies.station("depth.csv", draws=10, rng=1).to_dict()["winters"]
    40
    """
    from timberdol import fit

    snow, seed = (
        fit.snow_process(data.read_snow(path, **reading_options(reading)), family=family),
        seed_from(rng),
    )
    files = {os.path.basename(path): checksum(path)}
    presets = {"preset": "glulam_roof"} if scenario is None else sources_of(scenario).presets
    sources = Sources(files=files, fits={"snow": snow}, presets=presets)
    roof = td.Job(member=station_roof(snow, scenario), sources=sources).scenario()
    own = calibrate(roof, target_beta, rng=seed, **options)
    return Station(
        snow=snow,
        calibration=own,
        models=_by_model(own, options),
        uncertainty=uncertainty(roof, target_beta, sources={"snow": snow}, draws=draws, rng=seed, **options),
    )
