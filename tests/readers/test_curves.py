"""Tables of a global fit."""

import numpy as np
import pytest

import partongp
from partongp.readers.curves import read_curve

X = np.linspace(0.05, 0.95, 19)
F = 3 * (1 - X) ** 2
ERROR = 0.1 * X


@pytest.mark.parametrize(
    ("header", "columns"),
    [
        ("", (X, F, ERROR)),
        ("x f df", (X, F, ERROR)),
        ("x error f", (X, ERROR, F)),
        ("std xf x", (X * ERROR, X * F, X)),
        ("x xuv xuv_err", (X, X * F, X * ERROR)),
        ("x xg error", (X, F, ERROR)),
    ],
)
def test_columns_are_found_by_name(tmp_path, header, columns):
    np.savetxt(tmp_path / "fit.txt", np.column_stack(columns), header=header)
    np.testing.assert_allclose(read_curve(tmp_path / "fit.txt").at(X[1:-1]), [F[1:-1], ERROR[1:-1]])


def test_the_edges_of_a_band_are_not_taken_for_value_and_error(tmp_path):
    np.savetxt(tmp_path / "fit.txt", np.column_stack([X, F, F + ERROR]), header="x lower upper")
    with pytest.raises(partongp.InputError, match="has the columns x, lower, upper"):
        read_curve(tmp_path / "fit.txt")
