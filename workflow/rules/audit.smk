# The experiments that work out their own rows, with no sweep over sizes.


rule certify_inequalities:
    """Compute some parts of an entry: certificates and counterexamples, audits, laws or models."""
    input:
        settings="results/{study}/work/settings/parts/{name}/{key}.json",
    output:
        "results/{study}/work/certify_inequalities/{name}/{key}.json",
    log:
        "results/{study}/work/logs/certify_inequalities/{name}/{key}.log",
    priority: 2
    conda:
        "../../environment.yml"
    resources:
        runtime=STUDY.minutes,
        mem_mb=STUDY.megabytes,
    params:
        launch=STUDY.launch,
    shell:
        STEP % "compute:run"


# Run the real loops on neighbouring datasets, and try to tell them apart.
use rule certify_inequalities as audit_privacy with:
    output:
        "results/{study}/work/audit_privacy/{name}/{key}.json",
    log:
        "results/{study}/work/logs/audit_privacy/{name}/{key}.log",


# Work out from the exact law what the bounds and the noise cost.
use rule certify_inequalities as evaluate_laws with:
    output:
        "results/{study}/work/evaluate_laws/{name}/{key}.json",
    log:
        "results/{study}/work/logs/evaluate_laws/{name}/{key}.log",


# Train private models on public tables, and score them on rows set aside.
use rule certify_inequalities as train_models with:
    output:
        "results/{study}/work/train_models/{name}/{key}.json",
    log:
        "results/{study}/work/logs/train_models/{name}/{key}.log",
