"""Ensembles that do not belong together are refused by name."""

from dataclasses import replace

import pytest

import partongp
from partongp.config import Combination
from partongp.ensembles.description import read_description
from partongp.ensembles.members import Member, common_operator
from tests.helpers import ROOT

REQUEST = Combination(pattern="*")
FIRST, SECOND = (
    Member(name, read_description(folder), partongp.read(folder).data)
    for name, folder in zip(
        ("one", "two"), sorted(ROOT.glob("examples/synthetic/a*")), strict=False
    )
)


@pytest.mark.parametrize(
    ("keys", "data", "words"),
    [
        ({"hadron": "pion"}, None, "one and two do not belong together: the hadron"),
        ({"operator": "helicity"}, None, "one and two do not belong together: the operator"),
        ({"origin": "real"}, None, "the origin of one is synthetic"),
        ({"hadron": None}, None, "two does not state hadron"),
        ({}, replace(SECOND.data, pion_mass_mev=None), "two does not state lattice.pion_mass_mev"),
        ({}, replace(FIRST.data, spacing_fm=0.1), "one and two hold the same data"),
        ({}, replace(FIRST.data, mean=FIRST.data.mean.round(4)), "one and two hold the same data"),
        ({}, replace(FIRST.data, mean=2 * FIRST.data.mean, normalization=2), "hold the same data"),
    ],
    ids=range(8),
)
def test_a_stranger_is_refused(keys, data, words):
    assert common_operator([FIRST, SECOND], REQUEST) == "unpolarized_nonsinglet"
    other = Member("two", SECOND.description.updated(keys), data or SECOND.data)
    with pytest.raises(partongp.InputError, match=words):
        common_operator([FIRST, other], REQUEST)
