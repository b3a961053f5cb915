# Each job reads its settings from a file whose name, the key, is a hash of them. They hold the
# job's slice of the config, and hashes of its code, plug-ins and data. So after any change that
# matters the job has a new input, and Snakemake runs it again.


rule write_part:
    """Write the settings of one job's share of an entry of the config."""
    output:
        "results/{study}/work/settings/parts/{name}/{key}.json",
    log:
        "results/{study}/work/logs/write_part/{name}/{key}.log",
    priority: 4
    localrule: True
    conda:
        "../../environment.yml"
    params:
        text=STUDY.settings_text,
    shell:
        "printf %s {params.text:q} > {output:q} 2> {log:q}"


rule write_settings:
    """Write the settings of a table, a figure or the page, in place of its earlier ones."""
    output:
        "results/{study}/work/settings/{job}/{name}/{key}.json",
    log:
        "results/{study}/work/logs/write_settings/{job}/{name}/{key}.log",
    wildcard_constraints:
        job="(?!parts)[a-z_1]+",
    localrule: True
    conda:
        "../../environment.yml"
    params:
        text=STUDY.settings_text,
    shell:
        'rm -f "$(dirname {output:q})"/*; printf %s {params.text:q} > {output:q} 2> {log:q}'
