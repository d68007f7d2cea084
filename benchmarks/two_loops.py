"""How far in nu the rule of the two-loop term holds.

At one loop the exact kernel is known, so the same rule is tried there. At two loops the rule is
compared with the one that has two moments fewer, which bounds its error from above.
"""

from collections.abc import Iterator

import numpy as np

from benchmarks.timing import Row
from tests.trials.two_loops import errors


def rows() -> Iterator[Row]:
    for nu in (5.0, 7.0, 8.0, 9.0, 10.0, 11.0, 12.0, 14.0):
        largest = np.max([errors(nu, part) for part in ("re", "im")], axis=0)
        names = ("one loop, nucleon", "one loop, pion", "two loops, nucleon", "two loops, pion")
        yield {"nu": f"{nu:g}"} | {
            name: f"{size:.0e}" for name, size in zip(names, largest, strict=True)
        }
