# From each ensemble's files to its fits, figures and tables.


rule read:
    """Read the files that the description names."""
    input:
        order=order(
            "ensembles/read", lambda wildcards: PLAN.reading(wildcards.ensemble)
        ),
    output:
        out=directory(stage("data")),
    log:
        "logs/ensembles/{ensemble}/read.log",
    conda:
        ENVIRONMENT
    shell:
        step()


rule reconstruct:
    """The Gaussian process on each slice."""
    input:
        order=described(
            "ensembles/reconstruct",
            SLICING,
            settings=CONFIG.ensemble_settings,
            beside=CONFIG.hierarchical_beside_paper,
        ),
        data=stage("data"),
    output:
        out=directory(stage("posteriors")),
    log:
        "logs/ensembles/{ensemble}/reconstruct.log",
    conda:
        ENVIRONMENT
    shell:
        step("data")


rule ansatz:
    """The parametric fit on each slice at fixed z."""
    input:
        order=described(
            "ensembles/ansatz",
            SLICING,
            settings=CONFIG.ensemble_settings,
            ansatz=CONFIG.ansatz,
            seed=CONFIG.seed,
        ),
        data=stage("data"),
    output:
        out=directory(stage("ansatz")),
    log:
        "logs/ensembles/{ensemble}/ansatz.log",
    conda:
        ENVIRONMENT
    shell:
        step("data")


rule figures:
    """A figure for each fit."""
    input:
        order=described("ensembles/figures", ["label"], options=CONFIG.figures),
        posteriors=if_planned("posteriors"),
        ansatz=if_planned("ansatz"),
        matched=stage("matched"),
    output:
        out=gallery(stage("figures"), "fit", "Ensembles", "{ensemble}"),
    log:
        "logs/ensembles/{ensemble}/figures.log",
    conda:
        ENVIRONMENT
    threads: share_of_cores
    shell:
        step("posteriors", "ansatz", "matched")


rule tables:
    """The ensemble's summary, moments and macros."""
    input:
        order=described(
            "ensembles/tables",
            ["label", *SLICING, *SECTIONS],
            _brief=CONFIG.studies.brief,
        ),
        data=stage("data"),
        posteriors=if_planned("posteriors"),
        ansatz=if_planned("ansatz"),
        matched=stage("matched"),
        coverage=studied_coverage,
    output:
        out=directory(stage("tables")),
    log:
        "logs/ensembles/{ensemble}/tables.log",
    conda:
        ENVIRONMENT
    shell:
        step("data", "posteriors", "ansatz", "matched", "coverage")


rule summary:
    """The table of all ensembles, and overlays of the slices that they share."""
    input:
        order=gathering(
            "ensembles/summary",
            [*ENSEMBLE_RESULTS, *COMBINED_RESULTS],
            lambda: dict(
                GATHERED, refused=PLAN.refused, stages=PLANNED, options=CONFIG.figures
            ),
        ),
        ensembles=ENSEMBLE_RESULTS,
        combinations=COMBINED_RESULTS,
    output:
        out=gallery("results/summary", "overlay", "Overlays"),
    log:
        "logs/summary.log",
    conda:
        ENVIRONMENT
    threads: min(8, SESSION.run.cores)
    shell:
        step()
