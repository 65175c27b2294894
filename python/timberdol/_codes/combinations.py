"""The one generator of combinations of loads, and the equations that each code gives it."""

import dataclasses
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from timberdol._basics import checks as check

from .design_code import DesignCode

VARIABLE_ACTIONS = ("imposed", "snow", "wind")
_MOST_VARIABLE_LOADS = 8


@dataclasses.dataclass(frozen=True)
class Variable:
    """A variable action: one load, or several that act together."""

    name: str
    action: str = "imposed"
    psi_0: float = 1.0
    use: str | None = None


@dataclasses.dataclass(frozen=True)
class Equation:
    name: str
    #: The factors on a permanent load that harms, and on one that helps.
    permanent: float
    favourable: float
    #: The factor on each variable action that may take part.
    factors: Mapping[str, float] = dataclasses.field(default_factory=dict)
    #: An action or a use without which the equation does not apply. It is "any" where some variable load must act.
    needs: str | None = None
    #: Whether ψ_0 reduces the variable loads, and whether each in turn is spared that as the leading one.
    has_psi: bool = False
    is_led: bool = False
    #: Its own factor for the duration of load, if that does not follow from its shortest load.
    time_factor: float | None = None


@dataclasses.dataclass(frozen=True)
class Factored:
    """One combination."""

    equation: Equation
    factors: Mapping[Variable, float]
    leading: Variable | None = None


def combinations(equations: Sequence[Equation], variables: Sequence[Variable]) -> Iterator[Factored]:
    """Every subset of the variable loads is tried, the largest first, since leaving out a short one lowers k_mod."""
    check.whole("the number of variable loads", len(variables), 0, _MOST_VARIABLE_LOADS)
    for bits in reversed(range(2 ** len(variables))):
        acting = [each for k, each in enumerate(variables) if bits >> k & 1]
        actions = {each.action for each in acting}
        for equation in equations:
            is_needed = (
                equation.needs is None
                or equation.needs in {*actions, *(each.use for each in acting)}
                or (equation.needs == "any" and acting)
            )
            if not (is_needed and actions <= equation.factors.keys()):
                continue
            for leading in acting if equation.is_led and acting else [None]:
                factors = {
                    each: equation.factors[each.action]
                    * (each.psi_0 if equation.has_psi and each is not leading else 1)
                    for each in acting
                }
                yield Factored(equation, factors, leading)


def en1990_equations(code: DesignCode, form: str) -> list[Equation]:
    """`form` is a number of the edition of 2002 or of 2023."""
    gamma_g, favourable = code["gamma_g"], code["gamma_g_favourable"]
    factors = dict.fromkeys(VARIABLE_ACTIONS, code["gamma_q"])
    if form in ("6.10", "8.12"):
        return [Equation(form, gamma_g, favourable, factors, has_psi=True, is_led=True)]
    number = form.removesuffix("a/b")
    return [
        Equation(f"{number}a", gamma_g, favourable, {} if form == "8.14" else factors, has_psi=True),
        Equation(f"{number}b", code["xi"] * gamma_g, favourable, factors, "any", has_psi=True, is_led=True),
    ]


def listed_equations(code: DesignCode) -> list[Equation]:
    """Of a code that writes each combination out."""
    return [_listed(f"code.combinations[{k}]", each) for k, each in enumerate(code["combinations"])]


def _listed(place: str, table: Any) -> Equation:
    keys = ("name", "permanent", "favourable", "factors", "needs", "time_factor")
    for key in check.mapping(place, table, "its keys to values"):
        check.choice(f"each key of {place}", key, keys)
    factors = check.mapping(f"{place}.factors", table.get("factors", {}), "actions to factors")
    return Equation(
        name=str(table.get("name", "")),
        permanent=check.positive(f"{place}.permanent", table.get("permanent")),
        favourable=check.non_negative(f"{place}.favourable", table.get("favourable")),
        factors={
            check.choice(f"each key of {place}.factors", k, VARIABLE_ACTIONS): check.non_negative(
                f"{place}.factors.{k}", v
            )
            for k, v in factors.items()
        },
        needs=table.get("needs") and check.choice(f"{place}.needs", table["needs"], [*factors, "roof"]),
        time_factor=table.get("time_factor") and check.positive(f"{place}.time_factor", table["time_factor"]),
    )
