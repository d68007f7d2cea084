# From each ensemble's files to its fits, figures and tables.


rule read:
    """Read the files that the description names."""
    output:
        out=directory(stage("data")),
    log:
        "logs/ensembles/{ensemble}/read.log",
    conda:
        ENVIRONMENT
    params:
        arguments=lambda wildcards: PLAN.reading(wildcards.ensemble),
    shell:
        "step read {params.arguments:q} --out {output.out:q} >{log:q}"


rule reconstruct:
    """The Gaussian process on each slice."""
    input:
        data=stage("data"),
    output:
        out=directory(stage("posteriors")),
    log:
        "logs/ensembles/{ensemble}/reconstruct.log",
    conda:
        ENVIRONMENT
    params:
        arguments=described("reconstruct", SLICING, settings=CONFIG.reconstruction),
    shell:
        "step reconstruct {params.arguments:q} --data {input.data:q}"
        " --out {output.out:q} >{log:q}"


rule ansatz:
    """The parametric fit on each slice at fixed z."""
    input:
        data=stage("data"),
    output:
        out=directory(stage("ansatz")),
    log:
        "logs/ensembles/{ensemble}/ansatz.log",
    conda:
        ENVIRONMENT
    params:
        arguments=described(
            "ansatz",
            SLICING,
            settings=CONFIG.reconstruction,
            ansatz=CONFIG.ansatz,
            seed=CONFIG.seed,
        ),
    shell:
        "step ansatz {params.arguments:q} --data {input.data:q} --out {output.out:q}"
        " >{log:q}"


rule figures:
    """A figure for each fit."""
    input:
        posteriors=stage("posteriors"),
        ansatz=stage("ansatz"),
        matched=stage("matched"),
    output:
        out=gallery(stage("figures"), "fit", "Ensembles", "{ensemble}"),
    log:
        "logs/ensembles/{ensemble}/figures.log",
    conda:
        ENVIRONMENT
    params:
        arguments=described("figures", ["label"]),
    shell:
        "step figures {params.arguments:q} --posteriors {input.posteriors:q}"
        " --ansatz {input.ansatz:q} --matched {input.matched:q} --out {output.out:q}"
        " >{log:q}"


rule tables:
    """The ensemble's summary, moments and macros."""
    input:
        data=stage("data"),
        posteriors=stage("posteriors"),
        ansatz=stage("ansatz"),
        matched=stage("matched"),
        coverage=stage("coverage"),
    output:
        out=directory(stage("tables")),
    log:
        "logs/ensembles/{ensemble}/tables.log",
    conda:
        ENVIRONMENT
    params:
        arguments=described("tables", ["label"]),
    shell:
        "step tables {params.arguments:q} --data {input.data:q}"
        " --posteriors {input.posteriors:q} --ansatz {input.ansatz:q}"
        " --matched {input.matched:q} --coverage {input.coverage:q}"
        " --out {output.out:q} >{log:q}"


rule summary:
    """The table of all ensembles, and overlays of the slices that they share."""
    input:
        ensembles=ENSEMBLE_RESULTS,
    output:
        out=gallery("results/summary", "overlay", "Overlays"),
    log:
        "logs/summary.log",
    conda:
        ENVIRONMENT
    params:
        arguments=fixed(
            "summary", root=ROOT, names=PLAN.ensembles, refused=PLAN.refused
        ),
    shell:
        "step summary {params.arguments:q} --out {output.out:q} >{log:q}"


rule check:
    """Fails, after everything else, if an ensemble has bad input."""
    input:
        results=lambda wildcards: TARGETS[wildcards.target],
    output:
        out="logs/{target}.ok",
    log:
        "logs/check_{target}.log",
    conda:
        ENVIRONMENT
    params:
        arguments=fixed("check", root=ROOT, names=PLAN.ensembles, refused=PLAN.refused),
    shell:
        "step check {params.arguments:q} --out {output.out:q} >{log:q}"
