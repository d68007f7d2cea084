"""YAML that people write: plain data only, with no key lost and no alias bomb."""

from pathlib import Path
from typing import Any

import yaml

from partongp import limits
from partongp.errors import InputError
from partongp.storage.text import read_text

_MOST_NODES = 100_000


def read_yaml(path: Path) -> dict[str, Any]:
    """The mapping in a YAML file; an empty file gives an empty one."""
    return parse_yaml(read_text(path, limits.DESCRIPTION_BYTES))


def parse_yaml(text: str) -> dict[str, Any]:
    """The mapping in a text."""
    try:
        loader = yaml.SafeLoader(text)
        root = loader.get_single_node()
        if root is None:
            return {}
        _inspect(root)
        values = loader.construct_document(root)
    except yaml.MarkedYAMLError as error:
        place = f"line {error.problem_mark.line + 1}: " if error.problem_mark else ""
        raise InputError(
            f"{place}{error.problem}. Write 'key: value' lines, indent with spaces, and put text "
            "with special characters in quotes."
        ) from None
    except (yaml.YAMLError, RecursionError, ValueError) as error:
        raise InputError(f"is not valid YAML ({error!s:.100}). Correct it.") from None
    if not isinstance(values, dict):
        raise InputError("must hold lines of the form 'key: value'.")
    return values


def _inspect(root: yaml.Node) -> None:
    waiting = [root]
    seen = 1
    while waiting:
        node = waiting.pop()
        children = node.value if isinstance(node, yaml.SequenceNode) else []
        if isinstance(node, yaml.MappingNode):
            names = set()
            for key, value in node.value:
                if isinstance(key, yaml.ScalarNode):
                    if key.value in names:
                        line = key.start_mark.line + 1
                        raise InputError(f"line {line}: '{key.value}' is given twice. Keep one.")
                    names.add(key.value)
                children += [key, value]
        seen += len(children)
        limits.require(seen, _MOST_NODES, "entries or more with aliases expanded", "Shorten it.")
        waiting += children
