# The reproduction of arXiv:2412.05227.


rule samples:
    """Samples of the known input of the closure tests."""
    output:
        out="results/paper/samples.h5",
    log:
        "logs/paper/samples.log",
    conda:
        ENVIRONMENT
    params:
        arguments=fixed(
            "samples", population=PAPER.closure.population, seed=CONFIG.seed
        ),
    shell:
        "step samples {params.arguments:q} --out {output.out:q} >{log:q}"


rule closure:
    """One closure test."""
    input:
        samples="results/paper/samples.h5",
    output:
        out="results/paper/closure/{name}.h5",
    log:
        "logs/paper/closure_{name}.log",
    conda:
        ENVIRONMENT
    params:
        arguments=lambda wildcards: arguments(
            "closure",
            case=CLOSURES[wildcards.name],
            nu_points=PAPER.closure.nu_points,
            settings=CONFIG.reconstruction,
        ),
    shell:
        "step closure {params.arguments:q} --samples {input.samples:q}"
        " --out {output.out:q} >{log:q}"


rule synthetic:
    """The ensemble that stands in for imaginary parts that are not public."""
    output:
        out=directory("results/paper/synthetic"),
    log:
        "logs/paper/synthetic.log",
    conda:
        ENVIRONMENT
    params:
        arguments=fixed("synthetic", settings=PAPER.synthetic, seed=CONFIG.seed),
    shell:
        "step synthetic {params.arguments:q} --out {output.out:q} >{log:q}"


rule paper_fit:
    """One reconstruction at fixed z, or one quasi-PDF."""
    input:
        data=paper_data,
    output:
        out="results/paper/fits/{name}.h5",
    log:
        "logs/paper/fit_{name}.log",
    conda:
        ENVIRONMENT
    params:
        arguments=lambda wildcards: arguments(
            "paper_fit", request=FITS[wildcards.name], settings=CONFIG.reconstruction
        ),
    shell:
        "step paper_fit {params.arguments:q} --data {input.data:q}"
        " --out {output.out:q} >{log:q}"


rule paper_ansatz:
    """The parametric fit for one z and part."""
    input:
        data=paper_data,
    output:
        out="results/paper/ansatz/{name}.h5",
    log:
        "logs/paper/ansatz_{name}.log",
    conda:
        ENVIRONMENT
    params:
        arguments=lambda wildcards: arguments(
            "paper_ansatz",
            request=FITS[wildcards.name],
            ansatz=CONFIG.ansatz,
            seed=CONFIG.seed,
        ),
    shell:
        "step paper_ansatz {params.arguments:q} --data {input.data:q}"
        " --out {output.out:q} >{log:q}"


rule paper_figure:
    """One of Figures 1 to 13."""
    input:
        results=lambda wildcards: expand(
            "results/paper/{name}.h5", name=FIGURES[wildcards.name].results
        ),
    output:
        pdf="results/paper/figures/{name}.pdf",
        png=report(
            "results/paper/figures/{name}.png",
            caption="../report/figure.rst",
            category="Paper",
            subcategory="Figures",
        ),
    log:
        "logs/paper/{name}.log",
    conda:
        ENVIRONMENT
    params:
        arguments=lambda wildcards: arguments(
            "paper_figure", drawing=FIGURES[wildcards.name].drawing
        ),
        caption=lambda wildcards: FIGURES[wildcards.name].caption,
    shell:
        "step paper_figure {params.arguments:q} --results {input.results:q}"
        " --out {output:q} >{log:q}"


rule paper_tables:
    """Tables I and II, and the claims."""
    input:
        results=PAPER_RESULTS,
    output:
        claims=report(
            PAPER_TABLES[0],
            caption="../report/claims.rst",
            category="Paper",
            subcategory="Claims",
        ),
        tables=PAPER_TABLES[1:],
    log:
        "logs/paper/tables.log",
    conda:
        ENVIRONMENT
    params:
        arguments=fixed("paper_tables", paper=PAPER, settings=CONFIG.reconstruction),
    shell:
        "step paper_tables {params.arguments:q} --results {input.results:q}"
        " --claims {output.claims:q} >{log:q}"
