import numpy as np
import pytest

from dpsaddle.engine.compiled import jit
from dpsaddle.engine.streams import derive_key
from dpsaddle.methods.driver import drive
from dpsaddle.methods.steps import add_scaled
from dpsaddle.problems.repeated import Repeated
from dpsaddle.study.config.catalog import Catalog
from dpsaddle.study.config.point import Point
from dpsaddle.study.config.trial import Trial


@pytest.mark.parametrize("lanes", [8, 16, 21])
@pytest.mark.parametrize(
    ("method", "solver"),
    [("nseg-multi", "oe"), ("nispp-multi", "oe"), ("nispp-multi", "fixed-point")],
)
def test_members_side_by_side_give_what_each_gives_alone(method, solver, lanes):
    options = {"drift": [*np.linspace(0, 0.5, lanes)], "rotation": [*np.linspace(0.5, 0, lanes)]}
    point = Point(method, "drift-rotation", 64, 10, 4.0, options=options, inner_solver=solver)
    trial, keys = Trial(point, Catalog(), 0), derive_key("run")[None]
    single = trial.problem.dataset([trial.problem.draw(derive_key("data"), 64)])

    def run(problem, dataset):
        given = trial.method, trial.setting, trial.plan, problem.operator(), problem.domain
        return drive(*given, dataset, keys)

    together = run(trial.problem, Repeated(single, lanes))
    for r, member in enumerate(trial.problem.members):
        alone = run(member, single)
        np.testing.assert_array_equal(together.points[r], alone.points[0])
        assert together.evaluations[r] == alone.evaluations[0]


def test_an_inlined_helper_serves_python_closures_and_keywords():
    helper, out = add_scaled, np.zeros((2, 3))

    @jit
    def loop(out, direction):
        helper(out, direction=direction, scale=2)

    loop(out, np.ones((2, 3)))
    helper(out, 1.0, np.ones((2, 3)))
    assert (out == 3).all()
