"""Columns and remarks that no kind has read, but that may change what the values mean."""

from collections.abc import Iterator

from partongp.declarations.kind import Kind
from partongp.declarations.registry import all_columns, column_spellings
from partongp.errors import InputError
from partongp.readers.block import Block, joined_labels
from partongp.readers.selection import label_key, listed
from partongp.readers.source import Source
from partongp.readers.text.remarks import values_in

# Columns of words that say what was measured. Rows that differ in one are of different functions.
_SUBJECTS = (
    *("obs", "observable", "quantity", "hadron", "target", "flavour", "quark", "parton"),
    *("operator", "amplitude", "gpd", "gpdtype", "scheme"),
)
_OF_THE_READERS = ("nu", "z", "p", "n")


def refuse_mixed_subjects(blocks: list[Block], kind: Kind, source: Source) -> None:
    """Refuse rows of several hadrons, flavours and the like, unless `select` asks for them."""
    chosen = {*map(label_key, source.select), *kind.reading.labels}
    for name, cells in joined_labels(blocks).items():
        is_read = all(block.titles.get(name) not in block.unused for block in blocks)
        if name not in _SUBJECTS or name in chosen or is_read:
            continue
        values = list({"".join(cell.casefold().split()): cell for cell in cells if cell}.values())
        if len(values) > 1:
            raise InputError(
                f"{blocks[0].file}: the rows differ in '{name}': {listed(values)}. Choose with "
                f"'select: {{{name}: {values[0][:30]}}}' (--set select.{name}={values[0][:30]}), "
                "or list there all that belong to one fit."
            )


def passed_over_warnings(block: Block, kind: Kind) -> Iterator[str]:
    """For a coordinate of another kind of data, or one that is there twice."""
    forms = {key: column.name for column in all_columns() for key in column.other_spellings}
    for title in block.unused:
        key = label_key(title)
        name = column_spellings().get(key) or forms.get(key)
        if name not in (None, *_OF_THE_READERS) and not _is_all_zero(block, key):
            yield (
                f"The column '{title}' of {block.name} is not used, since the data are read as "
                f"{kind.title}. If it changes what they mean, state their 'kind', or name it with "
                "'columns'."
            )
    remarks = dict.fromkeys(remark for caption in block.captions for remark in caption.remarks)
    for column in all_columns():
        if column.zero_elsewhere and kind.column(column.name) is None:
            for remark in remarks:
                if any(values_in(remark, column)):
                    yield (
                        f"The remark {remark!r:.80} in {block.name} gives {column.meaning}, but "
                        f"the data are read as {kind.title}, which have none. State their 'kind'."
                    )


def _is_all_zero(block: Block, key: str) -> bool:
    try:
        return not block.numbers(key).any()
    except InputError:
        return False
