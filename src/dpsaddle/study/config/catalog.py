"""Methods and problems by name: the built-in ones, and those in a study's plug-in files."""

import inspect
import json
import os
from collections.abc import Iterable, Mapping, Sequence
from importlib import import_module
from pathlib import Path
from typing import Any

from dpsaddle.errors import InputError
from dpsaddle.methods.base import Method
from dpsaddle.methods.builtin import METHODS, look_up
from dpsaddle.methods.cost import NO_LIMITS, PROCESS_MB, Cost, Limits
from dpsaddle.methods.plugged import plugged_in
from dpsaddle.problems.affine import Affine, Bilinear, MatrixGame
from dpsaddle.problems.base import Problem
from dpsaddle.problems.box_game import BoxGame
from dpsaddle.problems.centred import CentredGame
from dpsaddle.problems.constant import Constant, ConstantSaddle, ResampledConstant
from dpsaddle.problems.cube import Cube
from dpsaddle.problems.drift import DriftRotation
from dpsaddle.problems.groups import BUILT_IN_DATA, ChiSquare, Cvar, WorstGroup
from dpsaddle.problems.repeated_rows import RepeatedRows
from dpsaddle.study.config.plugin_files import load_plugin
from dpsaddle.support.files import locate
from dpsaddle.support.names import SAFE_NAME, SAFE_NAME_RULE, canonical

PROBLEMS: dict[str, type[Problem]] = {
    family.name: family
    for family in (
        *(Constant, ConstantSaddle, ResampledConstant, RepeatedRows, Cube, BoxGame),
        *(Bilinear, MatrixGame, Affine, CentredGame, DriftRotation, WorstGroup, Cvar, ChiSquare),
    )
}
# A group problem's `data` may be a user's file, which these options say how to read.
FILE_OPTIONS: dict[str, Any] = {"label": "", "group": (), "ignore": ()}
# Imported only for such a file, so that no other study depends on the code for users' tables.
FILE_READER = "dpsaddle.userdata.encoding"
# A plug-in may have had one of these names before we did, and then keeps it.
NEWER_NAMES = (
    "nseg-certified",
    "optimistic-batch",
    "dp-sgda",
    "recursive",
    "recursive-printed",
    "drift-rotation",
    "cube",
    "constant-repeated",
    "box-game",
)


class Catalog:
    """A catalog finds methods and problems by name. It looks for users' files in `roots`."""

    def __init__(
        self,
        plugins: Sequence[str] = (),
        roots: Sequence[str | Path] = (".",),
        limits: Limits = NO_LIMITS,
    ) -> None:
        self.limits = limits
        self.methods, self.problems, self.roots = dict(METHODS), dict(PROBLEMS), roots
        self.plugin_of: dict[str, str] = {}
        self._made: dict[str, Problem] = {}
        for plugin in dict.fromkeys(plugins):
            self._register(plugin)

    def method(self, name: str) -> Method:
        return look_up("method", name, self.methods)

    def plugins_for(self, names: Iterable[str]) -> list[str]:
        """List the plug-in files that define any of the methods and problems with these names."""
        return list(dict.fromkeys(self.plugin_of[n] for n in names if n in self.plugin_of))

    def folders_of(self, files: Iterable[str]) -> list[str]:
        """List the folders other than the working one in which these users' files are found."""
        roots = [os.path.relpath(root) for root in self.roots]
        relative = (file for file in files if file and not Path(file).is_absolute())
        used = {next((r for r in roots if Path(r, file).exists()), ".") for file in relative}
        return [root for root in dict.fromkeys(roots) if root in used - {"."}]

    def options(self, name: str, given: Mapping[str, Any]) -> dict[str, Any]:
        """Give the problem's options, with the defaults filled in."""
        defaults: dict[str, Any] = {}
        for family in look_up("problem", name, self.problems).__mro__[:-1]:
            if constructor := vars(family).get("__init__"):
                parameters = list(inspect.signature(constructor).parameters.values())[2:]
                named = [p for p in parameters if p.kind is not p.VAR_KEYWORD]
                defaults = {p.name: p.default for p in named} | defaults
                if named == parameters:  # it passes no **options on to its parent
                    break
        if self._takes_table(name):
            defaults |= FILE_OPTIONS
        if unknown := given.keys() - defaults.keys():
            choices = ", ".join(defaults) or "none"
            raise InputError(f"{name} has no option {min(unknown)!r}; its options are {choices}")
        for key, default in defaults.items():
            if default is inspect.Parameter.empty and key not in given:
                raise InputError(f"{name} needs the option {key!r}")
            if isinstance(default, float) and not isinstance(given.get(key, 0), int | float):
                raise InputError(f"{key} must be a number, not {given[key]!r}")
        return defaults | dict(given)

    def problem(self, name: str, d: int | None, options: Mapping[str, Any]) -> Problem:
        identity = json.dumps([name, d, options], sort_keys=True)
        if identity not in self._made:
            arguments = self.options(name, options)
            family: Any = look_up("problem", name, self.problems)
            if self._takes_table(name):
                reading = {key: arguments.pop(key) for key in FILE_OPTIONS}
                if file := self.data_file(name, options):
                    path = locate(file, self.roots)
                    arguments["data"] = import_module(FILE_READER).encode_file(path, **reading)
            elif d is None:
                raise InputError(f"d is needed for the problem {name}")
            if isinstance(d, int):
                own = Cost(0.0, PROCESS_MB + family.array_bytes(d, arguments) / 2**20)
                self.limits.require(own, f"d = {d:,} for {name}", "d")
            try:
                problem = family(d, **arguments)
            except InputError:
                raise
            except (ValueError, AssertionError) as error:  # as a plug-in refuses a d or an option
                raise InputError(
                    f"{name} at d = {d}: {str(error) or 'an assertion fails'}"
                ) from error
            if unset := [key for key in ("domain", "M", "L", "width") if not hasattr(problem, key)]:
                raise InputError(f"the problem {name} does not set {', '.join(unset)}")
            if d not in (None, problem.domain.dimension):
                raise InputError(f"d must be {problem.domain.dimension} for this problem, not {d}")
            self._made[identity] = problem
        return self._made[identity]

    def data_file(self, name: str, options: Mapping[str, Any]) -> str | None:
        """Give the name of the user's data file in a problem's options, or None."""
        data = options.get("data", BUILT_IN_DATA[0])
        return str(data) if self._takes_table(name) and data not in BUILT_IN_DATA else None

    def _takes_table(self, name: str) -> bool:
        return issubclass(look_up("problem", name, self.problems), WorstGroup)

    def _register(self, plugin: str) -> None:
        module = load_plugin(locate(plugin, self.roots))
        found = [
            item
            for item in vars(module).values()
            if isinstance(item, type) and issubclass(item, Method | Problem)
            if item.__module__ == module.__name__ and "name" in vars(item)
        ]
        if not found:
            raise InputError(f"{plugin} defines no Method or Problem with a `name`")
        for item in found:
            try:
                self.plugin_of[self.add(item)] = plugin
            except InputError as error:
                raise InputError(f"{plugin}: {error}") from None

    def add(self, item: type[Method] | Method | type[Problem]) -> str:
        """Add a user's method or problem class to the catalog, and give its name."""
        if not SAFE_NAME.fullmatch(str(typed := getattr(item, "name", ""))):
            raise InputError(f"name {typed!r}: {SAFE_NAME_RULE}")
        name = canonical(typed)
        is_free = name in NEWER_NAMES and name not in self.plugin_of
        if (name in self.methods or name in self.problems) and not is_free:
            raise InputError(f"the name {name!r} is taken")
        if isinstance(item, Method) or issubclass(item, Method):
            self.methods[name] = plugged_in(item)
        elif lacking := sorted(item.__abstractmethods__):
            raise InputError(f"{item.__name__} lacks {', '.join(lacking)}")
        else:
            self.problems[name] = item
        return name
