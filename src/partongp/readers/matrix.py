"""One matrix of samples a file: a column for each point, a line for each sample.

The first line holds nu, unless the description says `first_line: sample`.
"""

from pathlib import Path

from partongp import limits
from partongp.data.description import File, Source
from partongp.errors import InputError
from partongp.readers.block import Block, kinematics
from partongp.readers.delimited import read_matrix


def read(file: File, source: Source) -> Block:
    """One matrix."""
    headed = source.first_line == "nu"
    values = read_matrix(Path(file.path), limits.SAMPLES + headed, "lines of samples")
    places = [f"column {k + 1}" for k in range(values.shape[1])]
    if not headed:
        return Block(**kinematics(file, places, {}), samples=values)
    nu, samples = values[0], values[1:]
    if len(samples) > 20 and all(abs(nu - samples.mean(axis=0)) <= 6 * samples.std(axis=0)):
        raise InputError(
            "the first line should hold nu, but looks like a sample. Add that line, or set "
            "'first_line: sample' and give z or nu in the description."
        )
    return Block(**kinematics(file, places, {"nu": nu}), samples=samples)
