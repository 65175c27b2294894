"""The result of a search for a capacity."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, Self

from timberdol._basics import checks as check
from timberdol._basics import measures
from timberdol._basics.result import Result, result
from timberdol._core import __version__
from timberdol._model.load import LOAD_KINDS

from . import stored, words
from .unknowns import OTHER_UNKNOWNS, SIZES

if TYPE_CHECKING:
    from .job import Job

#: In kg/m³: settled, old and wet snow. They are round figures, and the real density must be measured.
_DENSITIES = (200, 300, 400)


@result
class Capacity(Result):
    """The result of `Job.capacity`.

    Attributes
    ----------
    name : str
        What was searched for.
    by_code, by_reliability : float or None
        The largest load, or the least size or proof load, in `unit`. The first passes the code's checks of strength,
        and the second meets the target of reliability. Zero means that nothing can be added, or that no test is needed.
        None means that no value serves, or that the code has no such rule.
    by_reliability_se : float or None
        The standard error of the second, from the sampling alone.
    by_deflection : float or None
        The same within the code's limits of deflection, if the member has any.
    unit : str
        That of the load's value. It is empty for a multiple of a load's forces.
    present : float or None
        The job's own value.
    duration : str or None
        The time for which snow lies, if that was asked about. The values are then loads on the roof.
    proof_pf : float or None
        The probability that the proof load which was found breaks the member.
    not_checked : tuple of str
        What the answer leaves out.
    job : Job
        The job.
    target_se, seed, version
        What is needed to repeat the result.

    Examples
    --------
    >>> member = td.Member(material="C24", section="45x195 mm", span="3.6 m", spacing="600 mm")
    >>> job = td.Job(member=member, loads=[td.Load("floor", action="imposed", value="2 kN/m2")])
    >>> round(job.capacity("floor", rng=1).by_code, 1)
    2.8
    """

    name: str
    by_code: float | None
    by_reliability: float | None
    by_reliability_se: float | None
    by_deflection: float | None
    unit: str
    present: float | None
    duration: str | None
    proof_pf: float | None
    not_checked: tuple[str, ...]
    job: Job
    target_se: float
    seed: int
    version: str = __version__

    def depth(self, density: float = 300.0) -> float | None:
        """Return the depth of snow, in metres, that gives the load by reliability.

        Parameters
        ----------
        density : float, default 300
            That of the snow, in kg/m³.

        Returns
        -------
        float or None
            The depth, measured vertically.
        """
        size = measures.unit("the load", self.unit, "pressure").size * 1e6
        return self.by_reliability and self.by_reliability * size / (
            check.positive("density", density) * measures.GRAVITY
        )

    def to_dict(self) -> dict[str, Any]:
        """Its figures as plain numbers and lists."""
        return {name: each for name, each in super().to_dict().items() if name != "job"}

    def _columns(self) -> Mapping[str, Any]:
        return {
            name: [getattr(self, name)]
            for name in ("name", "by_code", "by_reliability", "by_reliability_se", "unit")
        }

    def _amount(self, value: float | None, error: float | None = None) -> str:
        if value == 0:
            return "no test is needed" if self.name == "proof_load" else "nothing can be added"
        return words.on_the_safe_side(value, self.unit, error, is_least=self.name in OTHER_UNKNOWNS)

    def _sentences(self) -> list[str]:
        what = f"The largest value of {self.name}{' from today' if self.job._age else ''}"
        if self.name in SIZES:
            what = f"The least {self.name.partition('.')[2]}"
        elif self.name == "proof_load":
            what = f"The least proof load, held for {self.job.proof_duration},"
        elif self.duration:
            what = f"The largest load of snow on the roof, if it lies for {self.duration},"
        lines = [f"{what} by reliability: {self._amount(self.by_reliability, self.by_reliability_se)}."]
        if self.name != "proof_load":
            lines.append(f"By the code's checks of strength: {self._amount(self.by_code)}.")
        if self.by_deflection is not None:
            lines.append(f"By the code's limits of deflection: {self._amount(self.by_deflection)}.")
        if self.present and self.unit and not self.duration:
            lines.append(f"The job has {self.present:.4g} {self.unit}.")
        if (
            self.duration
            and self.by_reliability
            and measures.unit("unit", self.unit, *LOAD_KINDS).kind == "pressure"
        ):
            is_us = self.job.code["units"] == "US"
            lines.append(
                "Clear the roof before the load gets there, and weigh the snow to be sure. As a depth,"
            )
            for name, load in {"reliability": self.by_reliability, "the code": self.by_code}.items():
                metres = [(self.depth(x) or 0) * (load or 0) / self.by_reliability for x in _DENSITIES]
                depths = (f"{x / 0.0254:.0f} in" if is_us else f"{100 * x:.0f} cm" for x in metres)
                listed = ", ".join(
                    f"{depth} at {x} kg/m³" for depth, x in zip(depths, _DENSITIES, strict=True)
                )
                lines[-1] += f" the limit by {name} is {listed}{';' if name == 'reliability' else '.'}"
        if self.proof_pf is not None:
            lines.append(f"The chance that this test breaks the member is {words.odds(self.proof_pf)}.")
        return lines

    def _lines(self) -> list[str]:
        return [words.wrapped(each) for each in self._sentences()]

    def _text(self) -> str:
        return "\n".join([*self._lines(), words.wrapped(f"Not checked: {'; '.join(self.not_checked)}.")])

    def _table(self) -> dict[str, Any]:
        return self.to_dict() | stored.table_of(self.job)

    @classmethod
    def _from_table(cls, table: Mapping[str, Any]) -> Self:
        return cls(
            **stored.fields_from(cls, table) | {"by_reliability_se": table["by_reliability_se"]},
            job=stored.job_from(table),
        )

    def _repeat(self, workers: int | None) -> Capacity:
        return self.job.capacity(
            self.name, duration=self.duration, beta_se=self.target_se, rng=self.seed, workers=workers
        )
