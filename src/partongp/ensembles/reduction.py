"""From bare points to the ones that are fitted: linear combinations, and the double ratio."""

from collections import Counter

import numpy as np

from partongp.arrays import Array, Index, Mask
from partongp.data.measurements import Measurements
from partongp.errors import InputError
from partongp.readers.block import Block
from partongp.readers.selection import Selection, same_value, telling_apart

DOUBLE_RATIO = np.array([1.0, 1.0, -1.0, -1.0])  # the powers of the points of `ratio_points`


def selected(blocks: list[Block], selection: Selection) -> tuple[list[Block], Array, list[int]]:
    """The blocks with their selected points, the weight of each term, and the term of each
    point.
    """
    blocks = [block for block in blocks if block.places]
    if not selection.choices:
        return blocks, np.ones(1), [0] * sum(len(block.places) for block in blocks)
    cells = [{name: block.column(name) for name in selection.choices} for block in blocks]
    for name, value in {(k, v): None for own in cells for k in own for v in own[k] or ()}:
        selection.admits(name, value)
    terms = selection.terms(list(dict.fromkeys(name for block in blocks for name in block.labels)))
    kept, term_of = list[Block](), list[int]()
    for block, own in zip(blocks, cells, strict=True):
        if lacking := [name for name, column in own.items() if column is None]:
            raise InputError(
                f"{block.file}: has no column '{lacking[0]}' to select by. Add it, or give "
                "the file 'labels'."
            )
        found = {
            at: term
            for at in range(len(block.places))
            for term, (_, wanted) in enumerate(terms)
            if all(
                any(same_value(k, (own[k] or [])[at], v) for v in values)
                for k, values in wanted.items()
            )
        }
        kept += [block.only(np.array(list(found)))] if found else []
        term_of += found.values()
    if len(set(term_of)) < len(terms):
        raise InputError("select: no row has all of these values at once. Choose others.")
    return kept, np.array([weight for weight, _ in terms]), term_of


def identities(data: Measurements) -> list[str]:
    """For each point, a text that it shares only with those of the same part and kinematics."""
    nu = np.where(np.isnan(data.z * data.p), data.nu, 0)
    table = np.column_stack([data.imaginary, data.z, data.p, nu, *data.coordinates.values()]) + 0.0
    return [" ".join(f"{value:.9g}" for value in row) for row in table.tolist()]


def refuse_duplicates(
    data: Measurements, keys: list[str], places: list[str], labels: dict[str, list[str]]
) -> None:
    """Refuse two points with one key."""
    first: dict[str, int] = {}
    for point, key in enumerate(keys):
        if (other := first.setdefault(key, point)) != point:
            twins = [at for at, each in enumerate(keys) if each == key]
            values = {
                name: list(dict.fromkeys(cells[at] for at in twins))
                for name, cells in labels.items()
            }
            # A column with another value in every row is a note, and no label.
            telling = {
                k: v for k, v in values.items() if len(v) > 1 and len(set(labels[k])) < len(keys)
            }
            raise InputError(
                f"{places[point]}: the point ({data.name_of(other)}) is a duplicate of "
                f"{places[other]}. "
                + (
                    telling_apart(telling)
                    if telling
                    else "Remove one, or add the column (z, p or part) that tells them apart."
                )
            )


def paired_terms(data: Measurements, term_of: list[int], places: list[str]) -> Index:
    """The points that add up to each new one, indexed [term, new point]."""
    found: list[dict[tuple[str, int], int]] = [{} for _ in range(max(term_of) + 1)]
    seen: Counter[tuple[int, str]] = Counter()
    for point, (term, key) in enumerate(zip(term_of, identities(data), strict=True)):
        found[term][key, seen[term, key]] = point
        seen[term, key] += 1
    for own in found:
        if lone := [at for key, at in own.items() if any(key not in other for other in found)]:
            raise InputError(
                f"{places[lone[0]]}: the point ({data.name_of(lone[0])}) is in one term of "
                "'select' "
                "but not in all. Add it to the others, or select the z and p that all have."
            )
    return np.array([[own[key] for key in found[0]] for own in found])


def ratio_points(data: Measurements, wanted: Mask, files: list[str], places: list[str]) -> Index:
    """The four points in M(z, p) Re M(0, 0) / (Re M(0, p) Re M(z, 0)), indexed [factor, new point].

    Each is taken from the same file as M(z, p) if it is there.
    """
    if np.isnan(data.z * data.p).any():
        raise InputError("'reduce' needs the z and the p of every point. Give both.")
    real: dict[tuple[float, float], list[int]] = {}
    for point in np.flatnonzero(~data.imaginary):
        real.setdefault((data.z[point], data.p[point]), []).append(int(point))

    def partner(point: int, z: float, p: float) -> int:
        rivals = real.get((z, p)) or real.get((-z, -p)) or []
        rivals = [at for at in rivals if files[at] == files[point]] or rivals
        if len(rivals) != 1:
            raise InputError(
                f"{places[point]}: 'reduce' divides by the real part at z = {z:g}, p = "
                f"{p:g}, which "
                + (
                    "several other files hold. Keep one."
                    if rivals
                    else "is missing. Add the rows at p = 0 and at z = 0."
                )
            )
        if not data.mean[rivals[0]]:
            raise InputError(
                f"{places[rivals[0]]}: holds a zero, and the ratio divides by it. Mend it."
            )
        if data.mean[rivals[0]] ** 2 < 4 * data.cov[rivals[0], rivals[0]]:
            data.warnings.append(
                "The ratio divides by a point that is zero within two errors: "
                f"({data.name_of(rivals[0])}). "
                "Its error is not Gaussian there; cut that z or p."
            )
        return rivals[0]

    moving = np.flatnonzero(data.z * data.p * wanted).tolist()
    if not moving:
        raise InputError("'reduce' leaves no point: all have z = 0 or p = 0. Add others.")
    return np.array(
        [[k, partner(k, 0, 0), partner(k, 0, data.p[k]), partner(k, data.z[k], 0)] for k in moving]
    ).T
