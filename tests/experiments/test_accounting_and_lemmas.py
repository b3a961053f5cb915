import pytest
from helpers import command, run_study, verdict_of, verdicts

from dpsaddle.figures.privacy import privacy
from dpsaddle.methods.base import Setting
from dpsaddle.proofs import lemmas

LEMMAS = {"name": "l", "kind": "lemmas", "instances": 32, "generations": 2}
ACCOUNTING = {"name": "a", "kind": "accounting", "n": 64, "d": 1}


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_a_search_passes_nothing_but_saves_a_counterexample_to_a_false_lemma(monkeypatch, capsys):
    def too_strong(x):
        before, after, added = lemmas.step_expansion(x)
        return after, before / 2 + added

    assert verdict_of(run_study(LEMMAS, draw=True), "Lemma 4.1") == "inconclusive"
    false = lemmas.Inequality("Lemma 4.1", too_strong)
    monkeypatch.setitem(lemmas.INEQUALITIES, "step-growth", false)
    tables = run_study(LEMMAS)
    assert verdict_of(tables, "Lemma 4.1") == "fails"
    capsys.readouterr()
    again = command(capsys, "lemma results/test/lemma_instances.json --claim", "Lemma 4.1")
    saved = tables["lemmas"].set_index("inequality")["worst_ratio"]["step-growth"]
    assert again["step-growth"]["worst_ratio"] == pytest.approx(saved)
    for claim, name in (
        ("lemma 4.2", "trajectory-expansion"),
        ("Algorithm 3", "contraction-as-printed"),
    ):
        assert list(command(capsys, "lemma results/test/lemma_instances.json --claim", claim)) == [
            name
        ]


def test_nispps_privacy_is_decided_at_the_sharp_sensitivity():
    experiment = ACCOUNTING | {"methods": ["nseg-single", "nispp-single"], "epsilon": [10, 30]}
    tables = run_study(experiment)
    assert set(tables["privacy"]["verdict"]) == {"fails"}
    assert verdict_of(tables, "Proposition 3.1 (large epsilon)") == "fails"
    assert verdict_of(tables, "Proposition 5.3") == "holds"
    assert verdict_of(run_study(experiment | {"eta": 0.2}), "Proposition 5.3") == "undecided"


def test_a_claim_holds_in_its_classical_range_and_the_repair_in_the_same():
    methods = {"methods": ["noisy-mean", "nseg-multi"], "epsilon": [0.5, 1, 10]}
    repaired = ACCOUNTING | methods | {"name": "b", "noise": "repaired"}
    found = verdicts(run_study(ACCOUNTING | methods, repaired))
    assert (found["Proposition 2.3"], found["Proposition 2.3 (large epsilon)"]) == (
        "holds",
        "fails",
    )
    assert (found["Proposition 4.2"], found["Proposition 4.2 (repaired)"]) == ("fails", "holds")


def test_a_repair_that_is_too_small_fails(monkeypatch):
    monkeypatch.setattr(Setting, "noise_scale", property(lambda s: 2.5 / s.epsilon))  # for 3.4
    tables = run_study(ACCOUNTING | {"method": "nseg-multi", "noise": "repaired"})
    assert verdict_of(tables, "Proposition 4.2 (repaired)") == "fails"


def test_every_accounted_point_is_drawn():
    odd = {"epsilon": ["1/3", 1], "eta": "2^-20", "by_method": {"nispp-single": {"n": 512}}}
    figure = privacy(run_study(ACCOUNTING | odd), "epsilon")
    assert [len(line.get_xdata()) for line in figure.axes[0].lines] == [2] * 5  # with the claim
