"""An open board: the one thing that commands, tests and the service record from."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from itertools import count
from pathlib import Path
from typing import Any

from rig.acquisition.acquire import acquire
from rig.acquisition.hooks import AcquisitionHook
from rig.acquisition.interrupts.lines import open_lines
from rig.acquisition.interrupts.meter import InterruptMeter
from rig.acquisition.interrupts.spec import DEFAULT_LATCH_DELAY, MAX_TIMING_SECONDS, TimingSpec, parse_timing
from rig.acquisition.stimulus.hooks import stimulate
from rig.acquisition.stimulus.spec import parse_stimulus
from rig.bench.board_spec import BoardSpec
from rig.bench.file import Bench
from rig.bench.locks import lock_board
from rig.board.connect import Connection, open_bus
from rig.board.simulation import simulate
from rig.checks.listeners import notify
from rig.checks.result import Result
from rig.checks.timing.judge import Timing, judge_timing
from rig.fields import MAX_SECONDS
from rig.mlc.config import Config
from rig.recording.capture.reader import read_capture
from rig.recording.model import Origin, Recording
from rig.recording.pin_events import STATUS
from rig.version import rig_version
from rig_drivers.chips import CHIPS
from rig_drivers.errors import InputError
from rig_drivers.imu.device import Imu


class Board:
    """Of this class, `name`, `chip`, `virtual`, `record` and `timing` are public API."""

    def __init__(self, name: str, spec: BoardSpec, connection: Connection, folder: Path) -> None:
        self.name = name
        self.chip: str = spec.chip
        self.virtual = connection.virtual
        self.spec = spec
        self.connection = connection
        self.imu = Imu(connection.bus, CHIPS[spec.chip], connection.clock)
        self.captures: list[Path] = []
        self._folder = folder

    def record(
        self,
        config: Config,
        seconds: float,
        *,
        path: Path | str | None = None,
        probe: bool = False,
        stimulus: str | Sequence[Mapping[str, Any]] = "none",
    ) -> Recording:
        """Reset the chip, load and verify `config`, and stream into a capture file.

        `probe` and `stimulus` are as in a case of rig.yaml. Raises `BenchError` if the bench fails, and
        `ChipFaultError` if the chip will not hold the program.
        """
        _check_is_loaded(config)
        hooks = stimulate(parse_stimulus(stimulus), config, seconds, self.name, Path())
        return read_capture(self.capture(config, seconds, path, probe=probe, hooks=hooks)).recording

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
    ) -> Result:
        """Load `config`, measure its interrupts into a capture file, and judge them. True only if it passes.

        The keywords are those of a timing case in rig.yaml. Raises as `record` does.
        """
        _check_is_loaded(config)
        spec = parse_timing(mode=mode, pin=pin, polarity=polarity, latch_delay=latch_delay)
        hooks = stimulate(parse_stimulus(stimulus), config, seconds, self.name, Path(), len(spec.modes))
        timing = self.measure_timing(config, seconds, path, spec, hooks)
        notify(timing)
        return timing.result

    def measure_timing(
        self,
        config: Config,
        seconds: float,
        path: Path | str | None,
        spec: TimingSpec,
        hooks: Sequence[AcquisitionHook],
    ) -> Timing:
        if seconds > MAX_TIMING_SECONDS:
            raise InputError(f"cannot measure timing for {seconds:g} s: the limit is {MAX_TIMING_SECONDS:,} s")
        pins = {} if spec.pin == STATUS else self.spec.pins
        with open_lines(pins, self.connection) as lines:
            capture = self.capture(config, seconds, path, hooks=[*hooks, InterruptMeter(spec, pins, lines)])
        return judge_timing(read_capture(capture))

    def capture(
        self,
        config: Config,
        seconds: float,
        path: Path | str | None = None,
        *,
        probe: bool = False,
        hooks: Sequence[AcquisitionHook] = (),
    ) -> Path:
        if config.chip.name != self.chip:
            raise InputError(f"is for {config.chip.name}, but board '{self.name}' is {self.chip}", config.name)
        if not 0 < seconds <= MAX_SECONDS:
            raise InputError(f"cannot record for {seconds:g} s: the limits are above 0 and up to {MAX_SECONDS:,} s")
        capture = self._unused_path() if path is None else Path(path)
        origin = Origin(str(capture), self.virtual, self.name, self.chip, config.digest, rig_version())
        self.captures.append(capture)
        acquire(self.imu, config, seconds, capture, origin, probe=probe, hooks=hooks)
        return capture

    def _unused_path(self) -> Path:
        self._folder.mkdir(parents=True, exist_ok=True)
        paths = (self._folder / f"capture-{number}.sqlite" for number in count(1))
        return next(path for path in paths if not path.exists())


def _check_is_loaded(config: object) -> None:
    if not isinstance(config, Config):
        raise InputError(f"a board takes what rig.load_config returns, not {config!r}")


@contextmanager
def open_board(bench: Bench, name: str, *, folder: Path = Path(), trace: Path | None = None) -> Iterator[Board]:
    """Captures that are given no path go in `folder`. The adapter is locked until the block ends, however it ends."""
    spec = bench.board(name)
    if spec.host:
        cause = f"board '{name}' is attached to {spec.host}; only `rig run` reaches it from this machine"
        raise bench.document.error(cause, "boards", name, "host")
    chip = CHIPS[spec.chip]
    link = simulate(chip, spec.simulation) if spec.simulation else None
    with lock_board(bench, name), open_bus(spec.bus, chip, link, trace=trace) as connection:
        yield Board(name, spec, connection, folder)
