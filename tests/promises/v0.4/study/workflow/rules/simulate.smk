# Run the methods on synthetic data, and set what they do against theory. An entry of the config is
# cut into parts of about `job_seconds`, and a part is named by a hash of its points.


rule generate_datasets:
    """Draw each point's datasets: the rows where they are small, and otherwise their keys."""
    output:
        "results/{study}/work/generate_datasets/{entry}/{part}.npz",
    log:
        "results/{study}/work/logs/generate_datasets/{entry}/{part}.log",
    priority: 3
    localrule: True
    conda:
        "../../environment.yml"
    params:
        seed=SEED,
        plugins=STUDY.setting("generate_datasets", "plugins"),
        points=STUDY.setting("generate_datasets", "points"),
        code=STUDY.code("generate_datasets"),
        stamp=STUDY.stamp("generate_datasets"),
    shell:
        STEP % "generate_datasets seed={params.seed} plugins={params.plugins:q}"
        " points={params.points:q}"


rule run_methods:
    """Run the methods on those datasets, and measure their gaps."""
    input:
        "results/{study}/work/generate_datasets/{entry}/{part}.npz",
    output:
        "results/{study}/work/run_methods/{entry}/{part}.json",
    log:
        "results/{study}/work/logs/run_methods/{entry}/{part}.log",
    priority: 2
    conda:
        "../../environment.yml"
    resources:
        runtime=STUDY.minutes("run_methods"),
        mem_mb=STUDY.megabytes("run_methods"),
    params:
        seed=SEED,
        plugins=STUDY.setting("run_methods", "plugins"),
        code=STUDY.code("run_methods"),
        stamp=STUDY.stamp("run_methods"),
    shell:
        STEP % "run_methods seed={params.seed} plugins={params.plugins:q}"


rule fit_exponents:
    """Give each point its mean gap and accounted ε, and set those against theory."""
    input:
        expand("results/{{study}}/work/run_methods/{{entry}}/{part}.json", part=STUDY.parts),
    output:
        "results/{study}/work/fit_exponents/{entry}.json",
    log:
        "results/{study}/work/logs/fit_exponents/{entry}.log",
    priority: 1
    localrule: True
    conda:
        "../../environment.yml"
    params:
        seed=SEED,
        band=BAND,
        plugins=STUDY.setting("tabulate", "plugins"),
        experiments=STUDY.setting("tabulate", "experiments"),
        code=STUDY.code("tabulate"),
        stamp=STUDY.stamp("tabulate"),
    shell:
        STEP % "tabulate seed={params.seed} band={params.band} plugins={params.plugins:q}"
        " experiments={params.experiments:q}"


# The same on the hard instances: those of Section 7, and the worst of a class.
use rule run_methods as run_lower_bounds with:
    output:
        "results/{study}/work/run_lower_bounds/{entry}/{part}.json",
    log:
        "results/{study}/work/logs/run_lower_bounds/{entry}/{part}.log",


use rule fit_exponents as fit_worst_case with:
    input:
        expand("results/{{study}}/work/run_lower_bounds/{{entry}}/{part}.json", part=STUDY.parts),
    output:
        "results/{study}/work/fit_worst_case/{entry}.json",
    log:
        "results/{study}/work/logs/fit_worst_case/{entry}.log",


# The ε that each method's noise really gives, which takes no runs.
use rule fit_exponents as account_privacy with:
    input:
        [],
    output:
        "results/{study}/work/account_privacy/{entry}.json",
    log:
        "results/{study}/work/logs/account_privacy/{entry}.log",
