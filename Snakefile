# partongp: parton distributions from a few Fourier modes. README.md says how to run it.

from snakemake.utils import min_version

min_version("9.20")


report: "workflow/report/workflow.rst"


include: "workflow/rules/common.smk"
include: "workflow/rules/ensembles.smk"
include: "workflow/rules/paper.smk"
include: "workflow/rules/matching.smk"
include: "workflow/rules/combinations.smk"
include: "workflow/rules/studies.smk"
include: "workflow/rules/publish.smk"


rule all:
    """Everything but the archive."""
    default_target: True
    input:
        "results/manifest.json",


rule paper:
    """The paper's figures and tables, and the claims."""
    input:
        PAPER_RESULTS,
        PAPER_FIGURES,
        PAPER_TABLES,
        ROBUSTNESS,


rule ensembles:
    """Every ensemble and combination, and the summary, without the paper and the report."""
    input:
        "results/summary",


rule archive:
    """Everything, and one zip file of it."""
    input:
        "results/partongp-results.zip",
