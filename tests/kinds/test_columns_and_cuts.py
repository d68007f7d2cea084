"""`columns`, `select` and `cuts` know the coordinates of every kind."""

import numpy as np
import pandas as pd
import pytest

import partongp
from tests.helpers import ROOT
from tests.pairs import hybrid, truth

MOMENTS = pd.DataFrame({"n": [2, 4, 6], "mean": truth.moment(np.array([2, 4, 6]), "re")})
MOMENTS["error"] = 0.02 * MOMENTS["mean"]


def test_columns_take_headings_places_and_units():
    table = pd.DataFrame({"bjorken": [0.2, 0.4], "scale": [20, 30], "F2p-F2n": 0.1, "error": 0.01})
    (data,) = partongp.read(table, columns={"x": "bjorken", "Q2": 2}).data_sets()
    assert (data.x.tolist(), data.q2.tolist()) == ([0.2, 0.4], [20, 30])
    in_mev = MOMENTS.assign(**{"scale [MeV]": 3000})
    (data,) = partongp.read(in_mev, columns={"mu": "scale [MeV]"}).data_sets()
    assert data.mu == 3


def test_a_cut_that_the_files_cannot_take_names_those_that_they_can():
    with pytest.raises(partongp.InputError, match=r"names nu, .* Cut on n instead"):
        partongp.read(MOMENTS, cuts={"nu_max": 5})
    with pytest.raises(partongp.InputError, match="Did you mean 'q2_min'"):
        partongp.read(MOMENTS, cuts={"qq2_min": 5})


def test_a_gpd_is_cut_in_xi_and_t():
    cuts = {"xi_max": 0.3, "t_min": -1, "exclude": [{"xi": 0, "t": 0}]}
    where = partongp.read(ROOT / "examples/gpd_synthetic", cuts=cuts).data.coordinates
    assert where["xi"].max() == 0.25 and -1 <= where["t"].min() <= where["t"].max() < 0


@pytest.mark.parametrize("cuts", [{"p_min": 3}, {"p_min": 3, "nu_min": 0.1}])
def test_bare_lamet_data_keep_their_rows_at_rest(cuts):
    operator = "unpolarized_nonsinglet"
    bare = hybrid.bare(hybrid.table(lambda x: truth.f(x, "re"), operator, [2, 4]), operator, 0.6)
    keys = {"lattice": hybrid.LATTICE, "lamet": {"switch_fm": 0.2}}
    cut = partongp.read(bare, cuts=cuts, **keys).reconstruct()
    np.testing.assert_allclose(cut.mean, partongp.read(bare, **keys).reconstruct(p=4).mean)
