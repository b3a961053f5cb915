# From the experiments' rows to tables, and from those to a verdict for each claim.


rule remove_leftovers:
    """Delete the tables and figures that the study once had, and has no longer."""
    output:
        "results/{study}/work/tidied",
    log:
        "results/{study}/work/logs/remove_leftovers.log",
    localrule: True
    conda:
        "../../environment.yml"
    params:
        kept=STUDY.setting("remove_leftovers", "kept"),
        code=STUDY.code("remove_leftovers"),
        stamp=STUDY.stamp("remove_leftovers"),
    shell:
        STEP % "remove_leftovers kept={params.kept:q}"


rule collect_table:
    """Gather one table from the experiments that have rows in it."""
    input:
        tidied="results/{study}/work/tidied",
        rows=STUDY.inputs("collect_table"),
    output:
        report("results/{study}/{table}.csv", caption="../report/table.rst", category="Tables"),
    log:
        "results/{study}/work/logs/collect_table/{table}.log",
    localrule: True
    conda:
        "../../environment.yml"
    params:
        table=STUDY.setting("collect_table", "table"),
        sources=STUDY.setting("collect_table", "sources"),
        code=STUDY.code("collect_table"),
        stamp=STUDY.stamp("collect_table"),
    shell:
        STEP % "collect_table table={params.table:q} sources={params.sources:q}"


rule save_evidence:
    """Save the instances and multipliers with which a reader can recheck an inequality."""
    input:
        rows=STUDY.inputs("save_evidence"),
    output:
        "results/{study}/{document}.json",
    log:
        "results/{study}/work/logs/save_evidence/{document}.log",
    localrule: True
    conda:
        "../../environment.yml"
    params:
        kind=STUDY.setting("save_evidence", "kind"),
        sources=STUDY.setting("save_evidence", "sources"),
        code=STUDY.code("save_evidence"),
        stamp=STUDY.stamp("save_evidence"),
    shell:
        STEP % "save_evidence kind={params.kind:q} sources={params.sources:q}"


rule judge_claims:
    """Give each of the paper's claims its verdict, from the tables alone."""
    input:
        STUDY.inputs("judge_claims"),
    output:
        claims=report(
            "results/{study}/claims.csv", caption="../report/table.rst", category="Tables"
        ),
        manifest="results/{study}/manifest.json",
    log:
        "results/{study}/work/logs/judge_claims.log",
    localrule: True
    conda:
        "../../environment.yml"
    params:
        seed=SEED,
        code=STUDY.code("judge_claims"),
        stamp=STUDY.stamp("judge_claims"),
    shell:
        STEP % "judge_claims seed={params.seed}"


rule typeset_table_1:
    """Set the measured exponents beside the paper's Table 1, in Markdown, LaTeX and CSV."""
    input:
        "results/{study}/rates.csv",
    output:
        multiext("results/{study}/table1", ".md", ".tex", ".csv"),
    log:
        "results/{study}/work/logs/typeset_table_1.log",
    localrule: True
    conda:
        "../../environment.yml"
    params:
        code=STUDY.code("typeset_table_1"),
        stamp=STUDY.stamp("typeset_table_1"),
    shell:
        STEP % "typeset_table_1"


rule typeset_gaps:
    """Set this study's methods and gaps as LaTeX tables."""
    input:
        STUDY.inputs("typeset_gaps"),
    output:
        "results/{study}/gaps.tex",
    log:
        "results/{study}/work/logs/typeset_gaps.log",
    localrule: True
    conda:
        "../../environment.yml"
    params:
        labels=STUDY.setting("typeset_gaps", "labels"),
        code=STUDY.code("typeset_gaps"),
        stamp=STUDY.stamp("typeset_gaps"),
    shell:
        STEP % "typeset_gaps labels={params.labels:q}"


rule tables:
    """Make every table, and no figure."""
    input:
        TABLES,
        EVIDENCE,
        f"results/{NAME}/claims.csv",
        f"results/{NAME}/table1.csv",
        f"results/{NAME}/gaps.tex",
