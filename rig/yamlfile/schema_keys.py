"""Finds the keys that a model allows, to suggest one for a mistyped key."""

from typing import Any

from rig.yamlfile.loader import Location


def keys_at(root: dict[str, Any], location: Location) -> list[str]:
    """The keys that a JSON Schema allows at one of pydantic's error locations."""

    def choices(schema: dict[str, Any]) -> list[dict[str, Any]]:
        if "$ref" in schema:
            return choices(root["$defs"][schema["$ref"].rpartition("/")[2]])
        options = [] if "discriminator" in schema else schema.get("anyOf", []) + schema.get("oneOf", [])
        return [choice for option in options for choice in choices(option)] or [schema]

    def child(schema: dict[str, Any], step: str | int) -> Any:
        if "discriminator" in schema:
            return {"$ref": schema["discriminator"]["mapping"][step]}
        named = schema.get("properties", {}).get(step)
        patterned = next(iter(schema.get("patternProperties", {}).values()), None)
        return named or schema.get("items") or patterned or schema.get("additionalProperties")

    schemas = choices(root)
    for step in location:
        if isinstance(step, str) and any("items" in schema for schema in schemas):
            continue  # The name of a union's branch, where an index is due.
        children = [found for schema in schemas if isinstance(found := child(schema, step), dict)]
        schemas = [choice for found in children for choice in choices(found)] or schemas
    return [key for schema in schemas for key in schema.get("properties", {})]
