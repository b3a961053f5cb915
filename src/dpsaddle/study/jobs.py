"""The jobs that take one experiment from datasets through runs to gaps."""

from dpsaddle.study.datasets import stored_datasets
from dpsaddle.study.folder import StudyFolder, read_arrays, write_arrays
from dpsaddle.study.measure import measure
from dpsaddle.study.simulate import Arrays, joined, simulate


def write_datasets(results: str, name: str) -> None:
    folder = StudyFolder.open(results)
    drawn = {str(point): stored_datasets(trial) for point, trial in enumerate(folder.trials(name))}
    stored = {point: {"rows": rows} for point, rows in drawn.items() if rows is not None}
    write_arrays(folder.datasets_file(name), stored)


def write_runs(results: str, name: str, shard: str) -> None:
    folder = StudyFolder.open(results)
    stored, runs = read_arrays(folder.datasets_file(name)), {}
    for point, start, stop, estimate in folder.shards(name)[int(shard)]:
        trial, rows = folder.trials(name)[point], stored.get(str(point), {}).get("rows")
        runs[f"{point}-{start}"] = done = simulate(trial, range(start, stop), rows)
        timing = f"{done['seconds'].sum():.2f} s, estimated {estimate:.2f} s"
        print(f"{timing}: replicates {start} to {stop - 1} of {trial.command()}", flush=True)
    write_arrays(folder.runs_file(name, shard), runs)


def write_gaps(results: str, name: str) -> None:
    folder = StudyFolder.open(results)
    runs: dict[str, Arrays] = {}
    shards = folder.shards(name)
    for shard in range(len(shards)):
        runs |= read_arrays(folder.runs_file(name, shard))
    tasks, measures = sorted(task for shard in shards for task in shard), {}
    for point, trial in enumerate(folder.trials(name)):
        parts = [runs[f"{point}-{task.start}"] for task in tasks if task.point == point]
        measures[str(point)] = measure(trial, joined(parts))
    write_arrays(folder.gaps_file(name), measures)
