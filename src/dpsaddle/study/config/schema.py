"""The config's JSON schema, for editors and for Snakemake's catalogue. It is made from the models
that check a config, and says less than they do."""

from typing import Any

from dpsaddle.study.config.fields import SPELLINGS
from dpsaddle.study.config.loading import EARLIER_NAMES, Kinds
from dpsaddle.study.config.top_level import Study


def config_schema(kinds: Kinds) -> dict[str, Any]:
    definitions: dict[str, Any] = {}
    by_kind = []
    for name, kind in sorted(kinds.items()):
        own = _schema_of(kind)
        definitions |= own.pop("$defs", {}) | {name: own}
        own["additionalProperties"] = {"type": "null"}  # which cancels a key from a YAML merge
        is_default = name == kind.model_fields["kind"].default
        names = [name, *(old for old, new in EARLIER_NAMES.items() if new == name)]
        named = {
            "properties": {"kind": {"enum": names}},
            "required": [] if is_default else ["kind"],
        }
        by_kind.append({"if": named, "then": {"$ref": f"#/$defs/{name}"}})

    schema = _schema_of(Study)
    schema["properties"]["experiments"]["items"] = {
        "type": "object",
        "properties": {"kind": {"enum": sorted([*kinds, *EARLIER_NAMES])}},
        "if": {"required": ["cases"]},
        "then": {"properties": {"cases": {"type": "array", "items": {"type": "object"}}}},
        "else": {"allOf": by_kind},
    }
    standard = {"$schema": "https://json-schema.org/draft/2020-12/schema"}
    return standard | schema | {"$defs": definitions}


def _schema_of(model: Any) -> dict[str, Any]:
    schema = _without_titles(model.model_json_schema())
    for key, other in SPELLINGS.items():
        if key in schema["properties"]:
            schema["properties"][other] = schema["properties"][key]
    return schema


def _without_titles(item: Any) -> Any:
    """Drop the titles, which only repeat the keys."""
    if isinstance(item, dict):
        return {
            key: _without_titles(value)
            for key, value in item.items()
            if not (key == "title" and isinstance(value, str))
        }
    return [*map(_without_titles, item)] if isinstance(item, list) else item
