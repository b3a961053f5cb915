rule accounts:
    """Account for the privacy of every point."""
    output:
        STUDY.accounts_file,
    log:
        WORK / "logs/accounts.log",
    benchmark:
        WORK / "benchmarks/accounts.tsv"
    priority: FIRST
    conda:
        "../../environment.yml"
    resources:
        runtime=20,
        mem_mb=600,
    params:
        depends_on=STUDY.study_hash("accounts"),
    shell:
        job("accounts")


rule checks:
    """Search for counterexamples, or audit privacy empirically."""
    output:
        STUDY.check_file("{experiment}"),
    log:
        WORK / "logs/checks/{experiment}.log",
    benchmark:
        WORK / "benchmarks/checks/{experiment}.tsv"
    priority: lambda w: int(STUDY.seconds(w.experiment))
    conda:
        "../../environment.yml"
    resources:
        runtime=lambda w: STUDY.minutes(w.experiment),
        mem_mb=lambda w: STUDY.memory_mb(w.experiment),
    params:
        depends_on=lambda w: STUDY.experiment_hash("checks", w.experiment),
    shell:
        job("checks", "{wildcards.experiment}")
