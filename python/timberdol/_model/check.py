"""The checks of a whole member, and the properties of its piece of timber."""

import dataclasses
import math
from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np

from timberdol._basics import checks as check
from timberdol._basics.checks import Array
from timberdol._basics.record import FrozenMap, Record, record

from .distributions import Lognormal
from .quantities import Quantity, describe

Correlation: TypeAlias = Sequence[tuple[str, str, float]]

STRENGTHS = ("bending", "shear", "compression", "tension", "bearing")
PROPERTIES = (*STRENGTHS, "modulus")
#: The property that bears each stress.
_BORNE_BY = {name: name for name in PROPERTIES} | {"bending_weak": "bending"}
#: Between the logarithms, from the JCSS Probabilistic Model Code, part 3.5.
JCSS_CORRELATION: Correlation = (
    ("bending", "modulus", 0.8),
    ("bending", "tension", 0.8),
    ("bending", "compression", 0.8),
    ("bending", "bearing", 0.6),
    ("bending", "shear", 0.4),
    ("modulus", "tension", 0.6),
    ("modulus", "compression", 0.6),
    ("modulus", "bearing", 0.4),
    ("modulus", "shear", 0.4),
    ("tension", "compression", 0.5),
    ("tension", "bearing", 0.4),
    ("tension", "shear", 0.6),
    ("compression", "bearing", 0.6),
    ("compression", "shear", 0.4),
    ("bearing", "shear", 0.4),
)
#: An eigenvalue under this share of the largest is rounding.
_ROUNDING = 1e-9


@record
class Check(Record):
    """One way in which a member can fail, with a damage of its own. A `Job` makes the checks of its member.

    Its stress ratio is the sum of its stresses, each over its strength. A sum under zero counts as zero, so a
    stress that reverses needs a second check with the signs changed.

    Parameters
    ----------
    name : str
        What it is called. Several checks may share a name, such as those at several sections.
    stresses : mapping of str to mapping of str to float
        For each of "bending", "bending_weak", "shear", "compression", "tension" and "bearing" that takes part: the
        stress from one unit of each load, by name. It is negative for a load that relieves. Under "modulus", give the
        deflection at a modulus of 1 over its limit.
    slenderness : float, default 0
        The buckling length over the radius of gyration. The strength in compression is multiplied by k_c.
    straightness : float, default 0.2
        β_c of EN 1995-1-1 in that k_c: 0.2 for solid timber, and 0.1 for glulam.
    lateral_slenderness : float, default 0
        √(l_ef·h)/b. The strength against "bending" is multiplied by k_crit.
    survived_only : bool, default False
        Whether the check serves only as something that an existing member has survived until today.

    Examples
    --------
    >>> post = td.Check("compression", {"compression": {"dead": 1.4, "wind": -0.5}}, slenderness=87)
    >>> post.stresses["compression"]["wind"]
    -0.5
    """

    name: str = dataclasses.field(kw_only=False)
    stresses: Mapping[str, Mapping[str, float]] = dataclasses.field(kw_only=False)
    slenderness: float = 0.0
    straightness: float = 0.2
    lateral_slenderness: float = 0.0
    survived_only: bool = False

    def __post_init__(self) -> None:
        self._set("name", str(check.instance("name", self.name, str, "a string")))
        stresses = {}
        for kind, given in check.mapping("stresses", self.stresses, "kinds of stress to loads").items():
            check.choice("each key of stresses", kind, _BORNE_BY)
            by_load = check.mapping(f"stresses[{kind!r}]", given, "the names of loads to stresses")
            stresses[kind] = FrozenMap(
                {k: check.number(f"the {kind} from {k!r}", v) for k, v in by_load.items()}
            )
        check.whole("the number of stresses", len(stresses), 1, len(_BORNE_BY))
        self._set("stresses", FrozenMap(stresses))
        self._set("survived_only", check.flag("survived_only", self.survived_only))
        for name in ("slenderness", "straightness", "lateral_slenderness"):
            self._set(name, check.non_negative(name, getattr(self, name)))
        for name, kind in ("slenderness", "compression"), ("lateral_slenderness", "bending"):
            if getattr(self, name) and kind not in stresses:
                raise ValueError(f"{name} needs a stress in {kind}, got {getattr(self, name):g} and none")

    def _properties(self) -> set[str]:
        buckles = self.slenderness or self.lateral_slenderness
        return {_BORNE_BY[kind] for kind in self.stresses} | ({"modulus"} if buckles else set())

    def _describe(self, loads: list[str], properties: list[str]) -> dict[str, Any]:
        def buckling(kind: str) -> dict[str, Any] | None:
            slenderness = {"compression": self.slenderness, "bending": self.lateral_slenderness}.get(kind)
            if not slenderness:
                return None
            straightness = self.straightness if kind == "compression" else None
            return {
                "modulus": properties.index("modulus"),
                "slenderness": slenderness,
                "straightness": straightness,
            }

        stresses = [
            {
                "property": properties.index(_BORNE_BY[kind]),
                "weights": [by_load.get(name, 0.0) for name in loads],
                "buckling": buckling(kind),
            }
            for kind, by_load in self.stresses.items()
        ]
        return {"stresses": stresses, "asked": not self.survived_only}


def checked_correlation(given: Any) -> Correlation:
    try:
        listed = [(*names, value) for names, value in given.items()] if isinstance(given, Mapping) else given
        triples = tuple((a, b, check.number("correlation", value)) for a, b, value in listed)
    except (TypeError, ValueError):
        raise ValueError(
            f"correlation must be triples such as ('bending', 'shear', 0.4), got {given!r}"
        ) from None
    for first, second, value in triples:
        if len({check.choice("each name in correlation", name, PROPERTIES) for name in (first, second)}) < 2:
            raise ValueError(f"correlation must be between two properties, got {first!r} twice")
        check.array("correlation", value, -1, 1)
    if np.linalg.eigvalsh(_matrix(list(PROPERTIES), triples))[0] < -_ROUNDING:
        raise ValueError(f"correlation must be a possible matrix, with no negative eigenvalue, got {given!r}")
    return triples


def _matrix(names: list[str], correlation: Correlation) -> Array:
    matrix = np.eye(len(names))
    for first, second, value in correlation:
        if first in names and second in names:
            i, j = names.index(first), names.index(second)
            matrix[i, j] = matrix[j, i] = value
    return matrix


def _root(covariance: Array) -> Array:
    """A matrix whose product with its own transpose is `covariance`, with no more columns than it needs."""
    values, vectors = np.linalg.eigh(covariance)
    kept = values > _ROUNDING * np.abs(covariance).max(initial=_ROUNDING)
    # The sign of an eigenvector is arbitrary, and a seed must give the same result everywhere.
    signs = np.sign(vectors[np.abs(vectors).argmax(axis=0), range(len(values))])
    return np.asarray((vectors * signs * np.sqrt(np.abs(values)))[:, kept])


def described_properties(
    scale: Quantity, properties: Mapping[str, Quantity], correlation: Correlation
) -> tuple[Any, list[dict[str, Any]]]:
    """The scale and the properties as the core reads them. The core integrates over the scale exactly, so all the
    scatter that the properties share is moved into it.
    """
    names = list(properties)
    if len(names) == 1 and scale == 1:
        return describe(properties[names[0]]), [{"name": names[0], "value": 1.0, "mixing": []}]
    random = [name for name in names if not isinstance(properties[name], float)]
    matrix, values = _matrix(random, correlation), {name: describe(properties[name]) for name in names}
    lognormals = [each for each in properties.values() if isinstance(each, Lognormal)]
    described_scale, rows = describe(scale), _root(matrix) if random else np.empty((0, 0))
    if len(lognormals) == len(names) and isinstance(scale, Lognormal | float):
        sigmas = np.array([each.sigma for each in lognormals])
        covariance, ones = matrix * np.outer(sigmas, sigmas), np.ones(len(names))
        if np.linalg.eigvalsh(matrix)[0] > _ROUNDING:
            shared = 1 / float(ones @ np.linalg.solve(covariance, ones))
            rows = _root(covariance - shared) if len(names) > 1 else np.empty((1, 0))
            mu, sigma = (scale.mu, scale.sigma) if isinstance(scale, Lognormal) else (math.log(scale), 0.0)
            described_scale = {"kind": "lognormal", "mu": mu, "sigma": math.sqrt(sigma**2 + shared)}
            # With a sigma of 1, the rows are in the logarithm's own unit.
            values = {
                k: {"kind": "lognormal", "mu": v.mu, "sigma": 1.0}
                for k, v in zip(names, lognormals, strict=True)
            }
    mixing = dict(zip(random, rows.tolist(), strict=True))
    return described_scale, [{"name": k, "value": v, "mixing": mixing.get(k, [])} for k, v in values.items()]
