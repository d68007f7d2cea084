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
from partongp.readers.powers import QUANTITY_COLUMNS, Power, power_named, read_powers
from partongp.readers.selection import listed
from partongp.readers.source import Source

_KEYS = MomentKeys.model_fields
PART_STATED = "part stated"  # among the coordinates, if every row names its combination


def prepare(blocks: list[Block], source: Source) -> dict[str, Array]:
    """The powers of x, with ratios declared as such, and whether the rows name their part."""
    stated = MomentKeys.parse(
        {key: value for key, value in source.section("observable").items() if key in _KEYS}
    )
    exponents = []
    for block in blocks:
        of_block, powers = read_powers(block, stated.power, "observable.power")
        _require_declared_ratios(block, powers, stated.ratio_to)
        _require_moments(block, powers)
        exponents.append(of_block)
    coordinates = {"n": np.concatenate(exponents)}
    if all(block.part_stated.all() for block in blocks):
        coordinates[PART_STATED] = np.ones(len(coordinates["n"]))
    return coordinates


def _require_declared_ratios(block: Block, powers: list[Power], ratio_to: int | None) -> None:
    ratios = [power for power in powers if power.is_ratio]
    denominators = {power.ratio_to for power in ratios} - {None}
    if ratios and len(ratios) < len(powers):
        raise InputError(f"{block.file}: holds both moments and ratios. Choose with 'select'.")
    if ratios and (ratio_to is None or denominators - {ratio_to}):
        k = next(iter(denominators - {ratio_to}), 1)
        raise InputError(
            f"{block.file}: holds ratios. Say to which moment, as in 'observable: {{ratio_to: "
            f"{k}}}' (--set observable.ratio_to={k}), or select the rows that are moments."
        )
    titles = [caption.heading for caption in block.captions] + block.labels.get("quantity", [])
    if ratio_to is not None and not ratios:
        for title in {title for title in titles if "<" in title or title.lower() == "moment"}:
            block.warnings.append(
                f"{block.name} calls its values {title!r:.40}, but by 'observable.ratio_to' they "
                "are fitted as ratios. Correct one."
            )


def _require_moments(block: Block, powers: list[Power]) -> None:
    """A cell that names no moment may name another quantity."""
    words = {word.lower() for cells in block.words(QUANTITY_COLUMNS) for word in cells}
    others = sorted(word for word in words if not power_named(word))
    if len(others) > 1 or any(power.letter == "B" for power in powers):
        raise InputError(
            f"{block.file}: holds other quantities than moments of one distribution: "
            f"{listed(sorted(words)) or 'B'}. Choose with 'select'."
        )


def data_sets(points: Measurements, request: Request) -> list[DataSet]:
    """One data set for each scale, and for each part if the rows name theirs."""
    stated = request.section("observable", MomentKeys)
    in_files = points.coordinate("mu")
    is_given = ~np.isnan(in_files)
    if stated.mu and is_given.all() and not np.allclose(in_files, stated.mu, rtol=1e-3):
        raise InputError("the files' scale mu and 'observable.mu' differ. Remove one.")
    if is_given.any() and not is_given.all() and not stated.mu:
        raise InputError(
            f"some moments hold at mu = {in_files[is_given][0]:g} GeV, and others state no scale. "
            "Give theirs as 'observable.mu' (--set observable.mu=2), or in a column 'mu'."
        )
    scales = np.where(is_given, in_files, stated.mu or 0.0)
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
