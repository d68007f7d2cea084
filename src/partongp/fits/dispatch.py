"""From a caller's data sets and keywords to the fit that their kind declares."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

from partongp.declarations.features import Feature
from partongp.errors import InputError
from partongp.fits.request import Request, make_request
from partongp.observables.data_set import DataSet
from partongp.results.fit import Fit
from partongp.settings import checked_part


def fit_data_sets(
    data_sets: Sequence[Any],
    keywords: Mapping[str, Any],
    part: str | None = None,
    *,
    matched: bool = True,
) -> Any:
    """The result of one part, or with part="both" all results by name.

    Without `matched`, the keys of `matching` are no keywords.
    """
    _require_one_solver(data_sets)
    kinds = [data.declaration for data in data_sets]
    request = make_request(kinds, keywords=keywords, matched=matched).for_data(data_sets)
    data_sets = yielding_to(request, _named_apart(data_sets))
    if part == "both":
        return kinds[0].fitting.fit_all(data_sets, request)
    return kinds[0].fitting.fit_one(data_sets, request, checked_part(part) if part else None)


def yielding_to(request: Request, data_sets: Sequence[DataSet]) -> list[DataSet]:
    """The data sets without the settings from their descriptions that the request states anew."""
    stated = [key for key in ("shrinkage", "model_error") if request.stated_above_config(key)]
    if not stated:
        return list(data_sets)
    return [data.but(**dict.fromkeys(stated)) for data in data_sets]


def _require_one_solver(data_sets: Sequence[Any]) -> None:
    mend = "Fit them by themselves."
    for data in data_sets:
        if isinstance(data, DataSet):
            continue
        if isinstance(data, Fit):
            if len(data_sets) > 1:
                data.declaration.require(Feature.COMBINATION, "joining other data", mend)
            raise InputError(
                f"fit takes data sets, but a {type(data).__name__} is the result of a fit. Pass "
                "the data that it came from."
            )
        raise InputError("fit takes one or more data sets, such as partongp.IoffeTime(...).")
    if not data_sets:
        raise InputError("fit takes one or more data sets, such as partongp.IoffeTime(...).")

    if len(data_sets) > 1 and len({data.declaration.fitting.fit_one for data in data_sets}) > 1:
        for data in data_sets:
            data.declaration.require(Feature.COMBINATION, "joining other data", mend)
        raise InputError(f"these data sets have different unknowns. {mend}")


def _named_apart(data_sets: Sequence[DataSet]) -> Sequence[DataSet]:
    """Each of several with a name that no other has."""
    if len(data_sets) == 1:
        return data_sets
    totals = Counter(data.name or data.kind for data in data_sets)
    seen: Counter[str] = Counter()
    named = []
    for data in data_sets:
        name = data.name or data.kind
        seen[name] += 1
        named.append(data.but(name=name if totals[name] == 1 else f"{name} {seen[name]}"))
    return named
