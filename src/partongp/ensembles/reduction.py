"""From bare points to the ones that are fitted: linear combinations, and the double ratio."""

from collections import Counter
from itertools import product

import numpy as np

from partongp.arrays import Array, Index, Mask
from partongp.data.measurements import Measurements
from partongp.errors import InputError
from partongp.readers.block import Block
from partongp.readers.selection import Selection, same_value, telling_apart

DOUBLE_RATIO = np.array([1.0, 1.0, -1.0, -1.0])  # the powers of the points of `ratio_points`


def selected(blocks: list[Block], selection: Selection) -> tuple[list[Block], Array, list[int]]:
    """The blocks with their selected points, each term's weight, and the term of each point."""
    blocks = [block for block in blocks if block.places]
    if not selection.choices:
        return blocks, np.ones(1), [0] * sum(len(block.places) for block in blocks)
    for block, name in product(blocks, selection.choices):
        for cell in dict.fromkeys(block.column(name) or ()):
            selection.admits(name, cell)
    terms = selection.terms(list(dict.fromkeys(name for block in blocks for name in block.labels)))

    kept = []
    term_of: list[int] = []
    for block in blocks:
        term_by_point = _terms_in(block, [wanted for _, wanted in terms])
        if term_by_point:
            kept.append(block.only(np.array(list(term_by_point))))
            term_of += term_by_point.values()
            if [weight for weight, _ in terms] != [1]:
                weights = [terms[term][0] for term in term_by_point.values()]
                kept[-1].weights = len(terms) * np.array(weights)
    if len(set(term_of)) < len(terms):
        raise InputError("select: no row has all of these values at once. Choose others.")
    return kept, np.array([weight for weight, _ in terms]), term_of


def _terms_in(block: Block, terms: list[dict[str, tuple[str, ...]]]) -> dict[int, int]:
    """The term of each point that is in one. A term has the values that it takes, by column."""
    columns = {}
    for name in terms[0]:
        cells = block.column(name)
        if cells is None:
            raise InputError(
                f"{block.file}: has no column '{name}' to select by. Add it, or give the file "
                "'labels'."
            )
        columns[name] = cells

    def has_one_of(values: tuple[str, ...], name: str, point: int) -> bool:
        return any(same_value(name, columns[name][point], value) for value in values)

    term_by_point = {}
    for point, (term, wanted) in product(range(len(block.places)), enumerate(terms)):
        if all(has_one_of(values, name, point) for name, values in wanted.items()):
            term_by_point[point] = term
    return term_by_point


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
            twins = [at for at, its_key in enumerate(keys) if its_key == key]
            raise InputError(
                f"{places[point]}: the point ({data.name_of(other)}) is a duplicate of "
                f"{places[other]}. {_mend_for_duplicates(twins, labels)}"
            )


def _mend_for_duplicates(twins: list[int], labels: dict[str, list[str]]) -> str:
    telling = {}
    for name, cells in labels.items():
        values = list(dict.fromkeys(cells[point] for point in twins))
        is_note = len(set(cells)) == len(cells)  # it has another value in every row
        if len(values) > 1 and not is_note:
            telling[name] = values
    if telling:
        return telling_apart(telling)
    return "Remove one, or add the column (z, p or part) that tells them apart."


def paired_terms(data: Measurements, term_of: list[int], places: list[str]) -> Index:
    """The points that add up to each new one, indexed [term, new point]."""
    terms: list[dict[tuple[str, int], int]] = [{} for _ in range(max(term_of) + 1)]
    seen: Counter[tuple[int, str]] = Counter()
    for point, (term, key) in enumerate(zip(term_of, identities(data), strict=True)):
        terms[term][key, seen[term, key]] = point
        seen[term, key] += 1
    for points in terms:
        if lone := [at for key, at in points.items() if any(key not in other for other in terms)]:
            raise InputError(
                f"{places[lone[0]]}: the point ({data.name_of(lone[0])}) is in one term of "
                "'select' "
                "but not in all. Add it to the others, or select the z and p that all have."
            )
    return np.array([[points[key] for key in terms[0]] for points in terms])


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
            fault = "is missing. Add the rows at p = 0 and at z = 0."
            if rivals:
                fault = "several other files hold. Keep one."
            raise InputError(
                f"{places[point]}: 'reduce' divides by the real part at z = {z:g}, p = {p:g}, "
                f"which {fault}"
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
