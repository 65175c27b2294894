"""The strength classes of EN 338 and EN 14080, and the factors of EN 1995-1-1:2004.

The values were read in public implementations of the standards (desssign, StructuralDesignKit_Holz and XC), not in the
standards themselves. The scatter is that of the JCSS Probabilistic Model Code, part 3.5.
"""

import dataclasses
import math
from typing import Literal, TypeAlias

from timberdol._basics import normal

from .distributions import Lognormal

LoadDuration: TypeAlias = Literal["permanent", "long", "medium", "short", "instantaneous"]

#: For solid timber and glulam, by service class.
K_MOD: dict[int, dict[LoadDuration, float]] = {
    **{
        each: {"permanent": 0.6, "long": 0.7, "medium": 0.8, "short": 0.9, "instantaneous": 1.1}
        for each in (1, 2)
    },
    3: {"permanent": 0.5, "long": 0.55, "medium": 0.65, "short": 0.7, "instantaneous": 0.9},
}


@dataclasses.dataclass(frozen=True)
class Material:
    gamma_m: float
    cov: float
    #: The size factor k_h is (this depth in mm over the member's) to this power, from 1 up to this limit.
    size_rule: tuple[float, float, float]

    def size_factor(self, depth: float) -> float:
        reference, power, limit = self.size_rule
        return float(min(max(reference / depth, 1) ** power, limit))

    def distribution(self, characteristic: float) -> Lognormal:
        """The lognormal strength with this 5% value."""
        sigma = math.sqrt(math.log1p(self.cov**2))
        return Lognormal(mu=math.log(characteristic) + normal.beta_of(0.05) * sigma, sigma=sigma)


MATERIALS = {"timber": Material(1.3, 0.25, (150, 0.2, 1.3)), "glulam": Material(1.25, 0.15, (600, 0.1, 1.1))}
_SOFTWOOD_SHEAR = {14: 3.0, 16: 3.2, 18: 3.4, 20: 3.6, 22: 3.8} | dict.fromkeys(
    (24, 27, 30, 35, 40, 45, 50), 4.0
)
#: Each class's material, and its characteristic strengths in bending and in shear, in MPa.
CLASSES = {f"C{bending}": ("timber", float(bending), shear) for bending, shear in _SOFTWOOD_SHEAR.items()}
CLASSES |= {
    f"GL{bending}{layup}": ("glulam", float(bending), 3.5) for layup in "hc" for bending in range(20, 33, 2)
}
