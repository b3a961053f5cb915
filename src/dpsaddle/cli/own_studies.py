"""The commands for a user's own study: `design` and `contract`."""

import re
from argparse import Namespace

from dpsaddle.cli.options import AddCommand, count, given_options, number
from dpsaddle.cli.printing import Document, Output
from dpsaddle.errors import InputError, require_count, require_positive
from dpsaddle.support.names import PAPER_METHODS, SAFE_NAME, SAFE_NAME_RULE, canonical


def add_commands(command: AddCommand) -> None:
    add = command(design, "print a config that decides a method's exponents within a budget")
    add("--method", type=canonical, help=f"{', '.join(PAPER_METHODS)}, all, or your own")
    add("--theorem", help="in place of a method, such as 'Theorem 6.4'")
    add("--minutes", type=number, required=True, help="the time that the study may take")
    add("--cores", type=count, default=2, help="on which it will run (default: 2)")
    add("--seed", type=number, default=0, help="of the study (default: 0)")
    add("--axis", type=canonical, choices=("n", "d", "epsilon"), help="decide only this exponent")
    add("--regime", type=canonical, choices=("statistical", "privacy"), help="only this term's")
    add("--n", type=count, help="keep the rows fixed")
    add("--d", type=count, help="keep the dimension fixed")
    add("--epsilon", type=number, help="keep epsilon fixed")
    add(
        "--band",
        type=number,
        default=0.1,
        help="the share by which a slope may miss (default: 0.1)",
    )
    add("--name", default="design", help="of the study (default: design)")
    add("--plugin", action="append", default=[], metavar="FILE", help="with your method")

    add = command(contract, "check that a plug-in's methods and problems do what they declare")
    add("file", help="the plug-in")
    add("--d", type=count, help="for its problems (default: the first of a few that they accept)")
    add("--option", action="append", default=[], metavar="KEY=VALUE", help="of its problems")
    add("--method-option", action="append", default=[], metavar="KEY=VALUE", help="of its methods")


def design(options: Namespace) -> Output:
    from dpsaddle.experiments.proposal import proposal
    from dpsaddle.study.config.catalog import Catalog

    fixed = {
        key: value for key in ("n", "d", "epsilon") if (value := getattr(options, key)) is not None
    }
    for key, value in (fixed | {"minutes": options.minutes, "cores": options.cores}).items():
        (require_positive if key in ("epsilon", "minutes") else require_count)(f"--{key}", value)
    require_count("--seed", options.seed, least=0)
    if not 0 < options.band < 1:
        raise InputError(f"--band must lie between 0 and 1, not {options.band!r}")
    if not SAFE_NAME.fullmatch(options.name):
        raise InputError(f"--name: {SAFE_NAME_RULE}")

    catalog, budget = Catalog(options.plugin), proposal.Budget(options.minutes, options.cores)
    methods = _methods(options.method, options.theorem)

    def proposed(axis: str | None) -> tuple[list, list]:
        questions = [
            q
            for m in methods
            for q in proposal.questions_of(m, catalog, axis, options.regime, fixed)
        ]
        return questions, proposal.choose(questions, catalog, budget, options.band)

    try:
        questions, chosen = proposed(options.axis)
    except proposal.BudgetError:
        if options.axis is None:
            raise
        questions, chosen = proposed(None)  # varying the other axes too can widen this one's range
    keys = {"name": options.name, "seed": options.seed, "band": options.band}
    keys |= {"plugins": options.plugin} if options.plugin else {}
    output = Document(proposal.config_text(questions, chosen, budget, keys))
    output["config"] = output.text
    return output


def _methods(method: str | None, theorem: str | None) -> list[str]:
    from dpsaddle.paper.claims.accuracy import EXPLICIT_BOUNDS
    from dpsaddle.paper.rates import RATES

    if method and not theorem:
        return [*PAPER_METHODS] if method == "all" else [method]
    if method or not theorem:
        raise InputError("give one of --method and --theorem")
    statements = {rate.statement: name for name, rate in RATES.items()}
    statements |= {statement: name for name, statement in EXPLICIT_BOUNDS.items()}
    for statement, name in statements.items():
        if re.findall(r"\d+", statement) == re.findall(r"\d+", theorem):
            return [name]
    raise InputError(f"--theorem must be one of {', '.join(sorted(statements))}, not {theorem!r}")


def contract(options: Namespace) -> Output:
    from dpsaddle.experiments.contract import check_plugin

    given = (given_options(options, flag) for flag in ("--option", "--method-option"))
    checks = check_plugin(options.file, options.d, *given)
    failures = [
        f"{name}: {check}"
        for name, own in checks.items()
        for check in own
        if own[check] != "passes"
    ]
    result = f"{len(failures)} failed" if failures else "every check passes"
    return {"checks": checks, "failures": failures, "result": result}
