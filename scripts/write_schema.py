"""Write workflow/schemas/config.schema.yaml from the models that check a config."""

from pathlib import Path

import yaml

from dpsaddle.experiments.registry import kinds
from dpsaddle.study.config.schema import config_schema
from dpsaddle.support.files import write_text

SCHEMA = Path(__file__).parents[1] / "workflow" / "schemas" / "config.schema.yaml"


def with_shared_keys(schema):
    """Kinds have most keys in common. As one object, YAML writes each of them once."""
    seen = {}
    for definition in schema["$defs"].values():
        for name, key in definition["properties"].items():
            definition["properties"][name] = seen.setdefault(repr(key), key)
    return schema


if __name__ == "__main__":
    schema = with_shared_keys(config_schema(kinds()))
    text = yaml.safe_dump(schema, sort_keys=False, default_flow_style=None, width=120)
    write_text(SCHEMA, f"# Written by scripts/write_schema.py.\n{text}")
