rule fits:
    """Fit the exponents, and write the tables of measurements."""
    input:
        STUDY.measured_files,
    output:
        [
            report(path, caption="../report/table.rst", category="Tables")
            for path in STUDY.table_files
        ],
        STUDY.side_files,
    log:
        WORK / "logs/fits.log",
    benchmark:
        WORK / "benchmarks/fits.tsv"
    conda:
        "../../environment.yml"
    resources:
        runtime=10,
        mem_mb=1000,
    params:
        depends_on=STUDY.study_hash("fits"),
    shell:
        job("fits")


rule verdicts:
    """Give each claim its verdict, and typeset Table 1."""
    input:
        rules.fits.output,
    output:
        report(RESULTS / "claims.csv", caption="../report/table.rst", category="Tables"),
        RESULTS / "table1.md",
        RESULTS / "table1.tex",
    log:
        WORK / "logs/verdicts.log",
    benchmark:
        WORK / "benchmarks/verdicts.tsv"
    conda:
        "../../environment.yml"
    resources:
        runtime=5,
        mem_mb=600,
    params:
        depends_on=STUDY.study_hash("verdicts"),
    shell:
        job("verdicts")


# One job for each group: a job for each figure would spend most of its time on imports.
for group, figures in STUDY.figure_groups.items():

    rule:
        name:
            f"figures_{group}"
        input:
            rules.fits.output,
        output:
            [
                report(
                    STUDY.figures / f"{f.name}.png",
                    caption=STUDY.caption_file(f.name).resolve(),
                    category="Figures",
                    labels={"figure": f.title},
                )
                for f in figures
            ],
            [STUDY.figures / f"{f.name}.pdf" for f in figures],
            [STUDY.caption_file(f.name) for f in figures],
        log:
            WORK / f"logs/figures-{group}.log",
        benchmark:
            WORK / f"benchmarks/figures-{group}.tsv"
        conda:
            "../../environment.yml"
        resources:
            runtime=10,
            mem_mb=1000,
        params:
            depends_on=STUDY.study_hash("figures"),
            group=group,
        shell:
            job("figures", "{params.group}")


rule page:
    """Write the page for reviewers."""
    input:
        rules.fits.output,
        STUDY.figure_files("png"),
        [STUDY.caption_file(f.name) for f in STUDY.figure_list],
    output:
        report(RESULTS / "report.html", caption="../report/page.rst", category="Page"),
    log:
        WORK / "logs/page.log",
    benchmark:
        WORK / "benchmarks/page.tsv"
    conda:
        "../../environment.yml"
    resources:
        runtime=10,
        mem_mb=1000,
    params:
        depends_on=STUDY.study_hash("page"),
    shell:
        job("page")
