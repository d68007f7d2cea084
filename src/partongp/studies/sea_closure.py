"""The closure test of a fit with a soft sea. One decomposition serves all its data sets."""

from collections.abc import Iterator

import numpy as np

from partongp.arrays import Array, errors_of, gaussian_noise
from partongp.fits.both_parts import BothParts
from partongp.fits.iteration import iterated
from partongp.fits.soft_sea import posed_with_soft_sea
from partongp.gp.grid import grid_through
from partongp.gp.hierarchical import Hierarchical
from partongp.studies.coverage import Band, Study, Trial, X, fitted_size
from partongp.studies.refits import FINE_NODES, for_truths
from partongp.studies.sea_truths import FAMILIES, TUNED_ON, members

_SETS_AT_ONCE = 250


def trials(study: Study) -> Iterator[Trial]:
    """Data that are not linear in f keep their model at the fit of the real data."""
    analysis = study.analysis()
    request = for_truths(analysis.request)
    posed, size = posed_with_soft_sea(analysis.data_sets, request)
    fitted = iterated(posed, size).gaussian()[0]

    # The truths are seen on far finer nodes, so that they are not bent to those of the fit.
    fine, _ = posed_with_soft_sea(analysis.data_sets, request, grid_through(FINE_NODES))
    to_fine = np.kron(np.eye(2), posed.frame.grid.interpolation_rows(FINE_NODES))
    fine.linearise([fine.model_of(data, to_fine @ fitted) for data in fine.others])
    of_part = np.eye(2)[int(study.fit.part == "im")]
    at_x = np.kron(of_part, posed.frame.grid.interpolation_rows(X))
    true_at_x = np.kron(of_part, fine.frame.grid.interpolation_rows(X))

    count = study.sizes.coverage_sets
    for name, family in FAMILIES.items():
        generator = study.generator(name)
        valence, sea = members(family, count, FINE_NODES, generator)
        truths = _at_size_of_data(np.hstack([valence + times * sea for times in posed.seas]), fine)
        data = truths @ fine.problem.rows.T + gaussian_noise(posed.cov, count, generator)
        if posed.columns is not None:
            data += generator.standard_normal((count, posed.columns.shape[1])) @ posed.columns.T
        blocks = np.array_split(data, -(-count // _SETS_AT_ONCE))
        bands = [Hierarchical(posed.problem, block).bands(at_x) for block in blocks]
        yield Trial(
            family=name,
            tuned_on=name in TUNED_ON,
            truth=truths @ true_at_x.T,
            bands={"hierarchical": Band(*np.concatenate(bands, axis=1))},
        )


def _at_size_of_data(truths: Array, posed: BothParts) -> Array:
    """Each meets the exact normalization. Without one, they resemble the data on average."""
    predicted = truths @ posed.problem.rows.T
    errors = errors_of(posed.cov)
    exact = np.flatnonzero((errors == 0) & (posed.data != 0))
    if exact.size:
        return np.asarray(truths * (posed.data[exact[0]] / predicted[:, exact[:1]]))
    least = 1e-7 * np.abs(posed.data).max()
    return truths * fitted_size(predicted.mean(axis=0), posed.data, np.maximum(errors, least))
