"""What a title, a comment or a tag states, such as `# z = 4` or `a = 0.094 fm`."""

import re
from functools import lru_cache

import numpy as np

from partongp.arrays import Array
from partongp.declarations.columns import Column
from partongp.declarations.registry import all_columns, all_kinds
from partongp.errors import InputError
from partongp.readers.headings import heading, plain, unit_named
from partongp.readers.selection import label_key

_STATEMENT = re.compile(
    r"(?<![\w/*.-])([a-z][\w/]*(?: ?\[[^]]*\])?) ?(?:=|:|,+) ?([+-]?\d+(?:[.]\d+)?)(?:\(\d+\))?"
    r"(?: ?(fm|gev|mev|a)\b)?"
    # A range, a list or a formula states no single value.
    r"(?![\d(*/a-z]|\.[\d.]| ?(?:-|\.\.|to |and \d|or \d|pi\b|[*/]|x ?\d)|[,:] ?\d| \d+ \d)"
)
_COORDINATE = re.compile(
    r"(?<![\w/*.-])([-|]?[a-z]\w*\|?) ?([\[(][^=:,]{1,12}[\])])? ?(?:=|:|,+|~|of) ?"
    r"(\()?([+-]?\d+(?:\.\d+)?(?:e[+-]?\d+)?) ?(\(?[gm]ev(?:/c)?\)?2?(?:/c2)?)?"
    r"(?![\d/a-z]|\.[\d.]| ?(?:- ?\d|\.\.|to \d|and \d|or \d|/)|, ?\d)"
)
_AT_A_SCALE = re.compile(
    r"(?:ms[ -]?bar|overline ?ms|scale|evolved to)[^\d=:]{0,16}?(?=\d[\d.]* ?gev)"
)
_AT = re.compile(r"\bat (?=\d[\d.]* ?gev)")
_NO_SCALE = re.compile(r"mass|m_?pi|moment(um|a)\b(?! frac)|boost|beam|energy|\bp[z_3]*\b")
_SHARES = re.compile(r"(?=.*(?:err|uncert|\bsys|\bstat))(?=.*(?:percent|per cent|in %|relative))")
_VECTOR = re.compile(r"(?<=[a-z_=:(\[ ])([+-]?\d+)[ _,]+([+-]?\d+)[ _,]+([+-]?\d+)(?![\d.])")
_SMALLEST_BARE = 0.5  # below it, a mu with no unit is more often a quark's mass in lattice units
REMARK_SHOWN = 100  # characters
_STATED = ("z", "p", "spacing_fm", "sites", "pion_mass_mev")

Statements = dict[str, tuple[float, str | None]]


def statements(remark: str) -> Statements:
    """By role, each value with its unit."""
    values_by_role: dict[str, set[tuple[float, str | None]]] = {}
    for name, value, unit in _STATEMENT.findall(along_one_axis(plain(remark[:500]))):
        named = heading(name)
        # An n in a remark counts configurations more often than momenta.
        if (
            named.role in _STATED
            and name not in ("n", "length")
            and not (named.role == "sites" and unit)
        ):
            values_by_role.setdefault(named.role, set()).add(
                (float(value), unit_named(unit) or named.unit)
            )
    return {role: values.pop() for role, values in values_by_role.items() if len(values) == 1}


def along_one_axis(text: str) -> str:
    """With each vector along one axis, as in p_0_0_2 or 'mom = 0 0 2', as its one component."""

    def component(vector: re.Match[str]) -> str:
        moving = [number for number in vector.groups() if int(number)]
        return vector[0] if len(moving) > 1 else next(iter(moving), "0")

    return _VECTOR.sub(component, text)


def has_oblique_vector(text: str) -> bool:
    """Whether a text holds three numbers in a row, of which several are not 0."""
    return bool(_VECTOR.search(along_one_axis(text)))


@lru_cache(maxsize=1024)
def _named_numbers(remark: str) -> list[tuple[str, str, float]]:
    """The name, the unit and the value of each statement such as 'Q**2 = 20 GeV**2'."""
    text = plain(remark[:500]).replace("**", "")
    if not _NO_SCALE.search(text):
        text = _AT.sub("scale = ", text)
    text = _AT_A_SCALE.sub(" scale = ", text)
    numbers = []
    for name, first_unit, bracket, value, unit in _COORDINATE.findall(text):
        is_squared = bracket and unit.endswith(")2")  # as in (2 GeV)^2
        number = float(value) ** 2 if is_squared else float(value)
        numbers.append((label_key(name), label_key(unit or first_unit), number))
    return numbers


def values_in(remark: str, column: Column) -> set[float]:
    """The values that a remark gives to a coordinate of some kind of data."""
    values = set()
    for name, unit, number in _named_numbers(remark):
        if name not in column.in_remarks or (unit and unit not in column.units):
            continue
        value = column.converted(name + unit, np.array([number]))
        if unit or _is_plausible(value, column):
            values.add(round(float(value[0]), 12))
    return values


def _is_plausible(value: Array, column: Column) -> bool:
    """For a number with no unit, whose letter may stand for something else."""
    try:
        column.require(value)
    except InputError:
        return False
    return not (column.unit and 0 < value[0] < _SMALLEST_BARE)


def speaks_of_relative_errors(remark: str) -> bool:
    """Whether a remark may say that errors are in percent, or are shares of the value."""
    return bool(_SHARES.match(plain(remark[:500])))


def is_telling(remark: str) -> bool:
    """Whether a remark may say what the values below it are."""
    text = plain(remark[:500])
    patterns = filter(None, (kind.reading.telling_remarks for kind in all_kinds()))
    if any(re.search(pattern, text) for pattern in patterns) or speaks_of_relative_errors(remark):
        return True
    return any(values_in(remark, column) for column in all_columns() if column.in_remarks)


def units_in(remark: str) -> dict[str, str]:
    """The units of z and p, from 'z in fm' or from a line that holds nothing but units."""
    text = plain(remark[:500])
    pairs = re.findall(r"\b(z|p[z3_]*) (?:is )?in (fm|gev|mev)\b(?!-)", text)
    words = re.findall(r"[^][()\s,;|#%\x1f-]+", text)
    if set(words) <= {"fm", "gev", "mev"} and len(words) == len({word == "fm" for word in words}):
        pairs = [("z" if word == "fm" else "p", word) for word in words]
    return {name[0]: str(unit_named(unit)) for name, unit in pairs}


def states_part(remark: str) -> bool:
    """Whether a remark is 'part: im' or the like, and no title that mentions a part."""
    return bool(re.search(r"\bpart ?[:=] ?(re|im)", plain(remark[:500])))
