"""From a table of moments to its data sets."""

import numpy as np

from partongp.arrays import Array
from partongp.data.measurements import Measurements
from partongp.ensembles.data_sets import with_statistics
from partongp.errors import InputError
from partongp.fits.request import Request
from partongp.kinds.moments import MomentKeys
from partongp.observables.data_set import DataSet
from partongp.observables.moments import Moments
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
    if ratio_to is None and "ratio" in row_words | {
        caption.heading.lower() for caption in block.captions
    }:
        raise InputError(
            f"{block.file}: holds ratios. Say to which moment, as in 'observable: {{ratio_to: "
            "1}' (--set observable.ratio_to=1), or select the rows that are moments."
        )
    if {"moment", "ratio"} <= row_words:
        raise InputError(f"{block.file}: holds both moments and ratios. Choose with 'select'.")


def data_sets(points: Measurements, request: Request) -> list[DataSet]:
    """One data set for each scale, and for each part if the rows name theirs."""
    stated = request.section("observable", MomentKeys)
    scales = points.coordinates.get("mu", np.full(len(points.mean), stated.mu or 0.0))
    if stated.mu and not np.allclose(scales, stated.mu):
        raise InputError("the column mu and 'observable.mu' differ. Remove one.")
    parts: list[str | None] = [None] * len(points.mean)
    if PART_STATED in points.coordinates:
        parts = np.where(points.imaginary, "im", "re").tolist()

    moments = Moments(points.coordinate("n"), points.mean, points.cov, ratio_to=stated.ratio_to)
    moments = with_statistics(moments, points, request)
    rows = list(zip(scales.tolist(), parts, strict=True))
    groups: list[DataSet] = []
    for mu, part in dict.fromkeys(rows):
        kept = np.array([row == (mu, part) for row in rows])
        if points.cov[np.ix_(kept, ~kept)].any():
            raise InputError(
                "correlated moments must have one scale and one stated part. Split the file."
            )
        name = points.about.get("ensemble")
        if not kept.all():
            name = ", ".join(filter(None, (f"{name} at {mu:g} GeV", part)))
        groups.append(moments.only(kept).but(mu=mu or None, part=part, name=name))
    return groups
