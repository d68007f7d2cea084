"""The one rule for the size of a result, for every kind of data.

The normalization of the data is M(0) for matrix elements, and the integral of f for other data.
With a charge, it stands for that charge. With `divided`, it stands for 1. Otherwise the result
keeps the size of its data.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from partongp.arrays import Array
from partongp.errors import InputError
from partongp.observables.data_set import DataSet, Normalization
from partongp.qcd.operators import operator_named
from partongp.qcd.quantity import UNPOLARIZED, Quantity
from partongp.results.gaussian import Gaussian
from partongp.results.origins import charge_source
from partongp.settings import MatchingSettings

_DIFFERENT_REST_VALUES = (
    "The data sets differ in M(0), so each is divided by its own. State 'charge'."
)
_TAKEN_AS_REDUCED = "No normalization is stated, so the data are taken as reduced, with M(0) = 1."


@dataclass(frozen=True, kw_only=True)
class Size:
    """The result is `factor` +- `error` times the function that is fitted.

    With `by_integral`, that function is first divided by its own integral.
    """

    exact: float | None = None  # the normalization as a further datum, of the data as fitted
    exact_error: float = 0.0  # if that datum is the charge itself
    unit: float = 1.0  # in which the effects and the model error are measured
    factor: float = 1.0
    error: float = 0.0
    charge_share: float = 1.0  # of that error; the rest is that of a fitted M(0)
    by_integral: bool = False
    divided_by: str | None = None
    unstated: bool = False  # nothing says whether the data are divided by their charge
    doubts: tuple[str, ...] = ()

    def charge_sources(
        self, shift: Array, matching: MatchingSettings | None, quantity: Quantity
    ) -> dict[str, Array]:
        """The loadings on the stated charge, of a result that `error` moves by `shift`."""
        if (
            matching is None
            or matching.charge is None
            or not (matching.charge_error and self.error)
        ):
            return {}
        key = charge_source(matching.charge, matching.charge_error, quantity)
        return {key: self.charge_share * shift[:, None]}


def divides_by_default(
    data_sets: Sequence[DataSet], keys: Mapping[str, Any], normalization: Normalization
) -> bool:
    """Whether data from files are divided by their charge, given these keys of `matching`."""
    if keys.get("divided") is not None or keys.get("charge") is not None:
        return False
    matrix_elements = [data for data in data_sets if data.has_rest_value]
    if not matrix_elements or not operator_named(keys.get("operator", UNPOLARIZED)).charge:
        return False
    return all(
        data.declaration.keys.divides_by_charge and _stated(data, normalization) != "free"
        for data in matrix_elements
    )


def sized(
    data_sets: Sequence[DataSet], matching: MatchingSettings | None, normalization: Normalization
) -> tuple[list[DataSet], Size]:
    """The data sets as they are fitted, and how the result follows from that fit.

    Matrix elements decide the size if there are any. The other data are then of the result.
    """
    matrix_elements = [data for data in data_sets if data.has_rest_value]
    if not matrix_elements:
        return _sized_by_integral(data_sets, matching, normalization)
    others = [data for data in data_sets if not data.has_rest_value]
    if matching is None:
        return [*matrix_elements, *others], _unmatched_size(matrix_elements, normalization)
    matrix_elements, size = _sized_by_rest_value(matrix_elements, matching, normalization)
    return [*matrix_elements, *others], size


def size_keys_without_effect(
    data_sets: Sequence[DataSet], normalization: Normalization
) -> dict[str, str]:
    """The keys of the size that these data leave no room for, each with the reason."""
    matrix_elements = [data for data in data_sets if data.has_rest_value]
    if matrix_elements:
        stated = [_stated(data, normalization) for data in matrix_elements]
        if normalization is None or normalization in stated:
            return {}
        return {"normalization": "the data sets have a normalization of their own"}
    if any(data.experiment for data in data_sets):
        reason = "an experiment among the data measures the size of f"
        return dict.fromkeys(("normalization", "charge", "charge_error", "divided"), reason)
    if normalization == "measured":
        return {"normalization": "only matrix elements have a measured M(0) to divide by"}
    return {}


def _stated(data: DataSet, normalization: Normalization) -> Normalization:
    """The fit's normalization serves the data sets that have none of their own."""
    return normalization if data.normalization is None else data.normalization


def _scales(matching: MatchingSettings) -> bool:
    return matching.charge is not None or bool(matching.divided)


def _scaled_size(matching: MatchingSettings) -> Size:
    """For data that have been divided by their normalization."""
    divided_by = None if matching.charge else _divisor(matching)
    factor = matching.charge or 1.0
    return Size(exact=1.0, factor=factor, error=matching.charge_error, divided_by=divided_by)


def _divisor(matching: MatchingSettings | None) -> str:
    return (matching and operator_named(matching.operator).charge) or "M(0)"


def _unmatched_size(data_sets: list[DataSet], normalization: Normalization) -> Size:
    stated = _stated(data_sets[0], normalization)
    if isinstance(stated, str):
        raise InputError(f"'normalization: {stated}' is for a matched fit. Give a number.")
    rest_value = stated or data_sets[0].exact_at_rest()
    return Size(exact=stated, unit=abs(rest_value) if rest_value else _unit(data_sets))


def _sized_by_rest_value(
    data_sets: list[DataSet], matching: MatchingSettings, normalization: Normalization
) -> tuple[list[DataSet], Size]:
    stated = [_stated(data, normalization) for data in data_sets]
    if 0 in stated:
        raise InputError("a matched fit needs M(0) other than 0. Use 'normalization: free'.")
    fitted = []
    rest_values = []
    for data, word in zip(data_sets, stated, strict=True):
        fitted.append(data.over_rest_points() if word == "measured" else data)
        rest_values.append(_rest_value(data, word))

    known = [value for value in rest_values if value is not None]
    if not known:
        return fitted, _free_size(fitted, matching, stated_free="free" in stated)
    if "free" in stated:
        raise InputError("M(0) is free for some points and stated for others. State it for all.")

    differ = not np.allclose(known, known[0], rtol=1e-6, atol=0)
    if not (_scales(matching) or differ or "measured" in stated):
        reduced = known[0] == 1 and matching.divided is None
        divided_by = operator_named(matching.operator).charge if reduced else None
        return fitted, Size(exact=known[0], unit=abs(known[0]), divided_by=divided_by)

    divided = [
        data.over(value or known[0]) for data, value in zip(fitted, rest_values, strict=True)
    ]
    size = _scaled_size(matching)
    if differ and not _scales(matching):
        size = replace(size, doubts=(_DIFFERENT_REST_VALUES,))
    return divided, size


def _rest_value(data: DataSet, stated: Normalization) -> float | None:
    if stated == "measured":
        return 1.0
    if stated == "free":
        return None
    return float(stated) if stated else data.exact_at_rest()


def _free_size(data_sets: list[DataSet], matching: MatchingSettings, *, stated_free: bool) -> Size:
    """M(0) is left to the fit, which a charge then divides by."""
    may_be_reduced = bool(operator_named(matching.operator).charge) and matching.divided is None
    return Size(
        unit=_unit(data_sets),
        factor=matching.charge or 1.0,
        error=matching.charge_error,
        by_integral=_scales(matching),
        divided_by=_divisor(matching) if matching.divided else None,
        unstated=not stated_free and (_scales(matching) or may_be_reduced),
    )


def _unit(data_sets: list[DataSet]) -> float:
    """Where no M(0) is stated: 1 for data that may be reduced, or else the largest |M|."""
    largest = max(float(np.abs(data.mean).max()) for data in data_sets)
    return 1.0 if 0.1 < largest < 1.05 or not largest else largest


def _sized_by_integral(
    data_sets: Sequence[DataSet], matching: MatchingSettings | None, normalization: Normalization
) -> tuple[list[DataSet], Size]:
    if any(data.experiment for data in data_sets):  # no sum rule fixes q + qbar
        return list(data_sets), Size()
    stated = [normalization, *(data.normalization for data in data_sets)]
    integral = next((value for value in stated if value is not None), None)
    if isinstance(integral, str):
        integral = None
    if all(data.ratio_to is not None for data in data_sets):
        return list(data_sets), _size_of_ratios(matching, integral)
    if matching is None or not _scales(matching):
        return list(data_sets), Size(exact=integral)

    rest_value = integral or next(filter(None, (data.exact_at_rest() for data in data_sets)), None)
    if rest_value:
        size = replace(_scaled_size(matching), exact=1.0 if integral else None)
        return [data.over(rest_value) for data in data_sets], size
    if matching.divided:
        raise InputError(
            "'divided' needs the integral of f. State 'normalization', or give these data as "
            "ratios, with ratio_to=0."
        )
    # Data with no normalization are physical as they stand, and the charge is one more of them.
    return list(data_sets), Size(exact=matching.charge, exact_error=matching.charge_error)


def _size_of_ratios(matching: MatchingSettings | None, integral: float | None) -> Size:
    """Ratios say nothing of the size, so f is fitted up to a factor."""
    if matching is not None and _scales(matching):
        return replace(_scaled_size(matching), exact=None, by_integral=True)
    divided_by = None if integral else _divisor(matching)
    return Size(factor=integral or 1.0, by_integral=True, divided_by=divided_by)


def without_real_part(size: Size, matching: MatchingSettings) -> Size:
    """For Im M alone, which does not hold the M(0) that `size` leaves to the fit."""
    if not size.unstated:
        raise InputError(
            "M(0) is free, and the imaginary part alone does not give it, so it cannot be "
            "scaled. State the normalization, or add the real part."
        )
    symbol = None if matching.charge else operator_named(matching.operator).charge
    return Size(
        factor=size.factor,
        error=size.error,
        divided_by=size.divided_by or symbol,
        doubts=(_TAKEN_AS_REDUCED,),
    )


def with_fitted_rest_value(size: Size, rest_value: Gaussian) -> Size:
    """For Im M, whose M(0) is the integral of the real part's unscaled fit."""
    if not size.by_integral:
        return replace(size, unstated=False, divided_by=rest_value.quantity.divided_by)
    value = float(rest_value.mean[0])
    value_error = float(rest_value.std[0])
    factor = size.factor / value
    error = float(np.hypot(size.error, factor * value_error))
    return Size(
        unit=size.unit,
        factor=factor,
        error=error / abs(value),
        charge_share=np.sign(value) * size.error / error if error else 0.0,
        divided_by=size.divided_by,
    )


def guess_division(integral: Gaussian) -> tuple[str | None, str]:
    """Data with no stated M(0) count as divided by their charge if their M(0) may be 1.

    Returns what they are then divided by, and a warning.
    """
    symbol = integral.quantity.entry.charge
    reduced = abs(integral.mean[0] - 1) < 3 * integral.std[0]
    warning = (
        f"No normalization is stated. The fit gives M(0) = {integral.mean[0]:.3g}, so the data are "
        f"taken as {'' if reduced else 'not '}divided by {symbol}. State 'normalization' to "
        "be sure."
    )
    return (symbol if reduced else None), warning
