"""Which results differ between two folders, in units of their bands."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from partongp.ansatz.fit import AnsatzFit
from partongp.arrays import Array, errors_of
from partongp.data.measurements import Measurements
from partongp.errors import InputError
from partongp.results.distribution import LANDMARKS, Distribution
from partongp.results.fit import Fit
from partongp.results.posterior import Posterior
from partongp.storage.results import Result, load
from partongp.storage.tables import read_csv, write_csv

_RESOLUTION_BAND = 0.01  # one step of the paper's grid


@dataclass(frozen=True)
class Banded:
    """Numbers, and the band by which a change in each is judged."""

    values: Array
    band: Array


@dataclass(frozen=True)
class Difference:
    """The largest change in a result; `bands` is infinite where it is not a matter of degree."""

    result: str
    bands: float
    what: str


def _banded(values: object, band: object) -> Banded:
    return Banded(np.array(values, dtype=float).ravel(), np.array(band, dtype=float).ravel())


def _of_result(result: Result) -> Iterator[tuple[str, Banded]]:
    if isinstance(result, Distribution):
        yield "x", _banded(result.x, result.x)
        yield "mean", _banded(result.mean, result.std)
        yield "std", _banded(result.std, result.std)
        yield "covariance", _banded(result.cov, 2 * np.outer(result.std, result.std))
    if isinstance(result, Fit):
        for place, band in result.landmarks().items():
            yield f"mean {place}", _banded(band.mean, band.std)
            yield f"std {place}", _banded(band.std, band.std)
        if isinstance(result, Posterior):
            yield "sigma", _banded(result.sigma, result.sigma)
    elif isinstance(result, AnsatzFit):
        for x, values in zip(LANDMARKS, result.at(LANDMARKS).T, strict=True):
            yield f"mean at {x}", _banded(values.mean(), values.std())
            yield f"std at {x}", _banded(values.std(), values.std())
    elif isinstance(result, Measurements):
        errors = errors_of(result.cov)
        yield "mean", _banded(result.mean, errors)
        yield "error", _banded(errors, errors)
    else:
        for name, values in (("alpha", result.alpha), ("beta", result.beta)):
            yield f"mean {name}", _banded(values.mean(), values.std())


def _of_table(path: Path) -> Iterator[tuple[str, Banded | str]]:
    rows = read_csv(path)
    if path.name == "claims.csv":
        yield from ((f"verdict {row['key']}", row["verdict"]) for row in rows)
    elif path.name == "resolution.csv":
        for row in rows:
            yield f"x at nu_max {row['nu_max']}", _banded(row["x"] or np.nan, _RESOLUTION_BAND)
    else:
        # A coverage of 0 or 1 has no binomial error, so the band is the largest that one can be.
        band = [0.5 / int(row["sets"]) ** 0.5 for row in rows]
        yield "coverage", _banded([row["coverage"] for row in rows], band)


def files_in(folder: Path) -> dict[str, Path]:
    """The stored results and the tables that can be compared, by their path below `folder`."""
    patterns = ("*.h5", "claims.csv", "resolution.csv", "coverage.csv")
    files = {
        path.relative_to(folder).as_posix(): path
        for pattern in patterns
        for path in folder.rglob(pattern)
        if not any(part.startswith(".") for part in path.relative_to(folder).parts)
    }
    if not files:
        raise InputError(f"{folder}: is no folder with results. Name one such as results/.")
    return dict(sorted(files.items()))


def numbers_in(path: Path) -> dict[str, Banded | str]:
    """The quantities in one file."""
    if path.suffix == ".h5":
        return dict(_of_result(load(path)))
    try:
        return dict(_of_table(path))
    except (KeyError, TypeError, ValueError):
        raise InputError(f"{path}: is damaged. Produce it again.") from None


def write_expected(path: Path, results: Path, files: list[Path]) -> None:
    """A table of the single numbers and verdicts in the given files below `results`."""
    rows = []
    for file in sorted(files):
        name = file.relative_to(results).as_posix()
        for quantity, number in numbers_in(file).items():
            row: dict[str, object] = {"result": name, "quantity": quantity}
            if isinstance(number, str):
                rows.append(row | {"value": number})
            elif number.values.size == 1:
                rows.append(row | {"value": float(number.values[0]), "band": float(number.band[0])})
    write_csv(path, rows, ("result", "quantity", "value", "band"))


def _read_expected(path: Path) -> dict[str, dict[str, Banded | str]]:
    expected: dict[str, dict[str, Banded | str]] = {}
    try:
        for row in read_csv(path):
            value = _banded(row["value"] or np.nan, row["band"]) if row["band"] else row["value"]
            expected.setdefault(row["result"], {})[row["quantity"]] = value
    except (KeyError, ValueError):
        expected = {}
    if not expected:
        raise InputError(f"{path}: needs rows with the columns result, quantity, value and band.")
    return expected


def _change(quantity: str, old: Banded | str | None, new: Banded | str | None) -> tuple[float, str]:
    if old is None or new is None:
        return np.inf, f"{quantity} is only in {'B' if old is None else 'A'}"
    if isinstance(old, str) or isinstance(new, str):
        return (0.0 if old == new else np.inf), f"{quantity} was '{old}' and is '{new}'"
    if old.values.shape != new.values.shape:
        return np.inf, f"{quantity} has {old.values.size} entries in A and {new.values.size} in B"
    same = (old.values == new.values) | (np.isnan(old.values) & np.isnan(new.values))
    with np.errstate(divide="ignore", invalid="ignore"):
        bands = np.where(same, 0, np.abs(new.values - old.values) / old.band)
    return float(np.where(np.isnan(bands), np.inf, bands).max(initial=0)), quantity


def compare(a: Path, b: Path) -> list[Difference]:
    """The largest change of each result from A to the folder B, in units of A's band.

    A is a folder, or a table of expected values; then only what it lists is compared.
    """
    expected = _read_expected(a) if a.is_file() else None
    first = files_in(a) if expected is None else {}
    second = files_in(b)
    differences = []
    for name in sorted(expected or first | second):
        if name not in second or name not in (expected or first):
            differences.append(
                Difference(name, np.inf, f"only in {'B' if name in second else 'A'}")
            )
            continue
        old = expected[name] if expected else numbers_in(first[name])
        new = numbers_in(second[name])
        quantities = old if expected else old | new
        changes = [
            _change(quantity, old.get(quantity), new.get(quantity)) for quantity in quantities
        ]
        bands, what = max(changes, key=lambda change: change[0])
        absolute = [words for size, words in changes if size == np.inf]
        differences.append(Difference(name, bands, "; ".join(absolute) or what))
    return differences
