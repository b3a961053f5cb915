"""What was written against a released version, or stored by it, still works."""

import json
import pickle
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import yaml
from helpers import ROOT, command, refusal, run_guide, run_jobs, snakemake_in

from dpsaddle.pipeline.loading import plan_study
from dpsaddle.plugin import jit
from dpsaddle.study.tables.declarations import TABLES
from dpsaddle.study.tables.files import read_table, read_tables

RELEASES = [Path(__file__).parent / f"v0.{k}" for k in (1, 2, 3, 4)]
FIRST, SECOND, THIRD, FOURTH = RELEASES


@pytest.fixture(params=RELEASES, ids=lambda release: release.name)
def release(request):
    return request.param


@pytest.fixture
def study(release, tmp_path, monkeypatch):
    shutil.copytree(release / "study", tmp_path / "study")
    shutil.copytree(release / "examples", tmp_path / "study" / "examples")
    monkeypatch.chdir(tmp_path / "study")
    return tmp_path / "study"


@pytest.mark.parametrize("name", ["config", "smoke", "large"])
def test_its_configs_are_valid(release, name):
    path = release / "config" / f"{name}.yaml"
    written = yaml.safe_load(path.read_text("utf-8"))["experiments"]
    count = sum(len(entry.get("cases", [entry])) for entry in written)
    assert len(plan_study(release, [path], {}).design.experiments) == count


@pytest.mark.parametrize("guide", ["problem", "data", "plugins"])
def test_its_guides_run_with_its_plug_ins(release, guide, tmp_path, monkeypatch):
    page = release / "guides" / f"{guide}.md"
    examples = release.glob("examples/*.py") if "examples" in page.read_text("utf-8") else ()
    files = [path.relative_to(release) for path in (page, *examples)]
    for later in RELEASES[RELEASES.index(release) + 1 :]:
        if all((release / file).read_bytes() in (later / file).read_bytes() for file in files):
            pytest.skip("a later release's files hold these whole")
    today = (ROOT / "docs" / f"guide-{guide}.md").read_text("utf-8")
    if all(block in today for block in page.read_text("utf-8").split("```")[1::2]) and all(
        (release / file).read_bytes() == (ROOT / file).read_bytes() for file in files[1:]
    ):
        pytest.skip("today's guide and examples hold these whole, and test_docs.py runs them")
    run_guide(page, release / "examples", tmp_path, monkeypatch)


def test_its_tables_keep_their_columns(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    plan = plan_study(FOURTH, [FOURTH / "config" / "smoke.yaml"], {})  # it has every kind of all
    tables = run_jobs(plan) | {n: read_table(plan.folder.table(n)) for n in ("claims", "table1")}
    for name in ("overfitting", "tuning"):  # to which the smoke study gives no row
        tables.setdefault(name, TABLES[name].frame())
    for release in RELEASES:
        for name, header in json.loads((release / "columns.json").read_text()).items():
            assert set(header.split(",")) <= set(tables[name]), name


def test_its_finished_study_opens_and_is_recomputed_to_the_same_numbers(study, capsys):
    shutil.copytree("results/old", "kept")
    assert command(capsys, "verify results/old kept")["differences"] == []

    new, old = run_jobs(plan_study(study, [], {})), read_tables(Path("kept"))
    for name in ("gaps", "empirical", "privacy"):
        # That instance's signal was corrected, as docs/upgrading.md says.
        kept = [variant != "floor's prior" for variant in old[name].get("variant", old[name].index)]
        pd.testing.assert_frame_equal(
            new[name][old[name].columns][kept], old[name][kept], rtol=1e-6
        )


def test_the_merged_kinds_give_the_last_releases_tables(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    new = run_jobs(plan_study(FOURTH, [FOURTH / "study/config/config.yaml"], {}))
    for name, old in read_tables(FOURTH / "study/results/old").items():
        # These bounds have been tightened, as docs/upgrading.md says.
        same = old.columns.difference(["certified", "private_floor"])
        new[name] = new[name].replace(r" --folder \S+$", "", regex=True)  # it ran in another folder
        pd.testing.assert_frame_equal(new[name][same], old[same], rtol=1e-6, obj=name)


def test_its_workflow_asks_for_an_upgrade_that_loses_nothing(study, capsys):
    (slurm := study / "profiles/slurm/config.yaml").parent.mkdir(parents=True, exist_ok=True)
    slurm.write_text("executor: slurm\njobs: 7\n")
    before = {path: path.read_bytes() for path in study.rglob("*") if path.is_file()}
    assert "dpsaddle init --upgrade" in snakemake_in(study, "-n", status=1)
    assert "profiles/slurm/config.yaml" in command(capsys, "init --upgrade .")["kept"]
    for path, content in before.items():
        is_ours = path.relative_to(study).parts[0] in ("Snakefile", "environment.yml", "workflow")
        kept = study / "old-workflow-1" / path.relative_to(study) if is_ours else path
        assert kept.read_bytes() == content
    assert "rule run_methods:" in snakemake_in(study, "-n")
    assert "not a study folder" in refusal(capsys, "init --upgrade config")
    assert "checkout itself" in refusal(capsys, "init --upgrade", ROOT)


def test_its_proofs_are_still_proofs(capsys):
    saved = THIRD / "study/results/old/certificate_multipliers.json"
    assert len(command(capsys, "recheck", saved)) == len(json.loads(saved.read_text())["proofs"])


def test_its_exported_point_is_written_again(tmp_path, capsys):
    old = np.load(THIRD / "point.npz")
    command(capsys, str(old["command"]).removeprefix("dpsaddle "), "--export", tmp_path / "new.npz")
    new = np.load(tmp_path / "new.npz")
    for name in old.files:
        if old[name].dtype.kind == "f":
            np.testing.assert_allclose(new[name], old[name], rtol=1e-9, atol=1e-12)
        else:
            np.testing.assert_array_equal(new[name], old[name])


def test_its_schema_and_saved_model_give_the_same_predictions(tmp_path, capsys):
    files, saved = SECOND / "model", tmp_path / "model.json"
    line = f"fit --epsilon 1 --seed 1 --save {saved}"
    command(capsys, line, files / "rows.csv", "--schema", files / "schema.yaml")
    expected = pd.read_csv(files / "predictions.csv")
    for model in (files / "model.json", saved):
        command(capsys, "predict", model, files / "rows.csv", "--save", tmp_path / "found.csv")
        pd.testing.assert_frame_equal(pd.read_csv(tmp_path / "found.csv"), expected, rtol=1e-4)


def test_a_plug_in_keeps_a_name_that_is_now_built_in(tmp_path, capsys):
    text = (SECOND / "examples" / "sgda.py").read_text("utf-8")
    (tmp_path / "mine.py").write_text(text.replace('"sgda"', '"dp-sgda"'), "utf-8")
    line = "plan --method dp-sgda --n 256 --d 2 --epsilon 1"
    assert command(capsys, line, "--plugin", tmp_path / "mine.py")["batch_size"] == 16
    assert command(capsys, line)["batch_size"] == 8


@pytest.mark.parametrize("release", [SECOND, THIRD], ids=lambda release: release.name)
def test_its_pickled_estimator_gives_the_same_predictions(release):
    model, rows, expected = pickle.loads((release / "model" / "estimator.pickle").read_bytes())
    assert model.predict_proba(rows)[:, 1] == pytest.approx(expected)


def test_its_lemma_instances_keep_their_meaning(capsys):
    saved = json.loads((FIRST / "study/results/old/lemma_instances.json").read_text())["instances"]
    replayed = command(capsys, "lemma", FIRST / "study/results/old/lemma_instances.json")
    assert len(saved) == 9
    for instance in saved:
        again = replayed[instance["inequality"]]
        assert again["verdict"] == instance["verdict"]
        for key in ("worst_ratio", "left", "right"):
            assert again[key] == pytest.approx(instance[key], rel=1e-6, abs=1e-12)


def test_jit_still_takes_numbas_options():
    element = jit(lambda values, place: values[place], boundscheck=True)
    assert element(np.arange(3.0), 2) == 2
    with pytest.raises(IndexError):
        element(np.arange(3.0), 3)
