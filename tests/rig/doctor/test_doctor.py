import itertools
import threading

import pytest
import yaml

from rig.board.simulation import simulate
from rig.virtual.adapters.mki109 import VirtualMki109
from rig.virtual.adapters.mki109_firmware import Firmware
from rig.virtual.chip import VirtualChip
from rig.virtual.clock import SimulatedClock
from rig.virtual.link import Link
from rig.virtual.memory import PageMemory
from rig_drivers.chips.lsm6dsox import LSM6DSOX
from rig_drivers.chips.model import Sensor
from rig_drivers.imu.device import Imu
from rig_drivers.imu.selftest import SelfTestResult
from tests.drivers.bus.helpers import ADAPTER_TYPES
from tests.paths import FIXTURES
from tests.rig.doctor.machine import empty_machine

TOUR = FIXTURES / "motions/tour.csv"
DIRECT = {"chip": "lsm6dsox", "bus": {"type": "direct"}}


@pytest.fixture(autouse=True)
def machine(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return empty_machine(tmp_path, monkeypatch)


@pytest.fixture
def doctor(cli, tmp_path):
    def run(*options, **boards):
        (tmp_path / "rig.yaml").write_text(yaml.safe_dump({"version": 1, "boards": boards or {"b": DIRECT}}))
        return cli("doctor", "--json", *options)

    return run


def check(finished, name):
    return next(check for check in finished.json["boards"][0]["checks"] if check["name"] == name)


def test_without_a_bench_it_only_lists(cli, machine):
    (machine.dev / "i2c-1").touch()
    listed = cli("doctor", "--json")
    assert (listed.exit_code, listed.json["verdict"], listed.json["boards"]) == (0, None, [])
    assert listed.json["adapters"][0]["snippet"] in cli("doctor").stdout


@pytest.mark.parametrize("options", [("--bench", "absent.yaml"), ("--board", "typo"), ("--trace", "no-board")])
def test_what_is_named_must_exist(doctor, options):
    assert doctor(*options).exit_code == 2


@pytest.mark.parametrize("bus_type", ADAPTER_TYPES)
@pytest.mark.parametrize("chip", ["lsm6dsox", "ism6hg256x"])
def test_a_healthy_board_passes_even_with_a_motion(doctor, chip, bus_type):
    virtual = {"motion": str(TOUR)}
    finished = doctor(b={"chip": chip, "bus": {"type": bus_type}, "virtual": virtual})
    assert (finished.exit_code, finished.json["boards"][0]["virtual"]) == (0, True)
    speed = check(finished, "throughput")["measurements"]
    assert speed["words_per_second"] > speed["planned_words_per_second"]


def test_one_dead_board_does_not_stop_the_others(doctor, cli):
    absent = {"chip": "lsm6dsox", "bus": {"type": "mki109", "port": "./absent"}}
    finished = doctor(a=absent, b={**DIRECT, "virtual": {"fault": "hang"}}, c=DIRECT)
    assert finished.exit_code == 3
    boards = [(board["verdict"], board["virtual"]) for board in finished.json["boards"]]
    assert boards == [("error", False), ("error", True), ("pass", True)]
    assert "c (virtual)  PASS" in cli("doctor").stdout
    assert cli("doctor", "--board", "c").exit_code == 0


def test_a_board_on_a_serial_port_is_reached_in_real_time_and_its_chip_doubted(doctor):
    clock, done = SimulatedClock(paced=True), threading.Event()
    with VirtualMki109(Firmware(Link(VirtualChip(LSM6DSOX, clock), clock), "248ka")) as board:

        def serve():
            while not done.is_set():
                board.sleep(0.002)

        thread = threading.Thread(target=serve)
        thread.start()
        try:
            finished = doctor(b={"chip": "ism6hg256x", "bus": {"type": "mki109", "port": board.port}})
        finally:
            done.set()
            thread.join()
    assert finished.exit_code == 3
    assert "chip: lsm6dsox" in check(finished, "identity")["reason"]


def test_bits_that_slip_now_and_then_are_an_error(doctor, monkeypatch):
    read, calls = VirtualChip.read, itertools.count()
    monkeypatch.setattr(VirtualChip, "read", lambda chip, count: b"\x6d" if next(calls) == 20 else read(chip, count))
    assert "1 of 50" in check(doctor(), "identity")["reason"]


def test_a_stuck_memory_bit_fails(doctor, monkeypatch):
    read = PageMemory.read
    monkeypatch.setattr(PageMemory, "read", lambda *arguments: read(*arguments) | 1)
    finished = doctor()
    assert finished.exit_code == 1
    assert "3F0h" in check(finished, "page memory")["reason"]


def test_a_sensor_that_does_not_deflect_fails(doctor, monkeypatch):
    monkeypatch.setattr(Imu, "set_self_test", lambda *_: None)
    finished = doctor()
    assert (finished.exit_code, check(finished, "self-test")["verdict"]) == (1, "fail")


@pytest.mark.parametrize("deflections", [(400, 900), (10, 2000)])
def test_a_moving_board_neither_passes_nor_fails(doctor, monkeypatch, deflections):
    tries = itertools.cycle(SelfTestResult(Sensor.ACCELEROMETER, (value,) * 3, (50, 1700)) for value in deflections)
    monkeypatch.setattr("rig.doctor.checks.measure_self_test", lambda *_: next(tries))
    assert doctor().exit_code == 4


@pytest.mark.parametrize(("percent", "exit_code"), [(-4, 0), (15, 4)])
def test_the_clock_error_is_measured_and_never_fails_a_board(doctor, monkeypatch, percent, exit_code):
    def detuned(chip, spec):
        link = simulate(chip, spec)
        link.target._state.tick_hz = chip.tick_hz * (1 + percent / 100)
        return link

    monkeypatch.setattr("rig.board.board.simulate", detuned)
    finished = doctor()
    measured = check(finished, "clock")["measurements"]
    assert abs(measured["clock_error_percent"] - percent) <= measured["clock_uncertainty_percent"] < 0.5
    assert finished.exit_code == exit_code


def test_a_timestamp_that_stands_still_fails(doctor, monkeypatch):
    monkeypatch.setattr(Imu, "start_timestamp", lambda _: None)
    assert check(doctor(), "clock")["verdict"] == "fail"


def test_a_bus_slower_than_planned_is_pointed_out(doctor, monkeypatch):
    monkeypatch.setattr("rig.virtual.adapters.i2c_controller._SYSTEM_CALL_SECONDS", 0.02)
    finished = doctor(b={"chip": "lsm6dsox", "bus": {"type": "i2c-dev"}, "virtual": {}})
    assert "samples may be lost" in check(finished, "throughput")["reason"]


def test_its_own_trace_replays_when_named_and_is_no_evidence_otherwise(doctor):
    live = doctor("--board", "b", "--trace", "first.trace").json["boards"][0]
    again = {"chip": "lsm6dsox", "bus": {"type": "replay", "trace": "first.trace"}}
    assert doctor("--board", "b", b=again).json["boards"][0] == {**live, "replayed": True}
    assert doctor(b=again).exit_code == 4


def test_a_board_on_another_machine_is_left_out_with_a_note(doctor):
    finished = doctor(far={**DIRECT, "host": "bench-2"}, near=DIRECT)
    assert [board["board"] for board in finished.json["boards"]] == ["near"]
    assert "far was not checked" in finished.json["notes"][0]
