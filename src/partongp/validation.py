"""The base of all settings: frozen, closed to unknown keys, with errors that name the key."""

import difflib
import typing
from collections.abc import Mapping
from functools import cache, lru_cache
from typing import Annotated, Any, Literal, Self

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError, model_validator
from pydantic_core import ErrorDetails

from partongp.errors import InputError

_PLAIN = {str, int, float}


def _number(value: Any) -> Any:
    # YAML reads `yes` and `on` as True, which pydantic would take for 1.
    if isinstance(value, bool):
        raise ValueError("must be a number, not true or false")
    return value


Real = Annotated[float, BeforeValidator(_number)]
Integer = Annotated[int, BeforeValidator(_number)]
Positive = Annotated[Real, Field(gt=0, le=1e100)]
NonNegative = Annotated[Real, Field(ge=0, le=1e100)]
# Snakemake's --config gives numbers as text.
Sign = Annotated[Literal[1, -1], BeforeValidator(lambda v: {"1": 1, "-1": -1}.get(str(v), v))]


class Model(BaseModel):
    """A group of validated settings."""

    # Building validators on first use keeps them out of the start-up of every job.
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)

    @model_validator(mode="before")
    @classmethod
    def _any_letter_case(cls, values: Any) -> Any:
        if not isinstance(values, dict) or not (words := _fixed_words(cls)):
            return values
        own = {k: v for k, v in values.items() if isinstance(v, str) and k in words}
        return values | {k: words[k].get(v.strip().lower(), v) for k, v in own.items()}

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


@lru_cache(maxsize=64, typed=True)
def _remembered(model: type[Model], keys: tuple[str, ...], *values: object) -> Model:
    """A loop of fits asks for the same settings each time."""
    return model.model_validate(dict(zip(keys, values, strict=True)))


@cache
def _fixed_words(model: type[BaseModel]) -> dict[str, dict[str, str]]:
    """For each key that takes one of a few words: those words, by their lower case."""

    def words(kind: Any) -> list[str]:
        own = typing.get_args(kind)
        if typing.get_origin(kind) is Literal:
            return [word for word in own if isinstance(word, str)]
        return [word for inner in own for word in words(inner)]

    found = {key: words(field.annotation) for key, field in model.model_fields.items()}
    return {key: {word.lower(): word for word in own} for key, own in found.items() if own}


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
    names = [step for step in path if isinstance(step, str)]
    if not names:
        return list(kind.model_fields)
    field = kind.model_fields.get(names[0])
    return _keys_at(field.annotation, tuple(names[1:])) if field else []


def _explain(problem: ErrorDetails, model: type[BaseModel]) -> str:
    path = problem["loc"]
    key = "".join(f"[{step}]" if isinstance(step, int) else f".{step}" for step in path).lstrip(".")
    if problem["type"] == "extra_forbidden":
        known = _keys_at(model, path[:-1])
        word = str(path[-1]).lower()
        close = difflib.get_close_matches(word, known, n=2, cutoff=0.7)
        close = close or difflib.get_close_matches(word, known, n=3, cutoff=0)
        mend = f"Did you mean {' or '.join(map(repr, close))}?"
        return f"unknown key '{key}'. {mend}"
    if problem["type"] == "missing":
        return f"the key '{key}' is missing. Add it."
    reason = problem["msg"].removeprefix("Value error, ").replace("Input should", "should")
    reason = reason.replace("valid tuple", "list, in square brackets").rstrip(".")
    if problem["type"] == "model_type":
        reason = "should hold lines of the form 'key: value'"
    given = problem["input"]
    shown = "" if isinstance(given, dict | list | tuple) else f" (got {given!r:.60})"
    return f"{key}: {reason}{shown}." if key else f"{reason}{shown}."
