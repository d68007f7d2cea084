"""The operators that can be matched. Each is one entry of OPERATORS.

In the ratio scheme, with A = alpha_s / 2 pi and l = ln(z^2 mu^2 exp(2 gamma_E) / 4),

    M(nu, z^2) = Q(nu) - A int_0^1 du K(u, l) [Q(u nu) - Q(nu)]

For quarks, K is that of arXiv:1801.03917, eqs. 39 and 40, and of arXiv:2212.14415, eq. 4.2. For the
gluon it is that of arXiv:1910.13963, eq. 7.17, and of arXiv:2111.06797, eq. 4.13.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any, Literal, NamedTuple

import numpy as np

from partongp.arrays import Array
from partongp.declarations.kind import Kind
from partongp.declarations.registry import all_kinds
from partongp.errors import InputError
from partongp.settings import Part
from partongp.units import HBAR_C

C_F = 4 / 3  # the Casimir operators of SU(3)
C_A = 3.0

# K from 1 - u and l. It takes 1 - u, whose digits u would lose.
Kernel = Callable[[Array, Array], Array]


def scale_logarithm(z_fm: Array, mu: float) -> Array:
    """l = ln(z^2 mu^2 exp(2 gamma_E) / 4), with mu in GeV."""
    return np.asarray(2 * np.log(z_fm * mu / (2 * HBAR_C)) + 2 * np.euler_gamma)


def _quark(a2: float, a3: float, gap: Array, log: Array) -> Array:
    evolution = 2 * (1 - gap) / gap + a2 * gap
    return np.asarray(C_F * ((log + 1) * evolution + 4 * np.log(gap) / gap - a3 * gap))


def _gluon(gap: Array, log: Array) -> Array:
    u = 1 - gap
    constant = 4 * (u + np.log(gap)) / gap + 2 / 3 * (1 - u**3)
    return np.asarray(C_A * (log * 2 * (1 - u * gap) ** 2 / gap + constant))


class Unknown(NamedTuple):
    """A function that is no parton distribution: its name in files, in words and in LaTeX."""

    name: str
    words: str
    latex: str


@dataclass(frozen=True, kw_only=True)
class Operator:
    """`signs` has, for each part, the sign s of the q + s qbar that it gives; 0 for the gluon."""

    kernel: Kernel
    signs: dict[Part, int]
    stem: str = ""  # starts the names of its results
    symbol: str = ""  # stands before q in LaTeX
    charge: str | None = None  # what the reduced distribution is divided by
    loops: int = 1
    splitting: Literal["vector", "tensor"] | None = "vector"
    remark: str = ""  # stands on every result
    constants: tuple[float, float] | None = None  # A2 and A3 of a quark
    at_rest: tuple[float, float] | None = None  # T and A5 in C0 = 1 + A C_F (T l + A5)
    unknown: Unknown | None = None
    # If that does not follow DGLAP: its evolution on a grid, from the integral of A over ln mu^2.
    evolves: Callable[[Any, float], Array] | None = None

    @property
    def combinations(self) -> dict[Part, str]:
        """What each part gives."""
        if self.unknown is not None:
            return dict.fromkeys(self.signs, self.unknown.name)
        words = {-1: "q_minus_qbar", 1: "q_plus_qbar", 0: "xg"}
        return {part: words[sign] for part, sign in self.signs.items()}

    @property
    def names(self) -> dict[Part, str]:
        """The name of the result of each part."""
        return {part: self.stem + words for part, words in self.combinations.items()}


def quark_operator(*, a2: float, a3: float, **traits: Any) -> Operator:
    """A non-singlet quark operator, whose Dirac structure enters K through two constants."""
    return Operator(kernel=partial(_quark, a2, a3), constants=(a2, a3), **traits)


_RE_GIVES_DIFFERENCE: dict[Part, int] = {"re": -1, "im": 1}
_RE_GIVES_SUM: dict[Part, int] = {"re": 1, "im": -1}
OPERATORS = {
    "unpolarized_nonsinglet": quark_operator(
        a2=1, a3=2, signs=_RE_GIVES_DIFFERENCE, loops=2, at_rest=(3 / 2, 5 / 2)
    ),
    "unpolarized_gamma_z": quark_operator(
        a2=1, a3=4, signs=_RE_GIVES_DIFFERENCE, remark="mixing with the scalar operator is left out"
    ),
    "helicity": quark_operator(
        a2=1,
        a3=4,
        signs=_RE_GIVES_SUM,
        stem="helicity_",
        symbol=r"\Delta ",
        charge="g_A",
        at_rest=(3 / 2, 7 / 2),
    ),
    "transversity": quark_operator(
        a2=0,
        a3=0,
        signs=_RE_GIVES_DIFFERENCE,
        stem="transversity_",
        symbol=r"\delta ",
        charge="g_T",
        splitting="tensor",
        at_rest=(2, 2),
    ),
    "gluon": Operator(
        kernel=_gluon,
        signs={"re": 0},
        charge="<x>_g",
        splitting=None,
        remark="mixing with quarks is left out",
    ),
}
_OTHER_NAMES = {
    "unpolarized": "unpolarized_nonsinglet",
    "unpolarized_gamma_t": "unpolarized_nonsinglet",
}


def _kinds_by_operator() -> dict[str, Kind]:
    return {name: kind for kind in all_kinds() for name in kind.operators}


def standard_name(name: str) -> str:
    """The name of the operator that a user's word stands for."""
    word = name.strip().lower()
    word = _OTHER_NAMES.get(word, word)
    if word not in OPERATORS and word not in _kinds_by_operator():
        known = ", ".join([*OPERATORS, *_kinds_by_operator()])
        raise InputError(f"there is no kernel for the operator {name!r}. Choose from: {known}.")
    return word


def operator_named(name: str) -> Operator:
    """The entry of that name, here or in the declaration of a kind of data."""
    word = standard_name(name)
    entry: Operator = OPERATORS.get(word) or _kinds_by_operator()[word].operators[word]()
    return entry


def require_operator_of(kind: Kind, name: str) -> None:
    """Refuse an operator that is for another kind of data."""
    allowed = kind.operators or OPERATORS
    if standard_name(str(name)) not in allowed:
        raise InputError(
            f"the operator '{name}' is not one of {kind.title}. Choose from: {', '.join(allowed)}."
        )
