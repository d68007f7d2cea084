"""The one way from data sets that are linear in f(x) to its posterior."""

from collections.abc import Sequence
from dataclasses import replace

from partongp.arrays import errors_of
from partongp.errors import InputError
from partongp.fits.diagnosis import curing_model_error, in_trouble, strain_warnings
from partongp.fits.iteration import iterated
from partongp.fits.joining import common_names, lattice_among, of_one_function, require_joinable
from partongp.fits.outcome import posterior_of, solution_of
from partongp.fits.posing import Posed
from partongp.fits.request import Request
from partongp.fits.size import (
    Size,
    guess_division,
    sized,
    with_fitted_rest_value,
    without_real_part,
)
from partongp.gp.grid import grid_for
from partongp.observables.data_set import DataSet, Frame
from partongp.observables.ioffe_time import IoffeTime, opposes_rest_value
from partongp.observables.known import known_sets
from partongp.observables.moments import Moments, as_moments_of_scaled_function
from partongp.qcd.evolution import best_loops, evolution
from partongp.qcd.quantity import NO_SEA, Quantity
from partongp.results.posterior import Posterior
from partongp.rounding import with_error
from partongp.settings import Part

_UNSTATED_SEA = (
    "Even moments are of q - qbar and odd ones of q + qbar, so one f for all these data "
    "assumes that there is no sea. State that with no_sea=True, or pass part='both'."
)


def solve(
    data_sets: Sequence[DataSet],
    request: Request,
    part: Part | None = None,
    *,
    diagnose: bool = True,
) -> Posterior:
    """The function that the data of `part` measure; without a part, that all of them measure.

    With `diagnose`, a fit that is in trouble is repeated, to find the model error that cures it.
    """
    matching = request.matching
    if len(data_sets) > 1:
        require_joinable(data_sets, matching)
    scaled_sets, size = with_size(data_sets, request)
    chosen, part, assumes_no_sea = of_one_function(scaled_sets, matching, part)
    size = _size_of_part(size, data_sets, chosen, request, part)

    quantity = quantity_of(data_sets, chosen, request, part, size)
    if assumes_no_sea:
        quantity = replace(quantity, remarks=(*quantity.remarks, NO_SEA))
    posed = _posed(chosen, request, part, quantity, size)
    if posed.lattice:
        size = with_running_charge(size, quantity, request.home)
    estimated = iterated(posed, size)

    doubts = [*size.doubts, *(text for data in chosen for text in data.doubts())]
    if part == "im" and posed.points and size.exact and not request.from_files:
        doubts += sign_doubts(posed.points, size.exact)
    if assumes_no_sea and matching and not matching.no_sea:
        doubts.append(_UNSTATED_SEA)
    solution = solution_of(posed, estimated, matching, size)
    fit = posterior_of(posed, solution, matching, size, doubts + strain_warnings(estimated))

    if diagnose and posed.lattice and in_trouble(fit):
        fit.doubts[:0] = _diagnosis(fit, data_sets, request)
    if quantity.combination == "xg" and not size.unstated:
        fit.doubts.extend(_momentum_fraction_doubts(fit))
    if size.unstated and not size.by_integral:
        divided_by, warning = guess_division(fit.moments(0))
        quantity = replace(fit.quantity, divided_by=divided_by)
        return replace(fit, quantity=quantity, doubts=[warning, *fit.doubts])
    return fit


def sign_doubts(points: IoffeTime, rest_value: float) -> list[str]:
    """Files get this hint as they are read."""
    if not opposes_rest_value(points.nu, points.mean, errors_of(points.cov), rest_value):
        return []
    return [
        "Im M starts with the other sign than M(0), so q + qbar will have it too. If your M is the "
        "transform with exp(-i nu x), change the sign of its imaginary part."
    ]


def _momentum_fraction_doubts(fit: Posterior) -> list[str]:
    fraction = fit.moments(0)
    if fit.quantity.divided_by or fraction.mean[0] <= 1 + 1e-3:
        return []
    return [
        f"The gluon's momentum fraction is {with_error(fraction.mean[0], fraction.std[0])}, above "
        f"1. For the gluon f is x g, so n counts from x g: n = 0 is <x>_g, and n = 2 is <x^3>_g. "
        f"Lower n by 1 if yours is the power of x beside g."
    ]


def with_size(data_sets: Sequence[DataSet], request: Request) -> tuple[list[DataSet], Size]:
    """Without Ioffe times, the normalization joins the data as a moment."""
    scaled_sets, size = sized(data_sets, request.matching, request.normalization)
    if lattice_among(scaled_sets):
        return scaled_sets, size
    if size.by_integral:
        if request.settings.moments or request.settings.values:
            raise InputError("ratios alone fix no size. Pass the known data as partongp.Moments.")
        return as_moments_of_scaled_function(scaled_sets), size
    if size.exact is None:
        return scaled_sets, size
    part = next((data.part for data in scaled_sets if data.part), None)
    if request.has_soft_sea:
        part = "re"
    integral = Moments([0], [size.exact], error=size.exact_error, part=part, name="normalization")
    return [*scaled_sets, integral], size


def _size_of_part(
    size: Size, data_sets: Sequence[DataSet], chosen: list[DataSet], request: Request, part: Part
) -> Size:
    lattice = lattice_among(data_sets)
    if not lattice:
        return size
    if not lattice_among(chosen):  # the other data are of the result already
        return Size(divided_by=size.divided_by)
    if part == "re" or not (size.by_integral or size.unstated):
        return size

    # Im M does not hold M(0). Where that is not stated, the real part's fit gives it.
    assert request.matching is not None
    if not any("re" in points.parts() for points in lattice):
        return without_real_part(size, request.matching)
    unscaled = request.without_charge().with_settings(moments=(), values=())
    real = solve(lattice, unscaled, "re", diagnose=False)
    return with_fitted_rest_value(size, real.moments(0))


def quantity_of(
    data_sets: Sequence[DataSet], chosen: list[DataSet], request: Request, part: Part, size: Size
) -> Quantity:
    """What the fit of the `chosen` data sets gives."""
    has_lattice = bool(lattice_among(chosen))
    if request.matching is None:
        return Quantity(part=part if has_lattice else None, **request.names)
    traits = common_names(data_sets, request.names, request.matching)
    if not has_lattice:
        traits |= {"loops": None, "physical_point": False}
    return Quantity.matched(request.matching, part, divided_by=size.divided_by, **traits)


def with_running_charge(size: Size, quantity: Quantity, home: float | None) -> Size:
    """The tensor charge is stated at the scale `home`, and runs from there to that of the fit."""
    if not (home and quantity.mu and quantity.entry.splitting == "tensor"):
        return size
    growth = 1 / evolution(quantity, home, loops=best_loops(quantity)).growth
    return replace(size, factor=growth * size.factor, error=growth * size.error)


def with_rest_point(lattice: list[IoffeTime], rest_value: float) -> list[IoffeTime]:
    """The exact M(0) stands once among all the ensembles."""
    holder = next((k for k, points in enumerate(lattice) if points.exact_at_rest()), 0)
    return [
        points.with_rest_point(rest_value) if k == holder else points
        for k, points in enumerate(lattice)
    ]


def _posed(
    chosen: list[DataSet], request: Request, part: Part, quantity: Quantity, size: Size
) -> Posed:
    lattice = lattice_among(chosen)
    others = [data for data in chosen if not isinstance(data, IoffeTime)]
    if lattice and size.exact is not None and part == "re":
        lattice = with_rest_point(lattice, size.exact)

    settings = request.settings
    matching = request.matching
    fixed_flavours = matching.fixed_flavours if matching else None
    frame = Frame(grid_for(settings), quantity, request.home, fixed_flavours)
    known = known_sets(settings, part)
    return Posed(
        lattice=lattice,
        others=others,
        known=known,
        part=part,
        frame=frame,
        settings=settings,
        matching=matching,
        unit=size.unit,
    )


def _diagnosis(fit: Posterior, data_sets: Sequence[DataSet], request: Request) -> list[str]:
    plain_sets = [data.but(model_error=None) for data in data_sets]

    def refit(model_error: float) -> Posterior:
        changed = request.with_settings(model_error=model_error)
        return solve(plain_sets, changed, fit.part, diagnose=False)

    return curing_model_error(fit, fit.unit, refit)
