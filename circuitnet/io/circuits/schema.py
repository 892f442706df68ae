"""The JSON Schema of a circuit file, generated from the models."""

from typing import Any

from pydantic.json_schema import GenerateJsonSchema, models_json_schema

from circuitnet.model.element import ELEMENT_TYPES
from circuitnet.network.circuit import FORMAT_VERSION, SCHEMA_KEY, CircuitFile


class _Generator(GenerateJsonSchema):
    """Leaves out what would only crowd an editor's completions."""

    def field_title_should_be_set(self, schema: Any) -> bool:
        return False

    def model_schema(self, schema: Any) -> Any:
        """The keys have descriptions of their own, and the examples are in Python."""
        found = super().model_schema(schema)
        return found | {"description": found.get("description", "").partition("\n\nAttributes:")[0]}

    def nullable_schema(self, schema: Any) -> Any:
        return _or_null(self.generate_inner(schema["schema"]))

    def default_schema(self, schema: Any) -> Any:
        if schema.get("default") in (None, {}, ()):
            return self.generate_inner(schema["schema"])
        return super().default_schema(schema)

    def literal_schema(self, schema: Any) -> Any:
        return {"enum": list(schema["expected"])}

    def tagged_union_schema(self, schema: Any) -> Any:
        return _by_type({tag: self.generate_inner(choice) for tag, choice in schema["choices"].items()})


def circuit_schema() -> dict[str, Any]:
    """The schema, for the element types that come with the package."""
    types = {name: kind for name, kind in ELEMENT_TYPES.items() if kind.__module__.startswith("circuitnet.")}
    models: list[Any] = [(model, "validation") for model in (CircuitFile, *types.values())]
    references, schema = models_json_schema(models, schema_generator=_Generator)
    definitions = schema["$defs"]
    definitions["Element"] = _by_type({name: references[kind, "validation"] for name, kind in types.items()})
    top = definitions.pop("CircuitFile")
    top["properties"]["circuitnet"]["enum"] += [str(FORMAT_VERSION)]
    # The loader takes a key at the top with nothing under it as absent.
    top["properties"] = {key: _or_null(each) for key, each in top["properties"].items()}
    top["properties"][SCHEMA_KEY] = {"type": "string", "description": "Where an editor finds this schema."}
    return {
        "$schema": GenerateJsonSchema.schema_dialect,
        **top,
        "title": "circuitnet circuit",
        "$defs": dict(sorted(definitions.items())),
    }


def _or_null(schema: dict[str, Any]) -> dict[str, Any]:
    """The schema of a key that may also be left empty."""
    if "enum" in schema:
        return schema | {"enum": list(dict.fromkeys([*schema["enum"], None]))}
    if "type" in schema:
        kinds = [schema["type"]] if isinstance(schema["type"], str) else schema["type"]
        return schema | {"type": list(dict.fromkeys([*kinds, "null"]))}
    if "$ref" in schema or "anyOf" in schema:
        choices = schema.get("anyOf") or [{"$ref": schema["$ref"]}]
        rest = {key: value for key, value in schema.items() if key != "$ref"}
        return rest | {"anyOf": choices if {"type": "null"} in choices else [*choices, {"type": "null"}]}
    return schema


def _by_type(choices: dict[str, Any]) -> dict[str, Any]:
    """One of `choices`, by the key `type`. Unlike with `oneOf`, a validator reports on that one only."""
    about = {"description": "Which kind this is. It decides what the other keys are."}
    cases = [
        {"if": {"properties": {"type": {"const": tag, **about}}, "required": ["type"]}, "then": choices[tag]}
        for tag in sorted(choices)
    ]
    properties = {"type": {"enum": sorted(choices), **about}}
    return {"type": "object", "required": ["type"], "properties": properties, "allOf": cases}
