"""A rectangular beam with one stress: from loads on an area to a plain scenario."""

import dataclasses
import functools
import math
import operator
import warnings
from collections.abc import Mapping, Sequence
from typing import Any, Literal, TypeAlias, get_args

from timberdol._basics import checks as check
from timberdol._basics import measures, units
from timberdol._basics.choices import StressUnit
from timberdol._basics.printing import printable
from timberdol._basics.record import Record, record
from timberdol._basics.table import Table
from timberdol._codes.design_code import DesignCode
from timberdol._codes.en1995.rules import En1995
from timberdol._codes.material import Material
from timberdol._codes.rules import Piece, lognormal_above
from timberdol._model.damage.model import DamageModel
from timberdol._model.distribution import Distribution
from timberdol._model.load import OF_A_JOB, Direction, Load
from timberdol._model.quantities import median, quantity
from timberdol._model.scenario import Scenario

from . import beam_check
from .beam_check import LoadDuration
from .placing import DIRECTIONS, USUAL_DIRECTION

Mode: TypeAlias = Literal["bending", "shear"]

#: The largest moment over qL², and the largest shear force over qL, with every span loaded.
_SUPPORTS = {"simple": (1 / 8, 1 / 2), "cantilever": (1 / 2, 1.0), "two_spans": (1 / 8, 5 / 8)}
#: Spans of fewer depths than this, or of more, are more likely in another unit.
_SLENDERNESS = (1, 200)
#: In pascals. Structural timber has far less strength in shear.
_MOST_SHEAR = 20e6
_NOT_CHECKED = "Not checked: buckling, axial force, bearing, joints and deflection."


def _class_name(given: str) -> str:
    classes = DesignCode()._grades()
    return check.choice(
        "strength", {name.lower(): name for name in classes}.get(given.lower(), given), classes
    )


def class_strength(name: str) -> Distribution:
    """The bending strength of a class in MPa, with the scatter that a `Beam` gives it and no size factor."""
    code = DesignCode()
    values = code._grades()[_class_name(name)][0]
    return lognormal_above(float(values["bending"]), code["jcss_bending_cov"][values["product"]])


@record
class Beam(Record):
    """A rectangular joist or rafter under loads that are spread evenly over the area it carries.

    The beam turns loads into stress, and adds no load or uncertainty by itself: its own weight belongs in your dead
    load. It prints the stress that a unit load gives. Buckling, axial force, bearing, joints and deflection are not
    checked. For those, and for loads from a code, describe a `Member` in a `Job`.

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
            self._set("strength", _class_name(self.strength))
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
        return self.crack_factor or (self._rules.crack_factor() if isinstance(self.strength, str) else 1.0)

    @functools.cached_property
    def _rules(self) -> En1995:
        width, depth, span, _ = (1e3 * each for each in self._sizes())
        material = Material(self.strength) if isinstance(self.strength, str) else Material(product="solid")
        return En1995(DesignCode(), Piece(material, width, depth, span))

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
            / cosine ** (2 - DIRECTIONS[check.choice("direction", direction, DIRECTIONS)])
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
        scale, modes = 1e6 / units.PASCALS[self.stress_unit], get_args(Mode)
        return {
            mode: self._rules.value_of(mode).tabulated * self._rules.adjustment(mode) * scale
            for mode in modes
        }

    @property
    def distribution(self) -> Any:
        """The short-term strength in the beam's `mode`, in `stress_unit`."""
        if not isinstance(self.strength, str):
            return self.strength
        cov = self._rules.code["jcss_bending_cov"][self._rules.product]
        return lognormal_above(self._characteristic_strengths()[self.mode], cov)

    def _weights(
        self, loads: Sequence[Load], directions: Mapping[str, Direction] | None, mode: Mode
    ) -> list[float]:
        if not (isinstance(loads, list | tuple) and all(isinstance(load, Load) for load in loads)):
            raise TypeError(f"loads must be a list of Load, got {check.brief(loads)}")
        usual = {load.name: load.direction or USUAL_DIRECTION[beam_check.action_of(load)] for load in loads}
        usual |= {check.choice("each name in directions", k, usual): v for k, v in (directions or {}).items()}
        return [
            load.weight * self._in_load_unit(load) * self.unit_stress(mode, usual[load.name])
            for load in loads
        ]

    def _in_load_unit(self, load: Load) -> float:
        """One unit of a load's process."""
        for name in OF_A_JOB:
            if name != "direction" and getattr(load, name) is not None:
                raise ValueError(
                    f"{name.strip('_')} of the load {load.name!r} needs a Member in a Job, and a Beam takes only a "
                    f"process, got {getattr(load, name)!r}"
                )
        if load.process.unit is None:
            return 1.0
        own = measures.unit(f"the process of the load {load.name!r}", load.process.unit, "pressure")
        return round(own.size / measures.unit("load_unit", self.load_unit, "pressure").size, 12)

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
            In `load_unit`, unless a process has a `unit` of its own. A `weight` multiplies its load, as a shape factor
            of 0.8 turns ground snow into roof snow.
        damage : damage.DamageModel, optional
            The damage model.
        period : str or timedelta, default "50 y"
            The reference period.
        directions : mapping of str to {"plan", "slope", "normal"}, optional
            How each load acts on a pitched roof: see `unit_stress`. By default a permanent load acts per area of
            the slope, wind normal to it, and every other load on plan. A load without an `action` is permanent if it is
            `Constant`, and wind if it has gusts.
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
            permanent load is permanent, wind short, and any other medium.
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
        code = self._rules.code
        divisor = (
            code["gamma_m"][self._rules.product] if gamma_m is None else check.positive("gamma_m", gamma_m)
        )
        strengths = self._characteristic_strengths()
        weights = {mode: self._weights(loads, directions, mode) for mode in strengths}
        actions = beam_check.actions(loads, characteristic or {}, durations or {}, psi_0 or {})
        on_plan = self._weights(loads, dict.fromkeys((load.name for load in loads), "plan"), self.mode)
        for k, (load, own, plain) in enumerate(zip(loads, weights[self.mode], on_plan, strict=True)):
            factors = {
                "": load.weight,
                f" ({self.load_unit})": self._in_load_unit(load),
                " (pitch)": own / plain if plain else 1,
            }
            shown = "".join(f" × {factor:.3g}{what}" for what, factor in factors.items() if factor != 1)
            actions[k] = dataclasses.replace(actions[k], factors=shown)
        rows = []
        for name, values, k_mod in beam_check.design_values(code, actions, service_class):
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
        pitch = f", pitch {self.pitch:g}°" if self.pitch else ""
        fifths = " and ".join(f"{value:.4g} {unit} in {mode}" for mode, value in strengths.items())
        fifths += ", with NO scatter" if isinstance(self.strength, float) else ""
        return printable(
            f"{name} {self.width} × {self.depth} at {self.spacing}, span {self.span} ({self.support}){pitch}\n"
            f"  1 {self.load_unit} on plan gives {self.unit_stress('bending'):.4g} {unit} in bending and "
            f"{self.unit_stress('shear'):.4g} {unit} in shear, with k_cr = {self._k_cr:g}\n"
            f"  The 5% strength is {fifths}; scenarios are for {self.mode}\n  {_NOT_CHECKED}"
        )

    def __repr__(self) -> str:
        return str(self)
