"""From a rate written in Python to the bracketed text that the core's parser reads. Nothing is evaluated here."""

import ast
import math
import unicodedata
from collections.abc import Collection

import numpy as np

from timberdol._basics import checks as check

MAX_LENGTH = 2000
MAX_DEPTH = 48
VARIABLES = {"sigma": "sigma", "σ": "sigma", "alpha": "alpha", "α": "alpha"}
IN_STRESS = ("stress", "strength")
_FUNCTIONS = ("exp", "expm1", "log", "log1p", "log10", "sqrt", "sinh", "cosh", "tanh", "abs")
_OPERATORS = {ast.Add: "+", ast.Sub: "-", ast.Mult: "*", ast.Div: "/", ast.Pow: "^"}


def translate(rate: str, constants: Collection[str], in_stress: bool) -> str:
    if len(check.instance("rate", rate, str, "a formula in a string")) > MAX_LENGTH:
        raise ValueError(f"rate must be at most {MAX_LENGTH} characters, got {len(rate):,}")
    for name in constants:
        if not (isinstance(name, str) and name.isidentifier()) or name in (*VARIABLES, *IN_STRESS):
            raise ValueError(f"constants must be named by words that are not variables, got {name!r}")
    # Python's parser normalises the letters of a name.
    names = {unicodedata.normalize("NFKC", name): name for name in constants}
    names |= VARIABLES | {name: name for name in IN_STRESS if in_stress}
    try:
        tree = ast.parse(" ".join(rate.split()), mode="eval")
    except (SyntaxError, ValueError, RecursionError, MemoryError) as error:
        reason = getattr(error, "msg", "it is nested too deeply")
        raise ValueError(f"rate is not a formula ({reason}), got {check.brief(rate)}") from None
    return _Translator(names).text(tree.body, 0)


class _Translator:
    def __init__(self, names: dict[str, str]) -> None:
        self.names = names

    def text(self, node: ast.expr, depth: int) -> str:
        if depth > MAX_DEPTH:
            raise ValueError(f"rate must be nested at most {MAX_DEPTH} deep, got more")

        def inner(child: ast.expr) -> str:
            return self.text(child, depth + 1)

        match node:
            case ast.Constant(value=int() | float() as value):
                return np.format_float_positional(check.number("every number in rate", value), trim="-")
            case ast.Name(id=name):
                return self.name(name)
            case ast.UnaryOp(op=ast.USub()):
                return f"(0-{inner(node.operand)})"
            case ast.UnaryOp(op=ast.UAdd()):
                return inner(node.operand)
            case ast.BinOp() if type(node.op) in _OPERATORS:
                return f"({inner(node.left)}{_OPERATORS[type(node.op)]}{inner(node.right)})"
            case ast.Call(func=ast.Name(id=name), args=[argument], keywords=[]) if name in _FUNCTIONS:
                return f"({name}({inner(argument)}))"
            case ast.Call(func=ast.Name(id="max" | "min" as name), args=[first, second], keywords=[]):
                return f"({inner(first)} {name} {inner(second)})"
            case ast.Compare(ops=[ast.Gt() | ast.Lt() | ast.GtE() | ast.LtE() as order], comparators=[right]):
                sides = (node.left, right) if isinstance(order, ast.Gt | ast.LtE) else (right, node.left)
                above = f"({inner(sides[0])} above {inner(sides[1])})"
                return above if isinstance(order, ast.Gt | ast.Lt) else f"(1-{above})"
            case ast.IfExp(test=ast.Compare()):
                test = self.text(node.test, depth + 8)
                return f"(({inner(node.body)} when {test})+({inner(node.orelse)} unless {test}))"
        raise ValueError(
            f"rate cannot hold {check.brief(ast.unparse(node))}: it takes numbers, names, + - * / **, "
            f"'x if a > b else y', max and min of two values, and {', '.join(_FUNCTIONS)} of one"
        )

    def name(self, name: str) -> str:
        if name in self.names:
            return f"{{{self.names[name]}}}"
        if name == "pi":
            return repr(math.pi)
        hint = " (it needs a stress_unit)" if name in IN_STRESS else check.nearest(name, self.names)
        raise ValueError(
            f"rate has the unknown name {name!r}{hint}; the known ones are {', '.join(self.names)}"
        )
