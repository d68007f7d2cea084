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
    found: dict[str, set[tuple[float, str | None]]] = {}
    for name, value, unit in _STATEMENT.findall(plain(remark[:500])):
        named = heading(name)
        # An n in a remark counts configurations more often than momenta.
        if (
            named.role in _STATED
            and name not in ("n", "length")
            and not (named.role == "sites" and unit)
        ):
            found.setdefault(named.role, set()).add((float(value), unit_named(unit) or named.unit))
    return {role: values.pop() for role, values in found.items() if len(values) == 1}
