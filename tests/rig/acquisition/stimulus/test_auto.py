import re

import numpy as np
import pytest
import yaml

import rig
from rig.acquisition.budget import shortest_switch_seconds
from rig.acquisition.stimulus.auto import AutoPlayer
from rig_drivers.bus.protocol import BusSpeed
from rig_drivers.chips.model import Sensor
from rig_drivers.imu.loader import load_program
from rig_drivers.imu.selftest import measure_levels
from tests.rig.virtual.boards import HG, SOX, Board, fixture_config, motion_of


@pytest.fixture
def validate(cli, tmp_path):
    def run(config, *options, bus=None, seconds=20, board=(), **virtual):
        spec = {"chip": config.chip.name, "bus": bus or {"type": "direct"}, **dict(board)}
        spec |= {} if "trace" in spec["bus"] else {"virtual": {"seed": 3, **virtual}}
        (tmp_path / "rig.yaml").write_text(yaml.safe_dump({"version": 1, "boards": {"b": spec}}))
        options = ("--bench", tmp_path / "rig.yaml", "--board", "b", "--seconds", seconds, "--json", *options)
        return cli("validate", config.name, "--stimulus", "auto", *options).json

    return run


@pytest.mark.parametrize(("chip", "bus"), [(SOX, "mki109"), (HG, "ftdi-spi")])
def test_a_still_board_passes_and_so_does_the_replay(validate, tmp_path, chip, bus):
    config = fixture_config("activity", chip)
    live = validate(config, "--trace", tmp_path / "run.trace", bus={"type": bus})
    assert (live["verdict"], live["coverage"][0]["classes"]["seen"]) == ("pass", 3), live["reason"]
    assert any(re.search(r"auto stimulus needs \d+ s", note) for note in live["notes"])
    replayed = validate(config, bus={"type": "replay", "trace": "run.trace"})
    assert (replayed["reason"], replayed["strength"]) == (live["reason"], live["strength"])


def test_it_is_stronger_than_slow_steps(validate):
    config = fixture_config("activity", SOX)
    assert (
        validate(config, seconds=40)["strength"] > validate(config, "--stimulus", "self-test", seconds=40)["strength"]
    )


@pytest.mark.parametrize("fault", ["stuck_mlc", "wrong_threshold", "late_result"])
def test_a_faulty_chip_fails(validate, fault):
    assert validate(fixture_config("tilt", SOX), fault=fault)["verdict"] == "fail"


def test_too_short_a_run_asks_for_time_and_a_tree_out_of_reach_for_motion(validate):
    assert "ecord for" in validate(fixture_config("activity", SOX), seconds=4)["reason"]
    assert "The self-test cannot reach more" in validate(fixture_config("turn", SOX))["reason"]


def test_levels_are_measured_where_the_board_lies():
    config, board = fixture_config("tilt", HG), Board(HG, 1, motion_of(np.array([[600.0, 0, -800]])))
    load_program(board.imu, config.file.operations)
    rest, positive, negative = measure_levels(board.imu, config.recorded_sensors)[Sensor.ACCELEROMETER].by_direction
    assert rest == pytest.approx([600, 0, -800], abs=2)
    assert (positive - rest > 290).all()
    assert negative - rest == pytest.approx(rest - positive, abs=3)


def test_switches_keep_within_the_bus_budget(tmp_path, monkeypatch):
    config, board, times = fixture_config("activity", HG), Board(HG), []
    monkeypatch.setattr(type(board.imu.bus), "speed", BusSpeed(0.012, 1e-6))
    switch = board.imu.set_self_test
    monkeypatch.setattr(board.imu, "set_self_test", lambda *to: times.append(board.clock.now()) or switch(*to))
    assert rig.compare(config, board.capture(config, 20, tmp_path / "capture", hooks=[AutoPlayer()]).recording)
    closest = np.diff(times[::5]).min() / 5  # A drain can delay one switch, but not the next.
    assert 0.9 * shortest_switch_seconds(board.imu.bus.speed, 1) < closest < 0.2


def test_vectors_are_injected_once_the_profile_says_that_it_works(validate, tmp_path):
    config, traits = fixture_config("tilt", HG), {"injection": "yes"}
    assert validate(config, traits=traits)["coverage"][0]["leaves"]["seen"] < 5
    injected = validate(config, "--assume", "injection=yes", traits=traits)
    assert (injected["verdict"], injected["coverage"][0]["leaves"]["seen"]) == ("pass", 5)
