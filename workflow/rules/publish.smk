# Exports, the report, the manifest and the archive.


rule exports:
    """Each distribution of an ensemble as CSV, for HEPData and for LHAPDF."""
    input:
        order=fixed("publish/exports", **EXPORTING),
        posteriors=if_planned("posteriors"),
        matched=stage("matched"),
    output:
        out=directory(stage("exports")),
    log:
        "logs/ensembles/{ensemble}/exports.log",
    conda:
        ENVIRONMENT
    threads: share_of_cores
    shell:
        step("posteriors", "matched")


rule paper_exports:
    """Each posterior of the paper as CSV and for HEPData."""
    input:
        order=fixed(
            "publish/paper_exports", replicas=CONFIG.export_replicas, seed=CONFIG.seed
        ),
        posteriors=PAPER_POSTERIORS,
    output:
        out=directory("results/paper/exports"),
    log:
        "logs/paper/exports.log",
    conda:
        ENVIRONMENT
    shell:
        step("posteriors")


rule html_report:
    """One page with everything."""
    input:
        order=gathering(
            "publish/report",
            RESULTS,
            lambda: dict(
                GATHERED,
                captions={
                    name: entry.caption
                    for name, entry in FIGURES.items()
                    if CONFIG.reproduce_paper
                },
                departures=CONFIG.departures,
                brief=CONFIG.studies.brief,
                _software=software(),
            ),
        ),
        results=RESULTS,
    output:
        out="results/report.html",
    log:
        "logs/report.log",
    conda:
        ENVIRONMENT
    shell:
        step()


rule examples:
    """Every example whose data are there, and a page of them."""
    input:
        order=order(
            "publish/examples",
            lambda wildcards: dict(
                zip(("names", "combinations"), PLAN.examples()),
                stages=example_stages(),
                _reads=rooted(example_results(wildcards)),
                _software=software(),
            ),
        ),
        results=example_results,
    output:
        out="results/examples.html",
    log:
        "logs/examples.log",
    conda:
        ENVIRONMENT
    shell:
        step()


rule manifest:
    """The hash of every result."""
    input:
        order=gathering(
            "publish/manifest",
            LISTED,
            lambda: dict(listed=LISTED, _software=software()),
        ),
        results=LISTED,
    output:
        out="results/manifest.json",
    log:
        "logs/manifest.log",
    conda:
        ENVIRONMENT
    shell:
        step()


rule pack:
    """Results, configuration and manifest in one file."""
    input:
        order=order(
            "publish/archive",
            lambda wildcards: dict(config=CONFIG, **PLAN.descriptions()),
        ),
        manifest="results/manifest.json",
    output:
        out="results/partongp-results.zip",
    log:
        "logs/archive.log",
    conda:
        ENVIRONMENT
    shell:
        step("manifest")
