# Run the methods on synthetic data, and set what they do against theory.


job = STUDY.rule("generate_datasets")


rule generate_datasets:
    """Draw each point's datasets: the rows where they are small, and otherwise their keys."""
    input:
        job.inputs,
    output:
        datasets=FOLDER.datasets("{experiment}"),
    log:
        LOGS / "generate_datasets/{experiment}.log",
    wildcard_constraints:
        experiment=job.names("experiment"),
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
        STEP % "generate_datasets"


job = STUDY.rule("run_methods")


rule run_methods:
    """Run the methods on an experiment's datasets, and measure their gaps."""
    input:
        datasets=FOLDER.datasets("{experiment}"),
    output:
        gaps=FOLDER.part("run_methods", "{experiment}", "{part}"),
    log:
        LOGS / "run_methods/{experiment}/{part}.log",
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
        STEP % "run_methods"


job = STUDY.rule("fit_exponents")


rule fit_exponents:
    """Give each point its mean gap and accounted ε, and fit the slopes against theory."""
    input:
        gaps=job.inputs,
    output:
        rows=FOLDER.rows("fit_exponents", "{experiment}"),
    log:
        LOGS / "fit_exponents/{experiment}.log",
    wildcard_constraints:
        experiment=job.names("experiment"),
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
        STEP % "tabulate"


job = STUDY.rule("run_lower_bounds")


rule run_lower_bounds:
    """Run the methods on the hard instances: those of Section 7, and the worst of a class."""
    input:
        datasets=FOLDER.datasets("{experiment}"),
    output:
        gaps=FOLDER.part("run_lower_bounds", "{experiment}", "{part}"),
    log:
        LOGS / "run_lower_bounds/{experiment}/{part}.log",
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
        STEP % "run_methods"


job = STUDY.rule("fit_worst_case")


rule fit_worst_case:
    """Set the gaps on the hard instances between the floors and the upper bounds."""
    input:
        gaps=job.inputs,
    output:
        rows=FOLDER.rows("fit_worst_case", "{experiment}"),
    log:
        LOGS / "fit_worst_case/{experiment}.log",
    wildcard_constraints:
        experiment=job.names("experiment"),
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
        STEP % "tabulate"
