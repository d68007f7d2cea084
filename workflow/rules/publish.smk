# Exports, the report, the manifest and the archive.


rule exports:
    """Each distribution of an ensemble as CSV and for HEPData."""
    input:
        posteriors=stage("posteriors"),
        matched=stage("matched"),
    output:
        out=directory(stage("exports")),
    log:
        "logs/ensembles/{ensemble}/exports.log",
    conda:
        ENVIRONMENT
    params:
        arguments=fixed("exports", replicas=CONFIG.export_replicas, seed=CONFIG.seed),
    shell:
        "step exports {params.arguments:q} --posteriors {input.posteriors:q}"
        " --matched {input.matched:q} --out {output.out:q} >{log:q}"


rule paper_exports:
    """Each posterior of the paper as CSV and for HEPData."""
    input:
        posteriors=PAPER_POSTERIORS,
    output:
        out=directory("results/paper/exports"),
    log:
        "logs/paper/exports.log",
    conda:
        ENVIRONMENT
    params:
        arguments=fixed(
            "paper_exports", replicas=CONFIG.export_replicas, seed=CONFIG.seed
        ),
    shell:
        "step paper_exports {params.arguments:q} --posteriors {input.posteriors:q}"
        " --out {output.out:q} >{log:q}"


rule html_report:
    """One page with everything."""
    input:
        shared=SHARED_RESULTS,
        ensembles=ENSEMBLE_RESULTS,
    output:
        out="results/report.html",
    log:
        "logs/report.log",
    conda:
        ENVIRONMENT
    params:
        arguments=lambda wildcards: arguments(
            "report",
            names=PLAN.ensembles,
            captions={name: entry.caption for name, entry in FIGURES.items()},
            software=software(),
        ),
    shell:
        "step report {params.arguments:q} --out {output.out:q} >{log:q}"


rule manifest:
    """The hash of every result."""
    input:
        shared=[*SHARED_RESULTS, "results/report.html"],
        ensembles=ENSEMBLE_RESULTS,
    output:
        out="results/manifest.json",
    log:
        "logs/manifest.log",
    conda:
        ENVIRONMENT
    params:
        arguments=lambda wildcards: arguments(
            "manifest", root=ROOT, names=PLAN.ensembles, software=software()
        ),
    shell:
        "step manifest {params.arguments:q} --shared {input.shared:q}"
        " --out {output.out:q} >{log:q}"


rule pack:
    """Results, configuration and manifest in one file."""
    input:
        manifest="results/manifest.json",
        complete=["logs/all.ok", *TARGETS["all"]],
    output:
        out="results/partongp-results.zip",
    log:
        "logs/archive.log",
    conda:
        ENVIRONMENT
    params:
        arguments=lambda wildcards: arguments(
            "archive", config=CONFIG, **PLAN.descriptions()
        ),
    shell:
        "step archive {params.arguments:q} --manifest {input.manifest:q}"
        " --out {output.out:q} >{log:q}"
