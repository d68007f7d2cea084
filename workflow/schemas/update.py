"""Write config.schema.json, for editors, from the model that validates config.yaml."""

import json
from pathlib import Path

from partongp.config import Config

SCHEMA = Path(__file__).with_name("config.schema.json")


def schema() -> str:
    """The JSON schema of config.yaml, as text."""
    text = json.dumps(Config.model_json_schema(), indent=1) + "\n"
    # Behind a validator of ours, pydantic leaves the limits under its own names.
    names = {"ge": "minimum", "le": "maximum", "gt": "exclusiveMinimum", "lt": "exclusiveMaximum"}
    for short, name in names.items():
        text = text.replace(f'"{short}":', f'"{name}":')
    return text


if __name__ == "__main__":
    SCHEMA.write_text(schema())
