"""The experiment `learners` compares private classifiers by their held-out loss on survey data."""

from functools import partial

from dpsaddle.experiments.computation import Computation
from dpsaddle.methods import cost
from dpsaddle.methods.base import DEFAULT_ETA, Setting
from dpsaddle.methods.builtin import look_up
from dpsaddle.models import forecast, learner
from dpsaddle.models.objective import Objective
from dpsaddle.models.shares import HELD_OUT, Scorer, shares
from dpsaddle.models.surveys import SURVEYS, load
from dpsaddle.models.training import Trained, train, train_by_solve
from dpsaddle.problems.groups import DEFAULT_RADIUS
from dpsaddle.study.analyse.estimators import mean_of
from dpsaddle.study.config.catalog import Catalog
from dpsaddle.study.config.fields import Eta, Methods, Names, Positives, Replicates
from dpsaddle.study.tables import RowsByTable
from dpsaddle.support.names import PAPER_METHODS, TUNED_ON
from dpsaddle.userdata.labelled import LabelledTable

# For estimates of time only: a table's own constants are not known until it is loaded.
USUAL_D, USUAL_M, USUAL_L = 16, 4.0, 1.0


class Learners(Computation):
    """This experiment trains private classifiers on surveys, and scores them on held-out rows."""

    methods: Methods = [learner.NAME]
    surveys: Names = list(TUNED_ON)
    epsilon: Positives = [1.0]
    eta: Eta = DEFAULT_ETA
    replicates: Replicates = 8

    rule = "train_models"
    tables = ("shares",)

    def uses(self) -> list[str]:
        return [method for method in self.methods if method in PAPER_METHODS]

    def parts(self, catalog: Catalog) -> dict[str, cost.Cost]:
        for method in self.methods:
            look_up("method", method, dict.fromkeys((learner.NAME, *PAPER_METHODS)))
        sizes = [look_up("survey", name, SURVEYS).rows * (1 - HELD_OUT) for name in self.surveys]
        seconds = sum(
            self._seconds(catalog, method, round(n), epsilon)
            for n in sizes
            for method in self.methods
            for epsilon in self.epsilon
        )
        return {"fits": cost.Cost(self.replicates * seconds, cost.PROCESS_MB)}

    def _seconds(self, catalog: Catalog, method: str, n: int, epsilon: float) -> float:
        if method == learner.NAME:
            return forecast.learning_seconds(n, USUAL_D, is_exact=False)
        setting = Setting(n, USUAL_D, epsilon, self.eta, USUAL_M, USUAL_L, 2 * DEFAULT_RADIUS)
        plan = catalog.method(method).outline(setting)
        batch_ns = plan.batch_size * (cost.BUILT_IN_ROW_NS + USUAL_D)
        return cost.loop_seconds(setting, plan, 1, 1, batch_ns, plan.batch_size * cost.ROW_FETCH_NS)

    def compute(self, part: str, catalog: Catalog, seed: int) -> RowsByTable:
        for name in self.surveys:
            table = load(name)
            scorer = Scorer(name, [table] * self.replicates, seed)
            sizes = {"n": len(scorer.splits[0].training.labels), "d": len(table.features) + 1}
            for method in self.methods:
                for epsilon in self.epsilon:
                    point = {"problem": name, "method": method, "epsilon": epsilon, "eta": self.eta}
                    models = scorer.models(method, partial(fit_by, method), epsilon, self.eta)
                    gains = scorer.gains(models)
                    yield (
                        "shares",
                        {"experiment": self.name, **point, **sizes, "replicates": self.replicates}
                        | mean_of(shares(gains, scorer.splits)).columns("share")
                        | {"epsilon_upper": models[-1].epsilon_upper}
                        | {"gain": gains.mean(), "possible_gain": scorer.possible_gains.mean()},
                    )


def fit_by(method: str, table: LabelledTable, epsilon: float, eta: float, seed: int) -> Trained:
    if method == learner.NAME:
        return train(table, Objective(), epsilon, eta, seed)
    run = {"method": method, "epsilon": epsilon, "eta": eta, "seed": seed}
    return train_by_solve(table, Objective(), DEFAULT_RADIUS, **run, progress=False)
