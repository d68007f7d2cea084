"""One fit of both parts, with the priors of a valence and of a small, soft sea."""

from collections.abc import Sequence
from dataclasses import replace

from partongp.fits.both_parts import BothParts
from partongp.fits.diagnosis import strain_warnings
from partongp.fits.engine import (
    quantity_of,
    sign_doubts,
    with_rest_point,
    with_running_charge,
    with_size,
)
from partongp.fits.iteration import iterated
from partongp.fits.joining import lattice_among, require_joinable
from partongp.fits.outcome import Solution, posterior_of, solution_of
from partongp.fits.posing import Posed
from partongp.fits.request import Request
from partongp.fits.scaling import Scaled
from partongp.fits.sea_evidence import SeaVerdict, sea_verdict
from partongp.fits.size import Size, guess_division, without_real_part
from partongp.gp.grid import Grid, grid_for
from partongp.gp.hierarchical import Hierarchical
from partongp.observables.data_set import DataSet, Frame
from partongp.observables.ioffe_time import IoffeTime
from partongp.observables.known import known_sets, with_parts
from partongp.qcd.quantity import SOFT_SEA
from partongp.results.distribution import Distribution
from partongp.results.gaussian import Gaussian
from partongp.settings import PARTS, Part


def solve_with_soft_sea(data_sets: Sequence[DataSet], request: Request) -> dict[Part, Distribution]:
    """The function of each part. The two have all their sources of error in common."""
    settings, notes = with_parts(request.settings)
    request = replace(request, settings=settings)
    posed, size = posed_with_soft_sea(data_sets, request)
    estimated = iterated(posed, size)
    assert isinstance(estimated, Hierarchical)

    solution = solution_of(posed, estimated, request.matching, size)
    result = solution.result
    whole = Gaussian(
        result.mean,
        result.cov,
        quantity=posed.frame.quantity,
        shared=solution.shared,
        budget=solution.budget,
    )
    solution = replace(solution, shared=whole.loadings)
    halves = {part: posed.half(part, solution.mean) for part in PARTS}
    verdict = sea_verdict(posed, estimated, halves)

    doubts = [*verdict.warnings(), *size.doubts, *notes, *strain_warnings(estimated)]
    doubts += [text for data in posed.sets[: posed.measured] for text in data.doubts()]
    imaginary = halves["im"]
    if imaginary and imaginary.points and size.exact and not request.from_files:
        doubts += sign_doubts(imaginary.points, size.exact)
    fits = {
        part: _with_verdict(_result(posed, part, half, solution, size, doubts), verdict)
        for part, half in halves.items()
    }
    return _with_guessed_division(fits) if size.unstated and not size.by_integral else fits


def posed_with_soft_sea(
    data_sets: Sequence[DataSet], request: Request, grid: Grid | None = None
) -> tuple[BothParts, Size]:
    """The problem of all the data, on the grid of the settings unless another is given."""
    matching = request.matching
    assert matching is not None
    if len(data_sets) > 1:
        require_joinable(data_sets, matching)
    scaled_sets, size = with_size(data_sets, request)
    lattice = lattice_among(scaled_sets)
    has_real_points = any("re" in points.parts() for points in lattice)
    if lattice and not has_real_points and (size.by_integral or size.unstated):
        size = without_real_part(size, matching)
    if lattice and size.exact is not None:
        lattice = with_rest_point(lattice, size.exact)

    frames = {}
    known: list[DataSet] = []
    for part in PARTS:
        quantity = quantity_of(data_sets, scaled_sets, request, part, size)
        quantity = replace(quantity, remarks=(*quantity.remarks, SOFT_SEA))
        nodes = grid or grid_for(request.settings)
        frames[part] = Frame(nodes, quantity, request.home, matching.fixed_flavours)
        known += [datum.but(part=part) for datum in known_sets(request.settings, part)]
    posed = BothParts(
        lattice=lattice,
        others=[data for data in scaled_sets if not isinstance(data, IoffeTime)],
        known=known,
        frames=frames,
        settings=request.settings,
        matching=matching,
        unit=size.unit,
    )
    if lattice:
        size = with_running_charge(size, frames["re"].quantity, request.home)
    return posed, size


def _result(
    posed: BothParts, part: Part, half: Posed | None, joint: Solution, size: Size, doubts: list[str]
) -> Distribution:
    solution = _solution_of_part(joint, posed.nodes_of(part))
    if half is not None:
        return posterior_of(half, solution, posed.matching, size, doubts)
    quantity = posed.frames[part].quantity
    undecided = (
        f"No datum measures {quantity.words}. It follows from the other part only by the prior of "
        "the sea, which so decides it, and q and qbar too."
    )
    return Distribution(
        solution.result.mean,
        solution.result.cov,
        quantity=quantity,
        shared=solution.shared,
        budget=solution.budget,
        doubts=[undecided, *doubts],
        x=posed.frame.grid.x,
        settings=posed.settings,
        matching=posed.matching,
        part=part,
    )


def _solution_of_part(joint: Solution, nodes: slice) -> Solution:
    result = joint.result
    return replace(
        joint,
        mean=joint.mean[nodes],
        cov=joint.cov[nodes, nodes],
        prior_band=(joint.prior_band[0][nodes], joint.prior_band[1][nodes]),
        result=Scaled(
            mean=result.mean[nodes],
            cov=result.cov[nodes, nodes],
            slopes=result.gain[nodes],
            factor=result.factor,
            charge_shift=None if result.charge_shift is None else result.charge_shift[nodes],
            doubts=result.doubts,
        ),
        budget={name: cov[nodes, nodes] for name, cov in joint.budget.items()},
        shared={key: loadings[nodes] for key, loadings in joint.shared.items()},
    )


def _with_verdict(fit: Distribution, verdict: SeaVerdict) -> Distribution:
    about = {**fit.about, "sea": verdict._asdict()}
    return replace(fit, notes=[*fit.notes, verdict.in_words()], about=about)


def _with_guessed_division(fits: dict[Part, Distribution]) -> dict[Part, Distribution]:
    divided_by, warning = guess_division(fits["re"].moments(0))
    return {
        part: replace(
            fit,
            quantity=replace(fit.quantity, divided_by=divided_by),
            doubts=[warning, *fit.doubts],
        )
        for part, fit in fits.items()
    }
