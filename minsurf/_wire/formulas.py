"""Formulas as mathematics. The text is parsed into a list of operations and is never run as code."""

from __future__ import annotations

import ast
import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from itertools import accumulate, pairwise
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import Floats
from .._errors import InputError

MAX_CHARACTERS = 10_000  # every operation is on floats, so the length bounds the cost

_CONSTANTS = {"pi": np.pi, "π": np.pi, "tau": 2 * np.pi, "e": np.e}
_SAME_IN_NUMPY = (
    "sin cos tan sinh cosh tanh arcsin arccos arctan arctan2 arcsinh arccosh arctanh "
    "exp log log2 log10 sqrt cbrt abs sign floor ceil hypot mod"
)
_FUNCTIONS: dict[str, np.ufunc] = {name: getattr(np, name) for name in _SAME_IN_NUMPY.split()}
_FUNCTIONS |= {"a" + name[3:]: f for name, f in _FUNCTIONS.items() if name.startswith("arc")}
_FUNCTIONS |= {"ln": np.log, "min": np.minimum, "max": np.maximum, "pow": np.power}
_OPERATORS: dict[type, np.ufunc] = {
    ast.Add: np.add,
    ast.Sub: np.subtract,
    ast.Mult: np.multiply,
    ast.Div: np.divide,
    ast.Mod: np.mod,
    ast.Pow: np.power,
    ast.USub: np.negative,
    ast.UAdd: np.positive,
}
_SPELLINGS = str.maketrans(
    {"^": "**", "\N{MINUS SIGN}": "-", "\N{MULTIPLICATION SIGN}": "*", "·": "*", "²": "**2", "³": "**3"}
)


@dataclass(frozen=True)
class Formula:
    """A vectorised function. Its steps are in postfix order: a number, a variable's index, or a ufunc."""

    text: str
    steps: tuple[float | int | np.ufunc, ...]

    def __call__(self, *values: ArrayLike) -> Floats:
        arrays = [np.asarray(value, float) for value in values]
        stack: list[Any] = []
        with np.errstate(all="ignore"):
            for step in self.steps:
                if isinstance(step, np.ufunc):
                    stack[-step.nin :] = [step(*stack[-step.nin :])]
                else:
                    stack.append(step if isinstance(step, float) else arrays[step])
        return stack[0] + np.zeros(np.broadcast_shapes(*(array.shape for array in arrays)))

    def __repr__(self) -> str:
        return f"Formula({self.text!r})"


def parse_formula(text: str, variables: Iterable[str]) -> Callable[..., Floats]:
    """The function of `variables`, in that order, that the text describes."""
    if not isinstance(text, str):
        raise InputError(f"a formula must be text, not {type(text).__name__}")
    if len(text) > MAX_CHARACTERS:
        raise InputError(f"a formula may have at most {MAX_CHARACTERS:,} characters, not {len(text):,}")
    names = tuple(variables)
    try:
        pending, steps = [_syntax_tree(text)], []
        while pending:
            step, operands = _translate(pending.pop(), names)
            steps.append(step)
            pending += operands
    except InputError as error:
        shown = text.strip() if len(text) < 80 else text[:76] + "..."
        raise InputError(f"cannot read the formula {shown!r}: {error}") from None
    return Formula(text, tuple(reversed(steps)))


def split_formulas(text: str) -> list[str]:
    """Split at the commas outside all brackets. One pair of brackets may enclose the whole list."""
    text = text.strip()
    depths = list(accumulate((character in "([") - (character in ")]") for character in text))
    enclosed = len(text) > 2 and "," in text and depths[-1] == 0 and 0 not in depths[:-1]
    commas = [i for i, character in enumerate(text) if character == "," and depths[i] == enclosed]
    cuts = [0, *commas, len(text) - 1] if enclosed else [-1, *commas, len(text)]
    return [text[begin + 1 : end].strip() for begin, end in pairwise(cuts)]


def _syntax_tree(text: str) -> ast.expr:
    source = " ".join(text.translate(_SPELLINGS).split())
    if not source:
        raise InputError("it is empty")
    if stray := re.search(r"[^\w .,+\-*/%()]", source):
        raise InputError(f"{stray.group()!r} has no meaning in a formula")
    if re.search(r"(?<![\w.])(?>[\d.]+(?:[eE][+-]?\d+)?) ?[^\W\d]|\) ?[\w(]", source):
        raise InputError("write products with *, as in 2*t")
    try:
        return ast.parse(source, mode="eval").body
    except (SyntaxError, ValueError) as error:
        raise InputError(str(error.args[0])) from None
    except (RecursionError, MemoryError):
        raise InputError("it is nested too deeply") from None


def _translate(node: ast.expr, variables: tuple[str, ...]) -> tuple[float | int | np.ufunc, list[ast.expr]]:
    """One node's step, and its operands."""
    match node:
        case ast.Constant(value=int() | float() as value) if not isinstance(value, bool):
            if value > 1e308:
                raise InputError("a number in it is too large")
            return float(value), []
        case ast.Name(id=name) if name in variables:
            return variables.index(name), []
        case ast.Name(id=name) if name in _CONSTANTS:
            return _CONSTANTS[name], []
        case ast.Name(id=name):
            raise InputError(f"unknown name {name!r}; use {', '.join((*variables, 'pi', 'e'))}")
        case ast.BinOp(left=left, op=operator, right=right) if type(operator) in _OPERATORS:
            return _OPERATORS[type(operator)], [left, right]
        case ast.UnaryOp(op=sign, operand=operand) if type(sign) in _OPERATORS:
            return _OPERATORS[type(sign)], [operand]
        case ast.Call(func=ast.Name(id=name), args=arguments, keywords=[]):
            if name not in _FUNCTIONS:
                raise InputError(f"unknown function {name!r}; use one of {', '.join(sorted(_FUNCTIONS))}")
            if len(arguments) != _FUNCTIONS[name].nin:
                raise InputError(f"{name} takes {_FUNCTIONS[name].nin} argument(s), not {len(arguments)}")
            return _FUNCTIONS[name], arguments
    raise InputError("only numbers, names, + - * / ^ %, brackets and functions such as sin(t) are allowed")
