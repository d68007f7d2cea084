"""Which kind of data a table's header shows, so that the kind can read that header."""

from collections.abc import Iterable, Sequence

from partongp.declarations.columns import FileLayout
from partongp.declarations.kind import Kind
from partongp.declarations.registry import all_kinds, column_spellings, kind_named
from partongp.readers.headings import Heading, squashed
from partongp.readers.selection import label_key
from partongp.readers.source import ROLES
from partongp.readers.text.remarks import values_in


def kind_of_header(
    headings: Sequence[Heading], named: Iterable[str], remarks: Sequence[str]
) -> Kind | None:
    """That of the most specific layout. `named` are the coordinates that the description names."""
    keys = {label_key(column.text) for column in headings}
    has_nu_or_z = any(column.role in ("nu", "z") for column in headings)
    best = None
    most_columns = 0
    for kind in all_kinds():
        in_header = {c.name for c in kind.columns if keys & {*telling_spellings(kind, c.name)}}
        in_header.update(named)
        remarked = {c.name for c in kind.columns for text in remarks if values_in(text, c)}
        for layout in kind.reading.layouts:
            decides = layout.decisive and in_header.issuperset(layout.columns)
            fits = layout.beside_nu_or_z == has_nu_or_z and in_header | remarked >= {
                *layout.columns
            }
            if (decides or fits) and len(layout.columns) > most_columns:
                best = kind.name
                most_columns = len(layout.columns)
    if best is None and not has_nu_or_z:
        best = kind_of_values(column.text for column in headings)
    return None if best is None else kind_named(best)


def kind_of_values(titles: Iterable[str]) -> str | None:
    """The name of the kind that alone has one of these headings."""
    words = set(map(squashed, titles))
    return next((k.name for k in all_kinds() if words & k.reading.value_headings.keys()), None)


def telling_spellings(kind: Kind, name: str) -> list[str]:
    """The headings of a coordinate that speak for its kind. Q2 for -t does not."""
    column = kind.column(name)
    assert column is not None, f"a layout of '{kind.name}' has the undeclared column '{name}'"
    other_forms = [key for key in column.other_spellings if key not in column_spellings()]
    return column.spellings + other_forms


def layouts_among(labels: Iterable[str]) -> list[FileLayout]:
    """The layouts of any kind whose own columns are all among these."""
    present = set(labels)
    layouts = (layout for kind in all_kinds() for layout in kind.reading.layouts)
    return [layout for layout in layouts if layout.columns and present.issuperset(layout.columns)]


def declared_labels(labels: Iterable[str], shown: Kind | None) -> set[str]:
    """The coordinates and labels of each kind that a table with these columns may be of."""
    layouts = layouts_among(labels)
    names: set[str] = set()
    for kind in all_kinds():
        if kind is shown or any(layout in layouts for layout in kind.reading.layouts):
            for column in kind.columns:
                if column.name not in ROLES:
                    names.update(column.spellings, column.other_spellings)
            names.update(kind.reading.labels)
    return names
