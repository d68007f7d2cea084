# The reproduction of arXiv:2412.05227.


rule samples:
    """Samples of the known input of the closure tests."""
    input:
        order=fixed(
            "paper/samples", population=PAPER.closure.population, seed=CONFIG.seed
        ),
    output:
        out="results/paper/samples.h5",
    log:
        "logs/paper/samples.log",
    conda:
        ENVIRONMENT
    shell:
        step()


rule closure:
    """One closure test."""
    input:
        order=order(
            "paper/closure",
            lambda wildcards: dict(
                case=CLOSURES[wildcards.name],
                nu_points=PAPER.closure.nu_points,
                settings=CONFIG.reconstruction,
            ),
        ),
        samples="results/paper/samples.h5",
    output:
        out="results/paper/closure/{name}.h5",
    log:
        "logs/paper/closure_{name}.log",
    conda:
        ENVIRONMENT
    shell:
        step("samples")


rule synthetic:
    """The ensemble that stands in for imaginary parts that are not public."""
    input:
        order=fixed("paper/synthetic", settings=PAPER.synthetic, seed=CONFIG.seed),
    output:
        out=directory("results/paper/synthetic"),
    log:
        "logs/paper/synthetic.log",
    conda:
        ENVIRONMENT
    shell:
        step()


rule paper_fit:
    """One reconstruction at fixed z, or one quasi-PDF."""
    input:
        order=order(
            "paper/paper_fit",
            lambda wildcards: dict(
                request=FITS[wildcards.name], settings=CONFIG.reconstruction
            ),
        ),
        data=paper_data,
    output:
        out="results/paper/fits/{name}.h5",
    log:
        "logs/paper/fit_{name}.log",
    conda:
        ENVIRONMENT
    shell:
        step("data")


rule paper_ansatz:
    """The parametric fit for one z and part."""
    input:
        order=order(
            "paper/paper_ansatz",
            lambda wildcards: dict(
                request=FITS[wildcards.name],
                ansatz=CONFIG.ansatz,
                seed=CONFIG.seed,
            ),
        ),
        data=paper_data,
    output:
        out="results/paper/ansatz/{name}.h5",
    log:
        "logs/paper/ansatz_{name}.log",
    conda:
        ENVIRONMENT
    shell:
        step("data")


rule paper_figure:
    """One of Figures 1 to 13."""
    input:
        order=order(
            "paper/paper_figure",
            lambda wildcards: dict(drawing=FIGURES[wildcards.name].drawing),
        ),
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
        caption=lambda wildcards: FIGURES[wildcards.name].caption,
    shell:
        step("results")


rule robustness:
    """The claims under assumed correlations, or under redraws of the points."""
    input:
        order=order(
            "paper/robustness",
            lambda wildcards: dict(kind=wildcards.name, paper=PAPER, seed=CONFIG.seed),
        ),
        data=f"{ROOT}/{PAPER.ensemble}/data",
        results=PAPER_RESULTS,
    output:
        out="results/paper/robustness/{name}.json",
    log:
        "logs/paper/robustness_{name}.log",
    conda:
        ENVIRONMENT
    threads: 4
    shell:
        step("data", "results")


rule robustness_figure:
    """How far the bands of Figures 6 to 10 move under those."""
    input:
        order=fixed("paper/robustness_figure"),
        variations=VARIATIONS,
        fits=expand("results/paper/{name}.h5", name=catalog.varied_fits(PAPER)),
    output:
        out=ROBUSTNESS[-2:],
    log:
        "logs/paper/robustness_figure.log",
    conda:
        ENVIRONMENT
    shell:
        step("variations", "fits")


rule paper_tables:
    """Tables I and II, and the claims."""
    input:
        order=fixed(
            "paper/paper_tables",
            paper=PAPER,
            settings=CONFIG.reconstruction,
            departures=CONFIG.departures,
        ),
        results=PAPER_RESULTS,
        variations=VARIATIONS,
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
    shell:
        step("results", "variations")
