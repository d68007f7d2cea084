"""Which kind of data the files hold, and the coordinates that its declaration asks of them."""

import numpy as np

from partongp.arrays import Array
from partongp.declarations.columns import Column, FileLayout
from partongp.declarations.kind import Kind
from partongp.declarations.registry import all_kinds, kind_named
from partongp.errors import InputError
from partongp.readers.block import Block
from partongp.readers.headings import heading
from partongp.readers.selection import label_key
from partongp.readers.source import Source


def recognise_kind(blocks: list[Block], source: Source) -> Kind:
    """As the description says; or else the kind of the most specific layout that a file has."""
    if source.stated_kind:
        return kind_named(source.stated_kind)
    best = all_kinds()[0]
    most_columns = 0
    for kind in all_kinds():
        for layout in kind.reading.layouts:
            telling = any(_shows_kind(block, kind, layout) for block in blocks)
            if telling and len(layout.columns) > most_columns:
                best = kind
                most_columns = len(layout.columns)
    return kind_named(best.name)


def layout_of(block: Block, kind: Kind) -> FileLayout:
    """The layout of a kind that a file has, or else the one that it comes closest to."""

    def closeness(layout: FileLayout) -> tuple[bool, int]:
        present = sum(_key_of(block, kind, name) is not None for name in layout.columns)
        return _fits(block, kind, layout), present

    return max(kind.reading.layouts, key=closeness)


def take_coordinates(blocks: list[Block], kind: Kind) -> dict[str, Array]:
    """The columns of each file's layout as numbers, with NaN in the files that have none."""
    by_block = [_coordinates_of(block, kind) for block in blocks]
    names = dict.fromkeys(name for coordinates in by_block for name in coordinates)
    joined = {}
    for name in names:
        pieces = []
        for block, coordinates in zip(blocks, by_block, strict=True):
            if name not in coordinates and not _column(kind, name).in_some_files:
                raise InputError(
                    f"{block.file}: has no column '{name}', which another file has. Add it."
                )
            pieces.append(coordinates.get(name, np.full(len(block.places), np.nan)))
        joined[name] = np.concatenate(pieces)
    return joined


def _coordinates_of(block: Block, kind: Kind) -> dict[str, Array]:
    layout = layout_of(block, kind)
    coordinates = {}
    for name in (*layout.columns, *layout.optional):
        key = _key_of(block, kind, name)
        if key is None and name in layout.columns:
            raise InputError(
                f"{block.file}: has no column '{name}', which {layout.holds} need. Add it, or "
                f"name it with 'columns' (--columns {name}=HEADING)."
            )
        if key is not None:
            title = label_key(block.titles.get(key, key))
            coordinates[name] = _column(kind, name).factor(title) * block.take(key, name)
            if heading(title).role == "p":  # in a table of Ioffe times, n is the momentum
                block.p = np.full(len(block.places), np.nan)
    return coordinates


def _column(kind: Kind, name: str) -> Column:
    column = kind.column(name)
    assert column is not None, f"a layout of '{kind.name}' has the undeclared column '{name}'"
    return column


def _key_of(block: Block, kind: Kind, name: str) -> str | None:
    """Under which of its spellings a file has a coordinate."""
    return next((key for key in _column(kind, name).spellings if key in block.labels), None)


def _fits(block: Block, kind: Kind, layout: FileLayout) -> bool:
    has_nu_or_z = not (np.isnan(block.nu).all() and np.isnan(block.z).all())
    complete = all(_key_of(block, kind, name) for name in layout.columns)
    return complete and has_nu_or_z == layout.beside_nu_or_z


def _shows_kind(block: Block, kind: Kind, layout: FileLayout) -> bool:
    if not _fits(block, kind, layout):
        return False
    return all(block.numbers(str(_key_of(block, kind, name))).any() for name in layout.not_all_zero)
