"""Hadrons and flavours by their PDG ids."""

import re

PARTICLES = {"nucleon": 2212, "proton": 2212, "neutron": 2112, "pion": 211, "kaon": 321}
_QUARKS = {"d": 1, "u": 2, "s": 3, "c": 4}
_FAMILIES = {2212: "nucleon", 2112: "nucleon", 211: "pion", 321: "kaon"}


def standard_words(name: str) -> str:
    """One spelling for the name of a hadron or a flavour. The nucleon is the proton."""
    plain = "".join(name.casefold().replace("\u2212", "-").split())
    return plain.replace("proton", "nucleon").replace("isovector", "u-d")


def same_words(first: str, second: str) -> bool:
    """Whether two names of a hadron or a flavour are one."""
    return standard_words(first) == standard_words(second)


def particle_of(hadron: str | None) -> int:
    """0 for a name that is not known."""
    name = (hadron or "").lower().replace(" ", "")
    charged = {"pi": 211, "pi+": 211, "pi-": -211, "k": 321, "k+": 321, "k-": -321}
    return (PARTICLES | charged).get(name, 0)


def family_of(particle: int) -> str | None:
    """The hadron that a particle is, up to isospin and charge conjugation."""
    return _FAMILIES.get(abs(particle))


def flavour_weights(flavour: str | None, particle: int) -> dict[int, float] | None:
    """The weight of each quark in a flavour such as 'u-d'; None if the words say nothing of it.

    With no flavour it is u - d in the nucleon, and the u quark in a meson.
    """
    meson = family_of(particle) in ("pion", "kaon")
    text = "".join((flavour or "valence").lower().replace("\u2212", "-").split())
    for word, letter in (("isovector", "u-d"), ("up", "u"), ("down", "d"), ("strange", "s")):
        text = text.replace(word, letter)
    text = ("u" if meson else "u-d") if text == "valence" else text
    if not re.fullmatch(r"([+-]?[\d.]*[udsc])+", text):
        return None
    terms = re.findall(r"([+-]?)([\d.]*)([udsc])", text)
    # The valence quarks of a positive meson are u and an antiquark.
    ids = {q: -k if meson and q != "u" and len(terms) == 1 else k for q, k in _QUARKS.items()}
    sign = -1 if particle < 0 else 1
    return {sign * ids[quark]: float(plus + (size or "1")) for plus, size, quark in terms}


def translated(weights: dict[int, float], ours: int, theirs: int) -> dict[int, float]:
    """The same flavour in another hadron of the family."""
    swap = {1: 2, 2: 1} if {abs(ours), abs(theirs)} == {2212, 2112} else {}
    sign = -1 if ours * theirs < 0 else 1
    return {sign * (1 if k > 0 else -1) * swap.get(abs(k), abs(k)): w for k, w in weights.items()}
