"""The description of a job, and what can be asked of it."""

import dataclasses
import functools
import os
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, Self

from timberdol._basics import checks as check
from timberdol._basics import units
from timberdol._basics.record import Record, frozen, record
from timberdol._basics.runner import Rng
from timberdol._basics.sources import Sources
from timberdol._basics.stated import made_by
from timberdol._basics.table import Table
from timberdol._basics.writing import FilePath
from timberdol._codes.design_code import DesignCode
from timberdol._members.beam import Beam
from timberdol._members.member import Member
from timberdol._model.analysed import Structure
from timberdol._model.damage.creep import Creep
from timberdol._model.damage.model import DamageModel
from timberdol._model.load import Load
from timberdol._model.quantities import Quantity, quantity
from timberdol._model.scenario import Scenario
from timberdol._model.schedule import Schedule
from timberdol._model.system import System

from . import parts, supply, tables
from .data_files import DataFiles
from .one_stress import OneStress
from .subject import Subject
from .whole import WholeMember

if TYPE_CHECKING:
    from .capacity import Capacity
    from .verdict import Verdict

_USUAL_PERIOD = "50 y"
TARGETS = ("target_beta", "target_annual_beta", "target_deflection_beta")
_TEXTS = ("title", "project", "author", "date")


@record
class Job(Record):
    """A member, its loads, a design code and a question. A job file has the same keys: see `load_job`.

    A job cannot be changed: make a variant with `changed` or `dataclasses.replace`.

    Parameters
    ----------
    member : Member or mapping
        The member. The `Beam`, `Scenario` or `System` of an older file may take its place, and has one stress.
    loads : sequence of Load or of mappings
        Each with its `action`, and its `value` or `forces`. The job's own `loads` have all that the code supplies.
    code : str, mapping or DesignCode, default "en1995"
        "en1995" or "nds", a `DesignCode`, or a mapping with its "name" and choices.
    age : str, optional
        How long the member has stood, such as "51 y". It is left out for a new member.
    period : str, optional
        The time from today that is asked about, by default "50 y".
    service_class : int or str, default 1
        1, 2 or 3 of EN 1995, and also 4 in its edition of 2025. Under the NDS, 3 or "wet" is wet service.
    damage : str or damage.DamageModel, optional
        The damage model, the name of its preset, or "none" for no duration of load. By default it is Gerhards' model,
        as Sørensen et al. (2002) fitted it for EN 1995, and for Select Structural lumber under the NDS.
    creep : damage.Creep or fit.CreepFit, optional
        The law behind the β of deflection, by default the curve of the service class. The code's check keeps its k_def.
    model_uncertainty : bool, default True
        Whether β includes the uncertainties of the models of resistance, of load effect and of each load.
    target_beta, target_annual_beta : float, optional
        The least β over the period, and in its worst year. Without either, the target is the β that the code gives a
        new member like this one that just passes its check.
    target_deflection_beta : float, optional
        The same for passing the limit of deflection.
    proof_load : str or mapping, optional
        A test load that the member bears today, on top of its permanent loads. "2 kN/m2" covers the whole beam.
        ``{"snow": "2 kN/m2"}`` is placed as that load is, and ``{"snow": 1.5}`` is 1.5 times that load.
    proof_duration : str, default "1 h"
        How long the test load is held.
    years : sequence of float, optional
        Further times from today at which the annual β is wanted.
    strength_factor : float, distribution or Schedule, default 1
        What decay or a loss of section leaves of the resistance and the stiffness. The code's check takes its least
        median.
    rate_factor : float, distribution or Schedule, optional
        Multiplies the rate of damage and of creep. See `moisture`.
    time_of_year : str, optional
        How long after 1 August the period starts. It matters for a period of less than a year.
    forces : mapping, optional
        A frame program's forces, for the loads that are named as its load cases. It has the "file" or a "table" in
        memory, the "member", and "positive", which says whether a positive N is "compression" or "tension". It has
        "force_unit" and "moment_unit" unless the names of the columns state them.
    title, project, author, date : str, optional
        For the head of the calculation sheet.
    options : mapping, optional
        For a `Beam`: the further arguments of its scenario and of its check, and those of a `System` under "system".
    sources : optional
        The files that were read for the job, with their checksums. The job keeps this by itself.

    Examples
    --------
    >>> job = td.Job(
    ...     member=td.Member(material="C24", width="80 mm", depth="180 mm", span="4.2 m", spacing="800 mm", pitch=35),
    ...     loads=[
    ...         td.Load("roofing", action="permanent", value="0.75 kN/m2"),
    ...         td.Load("snow", action="snow", value="1.9 kN/m2"),
    ...     ],
    ... )
    >>> job.check()["utilisation"].round(2).tolist()
    [0.9, 0.28]
    >>> job.assess(rng=1).meets
    True
    """

    member: Member | Beam | Scenario | System
    loads: Sequence[Load] = ()
    code: DesignCode = dataclasses.field(default=DesignCode())
    age: str | None = None
    period: str | None = None
    service_class: int | str = 1
    damage: DamageModel | str | None = None
    creep: Creep | None = None
    model_uncertainty: bool = True
    target_beta: float | None = None
    target_annual_beta: float | None = None
    target_deflection_beta: float | None = None
    proof_load: Any = None
    proof_duration: str = "1 h"
    years: Sequence[float] = ()
    strength_factor: Quantity | Schedule = 1.0
    rate_factor: Quantity | Schedule | None = None
    time_of_year: str | None = None
    forces: Mapping[str, Any] | None = None
    title: str | None = None
    project: str | None = None
    author: str | None = None
    date: str | None = None
    options: Mapping[str, Any] | None = None
    sources: Sources = dataclasses.field(default=Sources(), compare=False)

    def __post_init__(self) -> None:
        sources: Any = self.sources
        sources = Sources(**sources) if isinstance(sources, Mapping) else sources
        # Its files stay where they are if the working folder changes.
        self._set("sources", dataclasses.replace(sources, folder=sources.folder or os.getcwd()))
        for name, value in parts.from_tables(self).items():
            self._set(name, value)
        check.instance("member", self.member, Member | Beam | Scenario | System, "a Member")  # type: ignore[arg-type]
        self._check_question()
        if isinstance(self.member, Scenario | System) and not self.loads:
            self._set(
                "loads", (self.member.scenario if isinstance(self.member, System) else self.member).loads
            )
        names = [check.instance("each of loads", load, Load, "a Load").name for load in self.loads]
        if len(set(names)) < len(names):
            raise ValueError(f"loads must have different names, got {check.brief(names)}")
        self._set("loads", self._supplied_loads() if isinstance(self.member, Member) else tuple(self.loads))
        self._subject.service()

    def _check_question(self) -> None:
        for name in ("age", "period", "proof_duration", "time_of_year"):
            if getattr(self, name) is not None:
                self._set(name, units.text(name, getattr(self, name)))
        units.refuse_calendar_year("age", self._age / units.YEAR, self._period_hours, "a time")
        for name in TARGETS:
            if getattr(self, name) is not None:
                self._set(name, target := check.number(name, getattr(self, name)))
                if not (0.5 if name != "target_deflection_beta" else -3) <= target <= 8:
                    raise ValueError(
                        f"{name} must be an index from 0.5 to 8, and not a probability, got {target:g}"
                    )
        self._set("model_uncertainty", check.flag("model_uncertainty", self.model_uncertainty))
        self._set("years", tuple(check.array("years", self.years, 1e-9).ravel().tolist()))
        for name in _TEXTS:
            if getattr(self, name) is not None:
                self._set(name, str(getattr(self, name)))
        for name in ("strength_factor", "rate_factor"):
            given = getattr(getattr(self, name), name, getattr(self, name))
            self._set(name, given if given is None or isinstance(given, Schedule) else quantity(name, given))
        for name in ("proof_load", "forces", "options"):
            if isinstance(getattr(self, name), Mapping):
                self._set(name, frozen(getattr(self, name)))
        if self.creep is not None:
            self._set(
                "creep",
                check.instance("creep", getattr(self.creep, "model", self.creep), Creep, "a damage.Creep"),
            )
            check.instance("member, for a law of creep,", self.member, Member, "a Member")
        if not isinstance(self.damage, str | None):
            check.instance(
                "damage", self.damage, DamageModel, "a model from timberdol.damage, or the name of a preset"
            )

    def _supplied_loads(self) -> tuple[Load, ...]:
        files, loads = DataFiles(self.sources), []
        by_case = (
            supply.forces_by_case(self.forces, [load.name for load in self.loads], files)
            if self.forces
            else {}
        )
        for load in self.loads:
            try:
                loads.append(
                    supply.supplied(
                        load._as_stated(),
                        self.code,
                        files,
                        times=(self._age, self._today),
                        with_uncertainty=self.model_uncertainty,
                        forces=by_case.get(load.name),
                    )
                )
            except ValueError as error:
                raise ValueError(f"in the load {load.name!r}: {error}") from None
        self._set("sources", files.sources())
        return tuple(loads)

    @property
    def _age(self) -> float:
        return units.hours("age", self.age or "0 y", may_be_zero=True)

    @property
    def _today(self) -> float:
        """A proof test comes before today, also for a new member."""
        return (
            self._age
            if self.proof_load is None
            else max(self._age, units.hours("proof_duration", self.proof_duration))
        )

    @property
    def _period(self) -> str:
        return self.period or str(getattr(self.member, "period", _USUAL_PERIOD))

    @property
    def _period_hours(self) -> float:
        return units.hours("period", self._period)

    @functools.cached_property
    def _subject(self) -> Subject:
        return WholeMember(self, self.member) if isinstance(self.member, Member) else OneStress(self)

    def _service(self) -> dict[str, Any]:
        found = self._subject.service()
        return found if found.keys() & {"age", "proof_load"} else {}

    def _given(self) -> dict[str, Any]:
        given = {name: each for name, each in super()._given().items() if name != "sources"}
        return given | ({"loads": tuple(load._as_stated() for load in self.loads)} if self.loads else {})

    def __reduce__(self) -> tuple[Any, ...]:
        return functools.partial(super().__reduce__()[0], sources=dict(vars(self.sources))), ()

    def _table(self, folder: str | None = None) -> dict[str, Any]:
        """As a file in `folder` states it."""
        return tables.table_of(self, folder)

    def changed(self, changes: Mapping[str, Any]) -> Self:
        """Return the job with other values for some of the keys of its file.

        Parameters
        ----------
        changes : mapping
            New values by key, such as ``{"member.depth": "200 mm", "loads.snow.value": "1.5 kN/m2"}``. None removes a
            key, or a whole load.

        Returns
        -------
        Job
            The changed job.
        """
        table = tables.with_changes(self._table(), check.mapping("changes", changes, "keys to values"))
        return type(self)(**parts.arguments_of(table, self.sources))

    def scenario(self, check: str | None = None) -> Structure:
        """Return the plain scenario beneath the job, for `reliability`, `simulate` and the other analyses.

        Parameters
        ----------
        check : str, optional
            The name of one check, such as "shear" or "deflection". By default it has every check of strength.

        Returns
        -------
        Scenario or System
            The member as built. Its times count from when it was new, and `assess.further_service` finds the job's age.
        """
        from . import assessing

        return made_by(self, assessing.scenario_of(self._subject, check))

    def check(self) -> Table:
        """Check the member by its code.

        Returns
        -------
        Table
            A row for each ``check``, with the worst first. Its ``utilisation`` must be at most 1, and comes from the
            worst ``combination`` of the loads that act from today.
        """
        from . import assessing

        assessing.warn_of(self._subject.doubts())
        return self._subject.check()

    def assess(
        self,
        *,
        beta_se: float = 0.01,
        rng: Rng = None,
        workers: int | None = None,
        progress: bool | None = None,
    ) -> "Verdict":
        """Find the reliability of the member from today, and judge it against its target.

        Parameters
        ----------
        beta_se : float, default 0.01
            The standard error to reach in β. Deflection has twice that, and a check that is far from governing more.
        rng : int or numpy.random.Generator, optional
            The seed of the random numbers. If it is left out, each call draws a new seed.
        workers : int, optional
            The number of threads, by default one for each processor. It does not change the result.
        progress : bool, optional
            Whether long work shows a progress bar. By default it does on a terminal and in a notebook.

        Returns
        -------
        Verdict
            Whether it meets the target, with β for the member and for each check.
        """
        from . import assessing

        return assessing.assess(self, beta_se, rng, workers, progress)

    def capacity(
        self,
        name: str,
        *,
        duration: units.Duration | None = None,
        beta_se: float = 0.01,
        rng: Rng = None,
        workers: int | None = None,
        progress: bool | None = None,
    ) -> "Capacity":
        """Find the largest value of one load from today, by the code and by reliability.

        Parameters
        ----------
        name : str
            The name of a load. Or "member.depth" or "member.width" for the least size, or "proof_load" for the least
            test load after which the member meets its target.
        duration : str, optional
            For snow: the time for which it lies, such as "7 d". The result is then the load on the roof at which the
            roof must be cleared.
        beta_se, rng, workers, progress
            As for `assess`.

        Returns
        -------
        Capacity
            Both values, in the unit of that load's value.
        """
        from . import capacity_search

        return capacity_search.search(self, name, duration, beta_se, rng, workers, progress)

    def rank(
        self,
        table: Any = None,
        *,
        capacity: str | None = None,
        beta_se: float = 0.02,
        checkpoint: FilePath | None = None,
        executor: Any = None,
        rng: Rng = None,
        workers: int | None = None,
        progress: bool | None = None,
        **options: Any,
    ) -> Table:
        """Assess many members with this job as their template, and list the worst first.

        Parameters
        ----------
        table : path, data frame or mapping of columns, optional
            A row for each member. A column that is named for a key, such as "member.depth" or "loads.snow.value",
            takes the place of that key, and an empty cell leaves it. A unit may stand in the cell or in the column's
            name, as in "member.depth (mm)". Other columns are kept as labels. Without a table, the members are those
            of the job's `forces`.
        capacity : str, optional
            The name of a load whose `capacity` is wanted too.
        beta_se : float, default 0.02
            The standard error to reach in each β.
        checkpoint : str or path-like, optional
            A file that keeps the finished members, from which an interrupted run goes on.
        executor : concurrent.futures.Executor or dask.distributed.Client, optional
            Where the members are assessed, by default on threads.
        rng, workers, progress
            As for `assess`.
        **options
            The options of the table's reader, such as `sheet` and `decimal`.

        Returns
        -------
        Table
            For each member: ``meets``, ``beta``, ``target_beta``, ``utilisation`` and the ``governing`` check,
            and ``annual_beta`` if there is an annual target. A row that could not be assessed comes last, with its
            ``error``.
        """
        from . import ranking

        return ranking.rank(
            self,
            table,
            ranking.Request(capacity, beta_se, options),
            checkpoint,
            executor,
            rng,
            workers,
            progress,
        )
