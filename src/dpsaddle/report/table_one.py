"""The paper's Table 1 with what was measured. The page and each file show the same cells."""

import math
from fractions import Fraction
from typing import Any

import pandas as pd

from dpsaddle.methods.hidden_constants import proved_constant
from dpsaddle.paper.rates import RATES
from dpsaddle.report.latex import ragged
from dpsaddle.study.analyse.estimators import exponent_verdict
from dpsaddle.study.analyse.evidence import rounded_up
from dpsaddle.study.analyse.table_files import Row, Tables, select, write_table
from dpsaddle.study.run.folder import StudyFolder
from dpsaddle.support.files import write_text
from dpsaddle.support.names import IN_WORDS, PAPER_METHODS

EXPONENTS = {
    ("statistical", "n"): "statistical term, in $n$",
    ("privacy", "n"): "privacy term, in $n$",
    ("privacy", "d"): "privacy term, in $d$",
    ("privacy", "epsilon"): r"privacy term, in $\varepsilon$",
}
FROM_A_FIT = (
    "fitted",
    "ci_low",
    "ci_high",
    "verdict",
    "largest_epsilon",
    "epsilon_upper",
    "band",
    "points",
    "predicted",
)
NOT_MEASURED, NO_TERM, TICK = "not measured", "no such term", "✓"


def exponent_table(tables: Tables) -> pd.DataFrame:
    """Give a row for each claimed exponent of the gap, whether or not it was measured."""
    rows = []
    for name in PAPER_METHODS:
        fits = select(tables, "rates", method=name, role="table-1")
        shared = _constants(name, fits) | _cost(tables, name)
        for (regime, axis), claimed in RATES[name].exponents.items():
            found = select({"fits": fits}, "fits", regime=regime, axis=axis)
            what = {"method": name, "regime": regime, "axis": axis, "claimed": claimed}
            rows.append(what | _measured(found) | shared)
    return pd.DataFrame(rows)


def _measured(fits: pd.DataFrame) -> Row:
    """Of several fits, the one with the most points stands for them all."""
    row: Row = dict.fromkeys((*FROM_A_FIT, "repaired"), math.nan)
    row |= {"verdict": NOT_MEASURED, "repaired_verdict": "", "repaired_basis": ""}
    if fits.empty:
        return row
    fit = fits.loc[fits["points"].idxmax()]
    row |= fit[list(FROM_A_FIT)].to_dict()
    if math.isfinite(repaired := fit["predicted_repaired"]):
        verdict = exponent_verdict(fit["theory"], repaired, repaired, fit["band"])
        row |= {"repaired": repaired, "repaired_verdict": verdict, "repaired_basis": "prediction"}
    return row


def _constants(name: str, fits: pd.DataFrame) -> Row:
    return {
        "constant_measured": fits["largest_ratio"].max() if len(fits) else math.nan,
        "constant_proved_at_zero_l": proved_constant(name, (0.0,)),
        "constant_proved": proved_constant(name),
    }


def _cost(tables: Tables, name: str) -> Row:
    fits = select(tables, "rates", method=name, quantity="evaluations", variant=["", "oe"])
    row = {"cost_claimed": RATES[name].cost_exponent}
    if fits.empty:
        return row | {"cost_fitted": math.nan, "cost_verdict": NOT_MEASURED}
    return row | {"cost_fitted": fits["fitted"].iloc[0], "cost_verdict": fits["verdict"].iloc[0]}


def cells(table: pd.DataFrame) -> list[list[str]]:
    """Lay out what was measured, or else the claims, with a column for each method.

    Mathematics stands between dollar signs.
    """
    shown = table.loc[table["verdict"] != NOT_MEASURED, "method"].unique().tolist() or PAPER_METHODS
    columns = [_column(name, table[table["method"] == name]) for name in shown]
    rows = [[label, *(column[label] for column in columns)] for label in columns[0]]
    return [
        row for row in rows if not all(cell.startswith((NOT_MEASURED, NO_TERM)) for cell in row[1:])
    ]


def _column(name: str, rows: pd.DataFrame) -> dict[str, str]:
    first, exponents = rows.iloc[0], {(row.regime, row.axis): row for row in rows.itertuples()}
    constant = first.constant_measured
    largest_epsilon = rows.loc[rows["regime"] == "privacy", "largest_epsilon"].max()
    return {
        "": IN_WORDS[name],
        "statement": RATES[name].statement,
        "claimed gap": f"${RATES[name].table_latex}$ ({RATES[name].gap_kind})",
        **{label: _exponent(exponents.get(key)) for key, label in EXPONENTS.items()},
        r"privacy term, largest $\varepsilon$ run": _at_most(largest_epsilon),
        "constant, measured": f"{constant:.3g}" if constant > 0 else NOT_MEASURED,
        "proved for $L = 0$": _at_most(first.constant_proved_at_zero_l),
        "proved for any $L$": _at_most(first.constant_proved),
        "claimed cost": f"${RATES[name].cost_latex}$",
        "cost, in $n$": _against(
            first.cost_claimed, f"{first.cost_fitted:.2f}", first.cost_verdict
        ),
    }


def _exponent(row: Any) -> str:
    if row is None:
        return NO_TERM
    return _against(
        row.claimed, rf"{row.fitted:.3f} \pm {row.ci_high - row.fitted:.3f}", row.verdict
    )


def _against(claimed: float, measured: str, verdict: str) -> str:
    claim = f"$({Fraction(claimed).limit_denominator(12)})$"
    if "nan" in measured:
        return f"{verdict} {claim}"
    return f"${measured}$ {claim} {TICK if verdict == 'reproduced' else verdict}"


def _at_most(value: float) -> str:
    return rounded_up(value) if math.isfinite(value) else NOT_MEASURED


def notes(table: pd.DataFrame) -> list[str]:
    """Say how to read the cells, and what the repaired noise does to multipass NSEG."""
    found = [
        "Each exponent is measured on the cube from its far corner, with its 95 % interval, and "
        "the claimed one stands in brackets. At those points, the constant is the gap's largest "
        r"ratio to the theorem's full formula, with its $M$, $L$, $D$ and $\eta$. The cost counts "
        "gradients of single records, with its logarithm divided out."
    ]
    if table["band"].notna().any():
        band = 100 * table["band"].max()
        found.append(f"{TICK} means that the whole interval is within {band:g} % of the claim.")
    if len(repaired := table.dropna(subset="repaired")):
        excess = rounded_up((repaired["epsilon_upper"] / repaired["largest_epsilon"]).max())
        slopes = (
            _against(r.claimed, f"{r.repaired:.3f}", r.repaired_verdict)
            for r in repaired.itertuples()
        )
        found.append(
            rf"Multipass NSEG ran with the printed noise, whose real $\varepsilon$ may be {excess} "
            "times the claimed one. With the repaired noise, its exponents at the same points are, "
            f"by the prediction and not by runs: {', '.join(slopes)}."
        )
        if (repaired["repaired_verdict"] == "flatter").any():
            found.append(
                "More noise brings these sizes near the start's gap, which flattens a slope."
            )
    return found


def write_table_one(tables: Tables, folder: StudyFolder) -> None:
    table, (markdown_file, latex_file, csv_file) = exponent_table(tables), folder.table_one
    (header, *rows), text = cells(table), " ".join(notes(table))
    write_table(csv_file, table)
    markdown = [f"| {' | '.join(row)} |" for row in (header, ["---"] * len(header), *rows)]
    write_text(markdown_file, "\n".join([*markdown, "", text, ""]))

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
    """Its cells are ours, and hold mathematics already."""
    return ragged(cell.replace("%", r"\%").replace(TICK, r"$\surd$"))
