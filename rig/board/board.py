"""An open board. Commands, tests and the service all record through it."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from itertools import count
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from rig.acquisition.acquire import acquire
from rig.acquisition.hooks import AcquisitionHook
from rig.acquisition.injection.record import inject
from rig.acquisition.interrupts.spec import DEFAULT_LATCH_DELAY, PinSpec, warn_of_pins
from rig.bench.board_spec import BoardSpec
from rig.bench.file import Bench, load_bench
from rig.bench.locks import lock_board
from rig.bench.profile import read_profile
from rig.board.connect import open_bus
from rig.board.registers import BoardRegisters
from rig.board.simulation import simulate
from rig.buses.connection import Connection
from rig.cases.kinds import single_case
from rig.cases.spec import CaseSpec
from rig.checks.listeners import notify
from rig.checks.result import Result
from rig.mlc.assumptions import Assumptions, Choices, assuming
from rig.mlc.config import Config
from rig.recording.capture.reader import Capture, read_capture
from rig.recording.model import Origin, Recording
from rig.version import rig_version
from rig_drivers.chips import CHIPS
from rig_drivers.errors import InputError
from rig_drivers.imu.device import Imu
from rig_drivers.imu.loader import load_program


class Board(BoardRegisters):
    """An open, locked board. docs/python.md lists its public members."""

    def __init__(self, name: str, spec: BoardSpec, connection: Connection, folder: Path, profile: Choices) -> None:
        self.name = name
        self.chip: str = spec.chip
        self.virtual = connection.virtual
        self.replayed = connection.replayed
        self.spec = spec
        self.pins: Mapping[str, PinSpec] = spec.pins
        self.connection = connection
        self.imu = Imu(connection.bus, CHIPS[spec.chip], connection.clock)
        self.captures: list[Path] = []
        self._folder, self._profile = folder, profile
        self._assumed: Choices = {}

    @contextmanager
    def assuming(self, choices: Choices) -> Iterator[Assumptions]:
        """Store these choices and the profile in the captures of this block. Yields the resulting assumptions."""
        before, self._assumed = self._assumed, {**self._assumed, **choices}
        try:
            yield assuming({**self._profile, **self._assumed})
        finally:
            self._assumed = before

    def record(
        self,
        config: Config,
        seconds: float,
        *,
        path: Path | str | None = None,
        probe: bool = False,
        stimulus: str | Sequence[Mapping[str, Any]] = "none",
        assume: Mapping[str, object] | None = None,
    ) -> Recording:
        """Reset the chip, load and verify `config`, and stream into a capture file.

        `probe`, `stimulus` and `assume` are as in a case of rig.yaml. Raises `BenchError` if the bench fails, and
        `ChipFaultError` if the chip will not hold the program.
        """
        keys = {"probe": probe, "stimulus": stimulus, "assume": assume or {}}
        _, capture = self._record_case("compare", config, path, seconds=seconds, **keys)
        return capture.recording

    def timing(
        self,
        config: Config,
        seconds: float,
        *,
        path: Path | str | None = None,
        stimulus: str | Sequence[Mapping[str, Any]] = "none",
        mode: str = "both",
        pin: str | None = None,
        polarity: str | None = None,
        latch_delay: float = DEFAULT_LATCH_DELAY,
        assume: Mapping[str, object] | None = None,
    ) -> Result:
        """Load `config`, measure its interrupts into a capture file, and judge them. True only if it passes.

        The keywords are those of a timing case in rig.yaml. Raises as `record` does.
        """
        keys = {"mode": mode, "pin": pin, "polarity": polarity, "latch_delay": latch_delay, "assume": assume or {}}
        case, capture = self._record_case("timing", config, path, seconds=seconds, stimulus=stimulus, **keys)
        outcome = case.judge(config, capture)
        notify(outcome)
        return outcome.result

    def load(self, config: Config) -> None:
        """Reset the chip, load and verify `config`, and leave it running. Raises as `record` does."""
        _check_is_loaded(config)
        load_program(self.imu, self._for_this_chip(config).file.operations)

    def capture(
        self, config: Config, seconds: float, path: Path, *, probe: bool = False, hooks: Sequence[AcquisitionHook] = ()
    ) -> None:
        """Load `config` and stream into the file at `path`."""
        config, origin = self._begin_capture(config, path)
        acquire(self.imu, config, seconds, path, origin, probe=probe, hooks=hooks)

    def inject(self, config: Config, recording: Recording, path: Path) -> None:
        """Load `config`, feed the recording's samples through the MLC, and store the outputs in the file at `path`."""
        config, origin = self._begin_capture(config, path)
        inject(self.imu, config, recording, path, origin)

    def _begin_capture(self, config: Config, path: Path) -> tuple[Config, Origin]:
        """The config as this board runs it, and the origin of its capture. Every recording starts here."""
        config = self._for_this_chip(config)
        identity = self.virtual, self.name, self.chip, config.digest, rig_version()
        self.captures.append(path)
        return config, Origin(
            str(path),
            *identity,
            replayed=self.replayed,
            profile=self._profile,
            assumed=self._assumed,
            bus=self.spec.bus.description,
        )

    def _for_this_chip(self, config: Config) -> Config:
        if not config.runs_on(self.chip):
            raise InputError(f"is for {config.part.name}, but board '{self.name}' is {self.chip}", config.name)
        if not config.file.operations:
            raise InputError("has features that the chip cannot run, so it can only be emulated", config.name)
        return config.for_chip(self.chip)

    def _record_case(self, kind: str, config: Config, path: Path | str | None, **keys: Any) -> tuple[CaseSpec, Capture]:
        _check_is_loaded(config)
        case = single_case(kind, config, keys)
        path = self._unused_path() if path is None else Path(path)
        case.record(self, config, path, Path())
        return case, read_capture(path)

    def _unused_path(self) -> Path:
        self._folder.mkdir(parents=True, exist_ok=True)
        paths = (self._folder / f"capture-{number}.sqlite" for number in count(1))
        return next(path for path in paths if not path.exists())


def _check_is_loaded(config: object) -> None:
    if not isinstance(config, Config):
        raise InputError(f"a board takes what rig.load_config returns, not {config!r}")


@contextmanager
def open_board(
    bench: Bench | Path | str, name: str, *, folder: Path | None = None, trace: Path | None = None
) -> Iterator[Board]:
    """Open a board of the bench file `bench`. Its adapter is locked until the block ends, however it ends.

    Captures that are given no path go in `folder`. Without one they are deleted when the block ends.
    """
    bench = bench if isinstance(bench, Bench) else load_bench(bench)
    spec = bench.board(name)
    if spec.host:
        cause = f"board '{name}' is attached to {spec.host}; only `rig run` reaches it from this machine"
        raise bench.document.error(cause, "boards", name, "host")
    warn_of_pins(name, spec.pins)
    chip = CHIPS[spec.chip]
    profile = read_profile(spec.profile, spec.chip, virtual=spec.is_virtual) if spec.profile else {}
    link = simulate(chip, spec.simulation) if spec.simulation else None
    with lock_board(bench, name), open_bus(spec.bus, chip, link, trace=trace) as connection, ExitStack() as stack:
        folder = folder or Path(stack.enter_context(TemporaryDirectory(prefix="mlc-rig-")))
        yield Board(name, spec, connection, folder, profile)
