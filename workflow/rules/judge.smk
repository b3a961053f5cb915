# From the experiments' rows to tables, and from those to a verdict for each claim.


rule collect_table:
    """Gather one table from the experiments that have rows in it."""
    input:
        settings=STUDY.settings_file("collect_table"),
        rows=STUDY.rows("collect_table"),
    output:
        table=report("results/{study}/{name}.csv", caption="../report/table.rst", category="Tables"),
        checksum="results/{study}/work/checksums/{name}.sha256",
    log:
        "results/{study}/work/logs/collect_table/{name}.log",
    wildcard_constraints:
        name=STUDY.pattern("collect_table"),
    localrule: True
    conda:
        "../../environment.yml"
    params:
        launch=STUDY.launch,
    shell:
        STEP % "collect:collect_table"


# Times differ from run to run, so they stay apart from the results.
use rule collect_table as collect_timings with:
    output:
        "results/{study}/work/{name,timings}.csv",
    localrule: True


rule save_evidence:
    """Save the instances and multipliers with which a reader can recheck an inequality."""
    input:
        settings=STUDY.settings_file("save_evidence"),
        rows=STUDY.rows("save_evidence"),
    output:
        "results/{study}/{name}.json",
    log:
        "results/{study}/work/logs/save_evidence/{name}.log",
    wildcard_constraints:
        name=STUDY.pattern("save_evidence"),
    localrule: True
    conda:
        "../../environment.yml"
    params:
        launch=STUDY.launch,
    shell:
        STEP % "collect:save_evidence"


rule judge_claims:
    """Give each of the paper's claims its verdict, from the tables alone."""
    input:
        settings=STUDY.settings_file("judge_claims"),
        tables=JUDGED,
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
        launch=STUDY.launch,
    shell:
        STEP % "judge:judge_claims"


rule typeset_table_1:
    """Set the measured exponents beside the paper's Table 1, in Markdown, LaTeX and CSV."""
    input:
        settings=STUDY.settings_file("typeset_table_1"),
        rates="results/{study}/rates.csv",
    output:
        multiext("results/{study}/table1", ".md", ".tex", ".csv"),
    log:
        "results/{study}/work/logs/typeset_table_1.log",
    localrule: True
    conda:
        "../../environment.yml"
    params:
        launch=STUDY.launch,
    shell:
        STEP % "judge:typeset_table_1"


rule typeset_gaps:
    """Set this study's methods and gaps as LaTeX tables."""
    input:
        settings=STUDY.settings_file("typeset_gaps"),
        tables=[path for path in JUDGED if os.path.basename(path) in ("gaps.csv", "worst.csv")],
    output:
        "results/{study}/gaps.tex",
    log:
        "results/{study}/work/logs/typeset_gaps.log",
    localrule: True
    conda:
        "../../environment.yml"
    params:
        launch=STUDY.launch,
    shell:
        STEP % "judge:typeset_gaps"


rule tables:
    """Make every table, and no figure."""
    input:
        TABLES,
