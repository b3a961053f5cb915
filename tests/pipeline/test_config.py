import jsonschema
import pytest
import yaml
from helpers import ROOT, jobs_of

from dpsaddle import InputError
from dpsaddle.pipeline.loading import plan_study
from dpsaddle.privacy import accounting
from dpsaddle.privacy.calibration import smallest_multiplier
from dpsaddle.study.config.point import Point

CLEAN = """\
name: trial
seed: 10
experiments:
  - name: first
    method: nseg-multi
    n: [16, 32, 64]
    d: 2
    epsilon: 0.5
    eta: 0.00001
    regime: privacy
"""


def load(tmp_path, text, encoding="utf-8", **overrides):
    (tmp_path / "study.yaml").write_bytes(text.encode(encoding))
    return plan_study(ROOT, [tmp_path / "study.yaml"], overrides)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("name: trial", "\ufeffname: trial"),
        ("\n", "\r\n"),
        ("0.00001", "1e-5"),
        ("0.00001", "'1.0E-5'"),
        ("seed: 10", "seed: 010"),
        ("0.5", "1/2"),
        ("[16, 32, 64]", "['16', 2^6, 3.2e1]"),
        ("[16, 32, 64]", "{from: 16, to: 64}"),
        ("nseg-multi", "NSEG-Multi"),
        ("method: nseg-multi", "methods: [nseg_multi]"),
        ("eta:", "delta:"),
    ],
)
def test_a_config_as_people_type_it_is_the_same_study(tmp_path, old, new):
    assert (
        load(tmp_path, CLEAN.replace(old, new)).design.study == load(tmp_path, CLEAN).design.study
    )


def test_utf16_and_command_line_overrides(tmp_path):
    assert (
        load(tmp_path, CLEAN, "utf-16", seed="10").design.study
        == load(tmp_path, CLEAN).design.study
    )
    part = load(tmp_path, CLEAN + "  - {name: second, kind: lemmas}\n", only="second")
    assert (part.design.study.name, list(part.design.experiments)) == ("trial-part", ["second"])


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("epsilon:", "epsilom:", ["'first'", "'epsilom'", "did you mean 'epsilon'"]),
        ("0.5", "0", ["'first'", "'epsilon'", "greater than 0"]),
        ("0.5", ".inf", ["'first'", "'epsilon'"]),
        ("0.5", "0,5", ["'first'", "'epsilon'"]),
        ("0.5", "yes", ["'first'", "'epsilon'"]),
        ("0.00001", "1", ["'first'", "'eta'", "less than 1"]),
        ("d: 2", "d: 2.5", ["'first'", "'d'"]),
        ("d: 2", "d: [2, 4]", ["'first'", "n and d"]),
        ("    d: 2\n", "", ["'first'", "d is needed"]),
        ("[16, 32, 64]", "[16, 32]", ["'first'", "n:", "three points"]),
        ("[16, 32, 64]", "[16, 16, 32]", ["'first'", "'n'", "twice"]),
        (
            "nseg-multi\n    n: [16,",
            "nseg-single\n    n: [1,",
            ["'first'", "n = 1", "one iteration"],
        ),
        ("64]", "2^24]", ["'first'", "estimated", "max_minutes"]),
        ("d: 2", "d: 2\n    kind: rats", ["'first'", "'kind'", "rate"]),
        ("nseg-multi", "sgd", ["'first'", "unknown method 'sgd'"]),
        ("d: 2", "d: 2\n    problem: {name: constant, signl: 1}", ["'first'", "'signl'"]),
        ("d: 2", "d: 2\n    problem: {name: constant, signal: 2}", ["'first'", "signal"]),
        ("d: 2", "d: 2\n    noise: printed", ["'first'", "noise: printed"]),
        ("d: 2", "d: 2\n    delta: 0.1", ["'first'", "eta and delta"]),
        (
            "d: 2",
            "d: 2\n    by_method: {nseg-multi: {m: 3}}",
            ["'first'", "by_method.nseg-multi.m"],
        ),
        ("d: 2", "d: 2\n    d: 4", ["line 8", "'d'", "twice"]),
        ("privacy\n", "privacy\n  - {name: FIRST, kind: lemmas}\n", ["'first'", "two experiments"]),
        ("name: trial", "name: ../elsewhere", ["'name'", "not a usable name"]),
        *(
            ("name: first", f"name: '{name}'", ["not a usable name"])
            for name in ("a<b", "a&b", "$a", "=a")
        ),
        ("seed: 10", "version: 2", ["'version'", "reads version 1"]),
        ("seed: 10", "plugins: [absent.py]", ["'plugins'", "absent.py"]),
        ("seed: 10", "seed: [", ["study.yaml", "line"]),
    ],
)
def test_a_fault_gets_one_message_that_names_it(tmp_path, old, new, words):
    with pytest.raises(InputError) as refusal:
        load(tmp_path, CLEAN.replace(old, new))
    (message,) = str(refusal.value).splitlines()
    assert all(word in message for word in words), message


@pytest.mark.parametrize("name", ["config", "smoke", "supplement", "large"])
def test_the_shipped_configs_are_valid_and_every_replicate_has_one_job(name):
    study = plan_study(ROOT, [ROOT / "config" / f"{name}.yaml"], {})
    scheduled = [
        (job.name.split("+")[0], Point(**block["point"]).identity(), replicate)
        for job in jobs_of(study, "generate_datasets")
        for block in job.settings["blocks"]
        for replicate in range(block["first"], Point(**block["point"]).replicates)
    ]
    wanted = {
        (study.design.experiments[name].entry, trial.point.identity(), replicate)
        for name, trials in study.design.trials.items()
        if study.design.experiments[name].is_run
        for trial in trials
        for replicate in range(trial.point.replicates)
    }
    assert set(scheduled) == wanted and len(scheduled) == len(wanted)


def test_null_cancels_a_key_that_a_merge_brought_from_another_kind(tmp_path):
    text = CLEAN.replace("  - name: first", "  - &first\n    name: first")
    text += "  - {<<: *first, name: second, kind: drivers, regime: null}\n"
    assert list(load(tmp_path, text).design.of_kind("drivers")) == ["second"]


def test_a_plug_in_or_data_file_that_changes_reruns_only_its_experiments(tmp_path):
    plugin, data = tmp_path / "mine.py", tmp_path / "rows.csv"
    plugin.write_bytes((ROOT / "examples" / "location.py").read_bytes())
    data.write_text("x,y,g\n1,0,a\n2,1,b\n")
    text = CLEAN + "  - {name: own, kind: comparison, problem: location, n: 8, d: 2}\n"
    text += (
        "  - {name: file, kind: comparison, n: 8, problem: {name: cvar, data: rows.csv, label: y, "
    )
    text += "group: g, level: 0.75}}\nplugins: mine.py\n"

    def hashes():
        stamps = {
            job.name: job.settings_file for job in jobs_of(load(tmp_path, text), "run_methods")
        }
        return [stamps[name] for name in ("first", "own", "file")]

    for path, changed in ((plugin, [False, True, False]), (data, [False, False, True])):
        before = hashes()
        path.write_text(path.read_text() + "\n")
        assert [a != b for a, b in zip(before, hashes(), strict=True)] == changed


def test_a_data_file_that_changes_is_accounted_for_again(tmp_path):
    text = "name: s\nexperiments:\n  - {name: file, kind: holdout, problem: {name: worst-group, "
    text += "data: rows.csv, label: y, group: g, holdout: 0.5}}\n"
    hashes = set()
    for copies in (4, 8):  # the table sets n, on which epsilon depends
        (tmp_path / "rows.csv").write_text("x,y,g\n" + "1,0,a\n2,1,b\n" * copies)
        hashes.add(jobs_of(load(tmp_path, text), "fit_exponents")[0].settings_file)
    assert len(hashes) == 2


def test_planning_runs_no_accountant(tmp_path):
    text = f"name: s\nplugins: {ROOT}/examples/sgda.py\nexperiments:\n"
    text += "  - {name: a, kind: comparison, methods: [sgda, nseg-batch], n: 4321, d: 2}\n"
    text += "  - {name: b, kind: audit, method: sgda, n: 17}\n"
    text += "  - {name: c, method: nispp-multi, problem: centred-game, noise: calibrated, d: 2,\n"
    text += "     n: [99, 199, 399], precision: 0.1, regime: privacy}\n"
    counted = (smallest_multiplier, accounting.epsilon_upper, accounting.epsilon_lower)
    before = [function.cache_info() for function in counted]
    trial = load(tmp_path, text).design.trials["a"][0]
    assert [function.cache_info() for function in counted] == before
    # The estimate is near the real noise, and is never what a run gets.
    assert 0.7 < trial.outline.sigma / trial.plan.sigma < 1.4
    assert 0.98 < trial.method.accounted(trial.setting, trial.plan)["epsilon_upper"] <= 1


def test_a_study_may_not_overwrite_the_published_results(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "results" / "published").mkdir(parents=True)
    with pytest.raises(InputError, match="holds the published results"):
        load(tmp_path, CLEAN, name="published")


def test_the_schema_takes_our_configs_and_refuses_a_wrong_key():
    schema = yaml.safe_load((ROOT / "workflow/schemas/config.schema.yaml").read_text("utf-8"))
    for path in [*ROOT.glob("config/*.yaml"), *ROOT.glob("tests/promises/*/config/*.yaml")]:
        jsonschema.Draft202012Validator(schema).validate(yaml.safe_load(path.read_text("utf-8")))
    for old, new in (("regime", "regimen"), ("regime: privacy", "kind: nonsense"), ("seed", "s")):
        wrong = yaml.safe_load(CLEAN.replace(old, new))
        assert not jsonschema.Draft202012Validator(schema).is_valid(wrong)


def test_cases_take_the_entrys_keys_where_their_kind_has_them(tmp_path):
    entry = "{name: e, method: nseg-single, n: 64, d: 2, kind: comparison, cases: [%s]}"
    cases = "{name: a}, {name: b, methods: [nispp-multi], d: 4}, {name: c, kind: lemmas}"
    text = "name: t\nexperiments: [" + entry + "]"
    a, b, c = load(tmp_path, text % cases).design.experiments.values()
    assert (a.methods, a.d, b.methods, b.d) == (["nseg-single"], [2], ["nispp-multi"], [4])
    assert (c.kind, c.entry) == ("lemmas", "e")
    with pytest.raises(InputError, match="'e', key 'epsilom': unknown key; did you mean 'epsilon'"):
        load(tmp_path, (text % cases).replace("n: 64", "n: 64, epsilom: 2"))
    with pytest.raises(InputError, match="experiment number 1 of 'e', key 'name'"):
        load(tmp_path, text % "{d: 4}")


def test_no_job_of_the_large_study_asks_for_more_than_its_limit():
    large = ROOT / "config" / "large.yaml"
    plan = plan_study(ROOT, [large], {})
    assert max(job.minutes for job in plan.jobs) <= plan.study.max_job_minutes <= 2 * 24 * 60
    with pytest.raises(InputError, match="key 'max_job_minutes': the job run_"):
        plan_study(ROOT, [large], {"max_job_minutes": 60})
