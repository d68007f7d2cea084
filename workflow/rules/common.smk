# Settings and helpers of all rules.
#
# Each rule calls `step NAME ARGUMENTS --input PATH ...`, which runs scripts/NAME.py. ARGUMENTS holds
# the settings that the step depends on and a hash of its code, so a change to either reruns it.

import os
import shlex
import sys
from pathlib import Path

HOME = Path(workflow.basedir)
# In a checkout the library need not be installed.
SOURCE = HOME / "src" if (HOME / "src").is_dir() else HOME.parents[1]
sys.path.insert(0, str(SOURCE))

from partongp.errors import InputError
from partongp.paper import catalog
from partongp.config import read_config
from partongp.workflow.home import software
from partongp.workflow.locks import show_alive
from partongp.workflow.plan import SLICING, Plan, arguments
from partongp.storage.stages import STAGES

try:
    CONFIG = read_config(Path("config.yaml"), config)
    PLAN = Plan(CONFIG)
except InputError as error:
    print(f"error: {error}", file=sys.stderr, flush=True)
    os._exit(2)  # Snakemake would bury any exception in a traceback

show_alive("run")


def step_function():
    """The shell function `step`. One BLAS thread keeps jobs apart, and the bits reproducible."""
    threads = ("OMP_NUM", "OPENBLAS_NUM", "MKL_NUM", "VECLIB_MAXIMUM")
    variables = " ".join(f"{name}_THREADS=1" for name in threads)
    path = [str(SOURCE)] if (HOME / "src").is_dir() else []
    path += filter(None, [os.environ.get("PYTHONPATH")])
    python, scripts = shlex.quote(sys.executable), shlex.quote(str(HOME / "scripts"))
    text = (
        f"set -euo pipefail; export {variables} PYTHONUTF8=1 "
        f"PYTHONPATH={shlex.quote(os.pathsep.join(path))}; "
        f'step() ( name=$1; shift; exec {python} -P {scripts}/"$name.py" "$@" ); '
    )
    return text.replace("{", "{{").replace("}", "}}")


shell.prefix(step_function())

ENVIRONMENT = str(HOME / "environment.yml")
ROOT = "results/ensembles"
PAPER = CONFIG.paper
FITS = catalog.fit_requests(PAPER)
FIGURES = catalog.figures(PAPER)
CLOSURES = dict(zip(catalog.closure_names(PAPER), PAPER.closure.cases))

PAPER_POSTERIORS = [f"results/paper/closure/{name}.h5" for name in CLOSURES] + [
    f"results/paper/fits/{name}.h5" for name in FITS
]
PAPER_RESULTS = sorted(
    {f"results/paper/{name}.h5" for entry in FIGURES.values() for name in entry.results}
)
PAPER_FIGURES = expand(
    "results/paper/figures/{name}.{kind}", name=FIGURES, kind=["pdf", "png"]
)
PAPER_TABLES = [
    "results/paper/claims.csv",
    *expand(
        "results/paper/tables/{name}.{kind}",
        name=["hyperparameters", "resolution"],
        kind=["csv", "tex"],
    ),
    *expand(
        "results/paper/tables/{name}",
        name=["fits.csv", "numbers.csv", "claims.md", "claims.tex", "macros.tex"],
    ),
]
ENSEMBLE_RESULTS = [
    f"{ROOT}/{name}/{stage}" for name in PLAN.ensembles for stage in STAGES
]
# Every result that belongs to no ensemble, but for the report and the manifest.
SHARED_RESULTS = [
    *PAPER_RESULTS,
    *PAPER_FIGURES,
    *PAPER_TABLES,
    "results/paper/synthetic",
    "results/paper/exports",
    "results/studies/closure_resolution.csv",
    "results/studies/matching_closure",
    "results/studies/matching_closure.pdf",
    "results/studies/matching_closure.png",
    f"{ROOT}/{PAPER.ensemble}/data",
    "results/summary",
]
# Snakemake looks for a missing file only among the inputs of a target, so each lists them all.
TARGETS = {
    "ensembles": [*ENSEMBLE_RESULTS, "results/summary"],
    "all": [
        *ENSEMBLE_RESULTS,
        *SHARED_RESULTS,
        "results/report.html",
        "results/manifest.json",
    ],
}


wildcard_constraints:
    ensemble="[^/]+",
    name="[^/]+",
    target="all|ensembles",


def stage(name):
    """The folder that a step writes for an ensemble."""
    return f"{ROOT}/{{ensemble}}/{name}"


def fixed(script, **values):
    """The arguments of a step that are the same for all its jobs."""
    return lambda wildcards: arguments(script, **values)


def described(script, keys, **values):
    """The arguments of a step that also reads `keys` of its ensemble's description."""
    return lambda wildcards: PLAN.described(script, wildcards.ensemble, keys, **values)


def paper_data(wildcards):
    """The paper's ensemble, and for an imaginary part the synthetic one to fall back on."""
    imaginary = FITS[wildcards.name]["part"] == "im"
    return [f"{ROOT}/{PAPER.ensemble}/data"] + ["results/paper/synthetic"] * imaginary


def gallery(folder, caption, category, subcategory=None):
    """A folder whose figures appear in `snakemake --report`."""
    return report(
        directory(folder),
        patterns=["{figure}.png"],
        caption=f"../report/{caption}.rst",
        category=category,
        subcategory=subcategory,
    )
