"""From the failure modes of a member to the few loads and checks that the engine needs."""

import dataclasses
import itertools
import math
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from timberdol._basics.checks import Array
from timberdol._members.failure_modes import Mode, harmful
from timberdol._members.placing import Part
from timberdol._model.check import Check
from timberdol._model.distribution import Distribution
from timberdol._model.load import Load
from timberdol._model.schedule import Schedule

from . import timing

#: The multiples of each load at which sections are compared: from its absence to far past a failure.
_VARIABLE, _PERMANENT, _DATED = (0.0, 0.5, 1.2, 2.0, 5.0), (0.7, 1.3), (0.0, 1.0)
_MOST_MIXES = 2000
#: A section is left out if others come within this share of its stress under every mix of the loads.
_COVERED = 0.002
#: So is a rule that stays under this share of another one of its check.
_OUTWEIGHED = 0.6


@dataclasses.dataclass(frozen=True)
class Source:
    """One load of the engine. Loads of one action from the code are one, since they come and go together."""

    load: Load
    #: The places of its parts among all, and the multiple of each in a unit of the process.
    columns: list[int]
    levels: Array
    #: Whether it is counted on where it lowers a stress.
    relieves: bool

    def weights(self, parts: Sequence[Part], mode: Mode) -> Array:
        """At each section, the multiple of each of its parts."""
        ratios = mode.ratios[:, self.columns] * self.levels
        if self.load.action == "permanent":
            return np.broadcast_to(self.levels, ratios.shape)
        acts = harmful([parts[k] for k in self.columns], ratios)
        if self.relieves:
            # Where no span does harm, the load lies on the one that relieves least.
            relieved = np.flatnonzero(~acts.any(axis=1))
            acts[relieved, ratios[relieved].argmax(axis=1)] = 1
        return np.asarray(acts * self.levels)


def _is_plain_steps(schedule: Schedule | None) -> bool:
    if schedule is None:
        return True
    is_random = any(isinstance(each, Distribution) for each in schedule.points.values())
    return schedule.between == "step" and not schedule.repeat and not is_random


def _plain(load: Load, name: str, schedule: Schedule | None) -> Load:
    return Load(name, load.process, uncertainty=load.uncertainty, schedule=schedule, action=load.action)


def sources(parts: Sequence[Part]) -> Iterator[Source]:
    groups: dict[object, list[int]] = {}
    for k, load in enumerate(part.load for part in parts):
        is_shared = load.action != "permanent" and load._is_supplied("process")
        key = id(load.process), load.uncertainty, None if _is_plain_steps(load.schedule) else load.schedule
        groups.setdefault(key if is_shared else load.name, []).append(k)
    for columns in groups.values():
        loads = [parts[k].load for k in columns]
        first, name = loads[0], " and ".join(dict.fromkeys(load.name for load in loads))
        sizes, relieves = np.array([1 / load.nominal for load in loads]), not first._is_supplied("process")
        if all(load.schedule == first.schedule for load in loads):
            yield Source(_plain(first, name, first.schedule), columns, sizes, relieves)
            continue
        for number, (start, end) in enumerate(
            timing.stretches([load.schedule for load in loads], 0, math.inf), 1
        ):
            levels = np.array([timing.level(load.schedule, start, end) for load in loads])
            schedule = timing.steps({0.0: 0.0, start: 1.0} | ({end: 0.0} if end < math.inf else {}))
            if levels.any():
                yield Source(
                    _plain(first, f"{name}, stage {number}", schedule), columns, sizes * levels, relieves
                )


def mixes_of(every: Sequence[Source], parts: Sequence[Part]) -> Array:
    """A row for each source, in the unit of its process, and a column for each mix."""
    levels = []
    for source in every:
        own = (
            _VARIABLE if source.load.action != "permanent" else _DATED if source.load.schedule else _PERMANENT
        )
        most = max(source.load.schedule._medians()) if source.load.schedule else 1.0
        levels.append([each * most * parts[source.columns[0]].load.nominal for each in own])
    if math.prod(map(len, levels)) <= _MOST_MIXES:
        return np.array(list(itertools.product(*levels))).T
    generator = np.random.default_rng(0)
    return np.array([generator.choice(own, _MOST_MIXES) for own in levels])


def _cover(ratios: Array) -> list[int]:
    """Few rows, of which one comes near the largest in every column."""
    best = ratios.max(axis=0)
    covers, kept = (ratios >= (1 - _COVERED) * best)[:, best > 0], []
    exact = (ratios >= best)[:, best > 0]
    while covers.size:
        kept.append(int((covers.sum(axis=1) + exact.mean(axis=1)).argmax()))
        covers, exact = covers[:, ~covers[kept[-1]]], exact[:, ~covers[kept[-1]]]
    return kept


def checks(
    name: str, modes: Sequence[Mode], every: Sequence[Source], parts: Sequence[Part], straightness: float
) -> list[Check]:
    """Those of the modes of one name, at the sections that can govern. The worst comes first."""
    mixes, alike = mixes_of(every, parts), dict[object, list[tuple[Mode, dict[str, Array], Array]]]()
    for mode in modes:
        weights = [source.weights(parts, mode) for source in every]
        by_source = [
            np.column_stack(
                [
                    (each[:, source.columns] * own).sum(axis=1)
                    for source, own in zip(every, weights, strict=True)
                ]
            )
            for each in (*mode.stresses.values(), mode.ratios)
        ]
        key = tuple(mode.stresses), round(mode.slenderness, 6), round(mode.lateral_slenderness, 6)
        alike.setdefault(key, []).append(
            (mode, dict(zip(mode.stresses, by_source[:-1], strict=True)), by_source[-1] @ mixes)
        )
    found = []
    for group in alike.values():
        ratios, (mode, stresses, _) = np.concatenate([each[2] for each in group]), group[0]
        stacked = {kind: np.concatenate([each[1][kind] for each in group]) for kind in stresses}
        for row in _cover(ratios):
            by_load = {
                kind: {x.load.name: v for x, v in zip(every, each[row].tolist(), strict=True) if v}
                for kind, each in stacked.items()
            }
            own = Check(
                name,
                by_load,
                slenderness=mode.slenderness,
                straightness=straightness,
                lateral_slenderness=mode.lateral_slenderness,
            )
            found.append((own, ratios[row]))
    best = np.max([ratios for _, ratios in found], axis=0, initial=0)
    kept = [(own, ratios) for own, ratios in found if (ratios > _OUTWEIGHED * best).any()]
    return [own for own, _ in sorted(kept, key=lambda each: -each[1].clip(0).mean())]


def largest_ratios(
    own: Sequence[Check], every: Sequence[Source], mixes: Array, strengths: Mapping[str, float]
) -> Array:
    """Under each mix of the loads, buckling aside."""

    def ratio(kind: str, by_load: Mapping[str, float]) -> Array:
        return np.asarray(
            np.array([by_load.get(each.load.name, 0.0) for each in every])
            @ mixes
            / strengths[kind.removesuffix("_weak")]
        )

    return np.asarray(
        np.max(
            [np.sum([ratio(*item) for item in each.stresses.items()], axis=0) for each in own],
            axis=0,
            initial=0,
        )
    )
