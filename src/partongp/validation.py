"""The base of all settings: frozen, closed to unknown keys, with errors that name the key."""

import difflib
import typing
from collections.abc import Iterable, Mapping
from functools import cache, lru_cache
from typing import Annotated, Any, Literal, Self, TypeAlias, TypeVar

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ValidationError,
    create_model,
    model_validator,
)
from pydantic_core import ErrorDetails

from partongp.errors import InputError

_PLAIN = {str, int, float}


def _number(value: Any) -> Any:
    # YAML reads `yes` and `on` as True, which pydantic would take for 1.
    if isinstance(value, bool):
        raise ValueError("must be a number, not true or false")
    return value


def _as_list(value: Any) -> Any:
    return value if isinstance(value, Iterable) and not isinstance(value, str) else [value]


Real = Annotated[float, BeforeValidator(_number)]
Integer = Annotated[int, BeforeValidator(_number)]
Positive = Annotated[Real, Field(gt=0, le=1e100)]
NonNegative = Annotated[Real, Field(ge=0, le=1e100)]
Text = Annotated[str, Field(coerce_numbers_to_str=True)]
_Item = TypeVar("_Item")
# One item may stand for the list of it.
Listed: TypeAlias = Annotated[tuple[_Item, ...], BeforeValidator(_as_list)]
# Snakemake's --config gives numbers as text.
Sign = Annotated[Literal[1, -1], BeforeValidator(lambda v: {"1": 1, "-1": -1}.get(str(v), v))]


class Model(BaseModel):
    """A group of validated settings."""

    # Building validators on first use keeps them out of the start-up of every job.
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)

    @model_validator(mode="before")
    @classmethod
    def _any_letter_case(cls, values: Any) -> Any:
        fixed_words = _fixed_words(cls)
        if not isinstance(values, dict) or not fixed_words:
            return values
        respelt = dict(values)
        for key, value in values.items():
            if isinstance(value, str) and key in fixed_words:
                respelt[key] = fixed_words[key].get(value.strip().lower(), value)
        return respelt

    @classmethod
    def parse(cls, values: object) -> Self:
        """Validate a mapping, or raise an InputError that names each bad key."""
        try:
            if isinstance(values, dict) and _PLAIN.issuperset(map(type, values.values())):
                return _remembered(cls, tuple(values), *values.values())  # type: ignore[return-value]
            return cls.model_validate(values)
        except ValidationError as error:
            problems = [_explain(problem, cls) for problem in _causes(error.errors())]
            raise InputError(" ".join(problems[:5])) from None

    def updated(self, changes: Mapping[str, Any]) -> Self:
        """A validated copy with some values replaced."""
        return self.parse({**dict(self), **changes}) if changes else self


class OpenModel(Model):
    """A group with further keys that the kinds of data declare. A stated one is an attribute."""

    model_config = ConfigDict(extra="allow")

    @classmethod
    def further_keys(cls) -> Mapping[str, Any]:
        """The type of each, by its name."""
        raise NotImplementedError

    @model_validator(mode="before")
    @classmethod
    def _check_further_keys(cls, values: Any) -> Any:
        if not isinstance(values, dict):
            return values
        fixed = {key: value for key, value in values.items() if key in cls.model_fields}
        further = {}
        for key in [key for key in values if key not in fixed]:
            lower_case = str(key).lower()  # for Q2_min
            further[lower_case if lower_case in cls.further_keys() else key] = values[key]
        checked = _model_of_further_keys(cls).model_validate(further)
        return fixed | {key: value for key, value in checked if value is not None}

    def further_values(self) -> dict[str, Any]:
        """The further keys that are stated."""
        return dict(self.model_extra or {})


@cache
def _model_of_further_keys(model: type[OpenModel]) -> type[Model]:
    fields: dict[str, Any] = {
        key: (hint | None, None) for key, hint in model.further_keys().items()
    }
    return create_model(f"{model.__name__}Further", __base__=Model, **fields)


def build_validators(model: type[Model] = Model) -> None:
    """Those of all groups that are known by now, for a process from which many jobs will fork."""
    for group in model.__subclasses__():
        group.model_rebuild()
        if issubclass(group, OpenModel) and group is not OpenModel:
            _model_of_further_keys(group).model_rebuild()
        build_validators(group)


def suggestion(word: str, known: Iterable[str]) -> str:
    """For a key that is not known: the closest that are."""
    names = list(known)
    close = difflib.get_close_matches(word.lower(), names, n=2, cutoff=0.7)
    close = close or difflib.get_close_matches(word.lower(), names, n=3, cutoff=0)
    return f"Did you mean {' or '.join(map(repr, close))}?"


@lru_cache(maxsize=64, typed=True)
def _remembered(model: type[Model], keys: tuple[str, ...], *values: object) -> Model:
    """A loop of fits asks for the same settings each time."""
    return model.model_validate(dict(zip(keys, values, strict=True)))


@cache
def _fixed_words(model: type[BaseModel]) -> dict[str, dict[str, str]]:
    """For each key that takes one of a few words: those words, by their lower case."""
    spellings = {}
    for key, field in model.model_fields.items():
        if words := _words_allowed_by(field.annotation):
            spellings[key] = {word.lower(): word for word in words}
    return spellings


def _words_allowed_by(hint: Any) -> list[str]:
    arguments = typing.get_args(hint)
    if typing.get_origin(hint) is Literal:
        return [word for word in arguments if isinstance(word, str)]
    return [word for inner in arguments for word in _words_allowed_by(inner)]


def merged(base: Any, top: Any) -> Any:
    """`top` over `base`, key by key at every depth."""
    if not (isinstance(base, Mapping) and isinstance(top, Mapping)):
        return top
    return {**base, **{key: merged(base.get(key), value) for key, value in top.items()}}


def _causes(problems: list[ErrorDetails]) -> list[ErrorDetails]:
    """Drop "too short" for a list that is short only because its items were refused."""
    places = [problem["loc"] for problem in problems]
    return [
        problem
        for problem, at in zip(problems, places, strict=True)
        if not any(len(other) > len(at) and other[: len(at)] == at for other in places)
    ]


def _keys_at(kind: Any, path: tuple[int | str, ...]) -> list[str]:
    """The keys that the model at `path` below `kind` accepts."""
    if not (isinstance(kind, type) and issubclass(kind, BaseModel)):
        return [key for inner in typing.get_args(kind) for key in _keys_at(inner, path)]
    hints = {key: field.annotation for key, field in kind.model_fields.items()}
    if issubclass(kind, OpenModel):
        hints |= kind.further_keys()
    names = [step for step in path if isinstance(step, str)]
    if not names:
        return list(hints)
    return _keys_at(hints[names[0]], tuple(names[1:])) if names[0] in hints else []


def _explain(problem: ErrorDetails, model: type[BaseModel]) -> str:
    path = problem["loc"]
    key = "".join(f"[{step}]" if isinstance(step, int) else f".{step}" for step in path).lstrip(".")
    if problem["type"] == "extra_forbidden":
        return f"unknown key '{key}'. {suggestion(str(path[-1]), _keys_at(model, path[:-1]))}"
    if problem["type"] == "missing":
        return f"the key '{key}' is missing. Add it."
    reason = problem["msg"].removeprefix("Value error, ").replace("Input should", "should")
    reason = reason.replace("valid tuple", "list, in square brackets").rstrip(".")
    if problem["type"] == "model_type":
        reason = "should hold lines of the form 'key: value'"
    given = problem["input"]
    shown = "" if isinstance(given, dict | list | tuple) else f" (got {given!r:.60})"
    return f"{key}: {reason}{shown}." if key else f"{reason}{shown}."
