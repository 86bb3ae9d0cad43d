"""Timing measurements on virtual boards, through the same path as a command's."""

from dataclasses import dataclass, replace
from pathlib import Path

import pytest
import yaml

from rig.acquisition.interrupts.spec import TimingSpec
from rig.bench.file import load_bench
from rig.board.board import open_board
from rig.cases.kinds import single_case
from rig.checks.timing.judge import Timing
from rig.recording.capture.reader import read_capture
from rig.virtual.chip import VirtualChip
from tests.rig.virtual.boards import SOX, extended, fixture_config

# Each pose is another class of the tilt fixtures, and lasts a little over two of their windows.
_POSES = ("0,0,1000", "700,0,700", "0,0,1000", "-700,0,700")
_POSE_SECONDS = 1.1


AN5259 = {"pulse_width": "fastest_sensor"}


def fast_gyroscope():
    """The unused gyroscope at 6667 Hz makes an LSM6DSOX's pulse 150 µs long, if that follows AN5259."""
    return extended(fixture_config("tilt", SOX), (0x11, 0xA0))


def write_bench(folder, chip=SOX, bus="direct", pins=None, moving=True, cases=(), **virtual):
    rows = (f"{row * 100},{_POSES[int(row / 10 / _POSE_SECONDS) if moving else 1]}\n" for row in range(44))
    (folder / "poses.csv").write_text("time[ms],acc_x[mg],acc_y[mg],acc_z[mg]\n" + "".join(rows))
    pins = {"int1": "direct"} if pins is None else pins
    board = {"chip": chip, "bus": {"type": bus}, "virtual": {"motion": "poses.csv", **virtual}}
    board |= {name: {"type": source} for name, source in pins.items()}
    (folder / "rig.yaml").write_text(yaml.safe_dump({"version": 1, "boards": {"b": board}, "cases": list(cases)}))
    return folder / "rig.yaml"


@dataclass
class Measured:
    timing: Timing
    chip: VirtualChip
    capture: Path

    @property
    def result(self):
        return self.timing.result

    def check(self, name, mode=None):
        return next(check for check in self.timing.checks if check.name == name and mode in (None, check.mode))

    def failed_with(self, words):
        return self.result.verdict == "fail" and self.result.reason.startswith(words)


@pytest.fixture
def measure(tmp_path):
    def run(chip=SOX, config=None, seconds=8, assume=None, **keys):
        config, path = config or fixture_config("tilt", chip), tmp_path / "capture.sqlite"
        own = {key: keys.pop(key) for key in TimingSpec.model_fields if key in keys}
        case = single_case("timing", config, {"seconds": seconds, **own})
        with open_board(load_bench(write_bench(tmp_path, chip, **keys)), "b") as board:
            case.record(board, config, path, tmp_path)
            capture = read_capture(path)
            timing = case.judge(config, replace(capture, recording=capture.recording.assuming(assume or {})))
            return Measured(timing, board.connection.link.target, path)

    return run
