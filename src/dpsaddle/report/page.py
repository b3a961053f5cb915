"""The page for reviewers: one file that needs no network. Every outcome comes from the tables."""

import os
import re
import shlex
from pathlib import Path
from typing import Any, NamedTuple

import yaml
from jinja2 import Environment, PackageLoader, StrictUndefined
from latex2mathml.converter import convert
from markupsafe import Markup, escape

from dpsaddle.evidence.failures import failures
from dpsaddle.evidence.findings import Finding, findings
from dpsaddle.experiments.design import Design
from dpsaddle.experiments.sweep import Sweep
from dpsaddle.figures.listing import plots_of
from dpsaddle.report import field, own_study, table_one, table_one_sizes
from dpsaddle.report.gap_tables import gap_tables
from dpsaddle.report.page_tables import page_table
from dpsaddle.report.pictures import pictures
from dpsaddle.report.provenance import provenance
from dpsaddle.report.summary import corrections, group_of, summary
from dpsaddle.report.wrong_methods import matrix
from dpsaddle.study.tables.files import read_tables, select
from dpsaddle.study.tables.folder import StudyFolder
from dpsaddle.support.files import write_text
from dpsaddle.support.names import PAPER_METHODS
from dpsaddle.support.verdicts import Verdict

OTHER_ROLES = ["sampling", "term", "strong-gap", "control", "other"]  # than that of Table 1


class Origin(NamedTuple):
    files: list[str]  # of the config
    overrides: list[str]  # as KEY=VALUE, from the command line


def write_page(design: Design, folder: StudyFolder, origin: Origin, root: str) -> None:
    tables, plots = read_tables(folder.results), plots_of(design)
    found, shown = findings(tables), pictures(plots, folder)
    sweeps = [e for e in design.experiments.values() if isinstance(e, Sweep)]
    points, errata = select(tables, "laws"), Path(root) / "docs" / "errata.md"
    has_errata = errata.exists() and folder.results.resolve().is_relative_to(root)
    exponents, sampling = table_one.exponent_table(tables), table_one.sampling_fits(tables)
    has_table_one = (exponents["verdict"] != Verdict.NOT_MEASURED).all()
    numbers = summary(tables, found)
    by_method = own_study.by_method(design, tables)
    tuned = select(tables, "tuning")
    reasons: dict[str, list[str]] = {}
    for sweep in (sweep for sweep in sweeps if sweep.reason):
        reasons.setdefault(sweep.reason, []).append(sweep.name)
    fits = select(tables, "rates", quantity=["gap", "envelope"], role=OTHER_ROLES)
    environment = Environment(
        loader=PackageLoader("dpsaddle.report"), autoescape=True, undefined=StrictUndefined
    )
    environment.filters |= {"mathematics": mathematics, "anchor": _anchor}
    page = environment.get_template("page.html").render(
        study=design.study,
        is_replication=has_table_one and numbers["groups"]["open"] < numbers["statements"] / 2,
        failures=failures(tables),
        what_was_run=own_study.what_was_run(design, tables),
        answers=own_study.answers(tables),
        by_method=by_method,
        by_figure=own_study.by_figure(design, shown, has_methods=bool(by_method)),
        papers_methods=[name for name in own_study.methods_of(design) if name in PAPER_METHODS],
        gap_tables=gap_tables(tables, design.study.labels),
        tuning=page_table("tuning", tuned, len(tuned)) if len(tuned) else None,
        audited=set(select(tables, "audit")["method"]),
        has_surveys="shares" in tables or "401ksubs" in design.study.model_dump_json(),
        numbers=numbers,
        claims={finding.claim.name: _claim(finding, design, folder, origin) for finding in found},
        corrections=corrections(found),
        errata=os.path.relpath(errata, folder.results) if has_errata else "",
        pictures=shown,
        left_out=[plot.name for plot in plots if plot not in [picture.plot for picture in shown]],
        table_one=table_one.cells(exponents, sampling),
        table_one_notes=table_one.notes(exponents, sampling),
        sizes=(table_one_sizes.HEADINGS, table_one_sizes.size_rows(tables, exponents, sampling)),
        other_fits=page_table("rates", fits, len(fits)) if len(fits) else None,
        above_floor=(field.HEADINGS, field.above_floor(tables)),
        field=field.table(tables),
        law_points=page_table("laws", points, len(points)) if len(points) else None,
        wrong=matrix(tables, PAPER_METHODS),
        plug_ins={name: matrix(tables, [name]) for name in design.catalog.plugin_of},
        reasons=reasons,
        provenance=provenance(design, folder, origin.files + origin.overrides, root),
        config=yaml.safe_dump(
            design.study.model_dump(exclude_defaults=True),
            sort_keys=False,
            default_flow_style=None,
            allow_unicode=True,
        ),
    )
    write_text(folder.page, page)


def mathematics(text: str) -> Markup:
    """Turn what stands between dollar signs into MathML. It is for our own statements only."""
    parts = text.split("$")
    return Markup("").join(Markup(convert(p)) if k % 2 else escape(p) for k, p in enumerate(parts))


def _anchor(name: str) -> str:
    return re.sub(r"\W+", "-", name.lower()).strip("-")


def _claim(finding: Finding, design: Design, folder: StudyFolder, origin: Origin) -> dict[str, Any]:
    return {
        "finding": finding,
        "group": group_of(finding),
        "is_measured": any(p.rows is not None and len(p.rows) for p in finding.evidence),
        "tables": [page_table(p.table, p.rows) for p in finding.evidence if p.rows is not None],
        "commands": _commands(finding, design, folder, origin),
    }


def _commands(finding: Finding, design: Design, folder: StudyFolder, origin: Origin) -> list[str]:
    """Give those for the most telling point of each piece of evidence, and then for its
    experiments."""
    commands = [
        piece.command.replace("RESULTS", str(folder.results))
        for piece in finding.evidence
        if piece.command
    ]
    experiments: set[str] = set()
    for piece in finding.evidence:
        if piece.table == "privacy":
            experiments |= {n for n, e in design.experiments.items() if e.rule == "account_privacy"}
        elif piece.rows is not None:  # every run checks a gap's bound, so the nearest one stands in
            experiments |= set(piece.rows["experiment"][: 1 if piece.table == "gaps" else None])
    if experiments:
        names = ",".join(sorted(experiments))
        names += "," * names[0].isdigit()  # or Snakemake would read 001 as the number 1
        part = ["--configfile", *origin.files] if origin.files else []
        part += ["--config", f"only={names}", *origin.overrides]
        part.append(f"seed={design.study.seed}")  # it may have come from the command line
        commands.append(shlex.join(["snakemake", "--cores", "2", *part]))
    return list(dict.fromkeys(commands))
