"""A set in the LHAPDF6 format, read as LHAPDF reads it: NAME.info, NAME_0000.dat and so on."""

import re
from collections.abc import Mapping
from pathlib import Path

import numpy as np

from partongp.arrays import Array
from partongp.errors import InputError, located
from partongp.storage.text import read_text

_KINDS = ("replicas", "symmhessian", "hessian")


def _entries(text: str) -> dict[str, str]:
    """The plain values of a header. Published sets are not always valid YAML."""
    pairs = re.findall(r"(?m)^(\w+)[ \t]*:[ \t]*([^#\n]*)", text)
    return {key: value.strip().strip("'\"") for key, value in pairs}


class LhapdfSet:
    """Its members are read when they are first asked for. `particle` is the hadron's PDG id."""

    def __init__(self, folder: Path) -> None:
        self.name = folder.name
        self.warnings: list[str] = []
        info_file = _info_file(folder)
        self._info = _entries(read_text(info_file))
        try:
            count = int(self._info["NumMembers"])
            self.particle = int(self._info.get("Particle", 0))
            level = float(self._info.get("ErrorConfLevel", 0))  # in percent
        except (KeyError, ValueError):
            raise InputError(
                "needs NumMembers, and numbers for Particle and ErrorConfLevel. Mend its .info."
            ) from None

        names = (f"{info_file.stem}_{member:04}.dat" for member in range(min(count, 10_000)))
        self._files = [folder / name for name in names if (folder / name).is_file()]
        # Each further word of the ErrorType, such as +as, takes a pair of members from the end.
        self._kind, *varied = self._info.get("ErrorType", "").lower().split("+")
        self._first = 1
        self._core = count - 2 * len(varied)
        if len(self._files) < max(count, 1):
            self._make_do(count, varied)

        fewest = 2 if self._kind == "symmhessian" else 3
        if self._kind not in _KINDS or self._core < fewest:
            self._files = self._files[:1]
            self._kind = ""
            self.warnings.append(
                f"The global fit {self.name} has no error: it lacks the members, or an ErrorType "
                f"of {', '.join(_KINDS)}. Its member 0 is used."
            )
        self._sigmas = 1.0 if self._kind == "replicas" else _sigmas_at(level)

    def _make_do(self, count: int, varied: list[str]) -> None:
        """With members missing, only plain replicas still give an error."""
        fault = f"has {len(self._files)} of its {count} members"
        if self._kind != "replicas" or varied or len(self._files) < 3:
            raise InputError(f"{fault}, so its error would be wrong. Fetch the whole set.")
        self.warnings.append(
            f"The global fit {self.name} {fault}, so its mean and error are only rough. "
            "Fetch the whole set."
        )
        self._core = len(self._files)
        if "PdfType: replica" in read_text(self._files[0])[:200]:  # the central member is missing
            self._first = 0

    def values(self, x: Array, q: float) -> dict[int, Array]:
        """x f by PDG id, indexed [member, x]; NaN beyond the set's range of x."""
        members = []
        for file in self._files:
            with located(file.name):
                try:
                    members.append(_member(read_text(file), self._info, x, q))
                except InputError:
                    raise
                except (ValueError, IndexError):
                    raise InputError(
                        "is no whole member in the format lhagrid1. Fetch it again."
                    ) from None
        return {pid: np.array([member.get(pid, 0 * x) for member in members]) for pid in members[0]}

    def statistics(self, members: Array) -> tuple[Array, Array]:
        """The central value and its standard deviation, over the first axis."""
        if not self._kind:
            return members[0], np.zeros_like(members[0])
        core = members[self._first : self._core]
        rest = members[self._core :]
        centre = core.mean(axis=0) if self._kind == "replicas" else members[0]
        if self._kind == "replicas":
            errors = core.std(axis=0, ddof=1)
        elif self._kind == "symmhessian":
            errors = np.linalg.norm(core - centre, axis=0)
        else:
            errors = _up_and_down(core - centre)
        return centre, np.hypot(errors, _up_and_down(rest - centre)).mean(axis=0) / self._sigmas


def _info_file(folder: Path) -> Path:
    files = sorted(folder.glob("[!.]*.info"))
    files = [file for file in files if file.stem == folder.name] or files
    if len(files) != 1:
        raise InputError(
            "is no LHAPDF set, which has a .info file of its own name. Name the set's folder."
        )
    return files[0]


def _sigmas_at(level: float) -> float:
    """The standard deviations in a confidence level in percent; 1 if none is stated."""
    from scipy.special import erfinv

    return float(2**0.5 * erfinv(level / 100)) if 0 < level < 100 else 1.0


def _up_and_down(shifts: Array) -> Array:
    """The two errors from pairs of shifts. LHAPDF's symmetric error is their mean."""
    pairs = shifts[: len(shifts) // 2 * 2].reshape(-1, 2, *shifts.shape[1:])
    return np.array(
        [np.linalg.norm(np.maximum(sign * pairs, 0).max(axis=1), axis=0) for sign in (1, -1)]
    )


def _member(text: str, info: Mapping[str, str], x: Array, q: float) -> dict[int, Array]:
    head, *blocks = re.split(r"(?m)^\s*---\s*$", re.sub(r"(?m)^[ \t]*#.*\n", "", text))
    least = {"1": 0.0, "2": 1e-10}.get({**info, **_entries(head)}.get("ForcePositive", ""), -np.inf)
    # A threshold belongs to the range above it.
    for block in filter(str.strip, reversed(blocks)):
        xs, qs, ids, rows = block.strip().split("\n", 3)
        knots = np.array(xs.split(), float)
        scales = np.array(qs.split(), float)
        if scales[0] * (1 - 1e-6) <= q <= scales[-1] * (1 + 1e-6):
            flavours = [int(pdg_id) or 21 for pdg_id in ids.split()]
            table = np.array(rows.split(), float).reshape(len(knots), len(scales), len(flavours))
            at_q = _cubic(np.log(scales), table.transpose(1, 0, 2), np.log([q]))[0]
            at_x = np.maximum(_cubic(np.log(knots), at_q, np.log(x)), least)
            at_x[(x < knots[0] * (1 - 1e-9)) | (x > knots[-1] * (1 + 1e-9))] = np.nan
            return dict(zip(flavours, at_x.T, strict=True))
    raise InputError(f"does not reach Q = {q:g} GeV. Match at a scale that it holds.")


def _cubic(knots: Array, values: Array, at: Array) -> Array:
    """Hermite's cubic along the first axis.

    The slope at a knot is the mean of the two beside it.
    """
    from scipy.interpolate import CubicHermiteSpline

    chords = (np.diff(values, axis=0).T / np.diff(knots)).T
    slopes = np.concatenate([chords[:1], (chords[:-1] + chords[1:]) / 2, chords[-1:]])
    return np.asarray(CubicHermiteSpline(knots, values, slopes)(at))
