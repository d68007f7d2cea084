"""The four operations: their operators, their slopes, and the quantity that they give."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, Generic, NamedTuple, TypeVar

import numpy as np

from partongp.arrays import Array
from partongp.errors import InputError
from partongp.qcd.quantity import Quantity

# The value, and its slopes by the first and by the second operand.
OPERATIONS: dict[str, Callable[[Array, Array], tuple[Array, Array, Array]]] = {
    "+": lambda a, b: (a + b, np.ones_like(a), np.ones_like(a)),
    "-": lambda a, b: (a - b, np.ones_like(a), -np.ones_like(a)),
    "*": lambda a, b: (a * b, b, a),
    "/": lambda a, b: (a / b, 1 / b, -a / b**2),
}


Outcome = TypeVar("Outcome")


class Operation(NamedTuple):
    """One of + - * /. It is `reflected` if the result stands on its right, as in 1 - f."""

    sign: str
    reflected: bool = False

    def ordered(self, result: Any, other: Any) -> tuple[Any, Any]:
        """The left operand and the right one."""
        return (other, result) if self.reflected else (result, other)


class Arithmetic(Generic[Outcome]):
    """Python's operators, for a class that has `_operate`."""

    __array_ufunc__ = None  # so that an array times a result comes to us

    def _operate(self, operation: Operation, other: Any) -> Outcome:
        raise NotImplementedError

    def __add__(self, other: Any) -> Outcome:
        return self._operate(Operation("+"), other)

    def __sub__(self, other: Any) -> Outcome:
        return self._operate(Operation("-"), other)

    def __mul__(self, other: Any) -> Outcome:
        return self._operate(Operation("*"), other)

    def __truediv__(self, other: Any) -> Outcome:
        return self._operate(Operation("/"), other)

    def __rsub__(self, other: Any) -> Outcome:
        return self._operate(Operation("-", reflected=True), other)

    def __rtruediv__(self, other: Any) -> Outcome:
        return self._operate(Operation("/", reflected=True), other)

    def __neg__(self) -> Outcome:
        return self * -1

    __radd__ = __add__
    __rmul__ = __mul__


def outcome_of(
    sign: str, left: Quantity | Array, right: Quantity | Array
) -> tuple[Quantity, list[str]]:
    """The quantity of `left sign right`, and warnings. An array stands for plain numbers."""
    formula = f"{_term(left)} {sign} {_term(right)}"
    known = [term for term in (left, right) if isinstance(term, Quantity) and term != Quantity()]
    if not known:
        return Quantity(), []
    if len(known) == 2:
        return _of_two_quantities(sign, known[0], known[1], formula)

    quantity = known[0]
    other = right if quantity is left else left
    is_number = not isinstance(other, Quantity) and len(other) == 1
    multiplies = sign == "*" or (sign == "/" and quantity is left)
    if is_number and multiplies and not quantity.formula:  # a multiple evolves as f does
        return replace(quantity, remarks=(*quantity.remarks, f"scaled: {sign} {_term(other)}")), []
    return replace(quantity, formula=formula), []


def _of_two_quantities(
    sign: str, first: Quantity, second: Quantity, formula: str
) -> tuple[Quantity, list[str]]:
    first.require_same_scale(second)
    if sign in "+-" and first.divided_by != second.divided_by:
        raise InputError(
            f"one term is {first.scheme}, and the other {second.scheme}: they are not divided "
            "alike. Give each its 'charge'."
        )
    doubts = []
    if first.divided_by and first.flavour != second.flavour:
        doubts.append(
            f"Each term is divided by its own {first.divided_by}, so this is not the "
            "physical combination. Give each fit its 'charge'."
        )

    common: dict[str, Any] = {
        name: value for name, value in vars(first).items() if value == getattr(second, name)
    }
    common |= {"mu": first.mu, "alpha_s": first.alpha_s, "window": first.window or second.window}
    common["remarks"] = tuple(dict.fromkeys(first.remarks + second.remarks))

    alike = {"operator", "combination", "part"} <= common.keys()
    if sign not in "+-" or not alike or first.formula or second.formula:
        return replace(Quantity(**common), formula=formula), doubts
    if first.flavour and second.flavour:
        common["flavour"] = f"{first.flavour} {sign} {_bracketed(second.flavour)}"
    return Quantity(**common), doubts


def _term(term: Quantity | Array) -> str:
    if isinstance(term, Quantity):
        return _bracketed(term.words)
    return f"{term[0]:g}" if len(term) == 1 else "numbers"


def _bracketed(words: str) -> str:
    return words if words.isalnum() else f"({words})"
