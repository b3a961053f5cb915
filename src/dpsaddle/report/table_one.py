"""The paper's Table 1 with what was measured. The page and each file show the same cells."""

import math
from fractions import Fraction
from pathlib import Path
from typing import Any

import pandas as pd

from dpsaddle.methods.hidden_constants import proved_constant
from dpsaddle.paper.rates import RATES
from dpsaddle.report.latex import ragged
from dpsaddle.report.table_one_sizes import CAUSES, HEADINGS, size_rows
from dpsaddle.study.analyse.estimators import exponent_verdict
from dpsaddle.study.tables import Row, Tables
from dpsaddle.study.tables.declarations import TABLES
from dpsaddle.study.tables.files import select, write_table
from dpsaddle.support.files import write_text
from dpsaddle.support.names import BOX_GAME, CUBE, IN_WORDS, NOISELESS, PAPER_METHODS, in_words
from dpsaddle.support.phrases import rounded_up
from dpsaddle.support.verdicts import Verdict

EXPONENTS = {
    ("privacy", "n"): "privacy term, in $n$",
    ("privacy", "d"): "privacy term, in $d$",
    ("privacy", "epsilon"): r"privacy term, in $\varepsilon$",
    ("statistical", "n"): "start-up, in $n$",
}
SAMPLING = {
    True: "sampling error without noise, in $n$",
    False: "sampling error with noise, in $n$",
}
ON_THE_GAME, LARGEST = "constant, on the game", "constant, largest measured"
NO_TERM, TICK = "no such term", "✓"


def exponent_table(tables: Tables) -> pd.DataFrame:
    """Give a row for each claimed exponent of the gap, whether or not it was measured."""
    rows = []
    for name in PAPER_METHODS:
        shared = _constants(tables, name) | _cost(tables, name)
        for (regime, axis), claimed in RATES[name].exponents.items():
            fit = _chosen(
                select(tables, "rates", method=name, role="table-1", regime=regime, axis=axis)
            )
            what = {"method": name, "regime": regime, "axis": axis, "claimed": claimed}
            rows.append(what | _measured(fit) | shared | {"cause": CAUSES[regime]})
    return TABLES["table1"].frame(rows)


def sampling_fits(tables: Tables) -> pd.DataFrame:
    """Give each of the paper's methods' fit of the sampling error, without noise and with it."""
    fits = select(tables, "rates", role="sampling", is_papers_policy=True)
    fits = fits.assign(is_noiseless=fits["noise"].isin(NOISELESS))
    fits = fits.sort_values(["is_noiseless", "points"], ascending=False, kind="stable")
    return fits.drop_duplicates(["method", "is_noiseless"])


def _chosen(fits: pd.DataFrame) -> pd.Series | None:
    """Choose among several fits: one on the game before one on the cube, and then by points."""
    if fits.empty:
        return None
    on_the_game = fits[fits["problem"] == BOX_GAME]
    return fits.loc[(on_the_game if len(on_the_game) else fits)["points"].idxmax()]


def _measured(fit: pd.Series | None) -> Row:
    if fit is None:
        return {"verdict": Verdict.NOT_MEASURED}
    row = {name: fit[name] for name in TABLES["table1"].columns if name in fit}
    if math.isfinite(repaired := fit["predicted_repaired"]):
        verdict = exponent_verdict(fit["theory"], repaired, repaired, fit["band"])
        row |= {"repaired": repaired, "repaired_verdict": verdict, "repaired_basis": "prediction"}
    return row


def constant_fits(tables: Tables) -> pd.DataFrame:
    """Give the fits in which a method's hidden constant is measured, the largest constant first.

    They are the fits of Table 1, and any others of the same methods on the cube.
    """
    fits = select(
        tables, "rates", noise="paper", is_papers_policy=True, quantity=["gap", "envelope"]
    )
    is_in_table = fits["role"] == "table-1"
    fits = fits[
        is_in_table | (fits["problem"] == CUBE) & fits["method"].isin(fits["method"][is_in_table])
    ]
    return fits.dropna(subset="largest_ratio").sort_values("largest_ratio", ascending=False)


def _constants(tables: Tables, name: str) -> Row:
    fits = constant_fits(tables).query("method == @name")
    is_weak = RATES[name].gap_kind == "weak"
    return {
        "constant_measured": fits["largest_ratio"].max(),
        "constant_on_the_game": fits.loc[fits["problem"] == BOX_GAME, "largest_ratio"].max(),
        "constant_proved_at_zero_l": proved_constant(name, (0.0,)),
        "constant_proved": proved_constant(name),
        "constant_proved_strong": proved_constant(name, on_strong_gap=True)
        if is_weak
        else proved_constant(name),
    }


def _cost(tables: Tables, name: str) -> Row:
    fits = select(tables, "rates", method=name, quantity="evaluations", variant=["", "oe"])
    row = {"cost_claimed": RATES[name].cost_exponent}
    if fits.empty:
        return row | {"cost_fitted": math.nan, "cost_verdict": Verdict.NOT_MEASURED}
    return row | {"cost_fitted": fits["fitted"].iloc[0], "cost_verdict": fits["verdict"].iloc[0]}


def cells(table: pd.DataFrame, sampling: pd.DataFrame) -> list[list[str]]:
    """Lay out what was measured, or else the claims, with a column for each method.

    Mathematics stands between dollar signs.
    """
    shown = (
        table.loc[table["verdict"] != Verdict.NOT_MEASURED, "method"].unique().tolist()
        or PAPER_METHODS
    )
    columns = [
        _column(name, table[table["method"] == name], sampling[sampling["method"] == name])
        for name in shown
    ]
    if all(column[ON_THE_GAME] == column[LARGEST] for column in columns):
        del columns[0][LARGEST]
    rows = [[label, *(column[label] for column in columns)] for label in columns[0]]
    return [
        row
        for row in rows
        if not all(cell.startswith((Verdict.NOT_MEASURED, NO_TERM)) for cell in row[1:])
    ]


def _column(name: str, rows: pd.DataFrame, sampling: pd.DataFrame) -> dict[str, str]:
    first, exponents = rows.iloc[0], {(row.regime, row.axis): row for row in rows.itertuples()}
    fits = {fit.is_noiseless: _exponent(fit, fit.theory) for fit in sampling.itertuples()}
    no_fit = Verdict.NOT_MEASURED if ("statistical", "n") in exponents else NO_TERM
    return {
        "": IN_WORDS[name],
        "statement": RATES[name].statement,
        "claimed gap": f"${RATES[name].table_latex}$ ({RATES[name].gap_kind})",
        **{
            label: _exponent(exponents[key], exponents[key].claimed)
            if key in exponents
            else NO_TERM
            for key, label in EXPONENTS.items()
        },
        **{label: fits.get(is_noiseless, no_fit) for is_noiseless, label in SAMPLING.items()},
        ON_THE_GAME: _constant(first.constant_on_the_game),
        LARGEST: _constant(first.constant_measured),
        "our bound, for $L = 0$": _at_most(first.constant_proved_at_zero_l),
        "our bound, for any $L$": _at_most(first.constant_proved),
        "the same, strong gap": _at_most(first.constant_proved_strong),
        "claimed cost": f"${RATES[name].cost_latex}$",
        "cost, in $n$": _against(
            first.cost_claimed, f"{first.cost_fitted:.2f}", first.cost_verdict
        ),
    }


def _constant(value: float) -> str:
    return f"{value:.3g}" if value > 0 else Verdict.NOT_MEASURED


def _exponent(fit: Any, claimed: float) -> str:
    return _against(claimed, rf"{fit.fitted:.3f} \pm {fit.ci_high - fit.fitted:.3f}", fit.verdict)


def _against(claimed: float, measured: str, verdict: str) -> str:
    claim = f"$({Fraction(claimed).limit_denominator(12)})$"
    if "nan" in measured:
        return f"{verdict} {claim}"
    return f"${measured}$ {claim} {TICK if verdict == 'reproduced' else verdict}"


def _at_most(value: float) -> str:
    return rounded_up(value) if math.isfinite(value) else Verdict.NOT_MEASURED


def notes(table: pd.DataFrame, sampling: pd.DataFrame) -> list[str]:
    """Say how to read the cells, what they cannot show, and what the repaired noise changes."""
    measured = table[table["verdict"] != Verdict.NOT_MEASURED]
    if measured.empty:
        return ["This study measures no exponent of the table. The claimed ones are in brackets."]
    problems = " or ".join(in_words(problem) for problem in measured["problem"].unique())
    is_outside = (measured["claimed"] - measured["fitted"]).abs() > (
        measured["ci_high"] - measured["fitted"]
    )
    found = [
        f"Each exponent is that of the strong gap on {problems}, from the far corner, with its "
        f"95 % interval and the claim in brackets. {TICK} means that the whole interval is within "
        f"{100 * measured['band'].max():g} % of the claim. The intervals cover Monte Carlo error "
        f"only, and not the effect of finite sizes: {is_outside.sum()} of {len(measured)} exclude "
        "the claim."
    ]
    if {"d", "epsilon"} <= set(measured["axis"]):
        found[0] += (
            r" The methods depend on $d$ and $\varepsilon$ only through $\sqrt{d} / \varepsilon$, "
            "so those two exponents are in effect one measurement."
        )
    if len(measured) == len(table):
        found.append(
            "The paper's table prints 18 exponents. The three that are not here belong to "
            "single-pass NSEG's second term, which leads only where the bound is trivial."
        )
    if len(sampling) or (measured["regime"] == "statistical").any():
        found.append(_causes_note(has_sampling=len(sampling) > 0))
    found.append(
        r"A constant is a gap's ratio to the theorem's full formula, with its $M$, $L$, $D$ and "
        r"$\eta$. The largest measured one also covers any fits on the cube. For our proved "
        "bound we give the largest such ratio on a grid, rounded up. The cost counts gradients of "
        "single records, with its logarithm divided out."
    )
    if len(repaired := table.dropna(subset="repaired")):
        found.append(_repaired_note(repaired))
    return found


def _causes_note(has_sampling: bool) -> str:
    text = (
        r"In the fits of the paper's term without $\varepsilon$, the cause is start-up: the time "
        "that short steps take to cross the domain."
    )
    if has_sampling:
        text += (
            " Sampling error is the other cause. It is measured on the box game from its "
            "equilibrium, and set against $-1/2$."
        )
    return text


def _repaired_note(rows: pd.DataFrame) -> str:
    excess = rounded_up((rows["epsilon_upper"] / rows["largest_epsilon"]).max())
    constants = [
        proved_constant("nseg-multi", (0.0,), "repaired"),
        proved_constant("nseg-multi", noise="repaired"),
        proved_constant("nseg-multi", noise="repaired", on_strong_gap=True),
    ]
    slopes = (
        f"{EXPONENTS[row.regime, row.axis].replace(',', '')}, "
        + _against(row.claimed, f"{row.repaired:.3f}", row.repaired_verdict)
        for row in rows.itertuples()
    )
    text = (
        rf"Multipass NSEG's column is for the printed noise, whose real $\varepsilon$ may be "
        f"{excess} times the claimed one. With the repaired noise, our bound's three constants are "
        f"{', '.join(map(rounded_up, constants))}. Its exponents at the same points are then, by "
        f"theory and not by runs: {'; '.join(slopes)}."
    )
    if (rows["repaired_verdict"] != Verdict.REPRODUCED).any():
        text += (
            " These sizes do not suit that noise: it adds to the start-up's gap, and brings the "
            "privacy term's gap near its value at the start."
        )
    return text


def _markdown(header: list[str], rows: list[list[str]]) -> str:
    return "\n".join(f"| {' | '.join(row)} |" for row in (header, ["---"] * len(header), *rows))


def write_table_one(tables: Tables, markdown_file: Path, latex_file: Path, csv_file: Path) -> None:
    table, sampling = exponent_table(tables), sampling_fits(tables)
    (header, *rows), paragraphs = cells(table, sampling), notes(table, sampling)
    write_table(csv_file, table)
    parts, text = [_markdown(header, rows), *paragraphs], " ".join(paragraphs)
    if sizes := size_rows(tables, table, sampling):
        parts += ["The exponents were fitted at these sizes.", _markdown(HEADINGS, sizes)]
    write_text(markdown_file, "\n\n".join(parts) + "\n")

    head, *body = (" & ".join(map(_latex, row)) + r" \\" for row in (header, *rows))
    columns = (
        "@{}p{0.17\\linewidth}"
        + "@{\\hspace{0.01\\linewidth}}p{0.195\\linewidth}" * (len(header) - 1)
        + "@{}"
    )
    note = rf"\multicolumn{{{len(header)}}}{{@{{}}p{{0.99\linewidth}}@{{}}}}{{{_latex(text)}}}"
    lines = [
        r"{\footnotesize\renewcommand{\arraystretch}{1.3}",
        rf"\begin{{tabular}}{{{columns}}}",
        r"\hline",
        head,
        r"\hline",
    ]
    write_text(latex_file, "\n".join([*lines, *body, r"\hline", note, r"\end{tabular}}", ""]))


def _latex(cell: str) -> str:
    """Set one of our own cells in LaTeX. The cell's mathematics is LaTeX already."""
    return ragged(cell.replace("%", r"\%").replace(TICK, r"$\surd$"))
