"""What `plot` draws: the result's own numbers, its marks, and a user's text as text."""

from dataclasses import replace

import numpy as np
import pytest
from matplotlib.figure import Figure

import partongp
from partongp.figures.referee import _stack_shares
from tests.trials.problems import lattice_points

NU, MEAN, COV = lattice_points(6)


@pytest.fixture(scope="module")
def fit():
    return replace(partongp.reconstruct(NU, MEAN, COV), about={"origin": "synthetic"})


def words_of(figure):
    return " ".join(text.get_text() for text in figure.texts)


def test_every_result_has_a_figure_over_all_x(fit):
    many = partongp.reconstruct_many(NU, [MEAN], COV)
    for result in (fit, partongp.fit_ansatz(NU, MEAN, COV, replicas=50), many):
        assert result.plot().axes[0].get_xlim() == pytest.approx((0, 1))


@pytest.mark.parametrize("times_x", [False, True])
def test_the_band_is_the_mean_and_one_standard_deviation(fit, times_x):
    axes = Figure().subplots()
    fit.plot(ax=axes, times_x=times_x)
    weight = fit.x if times_x else 1
    np.testing.assert_allclose(axes.lines[0].get_ydata(), weight * fit.mean)
    outline = axes.collections[0].get_paths()[0].vertices
    edges = np.unique(outline[outline[:, 0] == fit.x[40], 1])
    expected = (weight * np.array([fit.mean - fit.std, fit.mean + fit.std]))[:, 40]
    np.testing.assert_allclose(edges, expected)


def test_synthetic_data_keep_their_mark_without_title_and_footer(fit):
    assert "Method: paper" in words_of(fit.plot())
    bare = words_of(fit.plot(title=False, footer=False))
    assert "SYNTHETIC" in bare and "Method" not in bare


def test_a_label_is_not_read_as_mathematics(fit):
    figure = fit.plot(label=r"costs $5 or $\broken{")
    assert r"$\broken{" in words_of(figure)
    figure.draw_without_rendering()


def test_the_budget_is_stacked_by_the_share_of_the_variance(fit):
    unit = np.eye(len(fit.x))
    known = replace(fit, budget={"statistics": unit, "reconstruction": 3 * unit})
    layers = _stack_shares(Figure().subplots(), known)
    heights = {name: set(area.get_paths()[0].vertices[:, 1]) for name, area in layers.items()}
    assert heights == {"statistics": {0, 25}, "reconstruction": {25, 100}}
