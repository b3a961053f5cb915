# The figures, and the page for reviewers.


rule draw_figure:
    """Draw one figure from the experiments that it shows, and from no others."""
    input:
        settings=STUDY.settings_file("draw_figure"),
        rows=STUDY.rows("draw_figure"),
    output:
        png=report(
            "figures/{study}/{name}.png",
            caption="../report/figure.rst",
            category="Figures",
            labels={"figure": "{name}"},
        ),
        pdf="figures/{study}/{name}.pdf",
    log:
        "results/{study}/work/logs/draw_figure/{name}.log",
    wildcard_constraints:
        name=STUDY.pattern("draw_figure"),
    localrule: True
    conda:
        "../../environment.yml"
    params:
        caption=STUDY.caption,
        launch=STUDY.launch,
    shell:
        STEP % "draw_figure:run"


rule write_report:
    """Write the page: every claim with its evidence, and the command that reruns it."""
    input:
        settings=STUDY.settings_file("write_report"),
        claims="results/{study}/claims.csv",
        manifest="results/{study}/manifest.json",
        timings="results/{study}/work/timings.csv",
        tables=JUDGED,
        figures=FIGURES,
    output:
        report("results/{study}/report.html", caption="../report/page.rst", category="Page"),
    log:
        "results/{study}/work/logs/write_report.log",
    localrule: True
    conda:
        "../../environment.yml"
    params:
        launch=STUDY.launch,
    shell:
        STEP % "write_report:run"


rule remove_leftovers:
    """Once the study is complete, delete what only its earlier versions had."""
    input:
        settings=STUDY.settings_file("remove_leftovers"),
        page="results/{study}/report.html",
        tables=TABLES,
    output:
        "results/{study}/work/tidied",
    log:
        "results/{study}/work/logs/remove_leftovers.log",
    localrule: True
    conda:
        "../../environment.yml"
    params:
        launch=STUDY.launch,
    shell:
        STEP % "remove_leftovers:run"


rule figures:
    """Make every figure."""
    input:
        FIGURES,


rule page:
    """Make the page."""
    input:
        f"results/{NAME}/report.html",
