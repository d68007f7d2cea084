"""A small set of cases in which every two values of any two options meet."""

from itertools import combinations

import numpy as np


def covering_set(options, seed, refused=lambda case: False):
    """Greedy and seeded. A pair that can give a result does so in some case."""
    rng = np.random.default_rng(seed)
    drawn = [
        {name: values[rng.integers(len(values))] for name, values in options.items()}
        for _ in range(3000)
    ]
    pairs = [set(combinations(case.items(), 2)) for case in drawn]
    open_pairs = set().union(*pairs)
    cases = []
    for allowed in (False, True):
        pool = [k for k, case in enumerate(drawn) if bool(refused(case)) == allowed]
        while (
            pool and open_pairs & pairs[best := max(pool, key=lambda k: len(open_pairs & pairs[k]))]
        ):
            cases.append(drawn[best])
            open_pairs -= pairs[best]
    return cases


def name_of(case):
    return "-".join(map(str, case.values()))
