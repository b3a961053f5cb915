"""Following a refusal's advice ends the refusal."""

import ast
import re
from pathlib import Path

import pytest
from helpers import command, refusal
from sample_tables import FIT, PUBLIC, replaced, saved, table, text, with_column

from dpsaddle import InputError
from dpsaddle.models import learner
from dpsaddle.study.config.catalog import Catalog
from dpsaddle.support.files import PACKAGE

DRAFT, PREDICT = "schema --label owner --group region", "predict model.json"
LENIENT = "--bad-cells missing --missing skip"
NAMES = f"--columns {','.join(table()[0])}"
NOTED = [[*row, "" if k else "note"] for k, row in enumerate(table())]
ROW_LIKE = text(NOTED).replace("Nord,\n", 'Nord,"a\n1,2,own,1,Süd,b"\n', 1)
DOTTED = with_column(0, lambda value: f"{value[0]}.{value[1:4]}")
WIDE = [[*row, f"{k % 9}{'x' * 40_000}" if k else "essay"] for k, row in enumerate(table(9))]

# A command, its file, and each way out that its refusal names. The flags are added to the command.
CASES = [
    (FIT, replaced(7, 0, ""), ["--missing skip"]),
    (FIT, replaced(7, 3, ""), ["--missing skip"]),
    (FIT, replaced(7, 4, ""), ["--missing skip"]),
    (
        FIT,
        replaced(5, 1, "old"),
        [LENIENT, f"--levels âge=old,{','.join(map(str, range(20, 60)))}"],
    ),
    (FIT, replaced(5, 1, "20,5").replace("20,5", '"20,5"').replace("21,", "21.5,"), [LENIENT]),
    (f"{FIT} --missing skip", replaced(5, 1, "old"), ["--bad-cells missing"]),
    (f"{FIT} --drop-missing", replaced(5, 1, "old"), ["--bad-cells missing"]),
    (f"{FIT} --schema refusing.yaml", replaced(5, 1, "old"), [LENIENT]),
    (f"{FIT} --schema refusing.yaml", replaced(5, 1, ""), ["--missing skip"]),
    (
        f"{FIT} --schema refusing.yaml",
        replaced(5, 2, "boat"),
        ["--levels tenure=own,rent,shared,boat"],
    ),
    (f"{FIT} --bad-cells missing", text(), ["--missing skip"]),
    (f"{FIT} {PUBLIC}", replaced(5, 2, "boat"), [LENIENT]),
    (f"{FIT} --levels owner=0,1", replaced(5, 3, "maybe"), [LENIENT]),
    (FIT, replaced(5, 3, "maybe"), ["--positive 1", "--positive maybe"]),
    (f"{FIT} --positive 2", text(), ["--positive 1"]),
    (f"{FIT} --levels owner=0,1,2", text(), ["--positive 1"]),
    (f"{FIT} --schema one-level.yaml --positive 1", text(), ["--levels owner=0,1"]),
    (FIT, text(with_column(3, lambda value: "-+"[int(value)])), ["--levels owner=-,+"]),
    (f"{FIT} --share Süd=.5 --share West=.49", text(), [LENIENT, "--share Nord=.01"]),
    (f"{FIT} --group tenure --share Süd/own=.5 --share Nord/rent=.5", text(table(5)), [LENIENT]),
    (FIT, text(with_column(0, lambda value: f"id{value}")), ["--ignore income"]),
    (FIT, text(with_column(0, lambda _: "")), ["--ignore income"]),
    (FIT, replaced(0, 0, ""), ["--ignore column\xa01"]),
    (FIT, text(DOTTED, ";"), ["--decimal .", "--decimal ,"]),
    (
        DRAFT,
        text(with_column(1, lambda v: ["1", "2", '"1,2"'][int(v) % 3])),
        ["--decimal .", "--decimal ,"],
    ),
    (FIT, replaced(5, 4, "Nord,9"), [LENIENT]),
    (DRAFT, replaced(5, 4, "Nord,9"), [LENIENT]),
    (f"{DRAFT} --levels tenure=own,rent", text(), [LENIENT]),
    (DRAFT, text(WIDE), ["--ignore essay"]),
    (f"{FIT} --ignore note", ROW_LIKE, [LENIENT, "--multiline"]),
    (f"{FIT} --ignore note", ROW_LIKE.replace("Süd,\n", 'Süd,"a\nb"\n', 1), ["--multiline"]),
    (f"{FIT} --ignore note --no-multiline", ROW_LIKE, ["--multiline"]),
    (FIT, text(table()[1:]), [NAMES]),
    (f"{FIT} {NAMES}", text(table()[1:], "^"), ["--delimiter ^"]),
    (f"{FIT} --columns a,b", text(table()[1:]), [NAMES]),
    (
        f"{FIT} {NAMES} --delimiter .",
        text(table()[1:], cell="{}.".format) * 20,
        ["--delimiter , --feature âge --positive 1"],
    ),
    (FIT, text(delimiter="^"), ["--delimiter ^"]),
    (DRAFT.split()[0], text(delimiter=":"), ["--delimiter :"]),
    (f"{FIT} --encoding ascii", text(), ["--encoding utf-8"]),
    (f"{FIT} --max-minutes 1e-9", text(), ["--max-minutes 1"]),
    (f"{FIT} --method whitened-descent --noise paper", text(), ["--method auto"]),
    (f"{FIT} --noise none", text(), ["--noise calibrated"]),
    ("fit --seed 1", text(), ["--label owner --epsilon 1"]),
    ("fit --label owner --epsilon 1 --method nseg-single", text(), ["--group region"]),
    (PREDICT, replaced(5, 1, ""), ["--missing skip"]),
    (PREDICT, replaced(5, 1, "old"), [LENIENT]),
    (PREDICT, replaced(5, 4, "Nord,9"), [LENIENT]),
    (PREDICT, text(DOTTED, ";"), ["--decimal ,"]),
    (PREDICT, text(table()[1:]), [NAMES]),
]
# These name a flag that is to be taken away, or name it in a note or a warning.
NOT_ADVICE = r"--(radius|tuning|inner-solver|noise paper|label|group|epsilon|share|$)|fit --save"
NOT_ADVICE += r"|Give public ones|--decimal overrides|--positive sets|read as cp1252|one --range"


@pytest.fixture
def folder(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(learner, "STEPS", learner.WARM_UP + 1)
    entries = "âge: {range: [0, 99], missing: refuse}, tenure: {levels: [own, rent, shared]}"
    saved(tmp_path, f"columns: {{{entries}}}", "refusing.yaml")
    saved(tmp_path, "columns: {owner: {levels: [1]}}", "one-level.yaml")
    command(
        capsys,
        f"{FIT} --schema refusing.yaml --feature income --feature âge --save model.json",
        saved(tmp_path, text()),
    )


def phrases_with_flags():
    """From all the code that reads a user's table, docstrings and the flags' help aside."""
    paths = [
        *PACKAGE.glob("userdata/*.py"),
        *PACKAGE.glob("models/*.py"),
        PACKAGE / "cli/models.py",
    ]
    for path in paths:
        tree = ast.parse(path.read_text("utf-8"))
        statements = [node for node in ast.walk(tree) if isinstance(node, ast.Expr)]
        unshown = {inner for node in statements if not complains(node) for inner in ast.walk(node)}
        for node in set(ast.walk(tree)) - unshown:
            if isinstance(node, ast.Constant) and re.search(r" --\w", str(node.value)):
                yield node.value


def complains(statement):
    return re.match(r"(\w+\.)?complain", ast.unparse(statement))


def test_following_the_advice_ends_each_refusal(capsys, folder):
    messages = []
    for line, content, remedies in CASES:
        path = saved(Path(), content)
        messages.append(message := refusal(capsys, line, path))
        for remedy in remedies:
            named = re.findall(r"--[\w-]+", remedy.split(" --feature")[0])
            assert all(flag in message for flag in named), (remedy, message)
            command(capsys, line, path, *remedy.split(" "))
    # So that new advice gets a case.
    advice = {phrase for phrase in phrases_with_flags() if not re.search(NOT_ADVICE, phrase)}
    assert len(advice) > 20
    assert {phrase for phrase in advice if not any(phrase in m for m in messages)} == set()


def test_a_study_has_no_flags_and_says_what_to_do_instead(tmp_path):
    given = {"data": str(saved(tmp_path, replaced(7, 0, ""))), "label": "owner", "group": "region"}
    with pytest.raises(InputError, match="In a study, mend the file or use `ignore`"):
        Catalog().problem("worst-group", None, given)
    Catalog().problem("worst-group", None, given | {"ignore": "income"})
