"""The accounted epsilon of every point of a study."""

import math

from dpsaddle.privacy.accounting import CannotAccountError
from dpsaddle.study.folder import StudyFolder, write_json
from dpsaddle.study.point import Trial


def write_accounts(results: str) -> None:
    folder = StudyFolder.open(results)
    accounts = {name: [*map(_account, folder.trials(name))] for name in folder.sweeps}
    write_json(folder.accounts_file, {"accounts": accounts})


def _account(trial: Trial) -> dict[str, float]:
    plan = trial.plan
    try:
        return trial.method.accounted(trial.setting, plan)
    except CannotAccountError:
        return dict.fromkeys(("epsilon_lower", "epsilon_upper", "epsilon_upper_sharp"), math.nan)
