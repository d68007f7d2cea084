"""What a title, a comment or a tag states, such as `# z = 4` or `a = 0.094 fm`."""

import re

from partongp.readers.headings import heading, plain, unit_named

_STATEMENT = re.compile(
    r"(?<![\w/*.-])([a-z][\w/]*(?: ?\[[^]]*\])?) ?(?:=|:|,+) ?([+-]?\d+(?:[.]\d+)?)(?:\(\d+\))?"
    r"(?: ?(fm|gev|mev|a)\b)?"
    # A range, a list or a formula states no single value.
    r"(?![\d(*/a-z]|\.[\d.]| ?(?:-|\.\.|to |and \d|or \d|pi\b|[*/]|x ?\d)|[,:] ?\d)"
)
_STATED = ("z", "p", "spacing_fm", "sites", "pion_mass_mev")

Statements = dict[str, tuple[float, str | None]]


def statements(remark: str) -> Statements:
    """By role, each value with its unit."""
    values_by_role: dict[str, set[tuple[float, str | None]]] = {}
    for name, value, unit in _STATEMENT.findall(plain(remark[:500])):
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
