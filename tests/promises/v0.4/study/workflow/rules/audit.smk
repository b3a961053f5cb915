# The experiments that work out their own rows, with no sweep over sizes.


rule certify_inequalities:
    """Compute some parts of an entry: certificates and counterexamples, audits, laws or models."""
    output:
        "results/{study}/work/certify_inequalities/{entry}/{part}.json",
    log:
        "results/{study}/work/logs/certify_inequalities/{entry}/{part}.log",
    priority: 2
    conda:
        "../../environment.yml"
    resources:
        runtime=STUDY.minutes("compute"),
        mem_mb=STUDY.megabytes("compute"),
    params:
        seed=SEED,
        plugins=STUDY.setting("compute", "plugins"),
        parts=STUDY.setting("compute", "parts"),
        code=STUDY.code("compute"),
        stamp=STUDY.stamp("compute"),
    shell:
        STEP % "compute seed={params.seed} plugins={params.plugins:q} parts={params.parts:q}"


# Run the real loops on neighbouring datasets, and try to tell them apart.
use rule certify_inequalities as audit_privacy with:
    output:
        "results/{study}/work/audit_privacy/{entry}/{part}.json",
    log:
        "results/{study}/work/logs/audit_privacy/{entry}/{part}.log",


# Work out from the exact law what the bounds and the noise cost.
use rule certify_inequalities as evaluate_laws with:
    output:
        "results/{study}/work/evaluate_laws/{entry}/{part}.json",
    log:
        "results/{study}/work/logs/evaluate_laws/{entry}/{part}.log",


# Train private models on public tables, and score them on rows set aside.
use rule certify_inequalities as train_models with:
    output:
        "results/{study}/work/train_models/{entry}/{part}.json",
    log:
        "results/{study}/work/logs/train_models/{entry}/{part}.log",
