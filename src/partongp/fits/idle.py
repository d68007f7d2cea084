"""What a user stated that a fit of f(x) on a grid reads, but that its data or method make idle."""

from collections.abc import Collection, Sequence

from partongp.arrays import is_correlated
from partongp.declarations import keys
from partongp.fits.joining import has_one_function, lattice_among
from partongp.fits.request import Request
from partongp.fits.size import size_keys_without_effect
from partongp.observables.data_set import DataSet
from partongp.observables.effects import EFFECTS
from partongp.qcd.operators import operator_named
from partongp.settings import Part


def idle_warnings(
    data_sets: Sequence[DataSet], request: Request, reasons: dict[str, str] | None = None
) -> list[str]:
    """For a fit of any kind: a warning for each stated key that has no effect on it.

    `reasons` has those keys that its solver knows to be idle.
    """
    kinds = [data.declaration for data in data_sets]
    unread = request.unread_keys(kinds)
    idle = size_keys_without_effect(data_sets, request.normalization)
    if "shrinkage" in request.levels and not any(_can_be_shrunk(data) for data in data_sets):
        idle["shrinkage"] = "the points have no correlations to weaken"
    always_has_effects = "higher_twist" not in kinds[0].keys.reads
    if (
        request.matching
        and not always_has_effects
        and not any(getattr(request.matching, name) for name in EFFECTS)
    ):
        idle["smoothness"] = "no effect of the lattice has a size"
    idle |= reasons or {}
    stated = [key for key in idle if key in request.levels]
    read = {key: idle[key] for key in stated if any(key in kind.keys.reads for kind in kinds)}
    idle_conditions = _idle_conditions(data_sets, request)
    return unread + request.no_effect(read) + idle_conditions + request.coupling_warnings()


def linear_reasons(
    data_sets: Sequence[DataSet], request: Request, parts: Collection[Part]
) -> dict[str, str]:
    """The idle keys of a fit on a grid. `parts` are those that are fitted from these data."""
    settings = request.settings
    matching = request.matching
    reasons = {}
    if settings.method == "hierarchical":
        reasons = dict.fromkeys(
            keys.KERNEL | keys.PRESCRIPTION,
            "the method 'hierarchical' has no sign, kernel, length or prescription",
        )
    elif settings.method == "evidence" or settings.sigma is not None:
        reasons = dict.fromkeys(keys.PRESCRIPTION, "the prescription does not set sigma here")

    for key, known in (("values", settings.values), ("moments", settings.moments)):
        if known and any(datum.part not in (None, *parts) for datum in known):
            reasons[key] = "an entry is of a part that is not fitted, and is left out"
    if matching is None:
        return reasons

    has_two_loops = matching.loops == 2 and bool(lattice_among(data_sets))
    evolves_data = any(data.experiment or data.mu not in (None, matching.mu) for data in data_sets)
    evolves_data |= any(datum.mu for datum in (*settings.values, *settings.moments))
    if not (has_two_loops or (evolves_data and matching.fixed_flavours)):
        reasons["flavours"] = "it enters at two loops, and above 3 where data are at another scale"
    if matching.sea == "soft" and not request.has_soft_sea:
        reasons["sea"] = "the gluon has no valence and no sea"
    if matching.no_sea and not _mixes_parts(data_sets, matching.operator):
        reasons["no_sea"] = "it lets moments or structure functions serve the other part; none does"
    return reasons


def left_out_warnings(data_sets: Sequence[DataSet], request: Request, part: Part) -> list[str]:
    """For the fit of one part: the data of the other one, unless they are its Ioffe times."""
    warnings: list[str] = []
    if request.has_soft_sea:
        return warnings
    for data in data_sets:
        if has_one_function(request.matching) and not data.has_rest_value:
            continue
        kept = data.of_part(part)
        if kept is None or (len(kept.mean) < len(data.mean) and not data.has_rest_value):
            count = len(data.mean) - (0 if kept is None else len(kept.mean))
            warnings.append(
                f"The data set '{data.name or data.kind}' has {count} data of the other part than "
                f"'{part}', and they are left out. Fit part='both', or for moments state no_sea."
            )
    return warnings


def _can_be_shrunk(data: DataSet) -> bool:
    return is_correlated(data.cov) or bool(data.counts.any())


def _mixes_parts(data_sets: Sequence[DataSet], operator: str) -> bool:
    if len(operator_named(operator).signs) == 1 or all(data.has_rest_value for data in data_sets):
        return False
    return len({part for data in data_sets for part in data.parts()}) > 1


def _idle_conditions(data_sets: Sequence[DataSet], request: Request) -> list[str]:
    """A spacing, mass or size that a caller gave beside the points, and that no effect needs."""
    given = dict.fromkeys(key for data in data_sets for key in data.conditions_of_caller)
    if not given:
        return []
    if request.matching is None:
        reason = "without z_fm the points are not matched, and have no effects of the lattice"
        return [f"'{key}' has no effect: {reason}." for key in given]
    active = [effect for name, effect in EFFECTS.items() if getattr(request.matching, name)]
    needed = {key for effect in active for key in effect.needs}
    reason = "no effect of the lattice that needs it has a size (see docs/combining.md)"
    return [f"'{key}' has no effect: {reason}." for key in given if key not in needed]
