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
from partongp.readers.text.kinds import telling_spellings
from partongp.readers.text.remarks import values_in


def recognise_kind(blocks: list[Block], source: Source) -> Kind:
    """As the description says; or else the kind of the most specific layout that a file has."""
    if source.stated_kind:
        return kind_named(source.stated_kind)
    best = all_kinds()[0].name
    for block in blocks:
        if block.kind_of_values and not _has_nu_or_z(block):
            best = block.kind_of_values
    parts = [part for block in blocks for _, part in block.by_header()]
    most_columns = 0
    for kind in all_kinds():
        for layout in kind.reading.layouts:
            telling = any(_shows_kind(part, kind, layout) for part in parts)
            if telling and len(layout.columns) > most_columns:
                best = kind.name
                most_columns = len(layout.columns)
    return kind_named(best)


def layout_of(block: Block, kind: Kind) -> FileLayout:
    """The layout of a kind that a file has, or else the one that it comes closest to."""

    def closeness(layout: FileLayout) -> tuple[bool, int]:
        present = sum(_has(block, _column(kind, name)) for name in layout.columns)
        return _fits(block, kind, layout), present

    return max(kind.reading.layouts, key=closeness)


def take_coordinates(blocks: list[Block], kind: Kind) -> dict[str, Array]:
    """The columns of each file's layout as numbers, with NaN in the files that have none."""
    size = sum(len(block.places) for block in blocks)
    start = 0
    joined: dict[str, Array] = {}
    for block in blocks:
        for rows, part in block.by_header():
            for name, values in _coordinates_of(part, kind).items():
                joined.setdefault(name, np.full(size, np.nan))[start + rows] = values
            block.p = block.p.copy()
            block.p[rows] = part.p
        start += len(block.places)

    files = [block.file for block in blocks for _ in block.places]
    for name, values in joined.items():
        if np.isnan(values).any() and not _column(kind, name).in_some_files:
            raise InputError(
                f"{files[np.isnan(values).argmax()]}: has no column '{name}', which another file "
                "has. Add it."
            )
    return joined


def _coordinates_of(block: Block, kind: Kind) -> dict[str, Array]:
    layout = layout_of(block, kind)
    coordinates = {}
    taken: list[str] = []  # a Q2 that is -t is no scale
    for name in (*layout.columns, *layout.optional):
        column = _column(kind, name)
        keys = [key for key in _keys_of(block, column) if key not in taken]
        remarked = _from_remarks(block, column)
        if keys:
            taken.append(keys[0])
            coordinates[name] = _from_column(block, column, keys[0], remarked)
        elif np.isfinite(remarked).any() and (
            name not in layout.columns or np.isfinite(remarked).all()
        ):
            coordinates[name] = remarked
            for remark in {_last_remark_on(caption.remarks, column) for caption in block.captions}:
                if remark is not None:
                    block.use_remark(remark, name)
        elif name in layout.columns:
            raise InputError(
                f"{block.file}: has no column '{name}', which {layout.holds} need. Add it, or "
                f"name it with 'columns' (--columns {name}=HEADING)."
            )
        if not keys:
            block.warnings += _several_values_warnings(block, column)
    return coordinates


def _from_column(block: Block, column: Column, key: str, remarked: Array) -> Array:
    title = block.titles.get(key, key)
    spelling = label_key(title)
    meaning = column.name
    if spelling in column.other_spellings:
        meaning += ", which follows from it"
    values = column.converted(spelling, block.take(key, meaning))
    if heading(title).role == "p":  # in a table of Ioffe times, n is the momentum
        block.p = np.full(len(block.places), np.nan)
    if np.isfinite(remarked).all() and not np.isclose(values, remarked, rtol=0.01).any():
        block.warnings.append(
            f"A remark in {block.name} gives {column.name} = {remarked[0]:g}, but the column "
            f"'{title}' gives {values[0]:g}, which is used. Remove the wrong one."
        )
    return values


def _last_remark_on(remarks: tuple[str, ...], column: Column) -> str | None:
    return next((remark for remark in reversed(remarks) if values_in(remark, column)), None)


def _remarked_values(remarks: tuple[str, ...], column: Column) -> set[float]:
    remark = _last_remark_on(remarks, column)
    return set() if remark is None else values_in(remark, column)


def _from_remarks(block: Block, column: Column) -> Array:
    """For each point, the one value that the last remark on a coordinate gives, or else NaN."""
    by_remarks = {}
    for remarks in {caption.remarks for caption in block.captions}:
        values = _remarked_values(remarks, column)
        by_remarks[remarks] = values.pop() if len(values) == 1 else np.nan
    return np.array([by_remarks[caption.remarks] for caption in block.captions])


def _several_values_warnings(block: Block, column: Column) -> list[str]:
    return [
        f"The remark {_last_remark_on(remarks, column)!r:.80} in {block.name} gives several values "
        f"of {column.name}, and none is used. Add a column '{column.name}'."
        for remarks in dict.fromkeys(caption.remarks for caption in block.captions)
        if len(_remarked_values(remarks, column)) > 1
    ]


def _keys_of(block: Block, column: Column) -> list[str]:
    """The spellings under which a file has a coordinate, the plainest first."""
    return [key for key in (*column.spellings, *column.other_spellings) if key in block.labels]


def _has(block: Block, column: Column) -> bool:
    return bool(_keys_of(block, column) or np.isfinite(_from_remarks(block, column)).all())


def _has_nu_or_z(block: Block) -> bool:
    return not (np.isnan(block.nu).all() and np.isnan(block.z).all())


def _fits(block: Block, kind: Kind, layout: FileLayout) -> bool:
    complete = all(_has(block, _column(kind, name)) for name in layout.columns)
    return complete and _has_nu_or_z(block) == layout.beside_nu_or_z


def _shows_kind(block: Block, kind: Kind, layout: FileLayout) -> bool:
    if not _fits(block, kind, layout):
        return False
    remarked = []
    for name in layout.columns:
        key = next((key for key in telling_spellings(kind, name) if key in block.labels), None)
        if key is None:
            remarked.append(_from_remarks(block, _column(kind, name)))
        elif name in layout.not_all_zero and not block.numbers(key).any():
            return False
    # A remark such as 't = 0' says nothing of the kind.
    return not remarked or bool(np.isfinite(remarked).all() and np.any(remarked))


def _column(kind: Kind, name: str) -> Column:
    column = kind.column(name)
    assert column is not None, f"a layout of '{kind.name}' has the undeclared column '{name}'"
    return column
