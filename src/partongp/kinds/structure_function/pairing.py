"""F2p - F2n from rows of single targets, which are paired by their x and Q2."""

from collections.abc import Iterator
from itertools import combinations

import numpy as np

from partongp.arrays import Array, Index
from partongp.data.measurements import Measurements
from partongp.data.statistics import WeightedSums
from partongp.errors import InputError
from partongp.kinds.structure_function.measured import Blend, letter_of
from partongp.kinds.structure_function.subject import KEY_ADVICE
from partongp.readers.block import Block, joined_labels
from partongp.readers.selection import listed
from partongp.readers.source import Source

# Among the coordinates of the rows: their shares of F2p and of F2n.
PROTON = "proton share"
NEUTRON = "neutron share"
# F2p - F2n is this multiple of the first target's F2 less the second's.
_WEIGHTS = {("p", "d"): 2.0, ("p", "n"): 1.0, ("d", "n"): 2.0}
_BEAM_COLUMNS = ("beam", "beamgev", "elab", "e", "ebeam", "energy", "e0", "y", "exp", "col")
_LARGEST_DEUTERON = 1.3  # beside the proton's F2; for two nucleons the ratio is 1.3 to 2


def paired_targets(
    points: Measurements, blocks: list[Block], source: Source
) -> WeightedSums | None:
    """Each row serves once, so that the differences are as independent as the rows."""
    if PROTON not in points.coordinates:
        return None
    proton = points.coordinates[PROTON]
    letters = [
        letter_of(Blend(*row)) for row in zip(proton, points.coordinates[NEUTRON], strict=True)
    ]
    pairs = list(_pairs(points, letters, joined_labels(blocks)))
    _account_for_lone_rows(blocks, letters, {row for pair in pairs for row in pair}, points)
    _require_one_nucleon(points, letters, pairs, blocks[0].file)

    # A row that is a difference already stands as its own partner, with no weight.
    terms = [(row, row, 1 / proton[row], 0.0) for row, letter in enumerate(letters) if not letter]
    for first, second in pairs:
        weight = _WEIGHTS[letters[first], letters[second]]
        terms.append((first, second, weight, -weight))
    table = np.array(sorted(terms)).T
    rows = table[:2].astype(int)
    coordinates = {name: points.coordinates[name][rows[0]] for name in ("x", "q2")}
    coordinates |= _errors_of_difference(points, rows, table[2])
    return WeightedSums(points=rows, weights=table[2:], coordinates=coordinates)


def _relative_errors(points: Measurements) -> dict[str, Array]:
    prefix = "relative "
    return {
        key.removeprefix(prefix): shares
        for key, shares in points.coordinates.items()
        if key.startswith(prefix)
    }


def _errors_of_difference(points: Measurements, rows: Index, weights: Array) -> dict[str, Array]:
    """What a relative error does has one share that scales with the difference, and a rest."""
    half_sum = weights * points.mean[rows].mean(axis=0)
    errors = {}
    for name, shares in _relative_errors(points).items():
        errors[f"relative {name}"] = shares[rows].mean(axis=0)
        errors[f"correlated {name}"] = (shares[rows[0]] - shares[rows[1]]) * half_sum
    return errors


def _pairs(
    points: Measurements, letters: list[str], labels: dict[str, list[str]]
) -> Iterator[tuple[int, int]]:
    at_one_point: dict[str, dict[str, list[int]]] = {}
    for row, letter in enumerate(letters):
        where = f"{points.coordinate('x')[row]:.4g} {points.coordinate('q2')[row]:.4g}"
        at_one_point.setdefault(where, {}).setdefault(letter, []).append(row)
    beams = [labels[key] for key in _BEAM_COLUMNS if key in labels]
    shares = np.array([np.zeros(len(letters)), *_relative_errors(points).values()]).T

    for rows in at_one_point.values():
        for first, second in combinations("pdn", 2):
            for pair in _best_match(rows.get(first, []), rows.get(second, []), beams, shares):
                rows[first].remove(pair[0])
                rows[second].remove(pair[1])
                yield pair


def _best_match(
    first: list[int], second: list[int], beams: list[list[str]], shares: Array
) -> list[tuple[int, int]]:
    """Any match gives the right errors. Rows of one beam, or with like errors, cancel the most."""
    if len(first) < 2 and len(second) < 2:
        return list(zip(first, second, strict=False))
    from scipy.optimize import linear_sum_assignment

    cost = np.zeros((len(first), len(second)))
    for (i, j), _ in np.ndenumerate(cost):
        cost[i, j] = sum(cells[first[i]] != cells[second[j]] for cells in beams)
        cost[i, j] += ((shares[first[i]] - shares[second[j]]) ** 2).sum() + 1e-12 * abs(i - j)
    return [(first[i], second[j]) for i, j in zip(*linear_sum_assignment(cost), strict=True)]


def _account_for_lone_rows(
    blocks: list[Block], letters: list[str], paired: set[int], points: Measurements
) -> None:
    start = 0
    for block in blocks:
        single = {k: letters[start + k] for k in range(len(block.places)) if letters[start + k]}
        lone = [k for k in single if start + k not in paired]
        start += len(block.places)
        names = " and ".join(f"F2{letter}" for letter in dict.fromkeys(single[k] for k in lone))
        if lone and len(lone) == len(single):
            raise InputError(
                f"{block.file}: has {names} alone, which is not F2p - F2n: no row of another "
                "target has the same x and Q2. Add that target's file to 'files'. If the values "
                f"are the difference, correct their heading, or {KEY_ADVICE}."
            )
        if lone:
            places = [block.places[k].removeprefix(f"{block.file}: ") for k in lone]
            text = f"{len(lone)} of {names} have no partner at their x and Q2: {listed(places)}"
            block.tell("unused", "rows", text)
    if paired:
        blocks[0].tell("stated", "targets", f"{len(paired) // 2} pairs at equal x and Q2")
    singles = sum(map(bool, letters))
    if 2 * len(paired) < singles:
        points.warnings.append(
            f"Only {len(paired)} of {singles} rows of single targets have a partner at their x and "
            "Q2, and the others are left out. Bring the targets to common kinematics to use them."
        )


def _require_one_nucleon(
    points: Measurements, letters: list[str], pairs: list[tuple[int, int]], file: str
) -> None:
    rows = np.array([pair for pair in pairs if (letters[pair[0]], letters[pair[1]]) == ("p", "d")])
    if not len(rows):
        return
    proton, deuteron = np.abs(points.mean[rows]).sum(axis=0)
    if deuteron > _LARGEST_DEUTERON * proton:
        raise InputError(
            f"{file}: F2d is {deuteron / max(proton, 1e-300):.2g} times F2p, so it seems to be of "
            "both nucleons. Divide it and its absolute errors by 2."
        )
