"""The code's own check of a member: every combination, at every section."""

import dataclasses
from collections.abc import Iterator, Mapping

import numpy as np

from timberdol._basics.checks import Array
from timberdol._codes.combinations import Equation, Factored, Variable, combinations
from timberdol._codes.rules import Forces, Rules
from timberdol._codes.working import Working

from .failure_modes import Mode, harmful, is_end_support
from .member import Member
from .placing import Placed

_SYMBOLS = {"instantaneous": "w_inst", "variable": "w_Q", "final": "w_fin"}


@dataclasses.dataclass(frozen=True)
class Checked:
    """One check under one combination, at its worst section."""

    name: str
    combination: str
    #: The place of that section or support among all, and the sign of the moment or the deflection there.
    row: int
    sign: int
    working: Working
    utilisation: float
    #: The factor on each part of the loads there.
    factors: tuple[float, ...] = ()


def _undominated(sizes: Array) -> list[int]:
    """The rows that no other row passes in every column."""
    kept: list[int] = []
    left = np.argsort(-sizes.sum(axis=1), kind="stable")
    while left.size:
        kept.append(int(left[0]))
        left = left[(sizes[left] > sizes[left[0]]).any(axis=1)]
    return kept


class CodeCheck:
    def __init__(self, member: Member, rules: Rules, placed: Placed, levels: Mapping[str, float]) -> None:
        """`levels` has the multiple of each load that acts."""
        self.member, self.rules, self.placed = member, rules, placed
        self.levels = np.array([levels.get(part.load.name, 0.0) for part in placed.parts])
        self.permanent = np.array([part.load.action == "permanent" for part in placed.parts])
        self.effects = {
            name: placed.matrix(name)
            for name in ("compression", "shear", "moment", "moment_weak", "reaction")
        }
        groups: dict[tuple[str, str | None], list[int]] = {}
        for k, part in enumerate(placed.parts):
            if self.levels[k] and not self.permanent[k]:
                use = (part.load.use or "residential") if part.load.action == "imposed" else None
                groups.setdefault((str(part.load.action), use), []).append(k)
        self.columns = {
            Variable(f"{action} {use}", action, rules.code["psi"][use or action][0], use): own
            for (action, use), own in groups.items()
        }

    def _factored(self, mode: Mode, equations: list[Equation]) -> Iterator[tuple[Factored, Array]]:
        """Each combination, with the factor on each part at each section."""
        ratios = mode.ratios * self.levels
        acting = {
            each: harmful([self.placed.parts[k] for k in own], ratios[:, own])
            for each, own in self.columns.items()
        }
        for combination in combinations(equations, [each for each in self.columns if acting[each].any()]):
            equation = combination.equation
            factors = (
                np.where(ratios < 0, float(equation.favourable), float(equation.permanent)) * self.permanent
            )
            for variable, factor in combination.factors.items():
                factors[:, self.columns[variable]] = factor * acting[variable]
            yield combination, factors * (self.levels > 0)

    def _in_words(self, combination: Factored, factors: Array) -> str:
        by_factor: dict[float, dict[str, None]] = {}
        for part, factor in zip(self.placed.parts, factors.tolist(), strict=True):
            if factor:
                by_factor.setdefault(factor, {})[part.load.name] = None
        terms = [
            f"{k:.4g} × {' + '.join(v).join('()') if len(v) > 1 else next(iter(v))}"
            for k, v in by_factor.items()
        ]
        return f"{combination.equation.name}: {' + '.join(terms)}"

    def _forces(self, mode: Mode, factors: Array) -> Iterator[tuple[int, Forces]]:
        """At each section that could be the worst."""

        def design(effect: str, sign: int = 1) -> Array:
            return np.asarray(sign * (self.effects[effect] * factors * self.levels).sum(axis=1))

        if mode.name in ("shear", "bearing"):
            row = int((mode.ratios * factors * self.levels).sum(axis=1).argmax())
            if mode.name == "shear" and (shear := design("shear", mode.signs[0])[row]) > 0:
                yield row, Forces(shear=shear)
            elif mode.name == "bearing" and (reaction := design("reaction")[row] / self.member._cosine) > 0:
                yield row, Forces(reaction=reaction, is_end_support=is_end_support(row, len(factors)))
            return
        axial = {"compression": 1, "tension": -1}.get(mode.name, 0)
        sizes = np.column_stack(
            [
                design("compression", axial),
                design("moment", mode.signs[0]),
                design("moment_weak", mode.signs[1]),
            ]
        ).clip(0)
        sizes[sizes[:, 0] <= 0] *= not axial
        for row in _undominated(sizes):
            force, moment, weak = sizes[row].tolist()
            if force or moment or weak:
                yield (
                    row,
                    dataclasses.replace(
                        mode.edge, compression=axial * force, moment=moment, moment_weak=weak
                    ),
                )

    def strength(self, modes: list[Mode]) -> Iterator[Checked]:
        equations = self.rules.equations()
        for mode in modes:
            for combination, factors in self._factored(mode, equations):
                for row, forces in self._forces(mode, factors):
                    working, words = (
                        self.rules.check(mode.name, forces, combination),
                        self._in_words(combination, factors[row]),
                    )
                    acting = tuple((factors[row] * self.levels).tolist())
                    yield Checked(mode.name, words, row, mode.signs[0], working, working.utilisation, acting)

    def deflection(self, modes: list[Mode], limits: Mapping[str, float]) -> Iterator[Checked]:
        """One for each limit and each combination. A limit of zero gives the deflection alone."""
        creep = self.rules.creep_factor()[1]
        for mode in modes:
            for combination, factors in self._factored(mode, self.rules.service_equations()):
                lasting = factors * self.permanent
                for variable in combination.factors:
                    own = self.columns[variable]
                    lasting[:, own] = self.rules.lasting_share(variable) * (factors[:, own] > 0)
                sags = mode.ratios * self.levels
                parts = np.array(
                    [
                        (sags * each).sum(axis=1)
                        for each in (factors * self.permanent, factors * ~self.permanent, lasting)
                    ]
                )
                for kind, weights in {
                    "instantaneous": (1, 1, 0),
                    "variable": (0, 1, 0),
                    "final": (1, 1, creep),
                }.items():
                    row = int((total := np.array(weights) @ parts).argmax())
                    if kind in limits and total[row] > 0:
                        working = self._deflection_working(kind, limits[kind], *parts[:, row].tolist())
                        words = f"{kind}, {self._in_words(combination, factors[row])}"
                        acting = tuple((factors[row] * self.levels).tolist())
                        yield Checked(
                            "deflection", words, row, mode.signs[0], working, working.utilisation, acting
                        )

    def _deflection_working(
        self, kind: str, limit: float, permanent: float, variable: float, lasting: float
    ) -> Working:
        w, rules = Working(), self.rules
        w.add(
            "E", rules.value_of("modulus").tabulated * rules.modulus_factor(), "stress", remark="mean modulus"
        )
        with_shear = "by bending alone"
        if np.isfinite(rules.shear_modulus()):
            w.add("G", rules.shear_modulus(), "stress", remark="mean shear modulus")
            with_shear = "by bending and shear"
        w.add("w_G", permanent, "length", remark=f"from the permanent loads, {with_shear}")
        w.add("w_Q", variable, "length", remark="from the variable loads, with their factors")
        w.add("w_inst", permanent + variable, "length", "{w_G} + {w_Q}")
        if kind == "final":
            symbol, creep, clause = rules.creep_factor()
            w.add(
                "w_qp",
                lasting,
                "length",
                remark="from the permanent loads and the lasting part of the others",
            )
            w.add(symbol, creep, remark=clause)
            w.add("w_fin", w["w_inst"] + creep * lasting, "length", f"{{w_inst}} + {{{symbol}}} × {{w_qp}}")
        w.add("L", rules.piece.length, "length", remark="along the member")
        w.add(
            "u",
            w[_SYMBOLS[kind]] * limit / w["L"],
            "",
            f"{{{_SYMBOLS[kind]}}} / ({{L}} / {limit:g})",
            "the job's limit",
        )
        return w
