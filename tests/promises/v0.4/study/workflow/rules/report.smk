# The figures, and the page for reviewers.


rule draw_figure:
    """Draw one figure from the experiments that it shows, and from no others."""
    input:
        tidied="results/{study}/work/tidied",
        rows=STUDY.inputs("draw_figure"),
    output:
        png=report(
            "figures/{study}/{figure}.png",
            caption="../report/figure.rst",
            category="Figures",
            labels={"figure": "{figure}"},
        ),
        pdf="figures/{study}/{figure}.pdf",
    log:
        "results/{study}/work/logs/draw_figure/{figure}.log",
    localrule: True
    conda:
        "../../environment.yml"
    params:
        plot=STUDY.setting("draw_figure", "plot"),
        sources=STUDY.setting("draw_figure", "sources"),
        look=STUDY.setting("draw_figure", "look"),
        caption=STUDY.caption,
        code=STUDY.code("draw_figure"),
        stamp=STUDY.stamp("draw_figure"),
    shell:
        STEP % "draw_figure plot={params.plot:q} sources={params.sources:q} look={params.look:q}"


rule write_report:
    """Write the page: every claim with its evidence, and the command that reruns it."""
    input:
        claims="results/{study}/claims.csv",
        manifest="results/{study}/manifest.json",
        tables=TABLES,
        figures=FIGURES,
    output:
        report("results/{study}/report.html", caption="../report/page.rst", category="Page"),
    log:
        "results/{study}/work/logs/write_report.log",
    localrule: True
    conda:
        "../../environment.yml"
    params:
        config=STUDY.setting("write_report", "config"),
        origin=STUDY.setting("write_report", "origin"),
        code=STUDY.code("write_report"),
        stamp=STUDY.stamp("write_report"),
    shell:
        STEP % "write_report config={params.config:q} origin={params.origin:q}"


rule figures:
    """Make every figure."""
    input:
        FIGURES,


rule page:
    """Make the page."""
    input:
        f"results/{NAME}/report.html",
