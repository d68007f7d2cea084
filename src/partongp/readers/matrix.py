"""One matrix of samples a file. By default a line is a sample, and the first line holds nu."""

from array import array
from pathlib import Path

import numpy as np

from partongp import limits
from partongp.arrays import Array, finite
from partongp.errors import InputError
from partongp.readers.block import Block, kinematics
from partongp.readers.npy import read_array
from partongp.readers.selection import Selection
from partongp.readers.source import File, Source
from partongp.readers.text.cells import Numbers
from partongp.readers.text.containers import open_lines
from partongp.readers.text.sections import Sections


def read(file: File, source: Source, selection: Selection) -> Block:
    """One matrix."""
    headed = source.first_line == "nu"
    by_point = source.rows == "points"
    values = read_matrix(
        Path(file.path), limits.SAMPLES + headed, "lines of samples", wide=by_point
    )
    if source.rows is None and headed and _rows_look_like_points(values):
        raise InputError(
            "each line looks like nu followed by its samples, but a line counts as one sample. "
            "State 'rows: points' (--set rows=points), or 'rows: samples' if that is meant."
        )
    values = values.T if by_point else values
    word = "line" if by_point else "column"
    places = [f"{word} {k + 1}" for k in range(values.shape[1])]
    nu = values[0]
    samples = values[headed:]
    alike = headed and len(samples) > 1 and all(abs(nu - samples.mean(0)) <= 6 * samples.std(0))
    if alike and (len(samples) > 20 or not np.all(np.diff(nu) > 0)):
        raise InputError(
            f"the first {'column' if by_point else 'line'} should hold nu, but looks like a "
            "sample. Add it, or state 'first_line: sample' (--set first_line=sample) and give "
            "z or nu."
        )
    block = kinematics(file, places, {"nu": nu} if headed else {})
    block.samples = samples
    layout = f"a {word} for each point"
    if headed:
        layout += ", whose first entry is nu"
    block.tell("assumed" if source.rows is None else "stated", "matrix", layout)
    return block


def read_matrix(path: Path, most_rows: int, what: str, *, wide: bool = False) -> Array:
    """Plain numbers in rows of equal length. `what` names the rows in a message."""
    if path.suffix.lower() == ".npy":
        return finite(read_array(path), "the array", 2)
    numbers = Numbers()
    values = array("d")
    width = 0
    lines = open_lines(File(path=str(path)), frozenset())[0]
    # A name that no line can hold keeps any line from counting as a header.
    for count, (section, number, cells) in enumerate(Sections(lines, frozenset("#")), 1):
        width = section.width
        limits.require(
            width, limits.SAMPLES if wide else limits.ENSEMBLE_POINTS, "columns", "Split it."
        )
        limits.require(
            count, min(most_rows, limits.SAMPLE_VALUES // width), f"or more {what}", "Use fewer."
        )
        try:
            values.extend(map(numbers.number, cells[:width]))
        except InputError as error:
            raise InputError(f"line {number}: {error}") from None
    return np.array(values).reshape(-1, width)


def _monotonic(values: Array) -> bool:
    return bool(np.all(np.diff(values) > 0) or np.all(np.diff(values) < 0))


def _rows_look_like_points(values: Array) -> bool:
    """Whether the first column is more like a list of nu than the first line is."""
    if min(values.shape) < 3 or _monotonic(values[0]):
        return False
    along = values[:, 1:].std(axis=1)
    across = values[:, 1:].mean(axis=1).std()
    return bool(along[0] < 0.3 * across or (len(values) > 4 and _monotonic(values[:, 0])))
