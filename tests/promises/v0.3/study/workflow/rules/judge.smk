# From the experiments' rows to tables, and from those to a verdict for each claim.


job = STUDY.rule("remove_leftovers")


rule remove_leftovers:
    """Delete the tables and figures that the study once had, and has no longer."""
    input:
        job.inputs,
    output:
        FOLDER.tidied,
    log:
        LOGS / "remove_leftovers.log",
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
        STEP % "remove_leftovers"


job = STUDY.rule("collect_table")


rule collect_table:
    """Gather one table from the experiments that have rows in it."""
    input:
        rows=job.inputs,
    output:
        report(FOLDER.table("{table}"), caption="../report/table.rst", category="Tables"),
    log:
        LOGS / "collect_table/{table}.log",
    wildcard_constraints:
        table=job.names("table"),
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
        STEP % "collect_table"


job = STUDY.rule("save_evidence")


rule save_evidence:
    """Save the instances and multipliers with which a reader can recheck an inequality."""
    input:
        rows=job.inputs,
    output:
        FOLDER.results / "{document}.json",
    log:
        LOGS / "save_evidence/{document}.log",
    wildcard_constraints:
        document=job.names("document"),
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
        STEP % "save_evidence"


job = STUDY.rule("judge_claims")


rule judge_claims:
    """Give each of the paper's claims its verdict, from the tables alone."""
    input:
        tables=job.inputs,
    output:
        claims=report(FOLDER.claims, caption="../report/table.rst", category="Tables"),
        manifest=FOLDER.manifest,
    log:
        LOGS / "judge_claims.log",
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
        STEP % "judge_claims"


job = STUDY.rule("typeset_table_1")


rule typeset_table_1:
    """Set the measured exponents beside the paper's Table 1, in Markdown and LaTeX."""
    input:
        rates=FOLDER.table("rates"),
    output:
        FOLDER.table_one,
    log:
        LOGS / "typeset_table_1.log",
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
        STEP % "typeset_table_1"


rule tables:
    """Make every table, and no figure."""
    input:
        STUDY.outputs("collect_table", "judge_claims", "typeset_table_1", "save_evidence"),
