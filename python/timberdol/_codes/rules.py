"""What the rules of every code are told of a member, and what they answer."""

import abc
import dataclasses
import math
from collections.abc import Mapping
from typing import Any

from timberdol._basics import checks as check
from timberdol._basics import normal, units
from timberdol._model.distribution import Distribution
from timberdol._model.distributions import Beta, Lognormal, Tabulated

from .combinations import Equation, Factored, Variable
from .design_code import DesignCode
from .material import Material, graded
from .working import Working


@dataclasses.dataclass(frozen=True)
class Piece:
    """A member, as far as its resistance goes. Lengths are in millimetres."""

    material: Material
    width: float
    depth: float
    #: Between its supports.
    length: float
    service_class: str = "1"
    load_sharing: bool = False
    crack_factor: float | None = None
    #: The lengths over which it can buckle as a column, about its strong and its weak axis. Zero is braced.
    buckling_lengths: tuple[float, float] = (0.0, 0.0)
    bearing_length: float = 0.0

    @property
    def area(self) -> float:
        return self.width * self.depth

    @property
    def modulus_strong(self) -> float:
        return self.width * self.depth**2 / 6

    @property
    def modulus_weak(self) -> float:
        return self.depth * self.width**2 / 6

    @property
    def inertia(self) -> float:
        return self.width * self.depth**3 / 12


@dataclasses.dataclass(frozen=True)
class Forces:
    """The design forces at one section, in newtons and millimetres. All are sizes, but that tension is negative."""

    compression: float = 0.0
    shear: float = 0.0
    moment: float = 0.0
    moment_weak: float = 0.0
    reaction: float = 0.0
    #: The length over which the compressed edge is free, and a key of the code's table of effective lengths.
    unbraced_length: float = 0.0
    load_shape: str = "other"
    is_end_support: bool = True


@dataclasses.dataclass(frozen=True)
class Property:
    """A strength or the modulus, in MPa."""

    #: What the code's check starts from.
    tabulated: float
    #: Its own distribution, if it was given as one.
    tested: Distribution | None
    source: str


def lognormal_above(fifth_percentile: float, cov: float) -> Lognormal:
    sigma = math.sqrt(math.log1p(cov**2))
    return Lognormal(mu=math.log(fifth_percentile) + normal.beta_of(0.05) * sigma, sigma=sigma)


def scaled(given: Distribution, factor: float) -> Distribution:
    """The distribution of a multiple."""
    if factor == 1:
        return given
    if isinstance(given, Lognormal):
        return Lognormal(mu=given.mu + math.log(factor), sigma=given.sigma)
    own = ({"high": 1.0} if isinstance(given, Beta) else {}) | given._given()
    if isinstance(given, Tabulated):
        return dataclasses.replace(given, values=tuple(factor * value for value in given.values))
    return type(given)(
        **{k: factor * v if k in ("mean", "sd", "scale", "loc", "low", "high") else v for k, v in own.items()}
    )


class Rules(abc.ABC):
    """The formulas of a code, for one member."""

    #: The unit in which the code tabulates its grades.
    stress_unit = "MPa"

    def __init__(self, code: DesignCode, piece: Piece) -> None:
        self.code, self.piece, self.material = code, piece, piece.material
        self.grade, self.values, self.grade_source = "", dict[str, Any](), ""
        self._properties: dict[str, Property] = {}
        if self.material.grade is not None:
            self.grade, values, entry = graded(code, self.material.grade)
            self.values, self.grade_source = dict(values), f"{entry.clause}; {entry.source}"
        products = [each for each in code["bending_cov"] if each in code["straightness"]]
        self.product = check.choice(
            "material.product", self.values.get("product", self.material.product), products
        )

    # What each code says for itself.

    @abc.abstractmethod
    def equations(self) -> list[Equation]:
        """Those of the checks of strength."""

    @abc.abstractmethod
    def service_equations(self) -> list[Equation]:
        """Those of the check of deflection."""

    @abc.abstractmethod
    def check(self, name: str, forces: Forces, combination: Factored) -> Working:
        """`name` is "bending", "shear", "compression", "tension" or "bearing"."""

    @abc.abstractmethod
    def adjustment(self, name: str, *, weak_axis: bool = False) -> float:
        """What the size of the member and the sharing of load make of a tabulated strength."""

    @abc.abstractmethod
    def climate_factor(self, name: str, variables: list[Variable]) -> float:
        """What the service class makes of a property, beside a dry climate."""

    @abc.abstractmethod
    def crack_factor(self) -> float: ...

    @abc.abstractmethod
    def bearing_area(self, is_end_support: bool) -> float:
        """The area that bears a reaction, with the code's factors in it."""

    @abc.abstractmethod
    def creep_factor(self) -> tuple[str, float, str]:
        """The symbol, the size and the clause of the creep under a lasting load, over its first deflection."""

    @abc.abstractmethod
    def lasting_share(self, variable: Variable) -> float:
        """The part of a variable load that creeps."""

    @abc.abstractmethod
    def duration_in_words(self, variable: Variable) -> str: ...

    @abc.abstractmethod
    def shear_modulus(self) -> float:
        """It is infinite where the code leaves shear deformation out."""

    @abc.abstractmethod
    def creep_class(self) -> str:
        """The service class of EN 1995 that is nearest to the member's."""

    def modulus_factor(self) -> float:
        """What the service class makes of the modulus in the check of deflection, creep aside."""
        return 1.0

    def fifth_over_tabulated(self, name: str) -> float:
        return 1.0

    def graded_value(self, name: str) -> float:
        return check.positive(f"the {name} of the grade {self.grade!r}", self.values[name])

    def usual_low_modulus(self) -> float:
        modulus = self.value_of("modulus")
        if modulus.tested is not None:
            return float(modulus.tested.ppf(0.05))
        alike = (
            x
            for x, _ in self.code._grades().values()
            if x.get("product") == self.product and "modulus_05" in x
        )
        return modulus.tabulated * float(min(each["modulus_05"] / each["modulus"] for each in alike))

    # What follows from that.

    def _of_grade(self, name: str) -> float:
        return self.graded_value(name) * 1e-6 * units.PASCALS[self.stress_unit]

    def has(self, name: str) -> bool:
        return name in self.values or getattr(self.material, name) is not None

    def value_of(self, name: str) -> Property:
        if name not in self._properties:
            self._properties[name] = self._find(name)
        return self._properties[name]

    def _find(self, name: str) -> Property:
        given = getattr(self.material, name)
        if isinstance(given, Distribution):
            return self._tested(name, scaled(given, self.material._size), "given as a distribution")
        if given is not None:
            return Property(self.material._megapascals(name), None, "given")
        if name in self.values:
            return Property(self._of_grade(name), None, f"{self.grade}: {self.grade_source}")
        if name not in self.code["mean_from_bending"] or not self.has("bending"):
            raise ValueError(f"material.{name} is needed for this member, got none")
        factor, power = self.code["mean_from_bending"][name]
        bending: Any = self._short_term("bending")
        own = Lognormal(
            mean=factor * bending.mean**power,
            cov=self.code["cov_over_bending"][name] * bending.sd / bending.mean,
        )
        return self._tested(name, own, "assumed from the bending strength, by the JCSS model code")

    def _tested(self, name: str, own: Distribution, source: str) -> Property:
        if name == "modulus":
            return Property(float(dict(own._native.parameters())["mean"]), own, source)
        fifth = check.positive(f"the 5% value of material.{name}", own.ppf(0.05))
        return Property(fifth / self.fifth_over_tabulated(name), own, source)

    def low_modulus(self) -> float:
        """The modulus with which the code checks buckling."""
        if self.material.modulus_05 is not None:
            return self.material._megapascals("modulus_05")
        if "modulus_05" in self.values and self.value_of("modulus").tested is None:
            return (
                self._of_grade("modulus_05") * self.value_of("modulus").tabulated / self._of_grade("modulus")
            )
        return self.usual_low_modulus()

    def density(self) -> tuple[float, bool]:
        """In kg/m³, and whether it is known."""
        if self.material.density is not None:
            return self.material._density(), True
        return float(self.values.get("density", self.code["unknown_density"])), "density" in self.values

    def cov(self, name: str) -> float:
        if name in self.code["other_cov"]:
            return float(self.code["other_cov"][name])
        return float(
            (self.material.cov or self.code["bending_cov"][self.product])
            * self.code["cov_over_bending"][name]
        )

    def _mean_modulus(self, mean: float) -> Lognormal:
        return Lognormal(mean=mean, cov=self.cov("modulus"))

    def _short_term(self, name: str) -> Distribution:
        own = self.value_of(name)
        if own.tested is not None:
            return own.tested
        if name == "modulus":
            return self._mean_modulus(own.tabulated)
        return lognormal_above(own.tabulated * self.fifth_over_tabulated(name), self.cov(name))

    def distribution(self, name: str) -> Distribution:
        """That of the member in the short term and in a dry climate, for β."""
        return scaled(self._short_term(name), 1 if name == "modulus" else self.adjustment(name))

    def lateral_length(self, forces: Forces) -> float:
        """l_ef of EN 1995-1-1, with the load on the compressed edge."""
        if not forces.unbraced_length:
            return 0.0
        return float(
            self.code["lateral_length"][forces.load_shape] * forces.unbraced_length + 2 * self.piece.depth
        )

    def snow_shape(self, pitch: float) -> float:
        rule: Mapping[str, float] = self.code["snow_shape"]
        left = (rule["none_from"] - pitch) / check.positive(
            "code.snow_shape's none_from less its full_until", rule["none_from"] - rule["full_until"]
        )
        return rule["flat"] * min(max(left, 0), 1)

    def look_up(self, working: Working, symbol: str, key: str, *path: str) -> float:
        """Writes down a value of the code."""
        value = self.code[key]
        for step in path:
            value = value[step]
        return working.add(symbol, value, remark=self.code._entry(key).clause)
