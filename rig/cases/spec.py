"""The base class of a case that has a config. docs/extending.md describes how to add a kind.

A kind imports its check and its report inside its methods, so that reading rig.yaml does not load the emulator.
"""

from abc import abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from contextlib import AbstractContextManager
from pathlib import Path
from typing import Any, Protocol

from pydantic import Field, field_validator

from rig.acquisition.hooks import AcquisitionHook
from rig.acquisition.interrupts.spec import PinSpec
from rig.acquisition.stimulus.plan import plan_stimulus
from rig.acquisition.stimulus.spec import StimulusSpec
from rig.buses.connection import Connection
from rig.cases.base import BaseCase
from rig.checks.result import Outcome
from rig.configs.class_names import names_by_number, with_class_names
from rig.fields import BenchPath, ChipName, Name, as_value_error
from rig.mlc.assumptions import Assumptions, Choices
from rig.mlc.config import Config
from rig.recording.capture.reader import Capture
from rig.recording.model import Recording
from rig_drivers.errors import InputError


class CaseBoard(Protocol):
    """What a case needs from an open board."""

    name: str
    connection: Connection
    pins: Mapping[str, PinSpec]

    def capture(
        self, config: Config, seconds: float, path: Path, *, probe: bool = False, hooks: Sequence[AcquisitionHook] = ()
    ) -> None: ...

    def assuming(self, choices: Choices) -> AbstractContextManager[Assumptions]: ...

    def inject(self, config: Config, recording: Recording, path: Path) -> None: ...


class CaseSpec(BaseCase):
    """One config, checked on every board of its chip."""

    config: BenchPath
    """A .ucf, .json or .h file, or a build spec."""
    array: str | None = None
    """Which array to read, in a C header with several."""
    chip: ChipName | None = None
    """Needed only if the config does not name its chip."""
    classes: dict[int, str] | tuple[dict[int, str], ...] = Field(default_factory=dict)
    """Class names, such as `{0: still, 4: walking}`, or a list with such a mapping for each tree."""
    boards: tuple[Name, ...] | None = None
    """Run on these boards only."""
    stimulus: StimulusSpec = "none"
    """A pattern, or steps that repeat until the recording ends."""

    @field_validator("classes", mode="before")
    @classmethod
    def _by_number(cls, given: Any) -> Any:
        with as_value_error():
            return [*map(names_by_number, given)] if isinstance(given, list | tuple) else names_by_number(given)

    @property
    def named_tree(self) -> int:
        """The index of the tree that `classes` is for, unless that is a list."""
        return 0

    def with_names(self, config: Config) -> Config:
        return with_class_names(config, self.classes, self.named_tree)

    def problems(self, config: Config) -> Iterator[tuple[str, str]]:
        """Each key that does not fit the config, with the cause."""
        try:
            plan_stimulus(self.stimulus, config, self.seconds, Path())
        except InputError as error:
            yield "stimulus", error.cause

    @abstractmethod
    def record(self, board: CaseBoard, config: Config, path: Path, command_folder: Path) -> None:
        """Write the capture that `judge` needs."""

    @abstractmethod
    def judge(self, config: Config, capture: Capture) -> Outcome:
        """Judge a capture. It never uses a bus, so a stored capture gives the same result."""

    def judge_without_board(self, config: Config) -> Outcome:
        """Called in place of `record` and `judge` where `uses_board` is false."""
        raise NotImplementedError
