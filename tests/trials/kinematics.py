"""Random slices such as lattice groups have, for measuring coverage beyond one ensemble."""

from collections.abc import Iterator

import numpy as np

from partongp.arrays import Array
from partongp.settings import PARTS, Part


def random_slices(count: int, seed: int) -> Iterator[tuple[Part, Array, Array]]:
    """Part, nu and covariance, with nu_max in even steps from 3 to 12 and the parts in turn.

    Each has 5 to 10 points. The error grows exponentially to 0.01 to 0.2 at the last point, from a
    value 3 to 30 times smaller, and neighbours are correlated by 0 to 0.7.
    """
    rng = np.random.default_rng(seed)
    for at, nu_max in enumerate(np.linspace(3, 12, count)):
        part = PARTS[at % 2]
        steps = np.arange(1, rng.integers(5, 11) + 1)
        last, growth = np.exp(rng.uniform(np.log([0.01, 3]), np.log([0.2, 30])))
        errors = np.geomspace(last / growth, last, len(steps))
        cov = np.outer(errors, errors) * rng.uniform(0, 0.7) ** np.abs(steps - steps[:, None])
        nu = nu_max * steps / len(steps)
        # The real part has the exact point M(0) = 1.
        yield (part, np.insert(nu, 0, 0), np.pad(cov, (1, 0))) if part == "re" else (part, nu, cov)
