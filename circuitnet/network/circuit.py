"""A whole circuit: the contents of a file, or an element within another circuit."""

from collections.abc import Iterable, Sequence
from typing import Annotated, Any, Literal, Self, SupportsFloat

from pydantic import AfterValidator, Field, model_validator

from circuitnet.elements import built_in  # noqa: F401 (importing a type registers it)
from circuitnet.elements.lumped.electrode import Electrode
from circuitnet.errors import CircuitError
from circuitnet.model.accepted import Also, FilePath, Listed, Named, Scalar, default
from circuitnet.model.base import FileReference, Model, Name, Text, fault, validated
from circuitnet.model.distributions import Distribution
from circuitnet.model.element import AnyElement, Element, register
from circuitnet.model.local_fields import FIELD_KEYS, BiasMap, FieldKey, ScaleMap
from circuitnet.model.materials import Material
from circuitnet.model.quantity import Quantity, Rule, Seed
from circuitnet.model.random_quantity import MayBeRandom
from circuitnet.model.scope import Scope
from circuitnet.network.field_direction import FieldDirection
from circuitnet.network.measurements import FieldLike, Measurement
from circuitnet.network.yaml_names import restore_names
from circuitnet.quantities.expressions import check_parameter_name
from circuitnet.readers.text.documents import Document, read_document

FORMAT_VERSION = 1
SCHEMA_KEY = "$schema"
"""It tells an editor where the JSON Schema is, and is no part of the circuit."""


def _parameter_name(name: str) -> str:
    check_parameter_name(name)
    return name


_Parameter = Annotated[Quantity, MayBeRandom(Rule(None, infinite=True))]
_ParameterName = Annotated[str, AfterValidator(_parameter_name)]


class Description(Model):
    """The keys that a file and an inline circuit share.

    Attributes:
        name: Any text, as a title. Default: none.
        parameters: Quantities by name, for use in any expression. They may use each other. One may be a
            distribution, which an ensemble draws from. Default: none.
        materials: Materials by name, for the elements to refer to. Default: none.
        elements: The elements by name. A name has no dot. Default: none.
        connections: The nets. Each is a list of terminals that an ideal wire joins, written
            `element.terminal` or as the name of an electrode. Other terminals are open. Default: none.
        measurements: The resistances to measure, by name. Default: none.
        field: The applied magnetic field for studies that are given no other, in tesla. It is one value, a
            list, or a range with `start`, `stop` and `points`. Default: none.
        field_direction: The direction of the applied field, as `[x, y, z]` or `{polar, azimuth}`. A film
            feels only its z part. Only the outermost circuit's counts. Default: +z.
        metadata: Anything of your own. It is kept when the circuit is saved. Default: none.
    """

    name: Scalar[Text | None] = default(None)
    parameters: Named[dict[_ParameterName, _Parameter]] = default({})
    materials: Named[dict[Text, Material]] = default({})
    elements: Named[dict[Name, AnyElement]] = default({})
    connections: Listed[tuple[Annotated[tuple[Text, ...], Field(min_length=1)], ...]] = default(())
    measurements: Named[dict[Text, Measurement]] = default({})
    field: Also[FieldLike | None, SupportsFloat | Iterable[Any]] = default(None)
    field_direction: Also[FieldDirection | None, Iterable[Any]] = default(None)
    metadata: Any = None


class CircuitFile(Description):
    """A network of conductors in a magnetic field.

    Attributes:
        circuitnet: The version of the file format. Default: 1.
    """

    circuitnet: Literal[1] = 1

    @model_validator(mode="before")
    @classmethod
    def _readable_version(cls, data: Any) -> Any:
        version = data.get("circuitnet", FORMAT_VERSION) if isinstance(data, dict) else FORMAT_VERSION
        if version == str(FORMAT_VERSION):  # from a program that quotes every number
            return data | {"circuitnet": FORMAT_VERSION}
        if version != FORMAT_VERSION or isinstance(version, bool):
            raise fault(
                f"the file has format version {version!r}, and this release reads version {FORMAT_VERSION}. "
                "Upgrade circuitnet, or correct the number.",
                "circuitnet",
            )
        return data


def read_circuit(data: bytes | str, name: str) -> tuple[CircuitFile, Document]:
    """A circuit file's contents, and the document that knows their lines."""
    document = read_document(data, name)
    return circuit_in(document), document


def circuit_in(document: Document) -> CircuitFile:
    """The circuit that a document holds. A key at the top with nothing under it counts as absent."""
    try:
        if not isinstance(document.data, dict):
            found = "is empty" if document.data is None else "is not a mapping of keys to values"
            raise CircuitError(f"the file {found}. A circuit has keys such as elements and measurements.")
        if "result" in document.data and "units" in document.data:
            raise CircuitError("the file holds a result, not a circuit. In Python, load_result() reads it.")
        restore_names(document)
        if isinstance(document.data.get(SCHEMA_KEY), str):
            del document.data[SCHEMA_KEY]
        for key in CircuitFile.model_fields:
            if document.data.get(key, "") is None:
                del document.data[key]
        return validated(CircuitFile, document.data)
    except CircuitError as error:
        raise document.locate(error) from None


@register
class Circuit(Description, Element):
    """A network used as an element. Its terminals are its electrodes, whose drives are then ignored.

    If it has no electrodes, its terminals are those of its elements, as in `sensor.plate.source`.
    Give it inline, where it sees the outer parameters and materials, or as a `file`.

    Attributes:
        type: `circuit`, the name of this kind of element. A file must give it.
        file: The path of a circuit file that gives the whole circuit, relative to this file. `parameters`
            then replaces some of its own. Default: none, for an inline circuit.
        seed: A whole number that gives each random element within other values. They depend on this seed, the
            element's name and its own seed. Default: none, which leaves their values as they are.
        field_scale: All within it are in the field `field_bias` plus this number times the applied one. If it
            holds only plates and lattices, this may be a map, as theirs may. Default: 1.
        field_bias: The field along +z when none is applied, in tesla, in the same forms. Default: 0.

    Example:
        >>> import circuitnet as cn
        >>> r, end = cn.Resistor(resistance=100), cn.Electrode()
        >>> parallel = cn.Circuit(
        ...     elements={"a": end, "b": end, "r1": r, "r2": r},
        ...     connections=[["a", "r1.a", "r2.a"], ["b", "r1.b", "r2.b"]],
        ... )
        >>> network = cn.Network(elements={"pair": parallel})
        >>> network.measure("R", current=["pair.a", "pair.b"])
        >>> cn.sweep(network, [0])["R"].resistance.round(6)
        array([50.])
    """

    type: Literal["circuit"] = "circuit"
    file: FilePath[FileReference | None] = default(None)
    seed: Scalar[Seed | None] = default(None)
    field_scale: FieldKey[ScaleMap | None] = default(None)
    field_bias: FieldKey[BiasMap | None] = default(None)

    @model_validator(mode="after")
    def _inline_or_file(self) -> Self:
        if self.file is None and not self.elements:
            raise CircuitError("a circuit needs 'elements', or a 'file' to read them from.")
        if self.field_direction is not None:
            raise fault(
                "belongs at the top of the file. To tilt a part, use 'field_scale'.", "field_direction"
            )
        for key in FIELD_KEYS:
            if isinstance(getattr(self, key), Distribution):
                raise fault(
                    "cannot be a distribution here. Give one to each element, or to a parameter.", key
                )
        for key in ("materials", "elements", "connections", "measurements"):
            if self.file is not None and getattr(self, key):
                raise fault("cannot stand beside 'file', which gives the whole circuit. Remove one.", key)
        return self

    def terminal_names(self, scope: Scope) -> Sequence[str]:
        elements = contents_of(self, scope)[0].elements
        return [name for name, element in elements.items() if isinstance(element, Electrode)]


def contents_of(circuit: Circuit, scope: Scope) -> tuple[Description, Document | None]:
    """What the circuit holds, inline or in its file, and the document that knows its lines."""
    if circuit.file is None:
        return circuit, scope.document
    data, name = scope.files.read(circuit.file), str(scope.files.locate(circuit.file))
    return scope.cache.recall(("circuit", name, data), lambda: read_circuit(data, name))
