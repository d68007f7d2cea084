"""The commands of `partongp`. Each imports what it needs when it runs, so that help is instant."""

import json
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer
from typer import Argument, Option

from partongp.errors import InputError, located
from partongp.version import __version__

if TYPE_CHECKING:
    from partongp.gp.posterior import Posterior

app = typer.Typer(add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)

DataPath = Annotated[Path, Argument(help="A data file, or an ensemble's folder.", readable=False)]
PartOption = Annotated[
    Literal["re", "im"] | None,
    Option(help="The part (default: re, if there is one). It also names the part of a bare file."),
]
ResamplingOption = Annotated[
    Literal["jackknife", "bootstrap", "replica", "raw"] | None,
    Option(help="The kind of samples in the file. It is never guessed."),
]
FormatOption = Annotated[
    str | None,
    Option("--format", help="Such as matrix; by default the file's ending decides."),
]
OriginOption = Annotated[
    Literal["real", "digitised", "synthetic"] | None,
    Option(help="Marks the results (default: real)."),
]
BinOption = Annotated[int | None, Option(help="Average this many consecutive raw samples.")]
NormalizationOption = Annotated[float | None, Option(help="The exact Re M(0), if there is one.")]
SitesOption = Annotated[
    int | None, Option(help="Gives nu = 2 pi p z / sites if the file has none.")
]
CovarianceOption = Annotated[Path | None, Option(help="A text file with the table's covariance.")]


def _stated(context: typer.Context) -> dict[str, object]:
    """The options of `reconstruct` and `check` that say how to read the data, for `Opened`."""
    keys = ("resampling", "bin_size", "normalization", "sites", "covariance", "origin")
    return {key: context.params[key] for key in keys} | {"format": context.params["file_format"]}


def _say(kind: str, messages: list[str]) -> None:
    for message in messages:
        print(f"{kind}: {message}", file=sys.stderr)


@app.callback(invoke_without_command=True, no_args_is_help=True)
def options(
    version: Annotated[bool, Option("--version", help="Print the version.")] = False,
) -> None:
    """Parton distributions from a few Fourier modes (arXiv:2412.05227)."""
    if version:
        print(f"partongp {__version__}")
        raise typer.Exit


@app.command()
def reconstruct(
    context: typer.Context,
    path: DataPath,
    part: PartOption = None,
    z: Annotated[float | None, Option(help="Fixed separation, in lattice units.")] = None,
    p: Annotated[
        float | None, Option(help="Fixed momentum, in lattice units: a quasi-PDF.")
    ] = None,
    resampling: ResamplingOption = None,
    bin_size: BinOption = None,
    normalization: NormalizationOption = None,
    sites: SitesOption = None,
    covariance: CovarianceOption = None,
    file_format: FormatOption = None,
    origin: OriginOption = None,
    method: Annotated[
        Literal["paper", "evidence", "calibrated"] | None,
        Option(help="How the prior is chosen (default: paper)."),
    ] = None,
    anchor: Annotated[int | None, Option(help="-1 is the last point, -2 the one before.")] = None,
    x_max: Annotated[
        float | None, Option(help="End of the support (default: 1; 2 with --p).")
    ] = None,
    vanish_at_one: Annotated[bool, Option("--vanish-at-one", help="Impose f(1) = 0.")] = False,
    as_json: Annotated[bool, Option("--json", help="Print the result as one JSON object.")] = False,
    output: Annotated[Path | None, Option("-o", "--output", help="Store it as HDF5.")] = None,
    plot: Annotated[Path | None, Option(help="Draw it, as .png, .pdf or .svg.")] = None,
) -> None:
    """Reconstruct one slice."""
    from partongp.data.fits import reconstruct_slice
    from partongp.data.single import Opened
    from partongp.storage.results import save

    opened = Opened(path, part, _stated(context))
    for target in filter(None, (output, plot)):
        if target.exists() and any(target.samefile(source) for source in opened.inputs):
            raise InputError(f"{target}: is an input, and inputs are never written. Name another.")
    changes = {"method": method, "anchor": anchor, "x_max": x_max}
    piece = opened.slice(part, z, p, changes | {"vanish_at_one": vanish_at_one or None})
    with located(opened.place):
        fit = reconstruct_slice(piece, opened.data.about["provenance"])
    if plot is not None:
        from partongp.figures.fits import draw_fit

        draw_fit([plot], fit, None, opened.description.label or opened.name)
    if output is not None:
        save(fit, output)
    warnings = opened.data.warnings + fit.warnings
    _say("note", piece.points.notes)
    _say("warning", warnings)
    print(json.dumps(_as_json(fit, warnings)) if as_json else _as_text(fit))


def _as_json(fit: "Posterior", warnings: list[str]) -> dict[str, object]:
    moments = fit.moments()
    arrays = {"x": fit.x, "mean": fit.mean, "std": fit.std, "nu": fit.nu}
    arrays |= {"moments": moments.mean, "moments_cov": moments.cov}
    return {
        "sigma": fit.sigma,
        **{name: values.tolist() for name, values in arrays.items()},
        "slice": fit.about["slice"],
        "part": fit.part,
        "method": fit.settings.method,
        "chi2": fit.chi2,
        "data_range": fit.data_range,
        "warnings": warnings,
        "data": fit.about["origin"],
        "scheme": "unmatched",
    }


def _as_text(fit: "Posterior") -> str:
    from partongp.publish.labels import data_mark

    x = [0.05, *(step / 10 for step in range(1, int(10 * fit.x[-1]) + 1))]
    found, first, decided = fit.at(x), fit.moments([1]), fit.data_range
    lines = [
        f"slice {fit.about['slice']}, unmatched, method {fit.settings.method}",
        data_mark(fit.about),
        f"sigma = {fit.sigma:.4g}, chi-squared = {fit.chi2:.3g} for {fit.points} points",
        "the data decide "
        + ("for x from {:.2f} to {:.2f}".format(*decided) if decided else "nowhere"),
        f"<x> = {first.mean[0]:.4g} +/- {first.std[0]:.2g}",
        f"{'x':>5} {'f(x)':>10} {'error':>10}",
        *(
            f"{a:5.2f} {b:10.4g} {c:10.3g}"
            for a, b, c in zip(x, found.mean, found.std, strict=True)
        ),
    ]
    return "\n".join(filter(None, lines))


@app.command()
def check(
    context: typer.Context,
    path: DataPath,
    part: PartOption = None,
    resampling: ResamplingOption = None,
    bin_size: BinOption = None,
    normalization: NormalizationOption = None,
    sites: SitesOption = None,
    covariance: CovarianceOption = None,
    file_format: FormatOption = None,
    origin: OriginOption = None,
) -> None:
    """Show what was read: slices, ranges of nu, errors and warnings."""
    from partongp.data.single import Opened

    print(Opened(path, part, _stated(context)).overview())


@app.command()
def init(folder: Annotated[Path, Argument(help="The working folder; it may exist.")]) -> None:
    """Make a working folder with config.yaml and data/. Nothing is overwritten."""
    from partongp.workflow import launch

    written = launch.init(folder)
    print(*(f"wrote {path}" for path in written), sep="\n", end="\n" * bool(written))
    print(
        f"Files that were there are kept. In {folder}, add ensembles to data/ and 'partongp run'."
    )


@app.command(context_settings={"allow_extra_args": True, "ignore_unknown_options": True})
def run(context: typer.Context) -> None:
    """Run the workflow in this folder; arguments go to Snakemake."""
    from partongp.workflow.launch import launch

    raise typer.Exit(launch(context.args))


@app.command()
def compare(
    a: Annotated[Path, Argument(help="A folder of results, or a table of expected values.")],
    b: Annotated[Path, Argument(help="A folder of results.")],
    tolerance: Annotated[float, Option(help="The change allowed, in units of the band.")] = 0.01,
) -> None:
    """Say which results differ, in units of their bands. Exits with 1 past the tolerance."""
    from partongp.publish import compare as comparison

    if not tolerance >= 0:
        raise InputError("--tolerance must be zero or more.")
    found = comparison.compare(a, b)
    past = [each for each in found if each.bands > tolerance]
    for each in past:
        size = f" moves by {each.bands:.3g} bands" if each.bands < float("inf") else ""
        print(f"{each.result}: {each.what}{size}")
    rest = max((each.bands for each in found if each.bands <= tolerance), default=0)
    print(
        f"{len(past)} of {len(found)} results differ by more than {tolerance:g} bands; "
        f"the others by at most {rest:.2g}."
    )
    raise typer.Exit(1 if past else 0)
