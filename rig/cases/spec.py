"""The base class of a case in rig.yaml. docs/extending.md describes how to add a kind.

A kind imports its check and its report inside its methods, so that reading rig.yaml does not load the emulator.
"""

from abc import abstractmethod
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, Protocol

from rig.acquisition.hooks import AcquisitionHook
from rig.acquisition.interrupts.spec import PinSpec
from rig.acquisition.stimulus.plan import plan_stimulus
from rig.acquisition.stimulus.spec import StimulusSpec
from rig.buses.connection import Connection
from rig.checks.result import Outcome
from rig.fields import BenchPath, ChipName, Name, Seconds
from rig.mlc.config import Config
from rig.recording.capture.reader import Capture
from rig.yamlfile import Section
from rig_drivers.errors import InputError


class CaseBoard(Protocol):
    """What a case needs from an open board."""

    name: str
    connection: Connection
    pins: Mapping[str, PinSpec]

    def capture(
        self, config: Config, seconds: float, path: Path, *, probe: bool = False, hooks: Sequence[AcquisitionHook] = ()
    ) -> None: ...


class CaseSpec(Section):
    """One config, checked on every board of its chip."""

    name: Name
    """Cases may share a name if they share no board, such as one for each chip."""
    kind: str
    config: BenchPath
    """A .ucf, .json or .h file."""
    chip: ChipName | None = None
    """Needed only when the config does not tell."""
    seconds: Seconds = 30
    """How long to record."""
    boards: tuple[Name, ...] | None = None
    """Run on these boards only."""
    stimulus: StimulusSpec = "none"
    """A pattern, or steps that repeat until the recording ends."""

    def problems(self, config: Config) -> Iterator[tuple[str, str]]:
        """Each key that does not suit the config, with the cause."""
        try:
            plan_stimulus(self.stimulus, config, self.seconds, Path())
        except InputError as error:
            yield "stimulus", error.cause

    @abstractmethod
    def record(self, board: CaseBoard, config: Config, path: Path, command_folder: Path) -> None:
        """Write the capture that `judge` needs."""

    @abstractmethod
    def judge(self, config: Config, capture: Capture) -> Outcome:
        """Never touches a bus, so that a stored capture gives the same result."""

    @staticmethod
    def detail_lines(outcome: Any) -> Iterable[str]:
        """What the terminal shows under the verdict. `outcome` is of the class that `judge` returns."""
        return ()

    @staticmethod
    def write_page(outcome: Any, title: str, path: Path) -> None:
        from rig.report.html import write_result_page

        write_result_page(outcome.result, title, path)
