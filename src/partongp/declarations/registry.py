"""The declarations of the kinds that partongp/kinds/__init__.py lists."""

from functools import cache
from importlib import import_module

from partongp.declarations.columns import Column
from partongp.declarations.keys import Section
from partongp.declarations.kind import LINEAR_DATA, Kind
from partongp.declarations.lazy import USED_MODULES
from partongp.errors import InputError

_PACKAGE = "partongp.kinds"


@cache
def all_kinds() -> tuple[Kind, ...]:
    """In the order of the list. Files that show no other kind are of the first."""
    names = import_module(_PACKAGE).NAMES
    return tuple(import_module(f"{_PACKAGE}.{name}").KIND for name in names)


@cache
def _by_name() -> dict[str, Kind]:
    return {name: kind for kind in all_kinds() for name in (kind.name, *kind.other_names)}


def kind_named(name: str) -> Kind:
    """The declaration of a kind. A job that asks for it depends on it from then on."""
    kind = _by_name().get(name)
    if kind is None:
        raise InputError(f"there is no kind of data {name!r}. Choose from: {', '.join(_by_name())}")
    USED_MODULES.add(f"{_PACKAGE}.{kind.name}")
    return kind


def declaration_of(name: str | None) -> Kind:
    """That of a data set or a result, which names its kind unless it is of plain linear data."""
    return LINEAR_DATA if name is None else kind_named(name)


@cache
def all_columns() -> tuple[Column, ...]:
    """The coordinates of every kind."""
    return tuple(column for kind in all_kinds() for column in kind.columns)


@cache
def column_spellings() -> dict[str, str]:
    """The name of a coordinate, by each heading under which a file may have it."""
    return {spelling: column.name for column in all_columns() for spelling in column.spellings}


@cache
def all_sections() -> dict[str, list[Section]]:
    """The kinds' own sections of ensemble.yaml, by name. Several kinds may have keys in one."""
    sections: dict[str, list[Section]] = {}
    for kind in all_kinds():
        if kind.keys.section:
            sections.setdefault(kind.keys.section.name, []).append(kind.keys.section)
    return sections


def kinds_marked_by(section: str) -> list[Kind]:
    """The kind that a description is of if it has this section, as a list of one or none."""
    return [
        kind
        for kind in all_kinds()
        if kind.keys.section and kind.keys.section.marks_kind and kind.keys.section.name == section
    ]
