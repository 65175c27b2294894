"""A rectangular beam: from loads on an area to the stress in the member."""

import dataclasses
import math
import operator
import warnings
from collections.abc import Mapping, Sequence
from typing import Any, Literal, TypeAlias

from timberdol._basics import checks as check
from timberdol._basics import units
from timberdol._basics.choices import StressUnit
from timberdol._basics.printing import printable
from timberdol._basics.record import Record, record
from timberdol._basics.table import Table

from . import code_check
from .damage.model import DamageModel
from .distribution import Distribution
from .loads import Constant, DailyWind, Storms
from .quantities import median, quantity
from .scenario import Load, Scenario
from .strength_classes import CLASSES, MATERIALS, LoadDuration

Direction: TypeAlias = Literal["plan", "slope", "normal"]
Mode: TypeAlias = Literal["bending", "shear"]

#: The largest moment over qL², and the largest shear force over qL, with every span loaded.
_SUPPORTS = {"simple": (1 / 8, 1 / 2), "cantilever": (1 / 2, 1.0), "two_spans": (1 / 8, 5 / 8)}
#: The power of 1/cos(pitch) by which a load's moment exceeds that of the same load on plan.
_DIRECTIONS = {"plan": 0, "slope": 1, "normal": 2}
#: Spans of fewer depths than this, or of more, are more likely in another unit.
_SLENDERNESS = (1, 200)
#: The crack factor that EN 1995-1-1 recommends for solid timber and glulam.
_K_CR = 0.67
#: In pascals. Structural timber has far less strength in shear.
_MOST_SHEAR = 20e6
_NOT_CHECKED = "Not checked: buckling, axial force, bearing, joints and deflection."


@record
class Beam(Record):
    """A rectangular joist or rafter under loads that are spread evenly over the area it carries.

    The beam turns loads into stress, and adds no load or uncertainty by itself: its own weight belongs in your dead
    load. It prints the stress that a unit load gives. Buckling, axial force, bearing, joints and deflection are not
    checked.

    Parameters
    ----------
    strength : str, distribution or fit
        A class of EN 338 or EN 14080, such as "C24" or "GL28h". The strength is then lognormal, with the class's
        value as its 5% value, the size factor k_h, and the COV of the JCSS model code (0.25, or 0.15 for glulam).
        A distribution, or the result of `fit.distribution`, is used as it is given.
    width, depth : str
        The size of the section, such as "45 mm" or "7.25 in".
    span : str
        The horizontal distance between supports, such as "4.2 m" or "13 ft 9 in".
    spacing : str
        The distance between members, from centre to centre.
    support : {"simple", "cantilever", "two_spans"}, default "simple"
        Two spans are equal and continuous, and both are loaded.
    pitch : float, default 0
        The slope of the roof, in degrees.
    mode : {"bending", "shear"}, default "bending"
        The stress that `scenario` describes. A `strength` that is a distribution is the strength in this mode.
    stress_unit : str, default "MPa"
        The unit of `strength`, and of the scenario's stress.
    load_unit : {"kN/m2", "kPa", "psf"}, default "kN/m2"
        The unit of the loads.
    crack_factor : float, optional
        The share of the width that carries shear: k_cr of EN 1995. By default it is the code's 0.67 for a class, and
        1 for a strength of your own. Your national annex may give another value.

    Examples
    --------
    >>> rafter = td.Beam(strength="C24", width="45 mm", depth="195 mm", span="4.2 m", spacing="600 mm")
    >>> round(rafter.unit_stress(), 3)
    4.639
    """

    strength: Any
    width: str
    depth: str
    span: str
    spacing: str
    support: Literal["simple", "cantilever", "two_spans"] = "simple"
    pitch: float = 0.0
    mode: Mode = "bending"
    stress_unit: StressUnit = "MPa"
    load_unit: Literal["kN/m2", "kPa", "psf"] = "kN/m2"
    crack_factor: float | None = None

    def __post_init__(self) -> None:
        check.choice("support", self.support, _SUPPORTS)
        check.choice("mode", self.mode, ("bending", "shear"))
        check.choice("load_unit", self.load_unit, units.PRESSURES)
        pascals = units.PASCALS[check.choice("stress_unit", self.stress_unit, units.PASCALS)]
        for name, low, high in ("pitch", 0, 75), ("crack_factor", 0.1, 1):
            if name == "pitch" or self.crack_factor is not None:
                self._set(name, float(check.array(name, check.number(name, getattr(self, name)), low, high)))
        _, depth, span, _ = self._sizes()
        if not _SLENDERNESS[0] <= span / depth <= _SLENDERNESS[1]:
            raise ValueError(f"span must be 1 to 200 times the depth of {self.depth}, got {self.span!r}")
        if isinstance(self.strength, str):
            spelled = {name.lower(): name for name in CLASSES}.get(self.strength.lower(), self.strength)
            self._set("strength", check.choice("strength", spelled, CLASSES))
        else:
            self._set("strength", quantity("strength", getattr(self.strength, "distribution", self.strength)))
            if not units.is_strength_of_wood(
                median(self.strength) * pascals, unit_is_stated=self.mode == "shear"
            ):
                raise ValueError(
                    f"strength must be one of wood in {self.stress_unit}: give stress_unit, got a median of "
                    f"{median(self.strength):.4g}"
                )
            if self.mode == "shear" and median(self.strength) * pascals > _MOST_SHEAR:
                message = f"strength is the one in shear, and {median(self.strength):.3g} {self.stress_unit} is more"
                warnings.warn(f"{message} like one in bending", stacklevel=3)

    @property
    def _k_cr(self) -> float:
        return self.crack_factor or (_K_CR if isinstance(self.strength, str) else 1.0)

    def _sizes(self) -> list[float]:
        return [units.metres(name, getattr(self, name)) for name in ("width", "depth", "span", "spacing")]

    def unit_stress(self, mode: Mode | None = None, direction: Direction = "plan") -> float:
        """Return the largest stress that one unit of load gives.

        Parameters
        ----------
        mode : {"bending", "shear"}, optional
            By default, that of the beam.
        direction : {"plan", "slope", "normal"}, default "plan"
            Whether the load is vertical and per area on plan, as snow is; vertical and per area of the slope, as
            roofing is; or normal to the roof, as wind is.

        Returns
        -------
        float
            The stress in `stress_unit` for one `load_unit`.
        """
        width, depth, span, spacing = self._sizes()
        cosine, (moment, force) = math.cos(math.radians(self.pitch)), _SUPPORTS[self.support]
        line_load = (
            units.PRESSURES[self.load_unit]
            * spacing
            / cosine ** _DIRECTIONS[check.choice("direction", direction, _DIRECTIONS)]
        )
        if check.choice("mode", mode or self.mode, ("bending", "shear")) == "bending":
            stress = moment * line_load * span**2 / (width * depth**2 / 6)
        else:
            stress = 1.5 * force * line_load * span * cosine / (self._k_cr * width * depth)
        return stress / units.PASCALS[self.stress_unit]

    def _characteristic_strengths(self) -> dict[Mode, float]:
        if not isinstance(self.strength, str):
            return {
                self.mode: self.strength.ppf(0.05)
                if isinstance(self.strength, Distribution)
                else self.strength
            }
        material, bending, shear = CLASSES[self.strength]
        scale = 1e6 / units.PASCALS[self.stress_unit]
        return {
            "bending": bending * MATERIALS[material].size_factor(1e3 * self._sizes()[1]) * scale,
            "shear": shear * scale,
        }

    @property
    def distribution(self) -> Any:
        """The short-term strength in the beam's `mode`, in `stress_unit`."""
        if not isinstance(self.strength, str):
            return self.strength
        return MATERIALS[CLASSES[self.strength][0]].distribution(self._characteristic_strengths()[self.mode])

    def _weights(
        self, loads: Sequence[Load], directions: Mapping[str, Direction] | None, mode: Mode
    ) -> list[float]:
        if not (isinstance(loads, list | tuple) and all(isinstance(load, Load) for load in loads)):
            raise TypeError(f"loads must be a list of Load, got {check.brief(loads)}")
        usual: dict[str, Direction] = {
            load.name: "slope"
            if isinstance(load.process, Constant)
            else "normal"
            if isinstance(load.process, Storms | DailyWind)
            else "plan"
            for load in loads
        }
        usual |= {check.choice("each name in directions", k, usual): v for k, v in (directions or {}).items()}
        return [load.weight * self.unit_stress(mode, usual[load.name]) for load in loads]

    def scenario(
        self,
        *,
        loads: Sequence[Load],
        damage: DamageModel | None = None,
        period: units.Duration = "50 y",
        directions: Mapping[str, Direction] | None = None,
        **options: Any,
    ) -> Scenario:
        """Describe this beam under its loads, as built.

        Parameters
        ----------
        loads : sequence of Load
            In `load_unit`. A `weight` multiplies its load, as a shape factor of 0.8 turns ground snow into roof snow.
        damage : damage.DamageModel, optional
            The damage model.
        period : str or timedelta, default "50 y"
            The reference period.
        directions : mapping of str to {"plan", "slope", "normal"}, optional
            How each load acts on a pitched roof: see `unit_stress`. By default a `Constant` load acts per area of
            the slope, wind with gusts normal to it, and every other load on plan.
        **options
            Other parameters of `Scenario.as_built`.

        Returns
        -------
        Scenario
            The member as built. The weight of each load is now the stress that one unit of it gives.
        """
        weights = self._weights(loads, directions, self.mode)
        weighted = [
            dataclasses.replace(load, weight=weight) for load, weight in zip(loads, weights, strict=True)
        ]
        return Scenario.as_built(
            strength=self.distribution,
            loads=weighted,
            damage=damage,
            period=period,
            stress_unit=self.stress_unit,
            **options,
        )

    def utilisation(
        self,
        loads: Sequence[Load],
        *,
        characteristic: Mapping[str, float] | None = None,
        durations: Mapping[str, LoadDuration] | None = None,
        psi_0: Mapping[str, float] | None = None,
        directions: Mapping[str, Direction] | None = None,
        service_class: Literal[1, 2, 3] = 1,
        gamma_m: float | None = None,
    ) -> Table:
        """Check the beam by EN 1995-1-1, so that you can compare it with your own calculation.

        The combinations are those of equation 6.10 of EN 1990:2002, with γ_G = 1.35 and γ_Q = 1.5. Each has the
        k_mod of its shortest load. No factor for load sharing is applied.

        Parameters
        ----------
        loads : sequence of Load
            As for `scenario`. A load with a schedule counts at its largest.
        characteristic : mapping of str to float, optional
            Characteristic values by name, before each load's `weight`. By default that of a `Constant` load is its
            mean, and that of any other the 98% value of its annual maximum, times the mean of its `uncertainty`.
        durations : mapping of str to str, optional
            The load-duration class by name: "permanent", "long", "medium", "short" or "instantaneous". By default a
            `Constant` load is permanent, wind with gusts short, and any other medium.
        psi_0 : mapping of str to float, optional
            The combination factor of a variable load, by default 0.7.
        directions : mapping of str to str, optional
            As for `scenario`.
        service_class : {1, 2, 3}, default 1
            The service class.
        gamma_m : float, optional
            The partial factor of the material. By default it is 1.25 for a class of glulam, and 1.3 otherwise.

        Returns
        -------
        Table
            One row for each combination and mode, with the worst first. Its ``utilisation`` is the design stress
            over the design strength, and must be at most 1.
        """
        material = MATERIALS[CLASSES[self.strength][0] if isinstance(self.strength, str) else "timber"]
        divisor = material.gamma_m if gamma_m is None else check.positive("gamma_m", gamma_m)
        strengths = self._characteristic_strengths()
        weights = {mode: self._weights(loads, directions, mode) for mode in strengths}
        actions = code_check.actions(loads, characteristic or {}, durations or {}, psi_0 or {})
        on_plan = self._weights(loads, dict.fromkeys((load.name for load in loads), "plan"), self.mode)
        for k, (load, own, plain) in enumerate(zip(loads, weights[self.mode], on_plan, strict=True)):
            shown = f" × {load.weight:.3g}" * (load.weight != 1) + f" × {own / (plain or 1):.3g} (pitch)" * (
                own != plain
            )
            actions[k] = dataclasses.replace(actions[k], factors=shown)
        rows = []
        for name, values, k_mod in code_check.combinations(actions, service_class):
            for mode, strength in strengths.items():
                stress, resistance = (
                    sum(w * v for w, v in zip(weights[mode], values, strict=True)),
                    k_mod * strength / divisor,
                )
                row = {
                    "mode": mode,
                    "combination": name,
                    "k_mod": k_mod,
                    "stress": stress,
                    "strength": resistance,
                }
                rows.append({"utilisation": stress / resistance} | row)
        return Table._of(sorted(rows, key=operator.itemgetter("utilisation"), reverse=True))

    def __str__(self) -> str:
        strengths, unit = self._characteristic_strengths(), self.stress_unit
        name = self.strength if isinstance(self.strength, str) else "Beam"
        pitch = f", pitch {self.pitch:g}°" * (self.pitch > 0)
        fifths = " and ".join(f"{value:.4g} {unit} in {mode}" for mode, value in strengths.items())
        fifths += ", with NO scatter" * isinstance(self.strength, float)
        return printable(
            f"{name} {self.width} × {self.depth} at {self.spacing}, span {self.span} ({self.support}){pitch}\n"
            f"  1 {self.load_unit} on plan gives {self.unit_stress('bending'):.4g} {unit} in bending and "
            f"{self.unit_stress('shear'):.4g} {unit} in shear, with k_cr = {self._k_cr:g}\n"
            f"  The 5% strength is {fifths}; scenarios are for {self.mode}\n  {_NOT_CHECKED}"
        )

    def __repr__(self) -> str:
        return str(self)
