# Settings and helpers of all rules.
#
# Every job runs one script of scripts/ on its first input, the order. That small file has the
# settings that the step depends on and a hash of its code. See partongp/workflow/orders.py.

import sys
from pathlib import Path

HOME = Path(workflow.snakefile).resolve().parents[2]
# In a checkout the library need not be installed.
sys.path.insert(0, str(HOME / "src" if (HOME / "src").is_dir() else HOME.parents[1]))

from partongp.paper import catalog
from partongp.storage.stages import BRIEF_STAGES, COMBINED_STAGES, MEMBER_STAGES, STAGES
from partongp.workflow.home import software
from partongp.workflow.plan import JOINT_FIT, SECTIONS, SLICING
from partongp.workflow.session import Session, step

SESSION = Session(workflow, config)
CONFIG, PLAN, order = SESSION.config, SESSION.plan, SESSION.order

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
VARIATIONS = expand(
    "results/paper/robustness/{kind}.json", kind=["correlations", "redraws"]
)
ROBUSTNESS = [*VARIATIONS, *multiext("results/paper/robustness/bands", ".pdf", ".png")]
OWN_STAGES = BRIEF_STAGES if CONFIG.studies.brief else STAGES
PLANNED = {name: PLAN.stages(name, OWN_STAGES) for name in PLAN.ensembles}
ENSEMBLE_RESULTS = [
    f"{ROOT}/{name}/{stage}" for name, stages in PLANNED.items() for stage in stages
]
COMBINED_RESULTS = expand(
    "results/combined/{name}/{stage}", name=CONFIG.combinations, stage=COMBINED_STAGES
)
EXPORTING = dict(
    replicas=CONFIG.export_replicas,
    seed=CONFIG.seed,
    truncation=CONFIG.export_truncation,
)
COVERING = dict(
    settings=CONFIG.ensemble_settings, studies=CONFIG.studies, seed=CONFIG.seed
)
GATHERED = dict(names=PLAN.ensembles, combinations=list(CONFIG.combinations))
# What goes with the paper.
SHARED_RESULTS = [
    *PAPER_RESULTS,
    *PAPER_FIGURES,
    *PAPER_TABLES,
    *ROBUSTNESS,
    "results/paper/synthetic",
    "results/paper/exports",
    "results/studies/closure_resolution.csv",
    "results/studies/matching_closure",
    "results/studies/matching_closure.pdf",
    "results/studies/matching_closure.png",
    f"{ROOT}/{PAPER.ensemble}/data",
]
RESULTS = [
    *SHARED_RESULTS * CONFIG.reproduce_paper,
    "results/summary",
    *ENSEMBLE_RESULTS,
    *COMBINED_RESULTS,
]
LISTED = [*RESULTS, "results/report.html"]


# These take less time than a cluster's queue.
localrules:
    summary,
    combined_tables,
    html_report,
    examples,
    manifest,
    pack,


wildcard_constraints:
    ensemble="[^/]+",
    name="[^/]+",


def stage(name):
    """The folder that a step writes for an ensemble."""
    return f"{ROOT}/{{ensemble}}/{name}"


def if_planned(name):
    """The same as an input, or none for an ensemble on which that step has nothing to do."""
    return lambda wildcards: [
        f"{ROOT}/{wildcards.ensemble}/{planned}"
        for planned in PLAN.stages(wildcards.ensemble, [name])
    ]


def example_stages():
    """The steps of each example whose data are there."""
    return {name: PLAN.stages(name, BRIEF_STAGES) for name in PLAN.examples()[0]}


def combined(name):
    """The folder that a step writes for a combination."""
    return f"results/combined/{{name}}/{name}"


def rooted(names):
    """Paths as a script finds them, below the prefix of a module."""
    return [SESSION.root / name for name in names]


def member_results(wildcards):
    """What a combination waits for. Of an unknown one, its order says so."""
    known = PLAN.knows_combination(wildcards.name)
    members = PLAN.members(wildcards.name) if known else {}
    return [
        f"{ROOT}/{name}/{stage}"
        for name, folder in members.items()
        if folder
        for stage in PLAN.stages(name, MEMBER_STAGES)
    ]


def studied_coverage(wildcards):
    """The coverage by which an ensemble's tables warn."""
    brief = CONFIG.studies.brief or PLAN.is_example(wildcards.ensemble)
    return f"{ROOT}/{wildcards.ensemble}/{'own_coverage' if brief else 'coverage'}"


def example_results(wildcards):
    """Every step of each example whose data are there."""
    return [
        f"{ROOT}/{name}/{stage}"
        for name, stages in example_stages().items()
        for stage in stages
    ] + expand(
        "results/combined/{name}/{stage}",
        name=PLAN.examples()[1],
        stage=COMBINED_STAGES,
    )


def combination_label(wildcards):
    """What figures and tables call a combination."""
    return dict(label=PLAN.combination(wildcards.name).label or wildcards.name)


def fixed(script, **values):
    """The order of a step whose settings are the same for all its jobs."""
    return order(script, lambda wildcards: values)


def described(script, keys, kind="", **values):
    """The order of a step that also reads `keys` of its ensemble's description."""
    return order(
        script,
        lambda wildcards: PLAN.described(wildcards.ensemble, keys) | values,
        kind,
    )


def gathering(script, reads, values):
    """The order of a step that reads more than a command line could name."""

    def told(wildcards):
        SESSION.orders.refusals[:] = PLAN.refused.values()
        return dict(
            _reads=rooted(reads),
            **values(),
        )

    return order(script, told)


def share_of_cores(wildcards):
    """A few ensembles spread their slices over the cores; many fill them as they are."""
    return max(
        1,
        min(8, SESSION.run.cores // max(1, len(PLAN.ensembles))),
    )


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
