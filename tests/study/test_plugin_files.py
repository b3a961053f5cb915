"""A plug-in finds the user's modules beside it, and follows every edit to them."""

import shlex
import sys

import pytest
from helpers import command, run_study

from dpsaddle import InputError
from dpsaddle.study.config.plugin_files import helpers_of, load_plugin

LOOP = """
import helper
from dpsaddle.plugin import jit

@jit
def scaled(x):
    return helper.FACTOR * x
"""
PROBLEM = """
import helper
from dpsaddle.problems.constant import Constant

class Mine(Constant):
    name = "mine"
"""


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def written(folder, **sources):
    folder.mkdir(parents=True, exist_ok=True)
    for name, text in sources.items():
        (folder / f"{name}.py").write_text(text)
    return folder / "plugin.py"


def test_a_compiled_loop_follows_a_constant_two_modules_away(tmp_path):
    plugin = written(
        tmp_path / "sub", plugin=LOOP, helper="from deep import FACTOR", deep="FACTOR=2"
    )
    assert load_plugin(plugin).scaled(1.0) == 2
    written(tmp_path / "sub", deep="FACTOR = 30")
    assert load_plugin(plugin).scaled(1.0) == 30


def test_two_plug_ins_may_have_helpers_of_one_name(tmp_path):
    search_path = list(sys.path)
    first = written(tmp_path / "a", plugin=LOOP, helper="FACTOR = 4")
    second = written(tmp_path / "b", plugin=LOOP, helper="FACTOR = 5")
    assert [load_plugin(plugin).helper.FACTOR for plugin in (first, second)] == [4, 5]
    assert sys.path == search_path and "helper" not in sys.modules


def test_a_package_in_the_working_folder_counts_whole(tmp_path):
    plugin = written(tmp_path / "sub", plugin=LOOP)
    written(tmp_path / "helper", __init__="from .deep import FACTOR", deep="FACTOR = 6")
    assert {path.name for path in helpers_of(plugin)} == {"__init__.py", "deep.py"}
    assert load_plugin(plugin).helper.FACTOR == 6


def test_a_plug_in_may_be_named_after_the_library_that_it_imports(tmp_path, monkeypatch):
    monkeypatch.delitem(sys.modules, "colorsys", raising=False)
    written(tmp_path / "sub", colorsys="from colorsys import rgb_to_hsv")
    assert load_plugin(tmp_path / "sub" / "colorsys.py").rgb_to_hsv(0, 0, 0) == (0, 0, 0)


def test_a_plug_in_has_one_name_whenever_it_is_loaded_as_numbas_cache_needs(tmp_path):
    plugins = (written(tmp_path / folder, plugin=LOOP, helper="FACTOR = 8") for folder in "ab")
    assert len({load_plugin(plugin).__name__ for plugin in plugins}) == 1


def test_a_broken_helper_is_named(tmp_path):
    with pytest.raises(InputError, match=r"plugin\.py, line 2: SyntaxError.*helper\.py, line 1"):
        load_plugin(written(tmp_path, plugin=LOOP, helper="FACTOR ="))


def test_a_rows_command_finds_the_helper(tmp_path, capsys):
    written(tmp_path / "sub", plugin=PROBLEM, helper="FACTOR = 9")
    keys = {"name": "a", "kind": "comparison", "method": "nseg-single", "n": 64, "d": 2}
    row = run_study(keys | {"problem": "mine"}, plugins="sub/plugin.py")["gaps"].iloc[0]
    written(tmp_path / "sub", helper="FACTOR = 10")  # so that the plug-in is loaded anew
    capsys.readouterr()
    found = command(capsys, "", *shlex.split(row.command)[1:])
    assert found["strong_gap"] == pytest.approx(row.gap)
