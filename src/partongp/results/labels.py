"""The words that say what a result is, the same in figures, tables and exports."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from partongp.qcd.quantity import Quantity
from partongp.units import momentum_gev


class DataMark(str):
    """Words that a figure keeps even without its footer, since its data are not real numbers."""


class SyntheticMark(DataMark):
    """The same for synthetic data, which are marked in red."""


def least_real_origin(*abouts: Mapping[str, Any]) -> str | None:
    """The origin of what is made from several results: synthetic if any of them is, and so on."""
    origins = {about.get("origin") for about in abouts}
    return next(
        (origin for origin in ("synthetic", "digitised", "real") if origin in origins), None
    )


def data_mark(about: Mapping[str, Any]) -> str:
    """What a reader must know of the data; empty for real data."""
    if about.get("origin") == "synthetic":
        return SyntheticMark("SYNTHETIC data, not a lattice result")
    if about.get("origin") == "digitised":
        return DataMark("Digitised points" + ("" if about.get("correlated") else ", uncorrelated"))
    return ""


def part_in_words(part: str | None) -> str:
    """Such as 'real part'."""
    return {"re": "real part", "im": "imaginary part", None: "two parts"}[part]


def result_in_words(quantity: Quantity, part: str | None, about: Mapping[str, Any]) -> str:
    """What tells a result from the others of its ensemble."""
    place = kinematics(about)
    if quantity.mu is None and place:
        return f"{part_in_words(part).capitalize()} at {place}"
    words = replace(quantity, hadron=None, flavour=None).words
    remarks = [text for text in quantity.remarks if text != quantity.entry.remark]
    return ", ".join([f"{words} at {place}" if place else words, *remarks])


def kinematics(about: Mapping[str, Any]) -> str:
    """Such as 'z = 3a = 0.28 fm' or 'P = 1.24 GeV (p = 3)'."""
    z, p, spacing, sites = (about.get(key) for key in ("z", "p", "spacing_fm", "sites"))
    if z is not None and about.get("z_unit") == "fm":
        return f"z = {z:g} fm"
    if p is not None and about.get("p_unit") == "GeV":
        return f"P = {p:g} GeV"
    if z is not None:
        return f"z = {z:g}a" + (f" = {z * spacing:.2f} fm" if spacing else "")
    if p is not None and spacing and sites:
        return f"P = {momentum_gev(p, spacing, sites):.2f} GeV (p = {p:g})"
    return "" if p is None else f"p = {p:g}"
