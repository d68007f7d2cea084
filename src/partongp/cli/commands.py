"""The commands of `partongp`. Each imports what it needs when it runs, so that help is instant."""

import sys
from pathlib import Path
from typing import Annotated, Literal

import typer
from typer import Argument, Option

from partongp.cli import options as reading
from partongp.errors import InputError
from partongp.version import __version__

app = typer.Typer(add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)


# The options of `reconstruct` that are keywords of the fit.
_SETTINGS = (
    *("method", "anchor", "x_max", "prior_sign", "shrinkage"),
    *("operator", "z_max", "mu", "loops"),
)


def _say(kind: str, messages: list[str]) -> None:
    for message in dict.fromkeys(messages):
        print(f"{kind}: {message}", file=sys.stderr)


@app.callback(invoke_without_command=True, no_args_is_help=True)
def options(
    *,
    version: Annotated[bool, Option("--version", help="Print the version.")] = False,
) -> None:
    """Parton distributions from a few Fourier modes (arXiv:2412.05227)."""
    if version:
        print(f"partongp {__version__}")
        raise typer.Exit


@app.command()
def reconstruct(
    context: typer.Context,
    path: reading.DataPath,
    *,
    part: reading.PartOption = None,
    z: Annotated[float | None, Option(help="Fixed separation, in lattice units.")] = None,
    p: Annotated[
        float | None, Option(help="Fixed momentum, in lattice units: a quasi-PDF.")
    ] = None,
    resampling: reading.ResamplingOption = None,
    bin_size: reading.BinOption = None,
    normalization: reading.NormalizationOption = None,
    sites: reading.SitesOption = None,
    covariance: reading.CovarianceOption = None,
    file_format: reading.FormatOption = None,
    origin: reading.OriginOption = None,
    spacing_fm: reading.SpacingOption = None,
    reduce: reading.ReduceOption = False,
    columns: reading.ColumnsOption = None,
    keys: reading.SetOption = None,
    method: Annotated[
        Literal["paper", "evidence", "calibrated", "hierarchical"] | None,
        Option(help="How the prior is chosen (default: paper)."),
    ] = None,
    anchor: Annotated[int | None, Option(help="-1 is the last point, -2 the one before.")] = None,
    x_max: Annotated[
        float | None, Option(help="End of the support (default: 1; 2 with --p).")
    ] = None,
    prior_sign: Annotated[int | None, Option(help="-1 for a negative distribution.")] = None,
    shrinkage: Annotated[
        float | None, Option(help="From 0 to 1: weakens correlations that are poorly known.")
    ] = None,
    matched: Annotated[bool, Option("--matched", help="Fit all z at once, in MS-bar.")] = False,
    operator: Annotated[
        str | None, Option(help="Such as unpolarized_nonsinglet or gluon; implies --matched.")
    ] = None,
    z_max: Annotated[float | None, Option(help="The largest z of a matched fit.")] = None,
    mu: Annotated[float | None, Option(help="Its scale in GeV (default: 2).")] = None,
    loops: Annotated[int | None, Option(help="Its order, 1 or 2.")] = None,
    vanish_at_one: Annotated[bool, Option("--vanish-at-one", help="Impose f(1) = 0.")] = False,
    in_json: Annotated[bool, Option("--json", help="Print the result as one JSON object.")] = False,
    output: Annotated[
        Path | None, Option("-o", "--output", help="Store it as .h5, .csv or .json.")
    ] = None,
    plot: Annotated[Path | None, Option(help="Draw it, as .png, .pdf or .svg.")] = None,
    times_x: Annotated[bool, Option("--times-x", help="Draw x f(x).")] = False,
    title: Annotated[bool, Option(help="The title of the plot.")] = True,
    footer: Annotated[bool, Option(help="The line below it; marks of the data stay.")] = True,
) -> None:
    """Reconstruct one slice, or match all separations to one MS-bar distribution."""
    from partongp.cli.output import as_json, as_text, require_known_ending, write
    from partongp.data.account import unstated
    from partongp.declarations.features import Feature
    from partongp.ensembles.opened import Ensemble

    if output is not None:
        require_known_ending(output)
    ensemble = Ensemble(path, reading.described(context.params))
    for target in filter(None, (output, plot)):
        ensemble.require_other(target)
    settings = {
        name: context.params[name] for name in _SETTINGS if context.params[name] is not None
    }
    if vanish_at_one:
        settings["vanish_at_one"] = True
    if not ensemble.declaration.supports(Feature.SLICES):
        fit = ensemble.reconstruct(z=z, p=p, part=part, **settings)
    elif matched or operator:
        if z is not None or p is not None:
            raise InputError("a matched fit takes all z. Remove --z and --p, or cut with --z-max.")
        fit = ensemble.reconstruct_matched(part=part, **settings)
    elif settings.keys() & {"z_max", "mu", "loops"}:
        raise InputError("--z-max, --mu and --loops are for a matched fit. Add --matched.")
    else:
        fit = ensemble.reconstruct(z=z, p=p, part=part, **settings)
    if plot is not None:
        from partongp.figures.results import figure_of

        figure_of(fit, [plot], times_x=times_x, title=title, footer=footer)
    if output is not None:
        write(output, fit, ensemble.account)
    _say("note", unstated(ensemble.data.account))
    _say("note", [*fit.about["notes"], *fit.notes])
    _say("warning", fit.warnings)
    print(as_json(fit, ensemble.account) if in_json else as_text(fit))


@app.command()
def check(
    context: typer.Context,
    path: reading.DataPath,
    *,
    part: reading.PartOption = None,
    resampling: reading.ResamplingOption = None,
    bin_size: reading.BinOption = None,
    normalization: reading.NormalizationOption = None,
    sites: reading.SitesOption = None,
    covariance: reading.CovarianceOption = None,
    file_format: reading.FormatOption = None,
    origin: reading.OriginOption = None,
    spacing_fm: reading.SpacingOption = None,
    reduce: reading.ReduceOption = False,
    columns: reading.ColumnsOption = None,
    keys: reading.SetOption = None,
) -> None:
    """Show what was read and assumed: columns, units, slices, errors and warnings."""
    from partongp.ensembles.opened import Ensemble

    print(Ensemble(path, reading.described(context.params)).overview())


@app.command()
def init(
    folder: Annotated[Path, Argument(help="The working folder; it may exist.")],
    *,
    paper: Annotated[
        bool, Option(help="Without it, the folder is for your ensembles alone.")
    ] = True,
) -> None:
    """Make a working folder with config.yaml and data/. Nothing is overwritten."""
    from partongp.workflow import launch

    written = launch.init(folder, paper=paper)
    for path in written:
        print(f"wrote {path}")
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
    differences = comparison.compare(a, b)
    past = [difference for difference in differences if difference.bands > tolerance]
    for difference in past:
        size = f" moves by {difference.bands:.3g} bands" if difference.bands < float("inf") else ""
        print(f"{difference.result}: {difference.what}{size}")
    rest = max((other.bands for other in differences if other not in past), default=0)
    print(
        f"{len(past)} of {len(differences)} results differ by more than {tolerance:g} bands; "
        f"the others by at most {rest:.2g}."
    )
    raise typer.Exit(1 if past else 0)
