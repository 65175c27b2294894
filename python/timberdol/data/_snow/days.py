"""A record laid out as whole winters of days, in millimetres of water, with what is believed of each."""

import itertools
import math
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from timberdol import Table
from timberdol._basics import checks as check
from timberdol._basics.checks import Array
from timberdol.data._tables.column import Times

from . import layers, screening, winters
from .record import SnowRecord
from .series import Series, are_among
from .units import KPA_PER_MM

_MAX_YEARS = 3000
#: Where the usual winter has more water than this, one with none at all is no real winter.
_DEEP_SNOW = 100
#: A pack that usually lies so many days of midwinter does not stay away for most of one.
_LASTING_COVER = 60
#: Next to a value under this, the ground may well be bare.
_NEARLY_BARE = 15.0
#: A pack does not melt and come back within so many days.
_SHORT_GAP = 7
#: In standard errors: the difference in depth between dropped and kept winters that counts as a sign of bias.
_TELLING = 2.6


class Days:
    def __init__(self, water: Series, depth: Series | None, first_month: int) -> None:
        first, last = (water.dates[[0, -1]].astype("datetime64[M]").astype(int) - first_month + 1) // 12
        check.whole("the years that the record spans", last - first + 1, 1, _MAX_YEARS)
        openings = (
            (np.arange(first, last + 2) * 12 + first_month - 1)
            .astype("datetime64[M]")
            .astype("datetime64[D]")
        )
        self.dates = np.arange(openings[0], openings[-1])
        edges = itertools.pairwise((openings - openings[0]).astype(int).tolist())
        self.winters = {
            int(1970 + first + (first_month > 1) + k): slice(*pair) for k, pair in enumerate(edges)
        }
        months = self.dates.astype("datetime64[M]").astype(int) % 12 + 1
        # Winters that start from February to June are those of the southern hemisphere.
        northern = (months + 5) % 12 + 1 if 1 < first_month <= 6 else months
        self._midwinter, self._summer = np.isin(northern, (12, 1, 2, 3)), np.isin(northern, (6, 7, 8, 9))
        self.water, self.depth = np.full((2, len(self.dates)), np.nan)
        self.reasons, self._flagged = (
            np.full(len(self.dates), "", dtype=object),
            np.zeros(len(self.dates), bool),
        )
        places = (water.dates - openings[0]).astype(int)
        self.water[places], self._flagged[places] = water.values, water.flagged
        if depth:
            good = (
                (depth.dates >= openings[0])
                & (depth.dates < openings[-1])
                & ~depth.flagged
                & (depth.values >= 0)
            )
            self.depth[(depth.dates[good] - openings[0]).astype(int)] = depth.values[good]
        observed = np.flatnonzero(~np.isnan(self.water) | ~np.isnan(self.depth))
        #: The usual number of days from one observation to the next.
        self.spacing = float(np.median(np.diff(observed))) if observed.size > 1 else 1.0
        # A station that is read on some days of the week has the same gap every week.
        gaps = np.diff(observed)[np.diff(observed) <= _SHORT_GAP] - 1
        self._usual_gap = int(np.quantile(gaps, 0.9)) if gaps.size else 0
        self._gaps_are_bare, self._first_month = False, first_month

    def _gaps(self) -> Iterator[tuple[slice, Array]]:
        """Each run of days with no water equivalent, and the values on both sides of it."""
        padded = np.pad(self.water, 1, constant_values=np.nan)
        return ((run, padded[[run.start, run.stop + 1]]) for run in screening.runs(np.isnan(self.water)))

    def _set_bare(self, bare: Any, reason: str) -> list[str]:
        bare &= ~(self.depth >= screening.MEASURABLE_DEPTH / 2)
        self.water[bare] = 0
        return (
            [f"{bare.sum():,} days without a value are taken as bare ground, {reason}"] if bare.any() else []
        )

    def take_gaps_as_bare(self) -> list[str]:
        """All of them, but where the depth shows snow, or a pack lies on both sides of a short one."""
        self._gaps_are_bare = True
        bare, lasting = np.isnan(self.water), 0 if self._usual_gap else screening.SPIKE
        for run, sides in self._gaps():
            bare[run] = not (run.stop - run.start < _SHORT_GAP and (sides > lasting).all())
        return self._set_bare(bare, "as was asked")

    def infer_bare_gaps(self, blank: Times) -> list[str]:
        """Some stations leave the value blank whenever there is no snow, which their summers show.

        Dropping their winters as partial would drop those with little snow.
        """
        listed, bare = are_among(self.dates, blank), np.zeros(len(self.dates), bool)
        if not np.isnan(self.depth).all() or np.sum(listed & self._summer) <= np.sum(
            self.water[self._summer] >= 0
        ):
            return []
        covers = [np.sum(self.water[days][self._midwinter[days]] > 0) for days in self.winters.values()]
        cover = np.median([count for count in covers if count] or [0])
        for run, sides in self._gaps():
            # The first snow of a winter may be deep, but the last before a gap has all but melted.
            melted = sides[0] <= _NEARLY_BARE or (np.isnan(sides[0]) and self._summer[run][listed[run]].any())
            starts_thin = not sides[1] > 3 * _NEARLY_BARE
            # Where the snow lies long, a winter that is blank for as long was not observed.
            likely = cover < _LASTING_COVER or np.sum(self._midwinter[run]) < 1.25 * _LASTING_COVER
            bare[run] = listed[run] & (melted and starts_thin and likely)
        return self._set_bare(bare, "since the station leaves its summers blank too")

    def _places(self, field: str, dates: Iterable[Any]) -> Any:
        try:
            wanted = np.array([dates] if isinstance(dates, str) else list(dates), dtype="datetime64[D]")
        except (TypeError, ValueError):
            raise ValueError(
                f"{field} must be dates such as '1979-02-05', got {check.brief(dates)}"
            ) from None
        for day in wanted[~are_among(wanted, self.dates[~np.isnan(self.water)])][:1]:
            raise ValueError(f"{field} must be days that the record has a value for, got {day}")
        return (wanted - self.dates[0]).astype(int)

    def screen(self, spike: float) -> None:
        water = np.where(self._flagged, np.nan, self.water)
        self.depth = screening.sound_depth(water, self.depth, self._summer)
        self.reasons = screening.doubts(water, self.depth, spike)
        self.reasons[self._flagged] = "flagged by the publisher"
        self.reasons[np.isnan(self.water)] = ""

    def screen_dips(self) -> None:
        dropped_out = layers.dips(self._believed() * 1000 / layers.SCREENING_DENSITY)
        self.reasons[dropped_out] = "a dip that its neighbours contradict"

    def overrule(self, keep: Iterable[Any], drop: Iterable[Any]) -> None:
        self.reasons[self._places("keep", keep)] = ""
        self.reasons[self.water < 0] = "negative"
        self.reasons[self._places("drop", drop)] = "dropped by the user"

    def _believed(self) -> Array:
        return np.where(self.reasons == "", self.water, np.nan)

    def winter_faults(self, screen: bool) -> dict[int, str]:
        """Why each winter's maximum cannot be trusted, or an empty string."""
        water, faults, thin = self._believed(), {}, []
        # A sensor that drifts just under zero has still seen that the ground is bare.
        seen = (
            ~np.isnan(water)
            | ~np.isnan(self.depth)
            | (
                (self.water < 0)
                & (self.water > -_NEARLY_BARE)
                & (screening.nearby_max(water, _SHORT_GAP) < _NEARLY_BARE)
            )
        )
        # Where the two sensors contradict each other, neither has seen anything for sure.
        seen &= self.reasons != screening.TOO_SHALLOW
        observed = screening.nearby_max(seen.astype(float), (self._usual_gap + 1) // 2) > 0
        peaks = {winter: np.fmax.reduce(water[days]) for winter, days in self.winters.items()}
        deep = (
            np.median([peak for peak in peaks.values() if peak > 0] or [0]) > _DEEP_SNOW
            and not self._gaps_are_bare
        )
        for winter, days in self.winters.items():
            depth = self.depth[days]
            if np.isnan(peaks[winter]) and np.isnan(depth).all():
                faults[winter] = "missing: it has no observation"
            elif not screen:
                faults[winter] = "missing: it has no water equivalent" if np.isnan(peaks[winter]) else ""
            elif deep and peaks[winter] == 0 and np.isnan(depth).all():
                faults[winter] = "zero-filled: it has no snow at all, where the usual winter is deep"
            else:
                gap = winters.partial(water[days], observed[days], self._midwinter[days])
                if not gap and not peaks[winter] > 0 and np.fmax.reduce(depth) < winters.THIN_DEPTH:
                    faults[winter] = ""
                    thin.append(winter)
                else:
                    false_zeros = self.reasons[days] == screening.ZERO_UNDER_SNOW
                    faults[winter] = (
                        winters.unmeasured(water[days], depth, false_zeros)
                        or gap
                        or winters.sensor_failed(water[days], depth)
                    )
        return faults | self._thin_among_unmeasured(faults, thin)

    def _thin_among_unmeasured(self, faults: dict[int, str], thin: list[int]) -> dict[int, str]:
        """Winters with next to no snow count only where a snowy one would have, or the maxima would be too low."""
        snowy, found = (
            [
                each
                for each, fault in faults.items()
                if each not in thin and not fault.startswith(("missing", "partial"))
            ],
            {},
        )
        for winter in thin:
            nearest = sorted(snowy, key=lambda other: abs(other - winter))[:2]
            if nearest and all(faults[other] for other in nearest):
                found[winter] = (
                    "not measured: it had next to no snow, in years when the water was not measured"
                )
        return found

    def check_season(self) -> None:
        """Snow that peaks around the start of a winter would count in two."""
        summer, winter = (
            np.mean(np.nan_to_num(self._believed()[days])) for days in (self._summer, self._midwinter)
        )
        if len(self.winters) > 2 and summer > 2 * winter:
            other = 8 if 1 < self._first_month <= 6 else 2
            raise ValueError(
                f"the snow lies in what first_month={self._first_month} takes for the summer: give first_month={other}"
            )

    def signs_of_bias(self, faults: dict[int, str]) -> Iterator[str]:
        """Dropping winters is harmless only if they are like the rest."""
        water, kept = self._believed(), [winter for winter, fault in faults.items() if not fault]
        dropped = [
            winter
            for winter, fault in faults.items()
            if fault.startswith(("partial", "zero", "not", "faulty"))
        ]
        peaks = {winter: np.fmax.reduce(water[days]) for winter, days in self.winters.items()}
        largest = np.fmax.reduce([peaks[winter] for winter in kept] or [np.inf])
        for winter in [each for each in dropped if peaks[each] > largest and len(kept) > 4][:1]:
            yield (
                f"the winter {winter} is dropped ({faults[winter]}), yet it reached "
                f"{peaks[winter] * KPA_PER_MM:.3g} kPa, "
                f"more than any that is kept of the same series. "
                f"The maxima may be too low: consider keep_winters=[{winter}]"
            )
        partial = [winter for winter in dropped if faults[winter].startswith("partial")]
        if len(partial) > 2 and np.mean(water[~np.isnan(water)] == 0) < 0.05:
            yield (
                f"the record lists hardly any bare days, so its {len(partial)} partial winters may be "
                "those with little "
                "snow, and the maxima too high. If it lists only the days with snow, give missing_is_bare=True"
            )
        first, second = (self._deepest(each) for each in (dropped, kept))
        if min(len(first), len(second)) >= 5:
            # The rank-sum test of Mann and Whitney.
            lead = np.sign(first[:, None] - second).sum() / 2
            score = lead / math.sqrt(len(first) * len(second) * (len(first) + len(second) + 1) / 12)
            if abs(score) > _TELLING:
                yield (
                    f"the dropped winters had {'more' if score > 0 else 'less'} snow than those kept "
                    "(a median depth of "
                    f"{np.median(first):.0f} mm against {np.median(second):.0f}), so the maxima may be too "
                    f"{'low' if score > 0 else 'high'}. Compare with the load from the depth, by giving density"
                )

    def _deepest(self, chosen: list[int]) -> Array:
        """The greatest depth of each of these winters that has a full record of it."""
        depths = (self.depth[days][self._midwinter[days]] for days in map(self.winters.__getitem__, chosen))
        return np.array([np.fmax.reduce(depth) for depth in depths if np.isnan(depth).mean() < 0.1])

    def record(self, faults: dict[int, str], layered: bool) -> SnowRecord:
        water, rows = self._believed(), []
        doubted = np.flatnonzero(self.reasons != "")
        breaks = (np.diff(doubted) > 1) | (self.reasons[doubted][1:] != self.reasons[doubted][:-1])
        for run in np.split(doubted, np.flatnonzero(breaks) + 1) if doubted.size else []:
            span = {"first": str(self.dates[run[0]]), "last": str(self.dates[run[-1]]), "days": len(run)}
            rows.append(
                span | {"largest": self.water[run].max() * KPA_PER_MM, "reason": self.reasons[run[0]]}
            )
        whole = winters.filled(water, self.depth)
        if layered:
            whole = layers.water(np.round(whole * 1000 / layers.SCREENING_DENSITY, 6), self.winters)
        whole *= KPA_PER_MM
        return SnowRecord(
            dates=self.dates[~np.isnan(water)],
            load=(whole if layered else water * KPA_PER_MM)[~np.isnan(water)],
            winters={winter: whole[days] for winter, days in self.winters.items() if not faults[winter]},
            set_aside=Table._of(rows),
            unusable={winter: fault for winter, fault in faults.items() if fault},
        )
