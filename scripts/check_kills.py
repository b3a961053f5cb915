"""Kill a study at random moments, and check that it still ends with the right tables.

Each run is given some targets at random, and each kill hits Snakemake alone or all its processes.
Some are followed by an edit of the config. After every few kills one table is asked for by name,
and then all of them, and once more when no job of a killed run is left. They must be those of an
undisturbed run of the config as it stands.
"""

import argparse
import os
import random
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path

SNAKEFILE = Path(__file__).parents[1] / "Snakefile"
KILLS_A_ROUND = 4
TABLES = [f"results/killed/{name}.csv" for name in ("gaps", "rates", "privacy", "claims")]
TARGETS = [
    *TABLES,
    "figures/killed/exponents.png",
    "figures/killed/comparison-b.png",
    "tables",
    "all",
]
CONFIG = """\
name: killed
seed: {seed}
experiments:
  - {{name: a, method: nseg-multi, n: {n}, d: 8, regime: privacy}}
  - {{name: b, kind: comparison, method: nispp-single, n: [64, 512], d: 2}}
"""
CONFIGS = [
    CONFIG.format(seed=1, n=[256, 512, 2048]),
    CONFIG.format(seed=1, n=[64, 128, 256]),
    CONFIG.format(seed=2, n=[256, 512, 2048]),
]


def start(folder, config, targets):
    folder.mkdir(exist_ok=True)
    (folder / "study.yaml").write_text(config)
    command = [sys.executable, "-m", "snakemake", *targets, "--snakefile", SNAKEFILE]
    command += ["--cores", "2", "--configfile", "study.yaml"]
    with (folder / "output").open("w") as output:
        return subprocess.Popen(
            command, cwd=folder, stdout=output, stderr=output, start_new_session=True
        )


def finish(folder, config, target="tables"):
    if start(folder, config, [target]).wait():
        sys.exit((folder / "output").read_text())
    return {path.name: path.read_bytes() for path in (folder / "results/killed").glob("*.csv")}


def wait_for_orphans(killed):
    for process in killed:
        while has_live_process(process.pid):
            time.sleep(0.2)


def has_live_process(group):
    lines = subprocess.check_output(["ps", "-A", "-o", "pgid=,stat="], text=True).splitlines()
    return any(int(pgid) == group and state[0] != "Z" for pgid, state in map(str.split, lines))


def main(kills, seed, scratch):
    rng, expected, config, hits = random.Random(seed), {}, CONFIGS[0], 0
    for number, text in enumerate(CONFIGS):
        started = time.monotonic()
        expected[text] = finish(scratch / f"undisturbed-{number}", text)
        seconds = time.monotonic() - started
    assert len({tables["gaps.csv"] for tables in expected.values()}) == len(CONFIGS)

    for first in range(0, kills, KILLS_A_ROUND):
        folder, killed = scratch / f"round-{first}", []
        for number in range(first, min(first + KILLS_A_ROUND, kills)):
            # A resumed run, or one of a single target, is shorter than a whole one.
            moment = rng.uniform(0.2, 0.7) * seconds
            alone, edit = rng.random() < 0.6, rng.random() < 0.6
            targets = rng.sample(TARGETS, rng.randint(1, 2))
            killed.append(process := start(folder, config, targets))
            time.sleep(moment)
            was_running = process.poll() is None
            if was_running:
                (os.kill if alone else os.killpg)(process.pid, signal.SIGKILL)
                process.wait()
                hits += 1
            if edit or not was_running:
                config = rng.choice([text for text in CONFIGS if text != config])
            print(
                f"kill {number + 1} at {moment:.1f} s: {was_running=}, {alone=}, {edit=},",
                *targets,
                flush=True,
            )
        named = Path(rng.choice(TABLES))
        if finish(folder, config, named)[named.name] != expected[config][named.name]:
            sys.exit(f"{named} differs from that of an undisturbed run.")
        beside_orphans = finish(folder, config)
        wait_for_orphans(killed)
        if not beside_orphans == finish(folder, config) == expected[config]:
            sys.exit("The tables differ from those of an undisturbed run.")
    if not hits:
        sys.exit("Every run had ended before its kill, so nothing was checked.")
    print(f"After {hits} kills, the tables are always those of an undisturbed run.")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--kills", type=int, default=20)
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        main(options.kills, options.seed, Path(scratch))
