# Coverage, and sensitivity to the settings.


rule coverage:
    """How often each method's band holds a known truth."""
    input:
        posteriors=stage("posteriors"),
        ansatz=stage("ansatz"),
    output:
        out=directory(stage("coverage")),
    log:
        "logs/ensembles/{ensemble}/coverage.log",
    conda:
        ENVIRONMENT
    params:
        arguments=fixed("coverage", studies=CONFIG.studies, seed=CONFIG.seed),
    shell:
        "step coverage {params.arguments:q} --posteriors {input.posteriors:q}"
        " --ansatz {input.ansatz:q} --out {output.out:q} >{log:q}"


rule sensitivity:
    """How mean and band move with each setting."""
    input:
        posteriors=stage("posteriors"),
    output:
        out=directory(stage("sensitivity")),
    log:
        "logs/ensembles/{ensemble}/sensitivity.log",
    conda:
        ENVIRONMENT
    params:
        arguments=fixed("sensitivity"),
    shell:
        "step sensitivity {params.arguments:q} --posteriors {input.posteriors:q}"
        " --out {output.out:q} >{log:q}"


rule study_figures:
    """A figure of each study for each slice."""
    input:
        posteriors=stage("posteriors"),
        coverage=stage("coverage"),
        sensitivity=stage("sensitivity"),
    output:
        out=gallery(stage("study_figures"), "study", "Ensembles", "{ensemble}"),
    log:
        "logs/ensembles/{ensemble}/study_figures.log",
    conda:
        ENVIRONMENT
    params:
        arguments=described("study_figures", ["label"]),
    shell:
        "step study_figures {params.arguments:q} --posteriors {input.posteriors:q}"
        " --coverage {input.coverage:q} --sensitivity {input.sensitivity:q}"
        " --out {output.out:q} >{log:q}"


rule closure_sensitivity:
    """Table II against the choices that the paper leaves open."""
    output:
        out="results/studies/closure_resolution.csv",
    log:
        "logs/studies/closure_sensitivity.log",
    conda:
        ENVIRONMENT
    params:
        arguments=fixed(
            "closure_sensitivity",
            closure=PAPER.closure,
            settings=CONFIG.reconstruction,
            seed=CONFIG.seed,
            seeds=CONFIG.studies.closure_seeds,
        ),
    shell:
        "step closure_sensitivity {params.arguments:q} --out {output.out:q} >{log:q}"
