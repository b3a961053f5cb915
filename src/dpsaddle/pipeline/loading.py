"""From config files, and settings that override them, to a planned study."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from dpsaddle.errors import InputError
from dpsaddle.experiments.registry import kinds
from dpsaddle.pipeline.planning import Planner
from dpsaddle.study.config.design import Design
from dpsaddle.study.config.loading import parse_config, read_config
from dpsaddle.study.config.top_level import Study

PUBLISHED = "published"


def plan_study(
    root: Path, files: Sequence[Any], settings: Mapping[str, Any], in_conda: bool = False
) -> Planner:
    """`root` holds the workflow. `only=a,b` makes a study of its own from those experiments."""
    configs = [Path(file).resolve() for file in files]
    if not (configs or "experiments" in settings):
        configs = [root / "config" / "config.yaml"]
    content = read_config(configs) | dict(settings)
    only = content.pop("only", None)
    study = parse_config(content, kinds())
    if only is not None:
        study = _part_of(study, str(only))
    _require_unpublished(study.name)

    design = Design(study, [*(path.parent for path in reversed(configs)), Path.cwd(), root])
    shown = [str(p.relative_to(root)) if p.is_relative_to(root) else p.name for p in configs]
    return Planner(design, in_conda, shown)


def _part_of(study: Study, names: str) -> Study:
    wanted = {name.strip() for name in names.split(",")} - {""} or {""}
    if unknown := wanted - {experiment.name for experiment in study.experiments}:
        raise InputError(f"key 'only': no experiment is named {min(unknown)!r}")
    kept = [experiment for experiment in study.experiments if experiment.name in wanted]
    return study.model_copy(update={"name": f"{study.name[:75]}-part", "experiments": kept})


def _require_unpublished(name: str) -> None:
    folder = Path("results", PUBLISHED)
    if name.lower() == PUBLISHED and folder.exists() and not (folder / "work").exists():
        raise InputError(f"key 'name': {folder} holds the published results, so choose another")
