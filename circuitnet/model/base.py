"""What every part of the model shares: it is frozen, strict about keys, and fails with `CircuitError`."""

import inspect
import numbers
import re
import textwrap
from collections.abc import Callable, Iterator, Mapping
from typing import Annotated, Any, Self

import numpy as np
from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    ValidationError,
    WithJsonSchema,
    model_validator,
)

from circuitnet.errors import CircuitError, Path, Problem
from circuitnet.model.validation import explain

_KEYS_HEADING = "\nAttributes:\n"
_KEY_ENTRY = re.compile(r"^    (\w+): (.+(?:\n     .+)*)", re.MULTILINE)
_WRAPPER = textwrap.TextWrapper(106, subsequent_indent=" " * 8, break_on_hyphens=False)


class Model(BaseModel):
    """A frozen pydantic model in which an unknown key is an error.

    Describe each key once, in the `Attributes` section of the class's docstring. From there the text reaches
    the field's `description`, the JSON Schema, and the docstrings of subclasses that have such a section.
    """

    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)

    def __init__(self, /, **fields: Any) -> None:
        try:
            self.__pydantic_validator__.validate_python(fields, self_instance=self)
        except ValidationError as error:
            raise explain(error) from None

    # Keeps pydantic from routing nested models through this slower constructor.
    __init__.__pydantic_base_init__ = True  # type: ignore[attr-defined]

    @classmethod
    def __pydantic_init_subclass__(cls, **options: Any) -> None:
        super().__pydantic_init_subclass__(**options)
        _describe_keys(cls)
        _shorten_signature(cls)

    @classmethod
    def __pydantic_on_complete__(cls) -> None:
        super().__pydantic_on_complete__()
        _shorten_signature(cls)  # pydantic writes its own again when the model is first used

    @model_validator(mode="wrap")
    @classmethod
    def _explained(cls, data: Any, validate: Callable[[Any], Any]) -> Any:
        try:
            return validate(data)
        except ValidationError as error:
            raise explain(error, data, list(cls.model_fields)) from None

    def model_copy(self, *, update: Mapping[str, Any] | None = None, deep: bool = False) -> Self:
        """A copy in which some keys have other values. Unlike pydantic's own method, this checks them.

        Args:
            update: the new values by key, in any form that the constructor takes. Default: none.
            deep: whether to copy the nested values too. Default: False.

        Returns:
            The new model. This one is unchanged.

        Example:
            >>> import circuitnet as cn
            >>> cn.Circle(radius=1).model_copy(update={"radius": "2 um"})
            Circle(radius='2 um')
        """
        twin = super().model_copy(deep=deep)
        given = {key: getattr(twin, key) for key in twin.model_fields_set}
        return validated(type(self), {**given, **update}) if update else twin

    def __repr_args__(self) -> list[tuple[str, Any]]:
        return [(key, _brief(value)) for key, value in self.__dict__.items() if key in self.model_fields_set]


def _describe_keys(model: type[Model]) -> None:
    """Give the fields their descriptions from the docstring, and add the inherited ones to the docstring."""
    summary, heading, rest = inspect.cleandoc(model.__doc__ or "").partition(_KEYS_HEADING)
    if not heading:
        return
    own, inherited = dict(_KEY_ENTRY.findall(rest.partition("\n\n")[0])), ""
    for key, field in model.model_fields.items():
        if key in own:
            field.description = " ".join(own[key].split())
        elif field.description:
            inherited += _WRAPPER.fill(f"    {key}: {field.description}") + "\n"
    model.__doc__ = summary + heading + inherited + rest


def _shorten_signature(model: type[Model]) -> None:
    """Show `help()` only the keys and their defaults, since their annotations would fill the screen."""
    if model.__module__.startswith("circuitnet."):
        keys = []
        for key, field in model.model_fields.items():
            default = inspect.Parameter.empty if field.is_required() else field.default
            keys.append(inspect.Parameter(key, inspect.Parameter.KEYWORD_ONLY, default=default))
        model.__signature__ = inspect.Signature(keys)


class _Summary(str):
    __repr__ = str.__str__


def _brief(value: Any) -> Any:
    """A long list, such as the points of a polygon, would fill the screen."""
    is_long = isinstance(value, tuple | dict) and len(value) > 16
    return _Summary(f"<{len(value):,} entries>") if is_long else value


def unchecked_copy(model: Any, **fields: Any) -> Any:
    """A quick `model_copy`, for fields that are known to be valid."""
    return BaseModel.model_copy(model, update=fields)


def validated(model: Any, data: Any) -> Any:
    """An instance of `model` from `data`, or a `CircuitError`."""
    try:
        return model.model_validate(data)
    except ValidationError as error:
        raise explain(error) from None


def fault(message: str, *path: str | int) -> CircuitError:
    """An error about the value at `path`."""
    return CircuitError(Problem(message, path))


def as_text(value: Any) -> Any:
    """A number as text, since names such as 1 or 2.5 arrive as numbers. Other values are left alone."""
    return str(value) if type(value) is not str and isinstance(value, numbers.Real) else value


def check_name(name: str) -> str:
    """Refuse a name that `element.terminal` could not refer to."""
    if not name or "." in name or not name.isprintable() or name != name.strip():
        raise CircuitError(
            f"{name!r} cannot be a name. Use printable text with no dot, and no space at either end."
        )
    return name


_TEXT = WithJsonSchema({"type": ["string", "number"]})
Text = Annotated[str, BeforeValidator(as_text), _TEXT]
Name = Annotated[str, BeforeValidator(as_text), AfterValidator(check_name), _TEXT]


class FileName(str):
    """A path to a file, relative to the circuit file that holds it."""

    __slots__ = ()


FileReference = Annotated[
    str,
    BeforeValidator(lambda path: path.__fspath__() if hasattr(path, "__fspath__") else path),
    AfterValidator(FileName),
]


def written_texts(value: Any, path: Path = ()) -> Iterator[tuple[Path, Any]]:
    """Every quantity, material name and file name that a model holds as text, with its path.

    Each of these is a subclass of `str`, which tells it from ordinary text.
    """
    if isinstance(value, Model):
        items: Any = value.__dict__.items()
    else:
        items = value.items() if isinstance(value, dict) else enumerate(value)
    for key, item in items:
        if item is None or type(item) in (float, int, str):
            continue
        if isinstance(item, str):
            yield (*path, key), item
        elif isinstance(item, dict | tuple | list | Model):
            yield from written_texts(item, (*path, key))


def plain(value: Any, relink: Callable[[str], str] = str) -> Any:
    """A model as the dicts, lists and scalars of a file, with only the keys that were given.

    `relink` rewrites each reference to another file.
    """
    value = getattr(value, "stands_for", value) if isinstance(value, str) else value  # a distribution
    if isinstance(value, Model):
        given = value.model_fields_set | {"type"}
        value = {key: item for key, item in value.__dict__.items() if key in given and item is not None}
    if isinstance(value, Mapping):
        return {str(key): plain(item, relink) for key, item in value.items()}
    if isinstance(value, tuple | list):
        return [plain(item, relink) for item in value]
    if isinstance(value, str):
        return relink(value) if isinstance(value, FileName) else str(value)
    return np.asarray(value).tolist() if hasattr(value, "__array__") else value


def with_files_relinked(model: Model, relink: Callable[[str], str]) -> Any:
    """The model itself if it refers to no file, and otherwise `plain(model, relink)`."""
    has_files = any(isinstance(text, FileName) for _, text in written_texts(model))
    return plain(model, relink) if has_files else model
