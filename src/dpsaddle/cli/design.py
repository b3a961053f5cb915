"""The command `design`, which proposes a study that decides a method's exponents."""

import re
from argparse import Namespace
from typing import TYPE_CHECKING, Any

from dpsaddle.cli.options import AddCommand, count, given_options, number, plugin_options
from dpsaddle.cli.printing import Document, Output
from dpsaddle.errors import InputError, require_count, require_positive
from dpsaddle.support.names import AXES, CUBE, PAPER_METHODS, SAFE_NAME, SAFE_NAME_RULE, canonical
from dpsaddle.support.verdicts import DEFAULT_BAND

if TYPE_CHECKING:
    from dpsaddle.problems.base import Problem
    from dpsaddle.study.config.catalog import Catalog

BAND_WITH_THEORY = 0.1


def add_commands(command: AddCommand) -> None:
    add = command(design, "print a config that decides a method's exponents within a budget")
    add("--method", help=f"{', '.join(PAPER_METHODS)}, all, or your own; several with commas")
    add("--theorem", help="in place of a method, such as 'Theorem 6.4'")
    add("--problem", type=canonical, default=CUBE, help="a built-in one or yours (default: cube)")
    add("--option", action="append", default=[], metavar="KEY=VALUE", help="of the problem")
    add("--start", type=canonical, default="far", help="far (default) or centre")
    add("--minutes", type=number, required=True, help="for the study, and any pilot before it")
    add("--cores", type=count, default=2, help="on which it will run (default: 2)")
    add("--seed", type=number, default=0, help="of the study (default: 0)")
    add("--axis", type=canonical, choices=AXES, help="decide only this exponent")
    add("--regime", type=canonical, choices=("statistical", "privacy"), help="only this term's")
    add("--n", type=count, help="keep the rows fixed")
    add("--d", type=count, help="keep the dimension fixed")
    add("--epsilon", type=number, help="keep epsilon fixed")
    add("--band", type=number, help="by which a slope may miss (default: 0.1; with a pilot, 0.2)")
    add("--name", default="design", help="of the study (default: design)")
    plugin_options(add)


def design(options: Namespace) -> Output:
    from dpsaddle.experiments.contract import small_problem
    from dpsaddle.methods.cost import DEFAULT_MAX_MEMORY_MB, Limits
    from dpsaddle.study.config.catalog import Catalog
    from dpsaddle.support.files import locate

    fixed = _checked_sizes(options)
    methods, roots = _methods(options.method, options.theorem), [*options.folder, "."]
    limits = Limits(float("inf"), DEFAULT_MAX_MEMORY_MB, ("", "max_memory_mb in your own config"))
    catalog = Catalog(options.plugin, roots, limits)
    own = catalog.options(options.problem, given_options(options, "--option"))
    problem = small_problem(catalog, options.problem, options.d, own)
    keys: dict[str, Any] = {"name": options.name, "seed": options.seed}
    if options.plugin:  # as the config will find them
        found = [str(locate(name, roots)) for name in options.plugin] if options.folder else []
        keys["plugins"] = found or options.plugin
    is_papers = all(catalog.method(name).implements for name in methods)
    if is_papers and problem.corner_pulls and options.start == "far" and not options.method_option:
        text = _by_theory(options, methods, catalog, fixed, keys)
    else:
        text = _by_pilot(options, methods, catalog, problem, keys)
    output = Document(text)
    output["config"] = output.text
    return output


def _checked_sizes(options: Namespace) -> dict[str, Any]:
    """Check the numbers among the options, and give those of n, d and epsilon that are fixed."""
    fixed = {key: value for key in AXES if (value := getattr(options, key)) is not None}
    for key, value in (fixed | {"minutes": options.minutes, "cores": options.cores}).items():
        (require_positive if key in ("epsilon", "minutes") else require_count)(f"--{key}", value)
    require_count("--seed", options.seed, least=0)
    if options.band is not None and not 0 < options.band < 1:
        raise InputError(f"--band must lie between 0 and 1, not {options.band!r}")
    if not SAFE_NAME.fullmatch(options.name):
        raise InputError(f"--name: {SAFE_NAME_RULE}")
    if options.axis in fixed:
        raise InputError(f"{options.axis} cannot be both fixed and the axis")
    return fixed


def _by_theory(
    options: Namespace,
    methods: list[str],
    catalog: "Catalog",
    fixed: dict[str, Any],
    keys: dict[str, Any],
) -> str:
    from dpsaddle.experiments.proposal import proposal
    from dpsaddle.experiments.proposal.budget import Budget, BudgetError

    budget, band = Budget(options.minutes, options.cores), options.band or BAND_WITH_THEORY
    problem = {"name": options.problem, **given_options(options, "--option")}

    def proposed(axis: str | None) -> str:
        asked = problem, catalog, axis, options.regime, fixed
        questions = [q for method in methods for q in proposal.questions_of(method, *asked)]
        chosen = proposal.choose(questions, catalog, budget, band)
        return proposal.proposed_config(questions, chosen, budget, keys | {"band": band})

    try:
        return proposed(options.axis)
    except BudgetError:
        if options.axis is None:
            raise
        return proposed(None)  # varying the other axes too can widen this one's range


def _by_pilot(
    options: Namespace,
    methods: list[str],
    catalog: "Catalog",
    problem: "Problem",
    keys: dict[str, Any],
) -> str:
    from dpsaddle.experiments.proposal.budget import Budget
    from dpsaddle.experiments.proposal.from_pilot import Aim, proposed_config
    from dpsaddle.experiments.proposal.pilot import ETA
    from dpsaddle.study.config.point import Point

    aim = Aim(options.axis or "n", options.regime, options.band or DEFAULT_BAND)
    if (aim.axis == "n") == (options.n is not None):
        raise InputError("a pilot varies one size: give both --n and --axis, or neither for n")
    for method in map(catalog.method, methods):
        if aim.regime and not method.exponents.get((aim.regime, aim.axis)):
            raise InputError(f"{method.name} claims no {aim.regime} exponent in {aim.axis}")
    are_strong = all(catalog.method(name).gap_kind == "strong" for name in methods)
    settings: dict[str, Any] = {
        "options": given_options(options, "--option"),
        "method_options": given_options(options, "--method-option") or None,
        "noise": "calibrated" if len(methods) > 1 else "paper",  # to compare at equal epsilon
        "datasets": 1 if are_strong else None,
        "start": options.start,
    }
    sizes = options.n, problem.domain.dimension, options.epsilon or 1.0, ETA
    points = [Point(method, options.problem, *sizes, **settings) for method in methods]
    budget = Budget(options.minutes, options.cores)
    return proposed_config(points, aim, catalog, budget, keys | {"band": aim.band})


def _methods(method: str | None, theorem: str | None) -> list[str]:
    from dpsaddle.paper.claims.accuracy import EXPLICIT_BOUNDS
    from dpsaddle.paper.rates import RATES

    if method and not theorem:
        names = list(dict.fromkeys(map(canonical, method.split(","))))
        return [*PAPER_METHODS] if names == ["all"] else names
    if method or not theorem:
        raise InputError("give one of --method and --theorem")
    statements = {rate.statement: name for name, rate in RATES.items()}
    statements |= {statement: name for name, statement in EXPLICIT_BOUNDS.items()}
    for statement, name in statements.items():
        if re.findall(r"\d+", statement) == re.findall(r"\d+", theorem):
            return [name]
    raise InputError(f"--theorem must be one of {', '.join(sorted(statements))}, not {theorem!r}")
