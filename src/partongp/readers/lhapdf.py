"""A set in the LHAPDF6 format: NAME.info, and NAME_0000.dat and so on in one folder."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np

from partongp.arrays import Array
from partongp.errors import InputError, located
from partongp.storage.text import read_text
from partongp.storage.yaml_files import read_yaml


class LhapdfSet:
    """Its members are read when they are asked for."""

    def __init__(self, folder: Path) -> None:
        if len(infos := sorted(folder.glob("[!.]*.info"))) != 1:
            raise InputError("is no LHAPDF set, which has one .info file. Name the set's folder.")
        info = read_yaml(infos[0])
        self._kind, count = str(info.get("ErrorType", "")).lower(), info.get("NumMembers")
        self._files = sorted(folder.glob("[!.]*_[0-9][0-9][0-9][0-9].dat"))
        if self._kind not in ("replicas", "symmhessian", "hessian") or not isinstance(count, int):
            raise InputError(
                "needs NumMembers, and the ErrorType replicas, symmhessian or hessian."
            )
        self.warnings: list[str] = []
        if len(self._files) != count:
            fault = f"has {len(self._files)} of its {count} members"
            if self._kind != "replicas" or len(self._files) < 3:
                raise InputError(f"{fault}, so its error would be wrong. Fetch the whole set.")
            self.warnings.append(
                f"The global fit {folder.name} {fault}, so its mean and error are only rough. "
                "Fetch the whole set."
            )
        # Member 0 should be the average, but some sets put a replica there.
        self._first = int("PdfType: replica" not in read_text(self._files[0])[:200])
        from scipy.special import erfinv

        level = float(info.get("ErrorConfLevel", 68.27)) if self._kind != "replicas" else 68.27
        self._sigmas = 1.0 if abs(level - 68.27) < 0.5 else 2**0.5 * erfinv(level / 100)

    def values(self, weights: Mapping[int, float], x: Array, q: float) -> Array:
        """The weighted sum of x f over PDG ids, indexed [member, x]; 0 below the set's first x."""
        found = []
        for file in self._files:
            with located(file.name):
                try:
                    found.append(_member(read_text(file), weights, x, q))
                except InputError:
                    raise
                except (ValueError, IndexError):
                    raise InputError(
                        "is no whole member in the format lhagrid1. Fetch it again."
                    ) from None
        return np.array(found)

    def statistics(self, members: Array) -> tuple[Array, Array]:
        """The central value and its standard deviation, over the first axis."""
        if self._kind == "replicas":
            return members[self._first :].mean(axis=0), members[self._first :].std(axis=0, ddof=1)
        moves = (
            members[1:] - members[0]
            if self._kind == "symmhessian"
            else (members[1::2] - members[2::2]) / 2
        )
        return members[0], np.linalg.norm(moves, axis=0) / self._sigmas


def _member(text: str, weights: Mapping[int, float], x: Array, q: float) -> Array:
    from scipy.interpolate import RectBivariateSpline

    for block in filter(str.strip, text.split("---")[1:]):
        xs, qs, ids, rows = block.strip().split("\n", 3)
        knots, scales = np.array(xs.split(), float), np.array(qs.split(), float)
        if scales[0] * (1 - 1e-6) <= q <= scales[-1] * (1 + 1e-6):
            flavours = [int(each) or 21 for each in ids.split()]
            if lacking := weights.keys() - flavours:
                raise InputError(
                    f"has no flavour {min(lacking)}. Choose 'flavours' from {flavours}."
                )
            table = np.array(rows.split(), float).reshape(len(knots), len(scales), len(flavours))
            summed = table @ [weights.get(each, 0.0) for each in flavours]
            spline = RectBivariateSpline(
                np.log(knots), np.log(scales), summed, ky=min(3, len(scales) - 1)
            )
            return np.where(x < knots[0], 0, spline(np.log(x), np.log(q))[:, 0])
    raise InputError(f"does not reach Q = {q:g} GeV. Match at a scale that it holds.")
