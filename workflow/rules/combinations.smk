# Several ensembles as one distribution at the physical point.


rule combine:
    """The joint fit of a combination's members."""
    input:
        order=order(
            "combinations/combine",
            lambda wildcards: PLAN.combining(wildcards.name)
            | dict(_reads=rooted(member_results(wildcards))),
        ),
        members=member_results,
    output:
        out=directory(combined("matched")),
    log:
        "logs/combined/{name}/combine.log",
    conda:
        ENVIRONMENT
    shell:
        step()


rule combined_figures:
    """The fit, its error budget, and the extrapolation."""
    input:
        order=order(
            "combinations/combined_figures",
            lambda wildcards: combination_label(wildcards)
            | dict(options=CONFIG.figures),
        ),
        matched=combined("matched"),
    output:
        out=gallery(combined("figures"), "fit", "Combinations", "{name}"),
    log:
        "logs/combined/{name}/figures.log",
    conda:
        ENVIRONMENT
    shell:
        step("matched")


rule combined_tables:
    """The combination's summary, moments and macros."""
    input:
        order=order("combinations/combined_tables", combination_label),
        matched=combined("matched"),
    output:
        out=directory(combined("tables")),
    log:
        "logs/combined/{name}/tables.log",
    conda:
        ENVIRONMENT
    shell:
        step("matched")


rule combined_exports:
    """The combination as CSV, for HEPData and for LHAPDF."""
    input:
        order=order(
            "publish/exports",
            lambda wildcards: EXPORTING,
            "combined/",
        ),
        matched=combined("matched"),
    output:
        out=directory(combined("exports")),
    log:
        "logs/combined/{name}/exports.log",
    conda:
        ENVIRONMENT
    shell:
        step("matched")
