"""Mellin moments and their ratios."""

import numpy as np
import pytest

import partongp
from partongp.readers.curves import read_curve
from tests.helpers import ROOT
from tests.pairs import truth
from tests.trials import moments as closure

N = np.arange(4)
MOMENTS = truth.moment(N, "re")


@pytest.mark.parametrize("ratios", [False, True])
def test_moments_and_their_ratios_cover_the_families(ratios):
    coverage, width = closure.cells(closure.families(25), ratios)
    assert np.percentile(coverage, 5) >= 0.6
    assert ratios or np.median(width[:, closure.X.round(2) == 0.3]) < 0.25


def test_both_parities_are_an_assumption_that_the_result_carries():
    data = partongp.Moments(N, MOMENTS, error=0.02 * N * MOMENTS)
    unstated = partongp.fit(data)
    stated = partongp.fit(data, no_sea=True)
    assert "no sea" in unstated.warnings[0] and not stated.warnings
    assert all("assuming no sea" in str(fit.evolve(3).quantity) for fit in (unstated, stated))
    both = partongp.fit(data, part="both")
    assert [result.data_sets[0].at.tolist() for result in list(both.values())[:2]] == [
        [0, 2],
        [1, 3],
    ]
    assert "sea" not in str(both["q"].quantity)


def test_the_papers_prescription_is_refused_and_impossible_moments_warn():
    with pytest.raises(partongp.InputError, match="prescription"):
        partongp.fit(partongp.Moments(N, MOMENTS, error=0.01), method="paper")
    for values in ([1, 0.2, 0.3, 0.02], [1, 0.3, 0.05, 0.02], [1, 0.2, 0.07, -0.03]):
        assert "No positive f" in " ".join(
            partongp.fit(partongp.Moments(N, values, error=0.003)).warnings
        )


def test_moments_at_another_scale_are_evolved():
    errors = [0, 1e-4, 1e-4]
    here = partongp.fit(
        partongp.Moments([0, 2, 4], truth.moment(np.array([0, 2, 4]), "re"), error=errors)
    )
    there = partongp.Moments(
        [0, 2, 4], here.evolve(10).moments([0, 2, 4]).mean, error=errors, mu=10
    )
    np.testing.assert_allclose(
        partongp.fit(there, mu=2).moments([2, 4]).mean, here.moments([2, 4]).mean, atol=5e-5
    )
    assert partongp.fit(there).quantity.alpha_s == pytest.approx(here.evolve(10).quantity.alpha_s)


def test_the_pions_ratios_agree_with_jam18(reference_data):
    fit = partongp.read(ROOT / "examples/moments_pion").reconstruct()
    x = np.array([0.3, 0.5, 0.7])
    theirs, error = read_curve(reference_data / "global-fits/jam18_pion_valence.csv").at(x)
    assert np.all(np.abs(fit.at(x).mean - theirs) < np.hypot(fit.at(x).std, error))
    assert fit.moments([0, 1]).mean == pytest.approx([1, 0.243], abs=0.05)
