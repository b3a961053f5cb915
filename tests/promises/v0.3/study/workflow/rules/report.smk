# The figures, and the page for reviewers.


job = STUDY.rule("draw_figure")


rule draw_figure:
    """Draw one figure from the experiments that it shows, and from no others."""
    input:
        rows=job.inputs,
    output:
        png=report(
            FOLDER.figure("{figure}", "png"),
            caption="../report/figure.rst",
            category="Figures",
            labels={"figure": "{figure}"},
        ),
        pdf=FOLDER.figure("{figure}", "pdf"),
    log:
        LOGS / "draw_figure/{figure}.log",
    wildcard_constraints:
        figure=job.names("figure"),
    priority: job.priority
    conda:
        "../../environment.yml"
    resources:
        runtime=job.minutes,
        mem_mb=job.memory_mb,
    params:
        settings=job.settings,
        stamp=job.stamp,
        launcher=job.launcher,
        caption=job.caption,
    shell:
        STEP % "draw_figure"


job = STUDY.rule("write_report")


rule write_report:
    """Write the page: every claim with its evidence, and the command that reruns it."""
    input:
        job.inputs,
    output:
        report(FOLDER.page, caption="../report/page.rst", category="Page"),
    log:
        LOGS / "write_report.log",
    priority: job.priority
    conda:
        "../../environment.yml"
    resources:
        runtime=job.minutes,
        mem_mb=job.memory_mb,
    params:
        settings=job.settings,
        stamp=job.stamp,
        launcher=job.launcher,
    shell:
        STEP % "write_report"


rule figures:
    """Make every figure."""
    input:
        STUDY.outputs("draw_figure"),


rule page:
    """Make the page."""
    input:
        STUDY.outputs("write_report"),
