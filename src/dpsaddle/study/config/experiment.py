"""The config keys that every experiment has; each kind of experiment adds keys of its own."""

from typing import Any, ClassVar, Self

from pydantic import model_validator

from dpsaddle.study.config.fields import ConfigSection, Name


class Experiment(ConfigSection):
    """This is the base class of experiments. Its fields are an experiment's keys in a config."""

    _entry: str = ""
    name: Name
    kind: str = "rate"

    rule: ClassVar[str]  # the rule of the workflow that does the experiment's work
    tables: ClassVar[tuple[str, ...]] = ()  # the tables to which the kind can add rows

    @model_validator(mode="before")
    @classmethod
    def _without_cancelled_keys(cls, data: Any) -> Any:
        """Ignore an unknown key set to null, by which a user drops a key inherited through `<<`."""
        if not isinstance(data, dict):
            return data
        return {k: value for k, value in data.items() if value is not None or k in cls.model_fields}

    @property
    def entry(self) -> str:
        """Give the name of the item under `experiments` in the config that defines this experiment.

        One item may define several experiments, which it lists as `cases`.
        """
        return self._entry or self.name

    def as_case_of(self, entry: str) -> Self:
        case = self.model_copy()
        case._entry = entry
        return case

    def own_keys(self) -> dict[str, Any]:
        return self.model_dump(exclude_unset=True)

    def takes(self, key: str) -> bool:
        """Say whether a top-level value of `key`, such as epsilon, applies to this experiment."""
        own = getattr(self, key, [])
        return len(own) == 1 if isinstance(own, list) else True

    def keys_with(self, key: str, value: float) -> dict[str, Any]:
        """Give the experiment's config keys as a dict, with `key` overridden by `value`."""
        return self.own_keys() | {key: value}

    def own_tables(self) -> tuple[str, ...]:
        """Name the result tables to which this experiment adds rows, given its config."""
        return self.tables

    def uses(self) -> list[str]:
        """Name the methods and problems on whose code the experiment depends."""
        return []
