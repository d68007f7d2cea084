"""The four operations: their slopes, and the quantity that they give."""

from collections.abc import Callable
from dataclasses import fields, replace
from typing import Any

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


def outcome_of(sign: str, a: Quantity | Array, b: Quantity | Array) -> tuple[Quantity, list[str]]:
    """The quantity of `a sign b`, and warnings. An array stands for plain numbers."""
    formula = f"{_term(a)} {sign} {_term(b)}"
    known = [each for each in (a, b) if isinstance(each, Quantity) and each != Quantity()]
    if not known:
        return Quantity(), []
    first = known[0]
    if len(known) == 1:
        other = b if first is a else a
        scaled = np.size(other) == 1 and (sign == "*" or (sign == "/" and first is a))  # type: ignore[arg-type]
        if scaled and not first.formula:  # a multiple evolves as the distribution does
            return replace(first, remarks=(*first.remarks, f"scaled: {sign} {_term(other)}")), []
        return replace(first, formula=formula), []
    second, doubts = known[1], []
    first.require_same_scale(second)
    if sign in "+-" and first.divided_by != second.divided_by:
        raise InputError(
            f"one term is {first.scheme}, and the other {second.scheme}: they are not divided "
            "alike. Give each its 'charge'."
        )
    if first.divided_by and first.flavour != second.flavour:
        doubts.append(
            f"Each term is divided by its own {first.divided_by}, so this is not the "
            "physical combination. Give each fit its 'charge'."
        )
    common: dict[str, Any] = {
        each.name: getattr(first, each.name)
        for each in fields(Quantity)
        if getattr(first, each.name) == getattr(second, each.name)
    }
    common |= {"mu": first.mu, "alpha_s": first.alpha_s, "window": first.window or second.window}
    common["remarks"] = tuple(dict.fromkeys(first.remarks + second.remarks))
    alike = {"operator", "combination", "part"} <= common.keys()
    if sign in "+-" and alike and not (first.formula or second.formula):
        if first.flavour and second.flavour:
            common["flavour"] = f"{first.flavour} {sign} {_bracketed(second.flavour)}"
        return Quantity(**common), doubts
    return replace(Quantity(**common), formula=formula), doubts


def _term(term: Quantity | Array) -> str:
    if isinstance(term, Quantity):
        return _bracketed(term.words)
    return f"{term[0]:g}" if len(term) == 1 else "numbers"


def _bracketed(words: str) -> str:
    return words if words.isalnum() else f"({words})"
