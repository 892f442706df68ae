"""Every key explains itself: in its field, in `help()` and in the JSON Schema."""

import inspect
import json
import pydoc
import subprocess
import sys
from pathlib import Path

import pydantic
import pytest

import circuitnet as cn
from circuitnet.model.base import Model

SCHEMA = json.loads((Path(__file__).parents[2] / "schemas" / "circuit.schema.json").read_bytes())
PUBLIC = [
    kind for name in cn.__all__ if isinstance(kind := getattr(cn, name), type) and issubclass(kind, Model)
]


def models_under(base):
    """The package's models. A private one holds the arguments of a function, which describes them itself."""
    for kind in base.__subclasses__():
        if kind.__module__.startswith("circuitnet.") and not kind.__name__.startswith("_"):
            yield kind
            yield from models_under(kind)


def mappings_in(value):
    if isinstance(value, dict):
        yield value
    if isinstance(value, dict | list):
        for item in value.values() if isinstance(value, dict) else value:
            yield from mappings_in(item)


@pytest.mark.parametrize("model", dict.fromkeys(models_under(Model)), ids=lambda model: model.__name__)
def test_every_field_has_a_description(model):
    model.model_rebuild()  # which makes the fields of a recursive model anew
    assert [key for key, field in model.model_fields.items() if not field.description] == []


def test_every_property_in_the_schema_has_a_description():
    properties = [item for each in mappings_in(SCHEMA) for item in each.get("properties", {}).items()]
    assert len(properties) > 100
    assert [key for key, value in properties if not value.get("description")] == []


def test_the_schema_has_the_summary_of_a_model_without_its_sections():
    assert SCHEMA["$defs"]["Circle"]["description"] == "A filled circle."
    assert ">>>" not in json.dumps(SCHEMA)
    assert "Attributes:" not in json.dumps(SCHEMA)


@pytest.mark.parametrize("model", PUBLIC, ids=lambda model: model.__name__)
def test_help_opens_with_the_keys_and_an_example(model):
    model.model_rebuild()  # as at its first use, when pydantic writes its own signature
    opening = pydoc.plain(pydoc.render_doc(model)).partition("Method resolution order")[0]
    keys = opening.partition("Attributes:")[2].partition("Example:")[0]
    assert [key for key in model.model_fields if f" |      {key}: " not in keys] == []
    assert ">>> " in opening
    assert "Annotated" not in opening
    assert list(inspect.signature(model).parameters) == list(model.model_fields)


def test_the_signature_shows_the_defaults():
    assert str(inspect.signature(cn.Circle)) == "(*, type='circle', center=(0, 0), radius)"


def test_a_users_element_may_describe_its_keys():
    class Heated(cn.Resistor):
        """A resistor that warms up.

        Attributes:
            temperature: In kelvin.
                Default: 300.

        Note:
            cooling: is not described here.
        """

        temperature: float = 300
        cooling: float = pydantic.Field(0, description="In watts.")

    described = {key: field.description for key, field in Heated.model_fields.items()}
    assert described["temperature"] == "In kelvin. Default: 300."
    assert described["cooling"] == "In watts."
    assert f"resistance: {cn.Resistor.model_fields['resistance'].description}" in Heated.__doc__


def test_a_users_element_need_not_describe_its_keys():
    class Bare(cn.Element):
        type: str = "bare"
        size: cn.AnyQuantity = 1

    assert Bare(size="2 um").size == "2 um"
    assert (Bare.__doc__, Bare.model_fields["size"].description) == (None, None)


def test_models_work_without_docstrings():
    program = (
        "import circuitnet as cn; print(cn.Union(of=[cn.Circle(radius=1)]), cn.example('hall_bar').name)"
    )
    done = subprocess.run([sys.executable, "-OO", "-B", "-c", program], capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")


def test_circuits_do_not_share_their_empty_defaults():
    first, second = cn.Circuit(file="a.yaml"), cn.Circuit(file="b.yaml")
    assert first.parameters is not second.parameters
