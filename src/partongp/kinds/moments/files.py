"""From a table of moments to its data sets."""

import numpy as np

from partongp.arrays import Array
from partongp.errors import InputError
from partongp.readers.block import Block
from partongp.readers.source import Source

PART_STATED = "part stated"  # among the coordinates, if every row names its combination


def prepare(blocks: list[Block], source: Source) -> dict[str, Array]:
    """Check that ratios are declared as such, and note whether the rows name their part."""
    ratio_to = source.section("observable").get("ratio_to")
    for block in blocks:
        _require_declared_ratios(block, ratio_to)
    if all(block.part_stated.all() for block in blocks):
        return {PART_STATED: np.ones(sum(len(block.places) for block in blocks))}
    return {}


def _require_declared_ratios(block: Block, ratio_to: int | None) -> None:
    row_words = {cell.lower() for cell in block.labels.get("quantity", ())}
    if ratio_to is None and "ratio" in row_words | set(block.value_keys):
        raise InputError(
            f"{block.file}: holds ratios. Say to which moment, as in 'observable: {{ratio_to: "
            "1}' (--set observable.ratio_to=1), or select the rows that are moments."
        )
    if {"moment", "ratio"} <= row_words:
        raise InputError(f"{block.file}: holds both moments and ratios. Choose with 'select'.")
