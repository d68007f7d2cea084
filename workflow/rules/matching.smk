# The joint fit over z, matched to MS-bar.


rule matching:
    """The joint fit of an ensemble; an empty folder if it asks for none."""
    input:
        order=described(
            "matching/match",
            JOINT_FIT,
            settings=CONFIG.ensemble_settings,
        ),
        data=stage("data"),
    output:
        out=directory(stage("matched")),
    log:
        "logs/ensembles/{ensemble}/matching.log",
    conda:
        ENVIRONMENT
    shell:
        step("data")


rule matching_closure:
    """The joint fit on synthetic data with a known truth."""
    input:
        order=fixed("matching/matching_closure", seed=CONFIG.seed),
    output:
        out=directory("results/studies/matching_closure"),
    log:
        "logs/studies/matching_closure.log",
    conda:
        ENVIRONMENT
    shell:
        step()


rule matching_closure_figure:
    """The figure of that closure test."""
    input:
        order=fixed("matching/matching_closure_figure"),
        fits="results/studies/matching_closure",
    output:
        pdf="results/studies/matching_closure.pdf",
        png=report(
            "results/studies/matching_closure.png",
            caption="../report/matching_closure.rst",
            category="Studies",
        ),
    log:
        "logs/studies/matching_closure_figure.log",
    conda:
        ENVIRONMENT
    shell:
        step("fits")
