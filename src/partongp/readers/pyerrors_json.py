"""pyerrors' json.gz, read and analysed by pyerrors itself.

Errors come from its Gamma method, so they include the autocorrelation; the covariance is
pyerrors.covariance, taken across all files at once.
"""

import gzip
import warnings
import zlib
from pathlib import Path
from typing import Any

import numpy as np

from partongp import limits
from partongp.arrays import finite
from partongp.data.description import File, Source
from partongp.errors import InputError, located
from partongp.readers.block import Block, is_imaginary, kinematics
from partongp.storage.text import require_file


def read_all(files: list[File], source: Source) -> list[Block]:
    """One block for all files."""
    try:
        import pyerrors
    except ImportError:
        raise InputError(
            f"{files[0].path}: this format needs pyerrors. Install it with 'pip install pyerrors'."
        ) from None
    observables, pieces = [], []
    for file in files:
        with located(file.path):
            found, defaults = _observables(pyerrors, Path(file.path))
            places = [f"observable {k + 1}" for k in range(len(found))]
            defaults = {key: v for key, v in defaults.items() if getattr(file, key) is None}
            pieces.append(kinematics(file, places, defaults | _tagged(found)))
            finite([each.value for each in found], "the value of observable ", 1)
            observables += found
            limits.require_samples(max(each.N for each in found), len(observables))
    with warnings.catch_warnings(record=True) as caught, located(files[0].path):
        warnings.simplefilter("always", RuntimeWarning)
        for each in observables:
            each.gamma_method(S=source.gamma_method_s)
        # pyerrors divides by the errors, so constants such as M(0) = 1 are kept out of it.
        noisy = [k for k, each in enumerate(observables) if each.dvalue != 0]
        cov = np.zeros((len(observables), len(observables)))
        if noisy:
            cov[np.ix_(noisy, noisy)] = pyerrors.covariance([observables[k] for k in noisy])
    keys = ("nu", "z", "p", "imaginary")
    joined: dict[str, Any] = {key: np.concatenate([piece[key] for piece in pieces]) for key in keys}
    block = Block(
        file=files[0].path,
        places=[place for piece in pieces for place in piece["places"]],
        mean=np.array([each.value for each in observables], dtype=float),
        cov=cov,
        count=min((observables[k].N for k in noisy), default=0),
        warnings=sorted({f"pyerrors: {each.message}" for each in caught}),
        **joined,
    )
    return [block]


def _observables(pyerrors: Any, path: Path) -> tuple[list[Any], dict[str, Any]]:
    """The file's observables in order. The index of a single Corr is the default z."""
    require_file(path)
    try:
        with gzip.open(path) if path.suffix == ".gz" else path.open("rb") as stream:
            text = stream.read(limits.FILE_BYTES + 1)
        limits.require(len(text), limits.FILE_BYTES, "or more bytes unpacked", "Split the file.")
        content = pyerrors.input.json.import_json_string(text.decode("utf-8-sig"), verbose=False)
    except InputError:
        raise
    except (OSError, EOFError, zlib.error, ValueError, KeyError, TypeError, AttributeError):
        raise InputError("is not in pyerrors' format. Write it with dump_to_json.") from None
    if isinstance(content, pyerrors.Corr) and content.N == 1:
        filled = [z for z in range(content.T) if content.content[z] is not None]
        return [content[z] for z in filled], {"z": filled}
    found = _flatten(content)
    if not all(isinstance(each, pyerrors.Obs) for each in found):
        raise InputError("must hold Obs, lists or arrays of Obs, or one Corr. Save them so.")
    return found, {}


def _flatten(content: Any) -> list[Any]:
    if isinstance(content, list | np.ndarray):
        return [each for item in content for each in _flatten(item)]
    return [content]


def _tagged(observables: list[Any]) -> dict[str, Any]:
    """The kinematics that every observable has in a tag such as {"z": 3, "p": 1, "part": "re"}."""
    tags = [each.tag if isinstance(each.tag, dict) else {} for each in observables]
    found = {
        key: [tag[key] for tag in tags]
        for key in ("nu", "z", "p", "part")
        if all(key in tag for tag in tags)
    }
    if "part" in found:
        found["imaginary"] = [is_imaginary(str(word)) for word in found.pop("part")]
    return found
