"""The top-level keys of a config, such as its name, seed, limits and list of experiments."""

from typing import Annotated, Any

from pydantic import AfterValidator, AliasChoices, Field, SerializeAsAny

from dpsaddle.methods.cost import DEFAULT_MAX_MEMORY_MB, DEFAULT_MAX_MINUTES
from dpsaddle.study.config.experiment import Experiment
from dpsaddle.study.config.fields import (
    NUMBER,
    ConfigSection,
    Inches,
    Name,
    Number,
    OneOrList,
    Positive,
    Replicates,
    Share,
    Text,
    Word,
)
from dpsaddle.support.verdicts import DEFAULT_BAND

SHARED_KEYS = ("epsilon", "eta", "replicates")  # which a study hands to its experiments


def _version(value: int) -> int:
    if value != 1:
        raise ValueError(f"this release reads version 1, not {value}")
    return value


class Entry(ConfigSection):
    """This is a named item of a config's `experiments` that lists several of them as `cases`."""

    name: Name
    cases: list[Any] = Field(min_length=1)


class Study(ConfigSection):
    """A study is one config: a named list of experiments, with their seed, limits and defaults."""

    version: Annotated[int, Number, AfterValidator(_version)] = Field(
        1, description="of this format"
    )
    name: Name = Field(description="the folder under results/ and figures/")
    title: Text = Field("", description="of the page")
    seed: Annotated[int, Field(ge=0), Number, NUMBER] = Field(0, description="of every run")
    epsilon: Positive | None = Field(None, description="for every experiment")
    eta: Share | None = Field(
        None, validation_alias=AliasChoices("eta", "delta"), description="for every experiment"
    )
    replicates: Replicates | None = Field(None, description="for every experiment")
    plugins: Annotated[list[str], OneOrList] = Field(
        [], description="Python files with your methods or problems"
    )
    max_minutes: Positive = Field(DEFAULT_MAX_MINUTES, description="a longer point is refused")
    max_memory_mb: Positive = Field(DEFAULT_MAX_MEMORY_MB, description="a larger point is refused")
    max_job_minutes: Positive | None = Field(None, description="the most to ask of a cluster")
    band: Share = Field(DEFAULT_BAND, description="the share by which a slope may miss theory")
    job_seconds: Positive = Field(40.0, description="the length of job to aim for")
    toy: bool = Field(False, description="whether the sizes are too small to decide anything")
    labels: dict[Annotated[str, Word], Text] = Field({}, description="for methods, in figures")
    figure_width: Inches | None = Field(None, description="in inches, or with cm, mm or pt")
    plain_figures: bool = Field(False, description="whether to leave out titles and footers")
    experiments: list[SerializeAsAny[Experiment]] = Field(min_length=1, description="what is run")
