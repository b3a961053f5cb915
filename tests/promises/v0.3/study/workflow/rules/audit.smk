# Check the paper's privacy claims and its inequalities.


job = STUDY.rule("account_privacy")


rule account_privacy:
    """Compute the ε that each method's noise really gives."""
    input:
        job.inputs,
    output:
        rows=FOLDER.rows("account_privacy", "{experiment}"),
    log:
        LOGS / "account_privacy/{experiment}.log",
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


job = STUDY.rule("audit_privacy")


rule audit_privacy:
    """Run the real loops on neighbouring datasets, and try to tell them apart."""
    input:
        job.inputs,
    output:
        rows=FOLDER.part("audit_privacy", "{experiment}", "{part}"),
    log:
        LOGS / "audit_privacy/{experiment}/{part}.log",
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


job = STUDY.rule("certify_inequalities")


rule certify_inequalities:
    """Bound the inequalities by semidefinite programs, and look for counterexamples."""
    input:
        job.inputs,
    output:
        rows=FOLDER.part("certify_inequalities", "{experiment}", "{part}"),
    log:
        LOGS / "certify_inequalities/{experiment}/{part}.log",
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
