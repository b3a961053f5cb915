# Run the methods on synthetic data, and set what they do against theory. `name` is an entry of the
# config. Its points are cut into parts of about `job_seconds`, each named by its settings' key.


rule generate_datasets:
    """Draw each point's datasets: the rows where they are small, and otherwise their keys."""
    input:
        settings="results/{study}/work/settings/parts/{name}/{key}.json",
    output:
        "results/{study}/work/generate_datasets/{name}/{key}.npz",
    log:
        "results/{study}/work/logs/generate_datasets/{name}/{key}.log",
    priority: 3
    localrule: True
    conda:
        "../../environment.yml"
    params:
        launch=STUDY.launch,
    shell:
        STEP % "simulate:generate_datasets"


rule run_methods:
    """Run the methods on those datasets, and measure each replicate's gaps."""
    input:
        settings="results/{study}/work/settings/parts/{name}/{key}.json",
        datasets="results/{study}/work/generate_datasets/{name}/{key}.npz",
    output:
        "results/{study}/work/run_methods/{name}/{key}.json",
    log:
        "results/{study}/work/logs/run_methods/{name}/{key}.log",
    priority: 2
    conda:
        "../../environment.yml"
    resources:
        runtime=STUDY.minutes,
        mem_mb=STUDY.megabytes,
    params:
        launch=STUDY.launch,
    shell:
        STEP % "simulate:run_methods"


rule fit_exponents:
    """Put an entry's runs in one table, and compute its mean gaps and exponents beside theory."""
    input:
        settings="results/{study}/work/settings/parts/{name}/{key}.json",
        runs=expand("results/{{study}}/work/run_methods/{{name}}/{part}.json", part=STUDY.parts),
    output:
        multiext("results/{study}/work/fit_exponents/{name}/{key}", ".json", ".csv"),
    log:
        "results/{study}/work/logs/fit_exponents/{name}/{key}.log",
    priority: 1
    localrule: True
    conda:
        "../../environment.yml"
    params:
        launch=STUDY.launch,
    shell:
        STEP % "tabulate:run"


# The same on the hard instances: those of Section 7, and the worst of a class.
use rule run_methods as run_lower_bounds with:
    output:
        "results/{study}/work/run_lower_bounds/{name}/{key}.json",
    log:
        "results/{study}/work/logs/run_lower_bounds/{name}/{key}.log",


use rule fit_exponents as fit_worst_case with:
    input:
        settings="results/{study}/work/settings/parts/{name}/{key}.json",
        runs=expand(
            "results/{{study}}/work/run_lower_bounds/{{name}}/{part}.json", part=STUDY.parts
        ),
    output:
        multiext("results/{study}/work/fit_worst_case/{name}/{key}", ".json", ".csv"),
    log:
        "results/{study}/work/logs/fit_worst_case/{name}/{key}.log",
    localrule: True


# The ε that each method's noise really gives, which takes no runs.
use rule fit_exponents as account_privacy with:
    input:
        settings="results/{study}/work/settings/parts/{name}/{key}.json",
    output:
        multiext("results/{study}/work/account_privacy/{name}/{key}", ".json", ".csv"),
    log:
        "results/{study}/work/logs/account_privacy/{name}/{key}.log",
    localrule: True
