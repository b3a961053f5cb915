"""`dpsaddle recheck`. proofs-1.json is a stored file of the centre grid, and must stay valid."""

import base64
import json
import subprocess
import sys
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
from helpers import command, refusal, run_study
from hypothesis import given
from hypothesis import strategies as st

from dpsaddle.cli import main
from dpsaddle.proofs.certificates import CERTIFICATES
from dpsaddle.proofs.gram import Program
from dpsaddle.proofs.linear import inner, is_positive_definite

STORED = Path(__file__).with_name("proofs-1.json")


def edited(tmp_path, **changes):
    """The stored file with some keys of its last proof changed, each by a function."""
    document = json.loads(STORED.read_text())
    proof = document["proofs"][-1]
    proof |= {key: change(proof[key]) for key, change in changes.items()}
    (path := tmp_path / "edited.json").write_text(json.dumps(document))
    return path


def on_numbers(change):
    return lambda text: base64.b64encode(change(np.frombuffer(base64.b64decode(text)))).decode()


def test_a_studys_file_proves_each_row_of_its_table(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    table = run_study({"name": "c", "kind": "certificates", "grid": "centre"})["certificates"]
    capsys.readouterr()
    found = command(capsys, "recheck results/test/certificate_multipliers.json")
    assert list(found) == list(table["inequality"]) == list(CERTIFICATES)
    assert [part["certified"] for part in found.values()] == pytest.approx(list(table["certified"]))
    holds = ["holds" in part["result"] for part in found.values()]
    assert holds == list(table["verdict"] == "holds") and not all(holds)


def test_no_solver_is_imported():
    code = "import sys; from dpsaddle.cli import main; assert main(sys.argv[1:]) == 0; "
    code += "assert not {'cvxpy', 'clarabel', 'scs', 'scipy'} & set(sys.modules)"
    subprocess.run([sys.executable, "-c", code, "recheck", STORED], check=True, capture_output=True)


def test_a_claim_selects_its_own_proofs_or_else_its_parts(capsys):
    def names(claim):
        return list(command(capsys, "recheck", STORED, "--claim", claim))

    assert names("theorem 3.1") == ["nseg-step"]
    assert names("Algorithm 3") == ["printed-contraction"]
    assert names("Lemma 4.2") == ["midpoints-of-two-runs", "step-of-two-runs"]
    assert "It has: Proposition 4.1" in refusal(capsys, "recheck", STORED, "--claim", "Lemma 9")


@pytest.mark.parametrize(
    "changes",
    [
        {"certified": lambda bound: bound - 1e-6},
        {"parameters": lambda _: "lam=1 spread=100 inexact=0"},
        {"multipliers": on_numbers(lambda x: 0.99 * x)},
        {"multipliers": on_numbers(lambda x: np.where(x == x.max(), 0, x))},
        {"multipliers": on_numbers(lambda x: np.r_[-1e-12, x[1:]])},
        {"multipliers": on_numbers(lambda x: x[1:])},
        {"multipliers": on_numbers(lambda x: x * np.nan)},
        {"multipliers": on_numbers(lambda x: x + 1e308)},
    ],
)
def test_a_tampered_proof_is_refused(changes, tmp_path, capsys):
    assert main(["recheck", str(edited(tmp_path, **changes))]) == 1
    assert "1 of 14 proofs are refused. The first is of nispp-step" in capsys.readouterr().err


def test_huge_multipliers_cannot_round_a_flaw_away():
    for last, is_proof in ((1e20, False), (0, True)):
        program = Program(np.array([1e-4, 1e20, last]))
        square = inner(x := program.unknown(), x)
        for form in (-square, square, -square):
            program.require(form)
        assert np.isfinite(program.largest(0 * square)) == is_proof


@given(st.integers(0, 2**32), st.integers(1, 8))
def test_positivity_is_decided_exactly_at_the_edge(seed, size):
    factor = np.random.default_rng(seed).integers(-9, 10, (size, size - 1)).astype(object)
    singular, tiny = factor @ factor.T + Fraction(0), np.eye(size, dtype=int) * Fraction(1, 10**40)
    found = [is_positive_definite((singular + k * tiny).tolist()) for k in (-1, 0, 1)]
    assert found == [False, False, True]


def test_a_rounded_number_cannot_enter_a_proof():
    with pytest.raises(TypeError, match="exact"):
        Program().within(0.1)


def test_a_bound_just_above_one_is_not_printed_as_one(capsys):
    assert main(["recheck", str(STORED), "--claim", "Theorem 3.1"]) == 0
    printed = capsys.readouterr().out
    assert "1.00000" in printed and "times 1 + " in printed and "written proof" in printed


@pytest.mark.parametrize(
    ("key", "value", "words"),
    [
        ("inequality", "other", "there is no inequality 'other'"),
        ("inequality", [], "it needs the texts"),
        ("parameters", "lam=3", "not on the grid"),
        ("certified", float("nan"), "finite number"),
        ("certified", "1", "finite number"),
        ("multipliers", "AAAA", "base64"),
        ("multipliers", "é", "base64"),
    ],
)
def test_a_broken_proof_gives_one_message(key, value, words, tmp_path, capsys):
    message = refusal(capsys, "recheck", edited(tmp_path, **{key: lambda _: value}))
    assert "proof 14 " in message and words in message and message.count("\n") == 1


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ('{"format_version": 1, "pro', "cannot read"),
        ('{"format_version": 2}', "format version 1"),
        ('{"format_version": 1, "proofs": []}', "holds no proofs"),
        ('{"format_version": 1, "proofs": [3]}', "proof 1 "),
    ],
)
def test_a_broken_file_gives_one_message(text, words, tmp_path, capsys):
    (path := tmp_path / "broken.json").write_text(text)
    message = refusal(capsys, "recheck", path)
    assert words in message and message.count("\n") == 1
