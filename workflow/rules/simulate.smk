wildcard_constraints:
    experiment="[^/]+",
    shard=r"\d+",


rule datasets:
    """Store an experiment's small datasets; the others are regenerated from their seeds."""
    output:
        STUDY.datasets_file("{experiment}"),
    log:
        WORK / "logs/datasets/{experiment}.log",
    benchmark:
        WORK / "benchmarks/datasets/{experiment}.tsv"
    priority: FIRST
    conda:
        "../../environment.yml"
    resources:
        runtime=5,
        mem_mb=lambda w: STUDY.memory_mb(w.experiment),
    params:
        depends_on=lambda w: STUDY.experiment_hash("datasets", w.experiment),
    shell:
        job("datasets", "{wildcards.experiment}")


rule runs:
    """Run one shard of an experiment. Long shards go first, so that no core waits at the end."""
    input:
        rules.datasets.output,
    output:
        STUDY.runs_file("{experiment}", "{shard}"),
    log:
        WORK / "logs/runs/{experiment}/{shard}.log",
    benchmark:
        WORK / "benchmarks/runs/{experiment}/{shard}.tsv"
    priority: lambda w: int(STUDY.seconds(w.experiment, w.shard))
    conda:
        "../../environment.yml"
    resources:
        runtime=lambda w: STUDY.minutes(w.experiment, w.shard),
        mem_mb=lambda w: STUDY.memory_mb(w.experiment),
    params:
        depends_on=lambda w: STUDY.experiment_hash("runs", w.experiment),
    shell:
        job("runs", "{wildcards.experiment}", "{wildcards.shard}")


rule gaps:
    """Measure each replicate's outputs."""
    input:
        lambda w: STUDY.runs_files(w.experiment),
    output:
        STUDY.gaps_file("{experiment}"),
    log:
        WORK / "logs/gaps/{experiment}.log",
    benchmark:
        WORK / "benchmarks/gaps/{experiment}.tsv"
    conda:
        "../../environment.yml"
    resources:
        runtime=15,
        mem_mb=lambda w: STUDY.memory_mb(w.experiment),
    params:
        depends_on=lambda w: STUDY.experiment_hash("gaps", w.experiment),
    shell:
        job("gaps", "{wildcards.experiment}")
