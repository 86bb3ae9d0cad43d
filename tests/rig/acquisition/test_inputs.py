"""Inputs that need more than a config gives: the accelerometer's clock, and the sensor hub."""

import io
import re

import numpy as np
import pytest
import yaml
from rich.console import Console

import rig
from rig.acquisition.stimulus.auto import AutoPlayer
from rig.acquisition.stimulus.live import LiveView
from rig.acquisition.stimulus.plan import Stimulus
from rig.acquisition.stimulus.player import StimulusPlayer
from rig.configs.build import build_config
from rig.configs.lint import find_warnings
from rig.configs.spec.export import spec_text
from rig.recording.model import Origin, Recording, Samples
from rig.virtual.faults import Fault
from rig_drivers.chips.model import Bank, Sensor
from rig_drivers.errors import BenchError, InputError
from rig_drivers.imu.loader import load_program
from tests.rig.virtual.boards import BOTH, HG, SOX, Board, extended

RATES = {SOX: 26, HG: 30}
HUB = {"address": 0x1E, "register": 0x68, "write": {"register": 0x60, "value": 0x8C}}
FIELD = np.repeat([(0.3, 0.1, -0.4), (-0.3, 0.1, -0.4)], [37, 46], axis=0)
TURNING = Recording(Origin("motion"), {Sensor.EXTERNAL: Samples(FIELD)}, rate_hz=26)


@pytest.fixture
def build(tmp_path):
    def run(chip, sensors, signal, rate=None, threshold=0):
        spec = {"version": 1, "chip": chip, "rate": rate or RATES[chip], "window": 10, "sensors": sensors}
        spec["features"] = [{"name": "f", "kind": "mean", "input": signal}]
        spec["trees"] = [{"text": f"f <= {threshold}: 0\nf > {threshold}: 4"}]
        (tmp_path / "spec.yaml").write_text(yaml.safe_dump(spec))
        return build_config(tmp_path / "spec.yaml", tmp_path / "built.ucf")

    return run


@pytest.fixture
def compass(build):
    def run(chip, acc=None, **ext):
        return build(chip, {"acc": {"full_scale": 2, "rate": acc}, "ext": {"sensitivity": 0.0015, **ext}}, "ext_x")

    return run


@pytest.mark.parametrize("acc", [{"rate": 15, "full_scale": 2}, {"rate": 7680, "full_scale": 2}, None])
def test_high_g_alone_is_recorded_with_the_accelerometers_timestamps(build, tmp_path, acc):
    config = build(HG, {"acc": acc, "high_g": {"full_scale": 256, "rate": 1920}}, "high_g_z", rate=480)
    recording = Board(HG).capture(config, 1, tmp_path / "capture").recording
    assert (recording.origin.fault, list(recording.samples)) == (None, [Sensor.HIGH_G])
    assert recording.rows > 1500


@pytest.mark.parametrize("chip", BOTH)
def test_a_config_that_leaves_the_accelerometer_off_is_warned_of_and_still_judged(build, tmp_path, chip):
    config = build(chip, {"gyro": {"full_scale": 250}}, "gyro_x", threshold=-1)
    assert any("leaves the accelerometer off" in warning for warning in find_warnings(config))
    bare = Board(chip)
    load_program(bare.imu, config.file.operations)
    bare.clock.sleep(2)
    assert not bare.chip.changes
    result = rig.compare(config, Board(chip).capture(config, 5, tmp_path / "capture").recording)
    assert (result.mismatches, any("the accelerometer" in note for note in result.notes)) == (0, True)


@pytest.mark.parametrize("chip", BOTH)
@pytest.mark.parametrize("fast", [False, True])
@pytest.mark.parametrize("hub", [None, HUB, {**HUB, "rate": "fast"}])
def test_an_external_sensor_is_recorded_and_judged(compass, tmp_path, chip, hub, fast):
    if hub and "rate" in hub:
        hub = {**hub, "rate": 4 * RATES[chip]}
    config = compass(chip, 4 * RATES[chip] if fast else None, hub=hub)
    recording = Board(chip, 1, TURNING).capture(config, 15, tmp_path / "capture").recording
    field = recording.samples[Sensor.EXTERNAL].values
    assert np.abs(field) == pytest.approx(np.tile((0.3, 0.1, 0.4), (len(field), 1)), abs=0.02)
    result = rig.compare(config, recording)
    assert result.passed, result.reason
    assert any("LIS2MDL" in note for note in result.notes) == (hub is None)


@pytest.mark.parametrize("chip", BOTH)
@pytest.mark.parametrize("fault", [Fault.WRONG_THRESHOLD, Fault.LATE_RESULT])
def test_a_fault_shows_on_an_external_sensor(compass, tmp_path, chip, fault):
    recording = Board(chip, 1, TURNING, fault).capture(compass(chip), 15, tmp_path / "capture").recording
    assert rig.compare(compass(chip), recording).verdict == "fail"


def test_three_bytes_are_read_as_one_24_bit_value(compass, tmp_path):
    config = compass(HG, bits=24, offset=100, sensitivity=2**-14, hub={**HUB, "register": 0x67})
    recording = Board(HG, 1, TURNING).capture(config, 15, tmp_path / "capture").recording
    assert np.abs(recording.samples[Sensor.EXTERNAL].values[:, 0]) == pytest.approx(200 * 256 / 2**14, rel=0.1)
    assert rig.compare(config, recording).passed


@pytest.mark.parametrize("chip", BOTH)
@pytest.mark.parametrize(
    ("hub", "words"), [(None, "no LIS2MDL answers at 1Eh"), (HUB, "does not answer the sensor hub")]
)
def test_a_missing_sensor_is_the_benchs_error_and_the_hub_is_left_off(compass, tmp_path, chip, hub, words):
    board = Board(chip)
    board.chip.hub.fitted = False
    with pytest.raises(BenchError, match=words):
        board.capture(compass(chip, hub=hub), 2, tmp_path / "capture")
    assert board.imu.registers.read(0x14, bank=Bank.SENSOR_HUB) == b"\0"


@pytest.mark.parametrize(
    ("writes", "words"),
    [([(0x14, 0x65)], "from INT2"), ([(0x1A, 0x04)], "fewer than the 6"), ([(0x14, 0x44)], "set the")],
)
def test_a_hub_that_cannot_be_recorded_is_refused(compass, tmp_path, writes, words):
    config = extended(compass(SOX, hub=HUB), (0x01, 0x40), *writes, (0x01, 0))
    with pytest.raises(InputError, match=words):
        Board(SOX).capture(config, 2, tmp_path / "capture")


@pytest.mark.parametrize("chip", BOTH)
def test_a_specs_hub_is_written_as_sts_drivers_would_and_survives_export(compass, tmp_path, chip):
    config = compass(chip, hub=HUB)
    bank = {address: value for (bank, address), value in config.snapshot.registers.items() if bank is Bank.SENSOR_HUB}
    rate, control = (0x80, 0x4D) if chip == SOX else (0x40, 0x45)
    assert bank == {0x14: control, 0x15: 0x3C, 0x16: 0x60, 0x17: rate, 0x18: 0x3D, 0x19: 0x68, 0x1A: 6, 0x21: 0x8C}
    assert not find_warnings(config)
    (tmp_path / "again.yaml").write_text(spec_text(config))
    assert build_config(tmp_path / "again.yaml", tmp_path / "again.ucf").digest == config.digest


@pytest.mark.parametrize(("hub", "words"), [({"rate": 50}, "50 Hz is not a rate"), ({"address": 0x3D * 4}, "address")])
def test_a_bad_hub_is_refused(compass, hub, words):
    with pytest.raises(InputError, match=words):
        compass(SOX, hub={**HUB, **hub})


def test_sts_magnetometer_config_passes(st_data, cli, tmp_path):
    folder = st_data / "configs/lsm6dsox/magnetometer"
    motion = [str(log) for log in sorted((folder / "logs").iterdir())]
    board = {"chip": SOX, "bus": {"type": "ftdi-spi"}, "virtual": {"motion": motion}}
    (tmp_path / "rig.yaml").write_text(yaml.safe_dump({"version": 1, "boards": {"b": board}}))
    options = ("--bench", tmp_path / "rig.yaml", "--board", "b", "--seconds", 60, "--json")
    result = cli("validate", folder / "config.ucf", *options).json
    assert result["verdict"] == "pass", result["reason"]


@pytest.fixture
def on_a_bench(cli, tmp_path):
    """Run a command with a config that reads the magnetometer and the accelerometer, on a board that only turns."""
    spec = {"version": 1, "chip": SOX, "rate": 26, "window": 10}
    spec["sensors"] = {"acc": {"full_scale": 2}, "ext": {"sensitivity": 0.0015}}
    spec["features"] = [{"name": name, "kind": "mean", "input": name} for name in ("ext_x", "acc_x")]
    spec["trees"] = [{"text": "ext_x <= 0: 0\next_x > 0\n| acc_x <= 0.15: 4\n| acc_x > 0.15: 8"}]
    (tmp_path / "spec.yaml").write_text(yaml.safe_dump(spec))
    np.savetxt(tmp_path / "turning.csv", FIELD, delimiter=",", header="m_x[ga],m_y[ga],m_z[ga]", comments="")

    def run(command, *options, **virtual):
        board = {"chip": SOX, "bus": {"type": "direct"}, "int1": {"type": "direct"}, "virtual": virtual}
        (tmp_path / "rig.yaml").write_text(yaml.safe_dump({"version": 1, "boards": {"b": board}}))
        options = ("--bench", tmp_path / "rig.yaml", "--board", "b", "--json", *options)
        return cli(command, tmp_path / "spec.yaml", *options).json

    return run


@pytest.mark.parametrize("stimulus", ["self-test", "auto"])
def test_the_self_test_drives_the_other_sensors_beside_an_external_one(on_a_bench, stimulus):
    result = on_a_bench("validate", "--seconds", 15, "--stimulus", stimulus)
    assert (result["verdict"], result["coverage"][0]["classes_missing"]) == ("pass", ["0"]), result["reason"]


def test_auto_is_not_advised_again_for_an_external_sensor_alone(compass, tmp_path):
    recording = Board(SOX).capture(compass(SOX), 5, tmp_path / "capture", hooks=[AutoPlayer()]).recording
    assert "The self-test cannot reach more" in rig.compare(compass(SOX), recording).reason


def test_prompts_follow_an_external_sensor(compass, tmp_path):
    config, screen = compass(SOX), io.StringIO()
    view = LiveView(StimulusPlayer(Stimulus(), 5), "b", Console(file=screen, force_terminal=True))
    Board(SOX, 1, TURNING).capture(config, 5, tmp_path / "capture", hooks=[view])
    assert "Every leaf was reached" in screen.getvalue()
    assert re.search(r"ext +X +-?0\.3", screen.getvalue())


def test_interrupts_are_timed_when_only_the_external_sensor_changes(on_a_bench):
    result = on_a_bench("timing", "--seconds", 20, motion="turning.csv")
    assert result["verdict"] == "pass", result["reason"]
