"""The names from which a plug-in builds a method or a problem; see docs/guide-plugins.md."""

from dpsaddle.engine.callables import row_operator
from dpsaddle.engine.compiled import jit
from dpsaddle.engine.operators import evaluate
from dpsaddle.engine.projection import project
from dpsaddle.methods.base import Method, Plan, Run, Setting
from dpsaddle.methods.plain import PlainMethod
from dpsaddle.methods.steps import add_scaled, release
from dpsaddle.problems.base import Problem

__all__ = [
    "Method",
    "PlainMethod",
    "Plan",
    "Problem",
    "Run",
    "Setting",
    "add_scaled",
    "evaluate",
    "jit",
    "project",
    "release",
    "row_operator",
]
