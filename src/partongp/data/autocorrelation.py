"""The covariance of pyerrors' observables, true to pyerrors' own error of any sum of them.

pyerrors.covariance adds the correlations of its sources without their sizes, which loses a factor
that all points share. Here each source gives its own covariance, and those are added.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from partongp.arrays import Array
from partongp.errors import InputError

_AGREEMENT = 0.15  # between our error of a sum and pyerrors', beyond the error of that error


def observables_covariance(observables: Sequence[Any], window_factor: float | None) -> Array:
    """`window_factor` is the Gamma method's S; with None, each observable keeps its own."""
    try:
        # Adding zero gives all observables the same configurations, and spares the caller's own.
        zero: Any = 0 * sum(observables)
        aligned = [observable + zero for observable in observables]
        cov = np.zeros((len(aligned), len(aligned)))
        for name in zero.cov_names:
            slopes = np.array([observable.covobs[name].grad.ravel() for observable in aligned])
            cov += slopes @ zero.covobs[name].cov @ slopes.T
        for name in zero.mc_names:
            analysis = _analysis(observables, name, window_factor)
            cov += _Chain(aligned, name, analysis).covariance()
    except Exception as error:  # pyerrors raises plain Exceptions
        raise InputError(
            f"pyerrors cannot analyse these observables together ({error!s:.200}). Give the "
            "replicas of an ensemble one spacing of configurations, or name them as ensembles."
        ) from None
    return cov


def _analysis(observables: Sequence[Any], name: str, factor: float | None) -> dict[str, float]:
    if factor is not None:
        return {"S": factor}
    analysed = [observable for observable in observables if name in getattr(observable, "S", {})]
    keys = ("S", "tau_exp", "N_sigma")
    return {key: getattr(analysed[0], key)[name] for key in keys} if analysed else {}


class _Chain:
    """The fluctuations on one Monte Carlo ensemble, indexed [configuration, point]."""

    def __init__(self, aligned: Sequence[Any], name: str, analysis: dict[str, float]) -> None:
        self._first = aligned[0]
        self._name = name
        self._analysis = analysis
        self._replicas = self._first.e_content[name]
        self._deltas = np.column_stack(
            [
                np.concatenate([observable.deltas[replica] for replica in self._replicas])
                for observable in aligned
            ]
        )

    def covariance(self) -> Array:
        """Correlations at equal Monte Carlo time with the Gamma method's errors, if that holds."""
        cov = np.zeros((self._deltas.shape[1],) * 2)
        moving = self._deltas.any(axis=0)
        if not moving.any():
            return cov
        lengths = np.linalg.norm(self._deltas[:, moving], axis=0)
        unit = self._deltas[:, moving] / lengths
        analysed_points = [self._analysed(column) for column in unit.T]
        errors = np.array([point.dvalue for point in analysed_points])
        unit_cov = unit.T @ unit * np.outer(errors, errors)
        window = max(point.e_windowsize[self._name] for point in analysed_points)
        modes, shares = _slow_modes(unit, window)
        sums = np.column_stack([np.ones(len(unit_cov)), np.linalg.pinv(shares)[:, -2:]])
        for weights in sums.T:
            total = self._analysed(unit @ weights)
            gap = abs(np.sqrt(max(weights @ unit_cov @ weights, 0)) - total.dvalue)
            if gap > _AGREEMENT * total.dvalue + total.ddvalue:
                # The points mix slow and fast modes, so each mode needs its own window.
                root = shares.T * [self._analysed(mode).dvalue for mode in modes.T]
                unit_cov = root @ root.T
                break
        cov[np.ix_(moving, moving)] = unit_cov * np.outer(lengths, lengths)
        return cov

    def _analysed(self, deltas: Array) -> Any:
        configurations = [self._first.idl[replica] for replica in self._replicas]
        pieces = np.split(deltas, np.cumsum([len(numbers) for numbers in configurations])[:-1])
        observable = type(self._first)(pieces, self._replicas, idl=configurations)
        observable.gamma_method(**self._analysis)
        return observable


def _slow_modes(deltas: Array, window: int) -> tuple[Array, Array]:
    """deltas = modes @ shares; the modes are uncorrelated at once and within `window` steps."""
    left, values, right = np.linalg.svd(deltas, full_matrices=False)
    kept = values > 1e-10 * values[0]
    running = np.cumsum(left[:, kept], axis=0)
    sums = running[window + 1 :] - running[: -window - 1]
    rotation = np.linalg.eigh(sums.T @ sums)[1]
    return left[:, kept] @ rotation, rotation.T @ (values[kept, None] * right[kept])
