"""The commands for whole studies: `init`, `lemma`, `recheck`, `counterexample` and `verify`."""

from argparse import Namespace
from pathlib import Path

from dpsaddle.cli.options import AddCommand
from dpsaddle.cli.printing import Output
from dpsaddle.errors import InputError
from dpsaddle.support.names import canonical


def add_commands(command: AddCommand) -> None:
    add = command(init, "write a study folder in which snakemake runs")
    add("directory")
    add("--upgrade", action="store_true", help="renew the workflow of an older study folder")

    add = command(lemma, "rerun the saved worst instances of the lemmas")
    add("file", help="a study's lemma_instances.json")
    add("--claim", help="such as 'Algorithm 3' (default: all)")

    add = command(recheck, "verify the saved proofs of the certificates, without a solver")
    add("file", help="a study's certificate_multipliers.json")
    add("--claim", help="such as 'Theorem 3.1' (default: all)")

    add = command(counterexample, "work out a small case that is set against a claim of the paper")
    add("name", nargs="?", help="such as short-run (default: all)")

    add = command(verify, "compare a finished study with reference tables")
    add("results", help="such as results/paper")
    add("reference", help="such as results/published")


def init(options: Namespace) -> Output:
    from dpsaddle.cli.study_folders import upgrade_study_folder, write_study_folder

    if options.upgrade:
        moved_to, kept = upgrade_study_folder(Path(options.directory))
        return {"directory": options.directory, "old_workflow": str(moved_to), "kept": kept}
    write_study_folder(Path(options.directory))
    return {
        "directory": options.directory,
        "next": "edit config/config.yaml there, and run: snakemake --cores 2",
    }


def lemma(options: Namespace) -> Output:
    from dpsaddle.proofs.search import replay
    from dpsaddle.study.tables.folder import read_json

    output = {}
    try:
        instances = read_json(Path(options.file))["instances"]
        if options.claim is not None:  # a claim that has no instance of its own means its parts
            claim = canonical(options.claim)
            own = [saved for saved in instances if canonical(saved["claim"]) == claim]
            instances = own or [
                s for s in instances if canonical(s["claim"].split("(")[0]) == claim
            ]
        for saved in instances:
            result = replay(saved["inequality"], saved["genes"])
            output[saved["inequality"]] = {key: result[key] for key in result if key != "genes"}
    except KeyError as error:
        raise InputError(f"{options.file} is not a file of lemma instances: no {error}") from None
    if not output:
        raise InputError(f"{options.file} has no instance for {options.claim!r}")
    return output


def recheck(options: Namespace) -> Output:
    from dpsaddle.proofs import saved
    from dpsaddle.study.tables.folder import read_json

    return saved.recheck(read_json(Path(options.file)), options.claim)


def counterexample(options: Namespace) -> Output:
    from dpsaddle.experiments.counterexamples.cases import CASES, work_out

    names = CASES if options.name is None else [canonical(options.name)]
    return {name: work_out(name) for name in names}


def verify(options: Namespace) -> Output:
    from dpsaddle.study.analyse.verify import compare

    output = compare(Path(options.results), Path(options.reference))
    count = len(output["differences"])
    return output | {
        "result": f"{count} differences" if count else "the run agrees with the reference"
    }
