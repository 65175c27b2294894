"""A timber: a grade of a code, or strengths of the user's own."""

import dataclasses
import re
from collections.abc import Mapping
from typing import Any, Literal

from timberdol._basics import checks as check
from timberdol._basics import measures, units
from timberdol._basics.choices import StressUnit
from timberdol._basics.record import Record, record
from timberdol._model.check import PROPERTIES, Correlation, checked_correlation
from timberdol._model.distribution import Distribution
from timberdol._model.quantities import Quantity, median, quantity

from .design_code import BUILT_IN, DesignCode, Entry

#: In MPa. A value outside these is in another unit.
_PLAUSIBLE = dict.fromkeys(("bending", "tension", "compression"), (1.0, 300.0))
_PLAUSIBLE |= {"shear": (0.3, 30.0), "bearing": (0.5, 40.0), "modulus": (1e3, 6e4), "modulus_05": (1e3, 6e4)}


@record
class Material(Record):
    """The timber of a member.

    Give a `grade`, or a `product` with its properties, or a grade with some properties that take the place of its own.
    A property that is a number is the value that the code tabulates: the characteristic value of EN 338, or the
    reference design value of the NDS. It gets the code's scatter and size factor. A property that is a distribution,
    or a fit to tests, is that of this member in the short term. It is used as it is, and the code checks its 5% value.

    Parameters
    ----------
    grade : str, optional
        Such as "C24", "D30", "GL28h" or "DF-L No. 2".
    product : {"solid", "hardwood", "glulam"}, optional
        "solid" is softwood. A grade has its own.
    bending, shear, compression, tension, bearing : float, str or distribution, optional
        The strengths. Compression and tension are along the grain, and bearing is across it. Without a grade, a
        strength along the grain or in shear that is needed and not given follows from that in bending, by the JCSS.
    modulus : float, str or distribution, optional
        The modulus of elasticity. A number is its mean.
    modulus_05 : float or str, optional
        The modulus with which the code checks buckling: E_0,05, or E_min of the NDS.
    density : float or str, optional
        The mean density, for the member's own weight. A number is in kg/m³.
    unit : str, default "MPa"
        The unit of the properties that have none of their own.
    cov : float, optional
        The coefficient of variation of a tabulated strength in bending. Those of the other strengths keep their
        proportion to it.
    correlation : sequence of (str, str, float), optional
        Between the properties of one piece, in place of the matrix of the JCSS model code.

    Examples
    --------
    >>> td.Material("DF-L No. 2", cov=0.35)
    Material(grade='DF-L No. 2', cov=0.35)
    """

    grade: str | None = dataclasses.field(default=None, kw_only=False)
    product: Literal["solid", "hardwood", "glulam"] | None = None
    bending: Quantity | str | None = None
    shear: Quantity | str | None = None
    compression: Quantity | str | None = None
    tension: Quantity | str | None = None
    bearing: Quantity | str | None = None
    modulus: Quantity | str | None = None
    modulus_05: float | str | None = None
    density: float | str | None = None
    unit: StressUnit = "MPa"
    cov: float | None = None
    correlation: Correlation | None = None

    def __post_init__(self) -> None:
        check.choice("unit", self.unit, units.PASCALS)
        if self.grade is None:
            check.choice("product (or give a grade)", self.product, ("solid", "hardwood", "glulam"))
        elif self.product is not None:
            raise ValueError(
                f"product follows from the grade {self.grade!r}: leave it out, got {self.product!r}"
            )
        else:
            check.instance("grade", self.grade, str, 'a name, such as "C24"')
        for name, (low, high) in _PLAUSIBLE.items():
            given = getattr(self, name)
            if given is not None and not isinstance(given, str):
                read = check.number if name == "modulus_05" else quantity
                self._set(name, read(name, getattr(given, "distribution", given)))
            if given is not None and not low <= (typical := self._megapascals(name)) <= high:
                raise ValueError(
                    f"{name} must be that of wood, {low:g} to {high:g} MPa, got {typical:.4g} MPa: check its unit"
                )
        if self.density is not None:
            check.array("density in kg/m3", self._density(), 100, 1500)
        if self.cov is not None:
            self._set("cov", float(check.array("cov", check.number("cov", self.cov), 0.01, 0.6)))
            if self.grade is None and isinstance(self.bending, Distribution):
                raise ValueError(f"cov has no meaning where bending is a distribution, got {self.cov:g}")
        if self.correlation is not None:
            self._set("correlation", checked_correlation(self.correlation))

    @property
    def _size(self) -> float:
        """That of its unit, in MPa."""
        return 1e-6 * units.PASCALS[self.unit]

    def _megapascals(self, name: str) -> float:
        given = getattr(self, name)
        if isinstance(given, str):
            return measures.measure(name, given, "pressure").value
        return float(median(given)) * self._size

    def _density(self) -> float:
        if isinstance(self.density, str):
            return measures.measure("density", self.density, "density").value * 1e9 / measures.GRAVITY
        return check.number("density", self.density)

    def _stated(self) -> list[str]:
        return [name for name in PROPERTIES if getattr(self, name) is not None]


def _spelling(grade: str) -> str:
    plain = re.sub(r"[^a-z0-9/]", "", grade.lower().replace("#", "no")).replace("selectstructural", "ss")
    return "spfno1/no2" if plain in ("spfno1", "spfno2") else plain


def graded(code: DesignCode, grade: str) -> tuple[str, Mapping[str, Any], Entry]:
    """A grade's own name, its values in the code's unit, and the entry in which they stand."""
    grades = code._grades()
    name = {_spelling(each): each for each in grades}.get(_spelling(grade))
    if name is None:
        for other in BUILT_IN:
            if _spelling(grade) in map(_spelling, DesignCode(other)._grades()):
                raise ValueError(
                    f'material must be a grade of the code {code.name!r}, got {grade!r}: give code = "{other}"'
                )
        name = check.choice("material", grade, grades)
    return name, *grades[name]
