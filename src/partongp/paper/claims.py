"""The statements of the paper that can be checked, each against the stored results.

A tolerance is our reading of the paper's words. It is part of the table, and is not to be moved
to change a verdict.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from partongp.ansatz.fit import AnsatzFit, chi2_at, fit_replicas
from partongp.arrays import Array
from partongp.paper.stored import PUBLISHED_RESOLUTION, Stored
from partongp.paper.verdicts import Claim
from partongp.results.posterior import Posterior

PAPER_MODES = ((1.5, 9.0), (-0.5, 4.0))  # (alpha, beta) of the imaginary fit at z = 3a

_BULK = np.linspace(0.1, 0.8, 71)
_RANGES_CHOSEN = "The ranges of z were chosen to match the paper's figure."


def claims(stored: Stored) -> list[Claim]:
    """Every claim, in the order of the paper."""
    return [*_closure(stored), *_real(stored), *_imaginary(stored), *_quasi(stored)]


def with_caveats(stored: Stored) -> list[Claim]:
    """The same, with a caveat on each verdict that the number of points in the closure decides."""
    others = {claim.key: claim for claim in _closure(stored.with_unit_steps())}
    qualified = []
    for claim in claims(stored):
        if claim.holds and (other := others.get(claim.key, claim)).holds is False:
            caveat = (
                f"It follows from our {stored.paper.closure.nu_points} values of nu, chosen to "
                f"match the paper. Steps of 1 give {other.measured}, which differs."
            )
            claim = replace(claim, caveat=caveat)
        qualified.append(claim)
    return qualified


def _placeholders(values: Sequence[object] | Array) -> str:
    return ", ".join(["{}"] * len(values))


def _data(*fits: Posterior) -> str:
    """Which data the fits used."""
    return "; ".join(dict.fromkeys(map(_origin_in_words, fits)))


def _origin_in_words(fit: Posterior) -> str:
    words: str = fit.about["origin"]
    if words == "synthetic":
        return words
    if not fit.about["correlated"]:
        words += ", uncorrelated"
    return f"{words} ({fit.about['ensemble']})"


def _on_lattice(holds: object, *fits: Posterior) -> bool | None:
    """Synthetic data cannot test a statement about the lattice data."""
    return None if any(fit.about["origin"] == "synthetic" for fit in fits) else bool(holds)


def _central_band(fit: AnsatzFit, x: Array) -> tuple[Array, Array]:
    """Median and half the central 68%, which also serve replicas that are not Gaussian."""
    low, middle, high = np.percentile(fit.at(x), [15.87, 50, 84.13], axis=0)
    return middle, (high - low) / 2


def _largest_pull(posterior: Posterior, fit: AnsatzFit) -> float:
    band = posterior.at(_BULK)
    (middle, width) = _central_band(fit, _BULK)
    return float(np.max(np.abs(band.mean - middle) / np.hypot(band.std, width)))


def valley(fit: Posterior, ansatz: AnsatzFit, alpha: Array, beta: Array) -> tuple[float, Array]:
    """The ansatz's least chi-squared on the data of `fit`, and the excess at these exponents."""
    data = fit.data_cov, fit.part, ansatz.settings
    best = float(fit_replicas(fit.nu, fit.data_mean[None], *data).chi2[0])
    return best, chi2_at(alpha, beta, fit.nu, fit.data_mean, *data) - best


def _closure(stored: Stored) -> Iterator[Claim]:
    fits = list(stored.closures.values())
    for nu_max, x in stored.resolution.items():
        published = PUBLISHED_RESOLUTION.get(nu_max)
        yield Claim(
            key=f"resolution_nu{nu_max:g}",
            claim=f"Table II, nu_max = {nu_max:g}: x where the band is 50% wider than the input's",
            paper=f"{published or 'not given'}",
            wording="{}",
            numbers=[x],
            data="synthetic",
            tolerance="0.015: one step of the paper's grid, plus its rounding",
            holds=abs(x - published) <= 0.015 if published else None,
            note="The paper does not give its nu values. results/studies/closure_resolution.csv "
            "shows how x moves with their number, the eigenvalue cut and the seed.",
        )
    products = [x * nu_max for nu_max, x in stored.resolution.items()]
    yield Claim(
        key="resolution_scaling",
        claim="The resolution in x is about 2 / nu_max",
        paper="x nu_max about 2",
        wording=_placeholders(products),
        numbers=products,
        data="synthetic",
        tolerance="each from 1.5 to 2.5",
        holds=all(1.5 <= product <= 2.5 for product in products),
    )
    chi2 = [fit.chi2_floored or 0.0 for fit in fits]
    yield Claim(
        key="closure_chi2",
        claim="The chi-squared of the closure tests is well below 1",
        paper="well below 1",
        wording=_placeholders(fits),
        numbers=chi2,
        data="synthetic",
        tolerance="each below 0.5",
        holds=max(chi2) < 0.5,
        note="With the paper's floor on the eigenvalues. Against the stated errors: "
        + ", ".join(f"{fit.chi2:.3g}" for fit in fits)
        + ".",
    )
    sigma = np.array([fit.sigma for fit in fits])
    yield Claim(
        key="closure_sigma",
        claim="The prior is nearly the same in the three closure tests",
        paper="nearly equal sigma",
        wording=_placeholders(sigma),
        numbers=sigma.tolist(),
        data="synthetic",
        tolerance="each within 20% of their mean",
        holds=bool(np.abs(sigma / sigma.mean() - 1).max() <= 0.2),
    )
    everything = [*fits, *stored.fits.values()]
    relative = [fit.std[0] / fit.mean[0] for fit in everything]
    yield Claim(
        key="uncertainty_at_zero",
        claim="The uncertainty at x = 0 is 100%",
        paper="std / mean = 1",
        wording="{} to {} over all fits",
        numbers=[min(relative), max(relative)],
        data=_data(*everything),
        tolerance="each within 0.1 of 1",
        holds=all(abs(ratio - 1) <= 0.1 for ratio in relative),
        note="The first node has a small weight in the integrals, so the data move it a little.",
        caveat="The prior is built to give this, so it tests only the code.",
    )


def _real(stored: Stored) -> Iterator[Claim]:
    first, middle, last = stored.paper.separations
    fits = [stored.fits[f"re_z{z}"] for z in (first, middle, last)]
    ansatz = [stored.ansatz[f"re_z{z}"] for z in (first, middle, last)]
    x = np.linspace(0.005, 0.2, 196)
    width = _central_band(ansatz[0], x)[1]
    node = int(width.argmin())
    tightening = width[node] / fits[0].at(x).std[node]
    yield Claim(
        key="ansatz_node",
        claim=f"At z = {first}a the ansatz's band has a node at small x, far inside the GP's band",
        paper="node near x = 0.05",
        wording="narrowest at x = {}, with {} of the GP's width",
        numbers=[x[node], tightening],
        data=_data(fits[0]),
        tolerance="narrowest point below x = 0.2 lies from 0.025 to 0.1, under half the GP's width",
        holds=_on_lattice(0.025 <= x[node] <= 0.1 and tightening < 0.5, fits[0]),
    )
    normal = [fit.gaussian for fit in ansatz]
    yield Claim(
        key="ansatz_normal",
        claim="The ansatz fits to the real part are close to normally distributed",
        paper="all 3",
        wording="{} of 3",
        numbers=[sum(normal)],
        data=_data(*fits),
        tolerance="each passes the test of normality in docs/method.md",
        holds=_on_lattice(all(normal), *fits),
        note=" ".join(f"z = {fit.about['z']:g}a: {why}" for fit in ansatz for why in fit.warnings),
    )
    wider = float(np.median(fits[2].at(_BULK).std / fits[1].at(_BULK).std))
    yield Claim(
        key="last_z_wider",
        claim=f"The GP's band is much wider at z = {last}a than at {middle}a",
        paper="clearly wider",
        wording="median ratio {}",
        numbers=[wider],
        data=_data(*fits[1:]),
        tolerance="median over 0.1 <= x <= 0.8 above 1.25",
        holds=_on_lattice(wider > 1.25, *fits[1:]),
    )
    widths = [_central_band(fit, _BULK)[1] for fit in ansatz[1:]]
    alike = float(np.median(widths[1] / widths[0]))
    yield Claim(
        key="ansatz_width",
        claim=f"The ansatz's band at z = {last}a is about as wide as at {middle}a",
        paper="comparable",
        wording="median ratio {}",
        numbers=[alike],
        data=_data(*fits[1:]),
        tolerance="median over 0.1 <= x <= 0.8 within a factor 1.5 of 1",
        holds=_on_lattice(1 / 1.5 <= alike <= 1.5, *fits[1:]),
    )
    anchored = stored.fits[f"re_z{last}_anchor"]
    pull = _largest_pull(anchored, ansatz[2])
    yield Claim(
        key="anchor_agreement",
        claim=f"At z = {last}a the GP with the former-to-last anchor agrees with the ansatz",
        paper="they coincide",
        wording="largest gap {} combined widths",
        numbers=[pull],
        data=_data(anchored),
        tolerance="at most 1 over 0.1 <= x <= 0.8",
        holds=_on_lattice(pull <= 1, anchored),
    )
    tails = [fit.at(np.linspace(0.6, 1, 41)).std for fit in fits]
    growth = [float(std[-1] / std.min()) for std in tails]
    yield Claim(
        key="widening_at_one",
        claim="The GP's band widens toward x = 1",
        paper="it tends to grow",
        wording="width at 1 over least width: " + _placeholders(growth),
        numbers=growth,
        data=_data(*fits),
        tolerance="above 1.1 for each z of the real part; least width over 0.6 <= x <= 1",
        holds=_on_lattice(min(growth) > 1.1, *fits),
    )


def _imaginary(stored: Stored) -> Iterator[Claim]:
    first, *others = stored.paper.separations
    fit = stored.fits[f"im_z{first}"]
    ansatz = stored.ansatz[f"im_z{first}"]
    modes = ansatz.modes
    piled = 100 * ansatz.at_bound.mean()
    yield Claim(
        key="imaginary_bimodal",
        claim=f"The ansatz fit to the imaginary part at z = {first}a is bimodal",
        paper="2 modes",
        wording="{} modes; {}% of replicas at a bound",
        numbers=[len(modes), piled],
        data=_data(fit),
        tolerance="exactly 2 modes away from our bounds, each with at least 5% of the replicas",
        holds=_on_lattice(len(modes) == 2, fit),
        note="Most replicas run along one valley until a bound stops them." if piled > 50 else "",
    )
    near = [
        (np.abs(ansatz.alpha - a) <= 0.5) & (np.abs(ansatz.beta - b) <= 2) for a, b in PAPER_MODES
    ]
    has_mode = [
        any(abs(alpha - a) <= 0.5 and abs(beta - b) <= 2 for alpha, beta, _ in modes)
        for a, b in PAPER_MODES
    ]
    yield Claim(
        key="imaginary_modes",
        claim="The two modes of that fit, as (alpha, beta)",
        paper=" and ".join(f"({a:g}, {b:g})" for a, b in PAPER_MODES),
        wording="{}% and {}% of the replicas end near them",
        numbers=[100 * replicas.mean() for replicas in near],
        data=_data(fit),
        tolerance="a mode within 0.5 in alpha and 2 in beta of each",
        holds=_on_lattice(all(has_mode), fit),
        note=""
        if fit.about["correlated"]
        else "The paper had correlations, which these data lack.",
    )
    best, excess = valley(fit, ansatz, *np.transpose(PAPER_MODES))
    yield Claim(
        key="imaginary_valley",
        claim="Both of the paper's modes lie in the flat valley of that fit",
        paper="both are fits to the data",
        wording="chi-squared {} and {} above the best fit's {}",
        numbers=[*excess, best],
        data=_data(fit),
        tolerance="each at most 2.3 above, which bounds the 68% region of two parameters",
        holds=_on_lattice(excess.max() <= 2.3, fit),
        caveat="This is our reading of the paper's two modes, not its own statement.",
    )
    fits = [stored.fits[f"im_z{z}"] for z in (first, *others)]
    least = min(float(np.linalg.eigvalsh(other.data_cov)[0]) for other in fits)
    yield Claim(
        key="imaginary_eigenvalues",
        claim="The covariances of the imaginary part have no eigenvalue below 1e-7",
        paper="above 1e-7",
        wording="least eigenvalue {}",
        numbers=[least],
        data=_data(*fits),
        tolerance="above 1e-7; needs the real correlations",
        holds=_on_lattice(least > 1e-7, *fits) if fit.about["correlated"] else None,
    )
    pulls = [_largest_pull(stored.fits[f"im_z{z}"], stored.ansatz[f"im_z{z}"]) for z in others]
    yield Claim(
        key="imaginary_agreement",
        claim=f"GP and ansatz are compatible for the imaginary part at z = {others[0]}a and "
        f"{others[1]}a",
        paper="compatible",
        wording="largest gaps {} and {} combined widths",
        numbers=pulls,
        data=_data(*fits[1:]),
        tolerance="at most 2 over 0.1 <= x <= 0.8",
        holds=_on_lattice(max(pulls) <= 2, *fits[1:]),
    )


def _quasi(stored: Stored) -> Iterator[Claim]:
    fits = stored.quasi
    data = _data(*stored.quasi)
    x = np.linspace(0.05, 0.6, 551)
    curves = np.array([fit.at(x).mean for fit in fits])
    height = curves.max(axis=1)
    where = x[curves.argmax(axis=1)]
    near = np.all(np.abs(height - 3) <= 0.5) and np.all(np.abs(where - 0.15) <= 0.05)
    yield Claim(
        key="quasi_peak",
        claim="The quasi-PDF peaks near 3 at x near 0.15",
        paper="3 at x = 0.15",
        wording="{} to {} at x = {} to {}",
        numbers=[height.min(), height.max(), where.min(), where.max()],
        data=data,
        tolerance="each momentum within 0.5 in height and 0.05 in x",
        holds=_on_lattice(near, *fits),
        caveat=_RANGES_CHOSEN,
    )
    tails = np.array([fit.mean[fit.x >= 1] for fit in fits])
    share = float((np.abs(tails).max(axis=1) / height).max())
    yield Claim(
        key="quasi_tail_small",
        claim="The quasi-PDF is very small beyond x = 1",
        paper="very small",
        wording="at most {}% of the peak",
        numbers=[100 * share],
        data=data,
        tolerance="largest |mean| below 5% of the peak",
        holds=_on_lattice(share < 0.05, *fits),
        caveat=_RANGES_CHOSEN,
    )
    size = np.sqrt((tails**2).mean(axis=1))
    caveat = _RANGES_CHOSEN
    if all(rms < fit.std[fit.x >= 1].mean() for rms, fit in zip(size, fits, strict=True)):
        caveat = "The means are smaller than their bands, so the trend is not significant. "
        caveat += _RANGES_CHOSEN
    yield Claim(
        key="quasi_tail_falls",
        claim="That tail falls as the momentum grows",
        paper="falls with P",
        wording="root mean square " + _placeholders(size),
        numbers=size.tolist(),
        data=data,
        tolerance="falls at each step in P",
        holds=_on_lattice(np.all(np.diff(size) < 0), *fits),
        caveat=caveat,
    )
    widths = [float(np.median(fit.at(_BULK).std)) for fit in fits]
    yield Claim(
        key="quasi_lowest_widest",
        claim="The lowest momentum has the widest band",
        paper="widest at the lowest P",
        wording="median widths " + _placeholders(widths),
        numbers=widths,
        data=data,
        tolerance="the first is the largest; median over 0.1 <= x <= 0.8",
        holds=_on_lattice(widths[0] == max(widths), *fits),
    )
