"""What an assessment needs of a job, whether its member is whole or has one stress."""

import abc
import dataclasses
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from timberdol._basics.choices import LimitState
from timberdol._basics.table import Table
from timberdol._model.analysed import Structure
from timberdol._model.damage.model import DamageModel

if TYPE_CHECKING:
    from .job import Job


@dataclasses.dataclass(frozen=True)
class Variant:
    """Another model in place of the job's own."""

    damage: DamageModel | None = None
    snow_family: str | None = None


AS_STATED = Variant()


class Subject(abc.ABC):
    def __init__(self, job: "Job") -> None:
        self.job = job

    @property
    @abc.abstractmethod
    def damage(self) -> DamageModel | None: ...

    @property
    def limit_state(self) -> LimitState:
        return "overload" if self.damage is None else "either"

    @abc.abstractmethod
    def names(self) -> list[str]:
        """Those of the checks of strength that β covers, the likeliest to govern first."""

    @abc.abstractmethod
    def structure(
        self, asked: Sequence[str], survived: Sequence[str] = (), variant: Variant = AS_STATED
    ) -> Structure:
        """With these checks. Those in `survived` count only until today."""

    @abc.abstractmethod
    def service(self) -> dict[str, Any]:
        """The age and the proof test, as `further_service` takes them."""

    @abc.abstractmethod
    def check(self) -> Table: ...

    @abc.abstractmethod
    def not_checked(self) -> list[str]: ...

    def outweighed(self) -> set[str]:
        """The checks that are sure to add next to nothing to the failures of the first one."""
        return set()

    def refuse_if_unnamed(self) -> None:  # noqa: B027
        """A template with many members' forces cannot be asked about until it names one."""

    def doubts(self) -> list[str]:
        return []
