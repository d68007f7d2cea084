# The joint fit over z, matched to MS-bar.


rule matching:
    """The joint fit of an ensemble; an empty folder if it asks for none."""
    input:
        data=stage("data"),
    output:
        out=directory(stage("matched")),
    log:
        "logs/ensembles/{ensemble}/matching.log",
    conda:
        ENVIRONMENT
    params:
        arguments=described(
            "match", ["matching", "reconstruction"], settings=CONFIG.reconstruction
        ),
    shell:
        "step match {params.arguments:q} --data {input.data:q} --out {output.out:q}"
        " >{log:q}"


rule matching_closure:
    """The joint fit on synthetic data with a known truth."""
    output:
        out=directory("results/studies/matching_closure"),
    log:
        "logs/studies/matching_closure.log",
    conda:
        ENVIRONMENT
    params:
        arguments=fixed("matching_closure", seed=CONFIG.seed),
    shell:
        "step matching_closure {params.arguments:q} --out {output.out:q} >{log:q}"


rule matching_closure_figure:
    """The figure of that closure test."""
    input:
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
    params:
        arguments=fixed("matching_closure_figure"),
    shell:
        "step matching_closure_figure {params.arguments:q} --fits {input.fits:q}"
        " --out {output:q} >{log:q}"
