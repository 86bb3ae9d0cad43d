"""Whole runs through each real driver and library."""

from functools import partial

import pytest
import yaml

from rig.virtual.adapters.mki109_firmware import Firmware
from rig.virtual.chip import VirtualChip
from rig.virtual.clock import SimulatedClock
from rig.virtual.link import Link
from rig_drivers.chips.lsm6dsox import LSM6DSOX
from rig_drivers.errors import BusError
from tests.drivers.bus.helpers import ADAPTER_TYPES, connect
from tests.paths import FIXTURES

CONFIGS = {"lsm6dsox": "tilt_lsm6dsox.ucf", "ism6hg256x": "tilt_ism6hg256x.json"}


@pytest.fixture
def validate(cli, tmp_path):
    def run(chip, bus, *options, seconds=12, **virtual):
        board = {"chip": chip, "bus": bus}
        if bus["type"] != "replay":
            board["virtual"] = {"seed": 2, "motion": str(FIXTURES / "motions/tour.csv"), **virtual}
        bench = tmp_path / "rig.yaml"
        bench.write_text(yaml.safe_dump({"version": 1, "boards": {"b": board}}))
        config = FIXTURES / "configs" / CONFIGS[chip]
        return cli("validate", config, "--bench", bench, "--board", "b", "--seconds", seconds, "--json", *options)

    return run


def outcome(finished):
    return finished.exit_code, *(finished.json[key] for key in ("reason", "virtual", "windows", "changes"))


@pytest.mark.parametrize("bus_type", ADAPTER_TYPES)
@pytest.mark.parametrize("chip", CONFIGS)
def test_a_healthy_chip_passes_and_so_does_the_replay(validate, tmp_path, chip, bus_type):
    live = validate(chip, {"type": bus_type}, "--trace", tmp_path / "run.trace")
    assert live.json["verdict"] == "pass"
    assert outcome(validate(chip, {"type": "replay", "trace": "run.trace"})) == outcome(live)


@pytest.mark.parametrize("bus_type", ADAPTER_TYPES)
@pytest.mark.parametrize(("chip", "fault"), [(chip, fault) for chip in CONFIGS for fault in ("unplug", "hang")])
def test_a_dead_adapter_is_an_error_and_so_is_the_replay(validate, tmp_path, chip, bus_type, fault):
    live = validate(chip, {"type": bus_type}, "--trace", tmp_path / "run.trace", fault=fault)
    assert (live.exit_code, live.json["verdict"]) == (3, "error")
    assert f"virtual {bus_type}: " in live.json["reason"].lower()
    assert outcome(validate(chip, {"type": "replay", "trace": "run.trace"})) == outcome(live)


@pytest.mark.parametrize("bus_type", ADAPTER_TYPES)
def test_the_same_seed_gives_the_same_traffic(validate, tmp_path, bus_type):
    for name in ("first", "second"):
        validate("lsm6dsox", {"type": bus_type}, "--trace", tmp_path / name, seconds=1)
    assert (tmp_path / "first").read_text() == (tmp_path / "second").read_text()


@pytest.mark.parametrize("seconds", [2, 4])
def test_a_replay_of_another_length_is_an_error(validate, tmp_path, seconds):
    validate("lsm6dsox", {"type": "direct"}, "--trace", tmp_path / "run.trace", seconds=3)
    replayed = validate("lsm6dsox", {"type": "replay", "trace": "run.trace"}, seconds=seconds)
    assert replayed.exit_code == 3
    assert "run.trace, line" in replayed.json["reason"]


@pytest.mark.parametrize("firmware", [{"longest_burst": 0}, {"burst_wraps": False}, {"mki109d": True}])
@pytest.mark.parametrize("chip", CONFIGS)
def test_slower_mki109_firmware_passes_too(validate, monkeypatch, chip, firmware):
    monkeypatch.setattr("rig.virtual.adapters.mki109_firmware.Firmware", partial(Firmware, **firmware))
    result = validate(chip, {"type": "mki109"}).json
    assert result["verdict"] == "pass", result["reason"]


@pytest.mark.parametrize(("burst", "verdict"), [("auto", "pass"), (False, "pass"), (7, "pass"), (True, "error")])
def test_the_doctor_finds_a_burst_that_does_not_wrap(cli, tmp_path, monkeypatch, burst, verdict):
    monkeypatch.setattr("rig.virtual.adapters.mki109_firmware.Firmware", partial(Firmware, burst_wraps=False))
    board = {"chip": "lsm6dsox", "bus": {"type": "mki109", "burst": burst}, "virtual": {}}
    (tmp_path / "rig.yaml").write_text(yaml.safe_dump({"version": 1, "boards": {"b": board}}))
    checks = cli("doctor", "--bench", tmp_path / "rig.yaml", "--board", "b", "--json").json["boards"][0]["checks"]
    assert [check["verdict"] for check in checks if check["name"] == "fifo"] == [verdict]


@pytest.mark.parametrize("bus_type", ["ftdi-i2c", "i2c-dev"])
def test_a_reset_with_int1_in_use_silences_an_lsm6dsox_on_i2c(bus_type):
    clock = SimulatedClock()
    with connect(bus_type, Link(VirtualChip(LSM6DSOX, clock), clock)) as connection:
        connection.bus.write([(0x0D, 0x01), (0x12, 0x05)])
        with pytest.raises(BusError, match="INT1 is high"):
            connection.bus.read(0x0F)
