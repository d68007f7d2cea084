"""The options that say how to read data, and the keys of a description that they stand for."""

from pathlib import Path
from typing import Annotated, Any, Literal

from typer import Argument, Option

from partongp.errors import InputError

DataPath = Annotated[Path, Argument(help="A data file, or an ensemble's folder.", readable=False)]
PartOption = Annotated[
    Literal["re", "im"] | None,
    Option(help="The part (default: re, if there is one). It also names the part of a bare file."),
]
ResamplingOption = Annotated[
    Literal["jackknife", "bootstrap", "replica", "raw"] | None,
    Option(help="The kind of samples in the file. It is never guessed."),
]
FormatOption = Annotated[
    str | None, Option("--format", help="Such as matrix; by default the file decides.")
]
OriginOption = Annotated[
    Literal["real", "digitised", "synthetic"] | None,
    Option(help="Marks the results (default: real)."),
]
BinOption = Annotated[int | None, Option(help="Average this many consecutive raw samples.")]
NormalizationOption = Annotated[float | None, Option(help="The exact Re M(0), if there is one.")]
SitesOption = Annotated[
    int | None, Option(help="Gives nu = 2 pi p z / sites if the file has none.")
]
SpacingOption = Annotated[float | None, Option(help="The lattice spacing in fm.")]
ReduceOption = Annotated[bool, Option("--reduce", help="Form the double ratio of bare data.")]
CovarianceOption = Annotated[
    Path | None, Option(help="A file with the table's covariance or correlation matrix.")
]
ColumnsOption = Annotated[
    str | None,
    Option(help="In order, as z,p,mean,error; or by name or number, as nu=lam,mean=3."),
]
SetOption = Annotated[
    list[str] | None,
    Option("--set", help="Any key of ensemble.yaml, as units.p=GeV; may be repeated."),
]

_KEYS = ("resampling", "bin_size", "normalization", "sites", "spacing_fm", "covariance", "origin")


def described(options: dict[str, Any]) -> dict[str, Any]:
    """The keywords of `partongp.read` for the options of a command."""
    from partongp.ensembles.description import FILE_NAME
    from partongp.validation import merged

    keys = {key: options[key] for key in _KEYS} | {"format": options["file_format"]}
    keys["reduce"] = options["reduce"] or None
    path = Path(options["path"])
    if not path.is_dir() and path.name != FILE_NAME:
        keys["part"] = options["part"]
    if options["columns"]:
        keys["columns"] = _columns(options["columns"])
    for word in options["keys"] or ():
        keys = merged(keys, _set_option(word))
    if options.get("operator") and "matching" in keys:
        keys = merged(keys, {"matching": {"operator": options["operator"]}})
    return keys


def _set_option(word: str) -> dict[str, Any]:
    """From units.p=GeV, the nested keys of a description."""
    from partongp.settings import Settings
    from partongp.storage.yaml_files import parse_yaml

    name, equals, text = word.partition("=")
    if not equals:
        raise InputError(f"--set {word}: write KEY=VALUE, such as --set units.p=GeV.")
    steps = name.strip().split(".")
    if steps[0] in Settings.model_fields:
        steps.insert(0, "reconstruction")
    try:
        value = parse_yaml(f"value: {text}")["value"]
    except InputError:
        value = text  # such as a template that starts with a brace
    for step in reversed(steps[1:]):
        value = {step: value}
    return {steps[0]: value}


def _columns(text: str) -> dict[str, int | str]:
    columns: dict[str, int | str] = {}
    for at, word in enumerate(text.split(","), 1):
        role, _, name = map(str.strip, word.partition("=" if "=" in word else ":"))
        if role not in ("", "-", "_"):
            columns[role] = int(name) if name.isdecimal() else name or at
    return columns
