"""The accounted epsilon of every point of a study."""

from dpsaddle.privacy.accounting import epsilon_range
from dpsaddle.study.folder import StudyFolder, write_json


def write_accounts(results: str) -> None:
    folder = StudyFolder.open(results)
    accounts = {
        name: [
            epsilon_range(t.plan.releases(t.setting.n), t.setting.eta) for t in folder.trials(name)
        ]
        for name in folder.sweeps
    }
    write_json(folder.accounts_file, {"accounts": accounts})
