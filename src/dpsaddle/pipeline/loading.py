"""From config files, and settings that override them, to a planned study."""

import json
from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from functools import reduce
from pathlib import Path
from typing import Any

import yaml

from dpsaddle.errors import InputError
from dpsaddle.experiments.design import Design
from dpsaddle.experiments.registry import KINDS
from dpsaddle.pipeline.planning import Planner
from dpsaddle.study.config.fields import spelt
from dpsaddle.study.config.loading import parse_config
from dpsaddle.study.config.reading import read_config, read_yaml
from dpsaddle.study.config.top_level import SHARED_KEYS, Study

PUBLISHED = "published"
TEXT_KEYS = ("name", "only", "title")


def files_and_overrides(
    from_command: Sequence[Any],
    all_files: Sequence[Any],
    config: Mapping[str, Any],
    arguments: Sequence[str] = (),
) -> tuple[list[Path], dict[str, Any]]:
    """Split Snakemake's merged `config` into our config files, and the keys that override them.

    We read those files again, because Snakemake hides a repeated key and how a number was typed.
    A workflow that uses ours as a module may also have files of its own, with other keys. Its
    `configfile:` is a default, which a study from `--configfile` replaces whole.
    """
    chosen = [Path(file) for file in from_command]
    contents = {
        path: content
        for path in (*(Path(file) for file in all_files if Path(file) not in chosen), *chosen)
        if (content := _as_snakemake_reads(path)) and content.keys() <= config.keys()
    }
    read_config(list(contents))  # only to refuse aliases that would take for ever to compare below
    merged: dict[str, Any] = reduce(_merged, contents.values(), {})
    typed = typed_keys(arguments)
    overrides = {
        k: own for k, own in config.items() if k in typed or k not in merged or merged[k] != own
    }
    require_as_typed(overrides, arguments)
    is_replaced = any("experiments" in contents.get(path, ()) for path in chosen)
    return [path for path in contents if path in chosen or not is_replaced], overrides


def typed_keys(arguments: Sequence[str]) -> set[str]:
    """Give the keys that a command line sets, as in `--config epsilon=0.5`."""
    return {word.partition("=")[0] for word in arguments if "=" in word}


def _as_snakemake_reads(path: Path) -> dict[str, Any]:
    for parse in (json.loads, yaml.safe_load):
        with suppress(OSError, ValueError, yaml.YAMLError):
            content = parse(path.read_bytes())
            return content if isinstance(content, dict) else {}
    return {}


def _merged(old: Any, new: Any) -> Any:
    """Merge two configs as Snakemake does: mappings key by key, while other values are replaced."""
    if isinstance(old, dict) and isinstance(new, dict):
        return old | {key: _merged(old.get(key), value) for key, value in new.items()}
    return new


def require_as_typed(overrides: Mapping[str, Any], arguments: Sequence[str]) -> None:
    """Refuse a `--config` value that Snakemake has misread, such as the name 1.10 as 1.1."""
    for key, _, typed in (word.partition("=") for word in arguments):
        value, typed = overrides.get(key), typed.strip("'\"")  # Snakemake drops those quotes too
        if isinstance(value, list | dict):
            read_yaml(f"{key}: {typed}", "--config")
        elif key in TEXT_KEYS and isinstance(value, int | float) and str(value) != typed:
            raise InputError(
                f"key {key!r}: Snakemake reads {typed} as {value}. To keep it, write "
                f"--config '{key}=!!str {typed}'"
            )


def plan_study(
    root: Path, files: Sequence[Any], settings: Mapping[str, Any], typed: Collection[str] = ()
) -> Planner:
    """Plan the study that these config files and overriding settings describe.

    `root` is the folder with the default config. The setting `only=a,b` runs just experiments a, b.
    `typed` names the keys given on the command line. If `settings` has its own `experiments`, only
    those keys override the values that an experiment sets for itself.
    """
    configs = [Path(file).resolve() for file in files]
    if not (configs or "experiments" in settings):
        configs = [root / "config" / "config.yaml"]
    replaced = set(map(spelt, settings))
    content = {k: value for k, value in read_config(configs).items() if spelt(k) not in replaced}
    content |= settings
    only = content.pop("only", None)
    forced = [key for key in settings if key in typed or "experiments" not in settings]
    study = parse_config(content, KINDS, forced)
    if only is not None:
        study = _part_of(study, str(only))
    _require_unpublished(study.name)

    design = Design(study, [*(path.parent for path in reversed(configs)), Path.cwd(), root])
    shown = [str(p.relative_to(root)) if p.is_relative_to(root) else p.name for p in configs]
    overrides = [f"{key}={settings[key]}" for key in forced if spelt(key) in SHARED_KEYS]
    return Planner(design, {"files": shown, "overrides": overrides})


def _part_of(study: Study, names: str) -> Study:
    wanted = {name.strip() for name in names.split(",")} - {""} or {""}
    if unknown := wanted - {name for e in study.experiments for name in (e.name, e.entry)}:
        raise InputError(f"key 'only': no experiment is named {min(unknown)!r}")
    kept = [e for e in study.experiments if wanted & {e.name, e.entry}]
    return study.model_copy(update={"name": f"{study.name[:75]}-part", "experiments": kept})


def _require_unpublished(name: str) -> None:
    folder = Path("results", PUBLISHED)
    if name.lower() == PUBLISHED and folder.exists() and not (folder / "work").exists():
        raise InputError(f"key 'name': {folder} holds the published results, so choose another")
