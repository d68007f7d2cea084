"""Markdown tables, for the summary of a CI job."""

import re
from collections.abc import Mapping, Sequence


def markdown_table(rows: Sequence[Mapping[str, str]], columns: Sequence[str]) -> str:
    """A table in which each cell shows as the text that it is."""

    def line(cells: Sequence[str]) -> str:
        plain = (re.sub(r"([\\`*_\[\]<>|&$~])", r"\\\1", " ".join(cell.split())) for cell in cells)
        return f"| {' | '.join(plain)} |\n"

    body = "".join(line([row[name] for name in columns]) for row in rows)
    return line(columns) + "|---" * len(columns) + "|\n" + body
