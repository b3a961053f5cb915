# config -> datasets -> runs -> gaps -> fits -> verdicts -> figures and report

from snakemake.utils import min_version

from dpsaddle.pipeline import Pipeline

min_version("9.27")

# The config is read again from its files, because Snakemake's reader hides a repeated key.
STUDY = Pipeline.from_config(
    workflow.basedir, workflow.config_settings.configfiles, workflow.config_settings.config
)
RESULTS, WORK, job = STUDY.results, STUDY.work, STUDY.job_command
FIRST = 10**6  # a priority above that of any run
if workflow.is_main_process:
    STUDY.announce(workflow.resource_settings.cores)


report: "workflow/report/workflow.rst"


include: "workflow/rules/simulate.smk"
include: "workflow/rules/audit.smk"
include: "workflow/rules/report.smk"


onstart:
    STUDY.start()


onsuccess:
    STUDY.finish()


rule all:
    default_target: True
    input:
        # Git ignores these, so a fresh clone recomputes although it has the final outputs.
        STUDY.measured_files,
        rules.fits.output,
        rules.verdicts.output,
        STUDY.figure_files("png"),
        STUDY.figure_files("pdf"),
        rules.page.output,
