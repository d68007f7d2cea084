# Coverage, and sensitivity to the settings.


rule coverage:
    """How often each method's band holds a known truth."""
    input:
        order=described("studies/coverage", JOINT_FIT, every_method=True, **COVERING),
        data=stage("data"),
        posteriors=if_planned("posteriors"),
        ansatz=if_planned("ansatz"),
        matched=stage("matched"),
    output:
        out=directory(stage("coverage")),
    log:
        "logs/ensembles/{ensemble}/coverage.log",
    conda:
        ENVIRONMENT
    threads: share_of_cores
    shell:
        step("data", "posteriors", "ansatz", "matched")


rule own_coverage:
    """The same for the method in use alone."""
    input:
        order=described("studies/coverage", JOINT_FIT, "own/", **COVERING),
        data=stage("data"),
        posteriors=if_planned("posteriors"),
        matched=stage("matched"),
    output:
        out=directory(stage("own_coverage")),
    log:
        "logs/ensembles/{ensemble}/own_coverage.log",
    conda:
        ENVIRONMENT
    threads: share_of_cores
    shell:
        step("data", "posteriors", "matched")


rule overview:
    """One figure of that."""
    input:
        order=described("studies/overview", ["label"]),
        posteriors=if_planned("posteriors"),
        matched=stage("matched"),
        coverage=stage("own_coverage"),
    output:
        out=gallery(stage("overview"), "study", "Ensembles", "{ensemble}"),
    log:
        "logs/ensembles/{ensemble}/overview.log",
    conda:
        ENVIRONMENT
    shell:
        step("posteriors", "matched", "coverage")


rule sensitivity:
    """How mean and band move with each setting."""
    input:
        order=fixed("studies/sensitivity"),
        posteriors=stage("posteriors"),
    output:
        out=directory(stage("sensitivity")),
    log:
        "logs/ensembles/{ensemble}/sensitivity.log",
    conda:
        ENVIRONMENT
    shell:
        step("posteriors")


rule study_figures:
    """A figure of each study for each slice."""
    input:
        order=described("studies/study_figures", ["label"]),
        posteriors=if_planned("posteriors"),
        matched=stage("matched"),
        coverage=stage("coverage"),
        sensitivity=if_planned("sensitivity"),
    output:
        out=gallery(stage("study_figures"), "study", "Ensembles", "{ensemble}"),
    log:
        "logs/ensembles/{ensemble}/study_figures.log",
    conda:
        ENVIRONMENT
    threads: share_of_cores
    shell:
        step("posteriors", "coverage", "sensitivity", "matched")


rule closure_sensitivity:
    """Table II against the choices that the paper leaves open."""
    input:
        order=fixed(
            "studies/closure_sensitivity",
            closure=PAPER.closure,
            settings=CONFIG.reconstruction,
            seed=CONFIG.seed,
            seeds=CONFIG.studies.closure_seeds,
        ),
    output:
        out="results/studies/closure_resolution.csv",
    log:
        "logs/studies/closure_sensitivity.log",
    conda:
        ENVIRONMENT
    shell:
        step()
