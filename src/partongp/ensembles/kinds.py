"""The kind of an ensemble's data, and the columns that each kind has beside the usual ones."""

import re
from fnmatch import fnmatchcase

import numpy as np

from partongp.arrays import Array
from partongp.data.account import Entry
from partongp.errors import InputError, located
from partongp.readers.block import Block
from partongp.readers.selection import label_key
from partongp.readers.source import Kind, Source
from partongp.readers.text.cells import Numbers

MOMENTA = [f"p{end}{axis}" for end in "if" for axis in "xyz"]  # of the hadron, before and after
_NEEDS: dict[Kind, tuple[str, ...]] = {
    "moments": ("n",),
    "structure_function": ("x", "q2"),
    "form_factors": ("n", "t"),
    "gpd": ("xi", "t"),
}
_ALIASES = {"mu": ("mu", "mugev"), "q2": ("q2", "q2gev2"), "t": ("t", "tgev2"), "x": ("x", "xb")}


def kind_of(blocks: list[Block], source: Source) -> Kind:
    """As stated, or as the first file's columns say."""
    first = blocks[0]
    if source.kind:
        return source.kind
    for block in blocks:
        if "pfz" in block.labels or (
            _has(block, "xi") and _has(block, "t") and _numbers(block, "t").any()
        ):
            return "gpd"
    if np.isnan(first.nu).all() and np.isnan(first.z).all():
        for kind in ("form_factors", "moments", "structure_function"):
            if all(_has(first, name) for name in _NEEDS[kind]):
                return kind
    return "ioffe_time"


def coordinates_of(blocks: list[Block], kind: Kind, source: Source) -> dict[str, Array]:
    """The further columns of this kind, as numbers. The blocks' accounts are told of them."""
    if kind in ("gpd", "form_factors"):
        return _generalised(blocks)
    names = list(_NEEDS.get(kind, ()))
    if kind == "moments":
        names += ["mu"] * _has(blocks[0], "mu")
        _require_stated_ratios(blocks, source)
    found = {name: np.concatenate([_taken(block, name) for block in blocks]) for name in names}
    for block in blocks if "n" in names else ():
        block.p = np.full(len(block.places), np.nan)  # in a table of Ioffe times, n is the momentum
    if kind == "structure_function":
        if len(blocks) > 1 and any(_other_target(block) for block in blocks):
            raise InputError(
                f"{blocks[1].file}: F2 of two targets must stand in one file. Join them."
            )
        found |= _difference_of_targets(blocks[0], source)
    return found


def _generalised(blocks: list[Block]) -> dict[str, Array]:
    """A file has points with xi and t, or with both momenta, or form factors with n and t."""
    found = []
    for block in blocks:
        factors = _has(block, "n") and np.isnan(block.nu).all() and np.isnan(block.z).all()
        names = (
            MOMENTA
            if "pfz" in block.labels
            else ["n", "t", *["xi"] * _has(block, "xi")]
            if factors
            else ["xi", "t"]
        )
        found.append({name: _taken(block, name) for name in names})
        if "xi" not in names or factors:  # nu is none of the file's, so it is not asked for
            block.nu, block.p = np.zeros(len(block.places)), np.full(len(block.places), np.nan)
    return {
        name: np.concatenate(
            [
                own.get(name, np.full(len(block.places), np.nan))
                for own, block in zip(found, blocks, strict=True)
            ]
        )
        for name in dict.fromkeys(name for own in found for name in own)
    }


def _has(block: Block, name: str) -> bool:
    return any(each in block.labels for each in _ALIASES.get(name, (name,)))


def _numbers(block: Block, name: str) -> Array:
    if not _has(block, name):
        raise InputError(
            f"{block.file}: has no column '{name}', which this kind of data needs. Add it."
        )
    cells = next(block.labels[each] for each in _ALIASES.get(name, (name,)) if each in block.labels)
    numbers, values = Numbers(), []
    for place, cell in zip(block.places, cells, strict=True):
        with located(f"{place}, column {name}"):
            values.append(numbers.number(cell))
    return np.array(values)


def _taken(block: Block, name: str) -> Array:
    """The numbers of a column, which thereby counts as used."""
    for at, entry in enumerate(block.account):
        title = entry.topic.partition(" ")[2]
        if label_key(title) in _ALIASES.get(name, (name,)) and entry.topic.startswith(
            ("column", "array")
        ):
            block.account[at] = Entry("stated", entry.topic, name)
            block.warnings = [text for text in block.warnings if f"'{title}'" not in text]
    return _numbers(block, name)


def _require_stated_ratios(blocks: list[Block], source: Source) -> None:
    for block in blocks:
        words = {cell.lower() for cell in block.labels.get("quantity", ())}
        words |= {
            entry.topic.lower().partition(" ")[2] for entry in block.account if entry.text == "mean"
        }
        if "ratio" in words and source.observable.ratio_to is None:
            raise InputError(
                f"{block.file}: holds ratios. Say to which moment, as in 'observable: {{ratio_to: "
                "1}' (--set observable.ratio_to=1), or select the rows that are moments."
            )
        if "moment" in words and "ratio" in words and "quantity" in block.labels:
            raise InputError(f"{block.file}: holds both moments and ratios. Choose with 'select'.")


def _other_target(block: Block) -> str | None:
    return next((target for target in "dn" if f"f2{target}" in block.labels), None)


def _difference_of_targets(block: Block, source: Source) -> dict[str, Array]:
    """Turn F2p beside F2n, or beside the deuteron's F2d for each nucleon, into F2p - F2n.

    Columns p_NAME and d_NAME (or n_NAME) are relative errors, fully correlated over the rows. What
    they do to the difference has one share that scales with it, and one that does not.
    """
    if (target := _other_target(block)) is None:
        if any(label_key(entry.topic.partition(" ")[2]) == "f2p" for entry in block.account):
            raise InputError(f"{block.file}: has F2p alone. Add F2n or F2d, or give F2p-F2n.")
        return {}
    if block.mean is None or block.cov is None:
        raise InputError(f"{block.file}: samples must be of F2p-F2n itself. Subtract the two.")
    weight, proton, other = 2 if target == "d" else 1, block.mean, _taken(block, f"f2{target}")
    block.mean = weight * (proton - other)
    block.cov = weight**2 * (block.cov + np.diag(_taken(block, f"stat{target}") ** 2))
    titles = [entry.topic.partition(" ")[2] for entry in block.account if entry.status == "unused"]
    found: dict[str, Array] = {}
    for title in (each for each in titles if re.match(rf"(?i)[p{target}][\W_]", each)):
        sizes, sign = _taken(block, label_key(title)), 1 if title[0].lower() == "p" else -1
        apart = any(
            fnmatchcase(title[2:].lower(), pattern.lower())
            for pattern in source.observable.independent
        )
        name = label_key(title if apart else title[2:])
        for share, values in (
            ("relative", sizes / 2),
            ("correlated", sign * weight * sizes * (proton + other) / 2),
        ):
            found[f"{share} {name}"] = found.get(f"{share} {name}", 0) + values
    if left := [each for each in titles if re.match(r"(?i)(corr|unc|norm|lumi)", each)]:
        block.warnings.append(
            f"The column '{left[0]}' is not used. If it is a correlated relative error, name it "
            f"p_NAME or {target}_NAME."
        )
    return found
