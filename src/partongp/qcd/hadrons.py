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
    is_meson = family_of(particle) in ("pion", "kaon")
    text = "".join((flavour or "valence").lower().replace("\u2212", "-").split())
    for word, letters in (("isovector", "u-d"), ("up", "u"), ("down", "d"), ("strange", "s")):
        text = text.replace(word, letters)
    if text == "valence":
        text = "u" if is_meson else "u-d"
    if not re.fullmatch(r"([+-]?[\d.]*[udsc])+", text):
        return None

    terms = re.findall(r"([+-]?)([\d.]*)([udsc])", text)
    weights = {}
    for sign, size, quark in terms:
        pdg_id = _QUARKS[quark]
        if is_meson and quark != "u" and len(terms) == 1:
            pdg_id = -pdg_id  # the valence quarks of a positive meson are u and an antiquark
        if particle < 0:
            pdg_id = -pdg_id
        weights[pdg_id] = float(sign + (size or "1"))
    return weights


def translated(weights: dict[int, float], ours: int, theirs: int) -> dict[int, float]:
    """The same flavour in another hadron of the family."""
    swaps_isospin = {abs(ours), abs(theirs)} == {PARTICLES["proton"], PARTICLES["neutron"]}
    swap = {1: 2, 2: 1, -1: -2, -2: -1} if swaps_isospin else {}
    conjugation = -1 if ours * theirs < 0 else 1
    return {conjugation * swap.get(quark, quark): weight for quark, weight in weights.items()}
