# What the methods are worth in practice.


job = STUDY.rule("evaluate_laws")


rule evaluate_laws:
    """Work out from the exact law what the bounds and the noise cost."""
    input:
        job.inputs,
    output:
        rows=FOLDER.part("evaluate_laws", "{experiment}", "{part}"),
    log:
        LOGS / "evaluate_laws/{experiment}/{part}.log",
    wildcard_constraints:
        experiment=job.names("experiment"),
        part=job.names("part"),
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
        STEP % "compute"


job = STUDY.rule("train_models")


rule train_models:
    """Train private models on public tables, and score them on rows set aside."""
    input:
        job.inputs,
    output:
        rows=FOLDER.part("train_models", "{experiment}", "{part}"),
    log:
        LOGS / "train_models/{experiment}/{part}.log",
    wildcard_constraints:
        experiment=job.names("experiment"),
        part=job.names("part"),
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
        STEP % "compute"
