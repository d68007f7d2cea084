"""The closure test of a structure function. One decomposition serves each family of truths."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from partongp.fits.posing import Posed
from partongp.gp.grid import grid_for
from partongp.gp.methods import estimate
from partongp.studies.coverage import Band, Study, Trial, X
from partongp.studies.refits import LinearClosure

MOST_SETS = 200  # of each family


def trials(study: Study) -> Iterator[Trial]:
    """A fit scales its relative errors by its own f, in several passes that are slow.

    Here the mean of each family of truths scales them, for all its data sets at once.
    """
    closure = LinearClosure(study)
    settings = closure.request.settings
    matching = closure.request.matching
    frame = replace(closure.frame, grid=grid_for(settings))
    to_nodes = closure.frame.grid.interpolation_rows(frame.grid.x)
    for family in closure.families(MOST_SETS):
        typical = to_nodes @ family.functions.mean(axis=0)
        posed = Posed(
            lattice=[],
            others=closure.data_sets,
            known=[],
            part=closure.part,
            frame=frame,
            settings=settings,
            matching=matching,
            unit=1.0,
        )
        posed.linearise([data.linearised(frame, typical) for data in closure.data_sets])
        fits = estimate(posed.problem, np.hstack(family.data))
        band = Band(*fits.bands(frame.grid.interpolation_rows(X)))
        yield closure.trial(family.name, family.functions, band)
