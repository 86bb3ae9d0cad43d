import numpy as np
import pytest
import yaml

import rig
from rig.acquisition.injection.proof import prove_injection
from rig.acquisition.injection.record import inject
from rig.acquisition.injection.samples import injected_samples
from rig.bench.file import load_bench
from rig.mlc.assumptions import Assumptions
from rig.recording.capture.reader import read_capture
from rig.recording.model import Origin
from rig.runs.case import run_case
from rig.virtual.direct import DirectBus
from rig_drivers.chips.model import Bank, Sensor
from rig_drivers.errors import BenchError, InputError
from tests.drivers.imu.test_loader import Logged
from tests.rig.recording.test_capture import AS_VERSION_1, edit
from tests.rig.virtual.boards import HG, SOX, Board, extended, fixture_config, motion_of

WORKS = Assumptions(injection="yes")
POSES = np.repeat([(0, 0, 1000), (700, 0, 700), (0, 0, 1000), (-700, 0, 700), (0, 0, -1000)] * 2, 47, axis=0)
TILT = fixture_config("tilt", HG)


@pytest.fixture
def validate(cli, tmp_path):
    log = tmp_path / "poses.csv"
    np.savetxt(log, POSES, "%d", ",", header="acc_x[mg],acc_y[mg],acc_z[mg]", comments="")

    def run(*options, config=TILT, bus="direct", traits=None, **virtual):
        virtual["traits"] = {"injection": "yes"} if traits is None else traits
        board = {"chip": config.chip.name, "bus": {"type": bus}, "virtual": virtual}
        cases = [{"name": "c", "config": config.name, "inject": log.name}]
        bench = tmp_path / "rig.yaml"
        bench.write_text(yaml.safe_dump({"version": 1, "boards": {"b": board}, "cases": cases}))
        return cli("validate", config.name, "--bench", bench, "--board", "b", "--inject", log, "--json", *options)

    return run


def injected(board, path, config=TILT, rows=POSES):
    inject(board.imu, config, motion_of(rows), path, Origin(str(path), True))
    return read_capture(path).recording


@pytest.mark.parametrize("traits", [{}, {"alignment": 2, "latency": 2, "rounding": "either"}])
def test_a_still_board_passes_on_an_injected_log(validate, traits):
    result = validate(bus="ftdi-spi", traits={"injection": "yes", **traits}).json
    assert (result["verdict"], result["changes"] >= 8) == ("pass", True), result["reason"]
    assert any("experimental" in note for note in result["notes"])


@pytest.mark.parametrize("fault", ["wrong_threshold", "late_result", "bit_flip_on_load"])
def test_a_fault_fails(validate, fault):
    assert validate(fault=fault).json["verdict"] == "fail"


def test_a_part_that_takes_no_samples_is_an_error(validate):
    finished = validate(traits={})
    assert (finished.exit_code, finished.json["verdict"]) == (3, "error")
    assert "failed its test" in finished.json["reason"]


def test_a_failed_proof_leaves_the_chip_normal_and_is_kept_in_the_capture(tmp_path):
    board = Board(HG)
    with pytest.raises(BenchError, match="test sample 1 was"):
        injected(board, tmp_path / "capture")
    assert board.peek(0x19) + board.peek(0x10) + board.peek(0x0A) + board.peek(0x01) == bytes(4)
    assert rig.compare(TILT, read_capture(tmp_path / "capture").recording).verdict == "error"


@pytest.mark.parametrize(
    "spoil",
    [
        lambda data: data[3:6] + data[:3] + data[6:],
        lambda data: data[:6] + bytes(3) + data[9:],
        lambda data: b"".join(
            (int.from_bytes(data[at : at + 3], "little") >> 1).to_bytes(3, "little") for at in range(0, 18, 3)
        ),
        lambda data: bytes([data[0] ^ 0x20]) + data[1:],
    ],
    ids=["axes swapped", "one axis dead", "half the scale", "one low bit"],
)
def test_the_proof_fails_on_any_sample_that_arrives_changed(spoil):
    class Spoiling(DirectBus):
        def write(self, writes):
            if len(writes) == 18:
                writes = list(zip(range(2, 20), spoil(bytes(value for _, value in writes)), strict=True))
            super().write(writes)

    assert prove_injection(Board(HG, traits=WORKS).imu) is None
    assert "features showed" in prove_injection(Board(HG, traits=WORKS, bus=Spoiling).imu)


def test_a_sample_is_written_as_sts_driver_writes_it(tmp_path):
    board = Board(HG, traits=WORKS, bus=Logged)
    injected(board, tmp_path / "capture", rows=[(0.122, -0.122, 9000)])
    data = bytes.fromhex("020000 FEFFFF FEFF00") + bytes(9)
    last = max(at for at, write in enumerate(board.bus.writes) if write == (0x02, 0x02))
    assert board.bus.writes[last - 1 : last + 18] == [(0x01, Bank.SENSOR_HUB), *zip(range(2, 20), data, strict=True)]
    assert (0x19, 0x40) in board.bus.writes
    assert board.peek(0x19) == b"\0"


def test_a_config_that_decimates_gets_one_row_in_each_period(tmp_path):
    config = extended(TILT, (0x10, 0x06))
    recording = injected(Board(HG, traits=WORKS), tmp_path / "capture", config, np.repeat(POSES, 4, axis=0))
    assert recording.samples[Sensor.ACCELEROMETER].values == pytest.approx(POSES, abs=0.07)
    assert rig.compare(config, recording).passed


def test_a_result_one_step_late_is_not_excused(tmp_path):
    class OneStepLate(DirectBus):
        held = b"\0"

        def read(self, address, count=1):
            data = super().read(address, count)
            if address == 0x70:
                data, self.held = self.held, data
            return data

    config = extended(TILT, window=1)
    recording = injected(Board(HG, traits=WORKS, bus=OneStepLate), tmp_path / "capture", config)
    assert rig.compare(config, recording).verdict == "fail"


def test_its_capture_trace_and_case_give_the_same_verdict(validate, cli, tmp_path):
    live = validate("-o", tmp_path / "out", "--trace", tmp_path / "run.trace").json
    for stored in ("out/capture.sqlite", "run.trace"):
        again = cli("compare", TILT.name, tmp_path / stored, "--json").json
        assert (again["verdict"], again["reason"]) == ("pass", live["reason"])
        assert cli("export", tmp_path / stored, "-o", tmp_path / "a.csv").exit_code == 0
        assert "no times" in cli("export", tmp_path / stored, "-o", tmp_path / "a.vcd").stderr
    bench = load_bench(tmp_path / "rig.yaml")
    assert run_case(bench, "b", bench.load_cases()[0], tmp_path / "case").result.reason == live["reason"]


@pytest.mark.parametrize(("before", "words"), [("", "checksum"), (AS_VERSION_1, "malformed")])
def test_a_damaged_injected_sample_is_refused(tmp_path, before, words):
    injected(Board(HG, traits=WORKS), tmp_path / "capture", rows=POSES[:5])
    edit(tmp_path / "capture", before + "UPDATE injected SET outputs = x'010203' WHERE rowid = 2")
    with pytest.raises(InputError, match=words):
        read_capture(tmp_path / "capture")


@pytest.mark.parametrize(
    ("config", "options", "words"),
    [
        (fixture_config("tilt", SOX), (), "no documented way"),
        (fixture_config("turn", HG), (), "the config reads gyro"),
        (TILT, ("--stimulus", "self-test"), "cannot be combined"),
        (TILT, ("--inject", "absent.csv"), "absent.csv"),
    ],
)
def test_what_cannot_be_injected_is_refused(validate, config, options, words):
    finished = validate(*options, config=config, traits={})
    assert (finished.exit_code, words in finished.stderr) == (2, True)


def test_a_log_past_the_limit_is_refused():
    with pytest.raises(InputError, match="the limit is 1 to 1,000,000"):
        injected_samples(TILT, motion_of(np.zeros((1_000_001, 3))))
