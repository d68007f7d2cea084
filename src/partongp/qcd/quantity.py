"""What a function of x is. Labels, evolution, exports, comparisons and arithmetic ask this."""

import json
import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any

from partongp.declarations.features import ONLY_IN_A_WINDOW
from partongp.errors import InputError
from partongp.qcd.coupling import alpha_s_at
from partongp.qcd.operators import Operator, operator_named, standard_name
from partongp.settings import MatchingSettings, Part

UNPOLARIZED = "unpolarized_nonsinglet"
NO_SEA = "assuming no sea"
SOFT_SEA = "assuming a soft sea"
_UNUSUAL_ORDERS = {0: "tree level", 2: "two loops"}
_FORMS = {"q_minus_qbar": "{q} - {bar}", "q_plus_qbar": "{q} + {bar}", "q": "{q}", "qbar": "{bar}"}


@dataclass(frozen=True, kw_only=True)
class Quantity:
    """What a function of x is. Labels, evolution, exports and arithmetic all follow it.

    Attributes
    ----------
    hadron, flavour, operator : str or None
        What was measured, as far as it was stated.
    combination : str or None
        "q_minus_qbar", "q_plus_qbar", "q", "qbar" or "xg".
    part : {"re", "im", None}
        The part of M that gives this combination.
    mu, alpha_s, loops
        The MS-bar scale in GeV, the coupling there, and the order of the matching. They are None
        for an unmatched result.
    divided_by : str or None
        The charge that f is divided by, such as "g_A".
    window : tuple of float or None
        The range of x, for a result that does not hold at every x.

    Examples
    --------
    >>> import partongp
    >>> print(partongp.Quantity(hadron="pion", combination="q_minus_qbar", mu=2.0, loops=1))
    q - qbar in the pion, matched to MS-bar at 2 GeV
    """

    hadron: str | None = None
    flavour: str | None = None
    operator: str | None = None
    combination: str | None = None  # q_minus_qbar, q_plus_qbar, q, qbar or xg
    part: Part | None = None  # of M that gives this combination
    quasi: bool = False  # at fixed momentum
    mu: float | None = None
    alpha_s: float | None = None
    loops: int | None = None  # of the matching; None if no lattice data were matched
    matched_at: float | None = None  # the scale that it was evolved from
    physical_point: bool = False
    divided_by: str | None = None
    window: tuple[float, float] | None = None  # the range of x, if it is not known for all x
    remarks: tuple[str, ...] = ()
    formula: str | None = None  # of arithmetic whose outcome is no parton distribution

    @classmethod
    def matched(cls, matching: MatchingSettings, part: Part | None, **traits: Any) -> "Quantity":
        """What these settings give from one part."""
        name = standard_name(matching.operator)
        entry = operator_named(name)
        from_settings: dict[str, Any] = {
            "operator": name,
            "combination": entry.combinations.get(part) if part else None,
            "mu": matching.mu,
            "alpha_s": alpha_s_at(matching, matching.mu),
            "loops": matching.loops,
            "physical_point": bool(matching.mass_dependence and matching.discretisation),
            "remarks": (entry.remark,) if entry.remark else (),
        }
        return cls(part=part, **from_settings | traits)

    @classmethod
    def implied(
        cls, matching: MatchingSettings | None, part: Part | None, about: Mapping[str, Any]
    ) -> "Quantity":
        """The quantity of a result that states none, as those of formats 1 and 2 do."""
        traits: dict[str, Any] = {key: about.get(key) for key in ("hadron", "flavour")}
        if matching is None:
            return cls(part=part, quasi=about.get("p") is not None, **traits)
        entry = operator_named(matching.operator)
        if matching.charge is None and not about.get("free_normalization"):
            traits["divided_by"] = entry.charge
        if (name := str(about.get("slice")).rpartition("_")[2]) in ("q", "qbar") and not part:
            traits["combination"] = name
        return cls.matched(matching, part, matched_at=about.get("matched_at"), **traits)

    @property
    def entry(self) -> Operator:
        """The formulae of its operator."""
        return operator_named(self.operator or UNPOLARIZED)

    @property
    def name(self) -> str:
        """The name under which it is stored, such as helicity_q_plus_qbar."""
        return self.entry.stem + (self.combination or "f")

    @property
    def scheme(self) -> str:
        """'unmatched', or the scale and all else that a reader must know of an MS-bar result."""
        if not self.mu:
            words = ["unmatched"]
        elif self.loops is None:
            words = [f"MS-bar at {self.mu:g} GeV"]
        else:
            words = [f"matched to MS-bar at {self.mu:g} GeV"]
        if self.matched_at:
            words.append(f"evolved from {self.matched_at:g} GeV")
        if self.loops in _UNUSUAL_ORDERS:
            words.append(_UNUSUAL_ORDERS[self.loops])
        if self.physical_point:
            words.append("physical point")
        if self.operator and self.operator != UNPOLARIZED:
            words.append(self.operator)
        if self.divided_by:
            words.append(f"divided by {self.divided_by}")
        if self.window:
            words.append("for x from {:.2f} to {:.2f}".format(*self.window))
        return ", ".join([*words, *filter(None, self.remarks)])

    @property
    def words(self) -> str:
        """Such as 'q - qbar of u-d in the nucleon'."""
        if self.formula:
            return self.formula
        greek = self.entry.symbol.strip("\\ ")
        text = self._spelt(f"{greek} q".strip(), f"{greek} qbar".strip(), "x g")
        if self.entry.unknown is not None:
            text = self.entry.unknown.words
        if self.mu is None and self.part:
            text = f"{'quasi' if self.quasi else 'pseudo'}-distribution from {self.part.title()} M"
        if self.flavour:
            text += f" of {self.flavour}"
        if self.hadron:
            text += f" in the {self.hadron}"
        return text

    @property
    def latex(self) -> str:
        """Its symbol as mathematics, with its divisor. No text of a user's is in it."""
        if self.formula or self.mu is None:
            return r"\tilde f(x, P)" if self.quasi and not self.formula else "f(x)"
        if self.entry.unknown is not None:
            return self.entry.unknown.latex
        symbol = self._spelt(f"{self.entry.symbol}q", rf"{self.entry.symbol}\bar q", r"x\,g")
        if not self.divided_by:
            return symbol
        divisor = {"<x>_g": r"\langle x \rangle_g", "g_A": "g_A", "g_T": "g_T"}
        return f"({symbol})" + r"\,/\," + divisor.get(self.divided_by, "M(0)")

    def _spelt(self, q: str, bar: str, gluon: str) -> str:
        return (_FORMS | {"xg": gluon}).get(self.combination or "", "f").format(q=q, bar=bar)

    def __str__(self) -> str:
        return f"{self.words}, {self.scheme}"

    def require_all_x(self, what: str) -> None:
        """Refuse `what`, such as 'a moment', for a function that is known in a window only."""
        if self.window:
            raise InputError(
                f"{what} is refused: {ONLY_IN_A_WINDOW}, here from x = {self.window[0]:.2f} to "
                f"{self.window[1]:.2f}. Use values inside the window."
            )

    def require_same_scale(self, other: "Quantity") -> None:
        """Refuse two quantities that no arithmetic can join."""
        if bool(self.mu) != bool(other.mu) or not math.isclose(self.mu or 0, other.mu or 0):
            raise InputError(
                f"these are at different scales: one is {self.scheme}, and the other "
                f"{other.scheme}. Match both, and evolve one to the scale of the other."
            )

    def to_json(self) -> str:
        """As files hold it."""
        return json.dumps(asdict(self), sort_keys=True)

    @classmethod
    def from_json(cls, text: str) -> "Quantity":
        """The reverse of `to_json`."""
        plain: dict[str, Any] = json.loads(text)
        tuples: dict[str, Any] = {k: tuple(v) for k, v in plain.items() if isinstance(v, list)}
        return cls(**plain | tuples)
