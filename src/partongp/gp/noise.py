"""The noise of the data, as the map W that whitens it: W (C + F F^T) W^T = 1.

C is the stated covariance. The columns of F are effects with normal coefficients, which are thereby
integrated out. Independent blocks of C are treated one by one and F is narrow, so the cost grows
linearly with the number of ensembles.
"""

from collections.abc import Sequence

import numpy as np

from partongp.arrays import Array, independent_blocks, spectrum_of, whitening


class Noise:
    """Eigenvalues of `cov` are raised to `floor`. Arrays have the points on their first axis."""

    def __init__(self, cov: Array, floor: float, effects: Array | None = None) -> None:
        blocks = independent_blocks(cov)
        pieces = [cov] if len(blocks) == 1 else [cov[np.ix_(block, block)] for block in blocks]
        self._blocks = blocks
        self._spectra = [spectrum_of(piece) for piece in pieces]
        self._effects = effects if effects is not None and effects.size else None
        self._set_floor(floor)

    def _set_floor(self, floor: float) -> None:
        self._maps = [whitening(spectrum, floor) for spectrum in self._spectra]
        if self._effects is not None:
            self._left, self._seen, self._right = np.linalg.svd(
                self.whiten_stated(self._effects), full_matrices=False
            )

    def with_floor(self, floor: float) -> "Noise":
        """The same noise with another floor."""
        other = object.__new__(Noise)
        other.__dict__.update(self.__dict__)
        other._set_floor(floor)
        return other

    def chi2(self, residual: Array, floors: Sequence[float]) -> list[float]:
        """r^T (C + F F^T)^-1 r, with the eigenvalues of C raised to each floor in turn."""
        if self._effects is None and len(self._spectra) == 1:
            variances, directions = self._spectra[0]
            squares = residual.dot(directions) ** 2
            return [float(squares.dot(1 / np.maximum(variances, floor))) for floor in floors]
        whitened = [self.with_floor(floor).whiten(residual) for floor in floors]
        return [float(white @ white) for white in whitened]

    def whiten(self, columns: Array) -> Array:
        """W @ columns."""
        return self._beside_effects(self._by_block(self._maps, columns))

    def transposed(self, columns: Array) -> Array:
        """W^T @ columns."""
        return self._by_block(
            [block_map.T for block_map in self._maps], self._beside_effects(columns)
        )

    def whiten_stated(self, columns: Array) -> Array:
        """The same for C alone."""
        return self._by_block(self._maps, columns)

    def coefficients(self, residuals: Array) -> tuple[Array, Array]:
        """Of the effects: their means given each column of residuals, and their covariance."""
        share = self._seen / (1 + self._seen**2)
        means = (self._right.T * share) @ (self._left.T @ self.whiten_stated(residuals))
        learnt = (self._right.T * (share * self._seen)) @ self._right
        return means, np.eye(len(learnt)) - learnt

    def log_determinant(self) -> float:
        """Of C + F F^T."""
        stated = -sum(np.log((block_map**2).sum(axis=1)).sum() for block_map in self._maps)
        return float(stated + (0 if self._effects is None else np.log1p(self._seen**2).sum()))

    def _by_block(self, maps: list[Array], columns: Array) -> Array:
        if len(maps) == 1:
            return np.asarray(maps[0].dot(columns))
        result = np.empty_like(columns)
        for block, block_map in zip(self._blocks, maps, strict=True):
            result[block] = block_map @ columns[block]
        return result

    def _beside_effects(self, white: Array) -> Array:
        """(1 + G G^T)^(-1/2) @ white, where G is F whitened by C."""
        if self._effects is None:
            return white
        lost = 1 - (1 + self._seen**2) ** -0.5
        return np.asarray(white - (self._left * lost) @ (self._left.T @ white))
