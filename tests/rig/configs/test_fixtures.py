import runpy

import numpy as np
import pytest

from rig.configs.build import build_config
from rig.configs.lint import find_warnings
from rig.configs.load import load_config
from rig.mlc.emulator import Emulator
from rig.mlc.inputs import to_mlc_units
from rig_drivers.chips.model import Sensor
from tests.paths import FIXTURES

CONFIGS = sorted((FIXTURES / "configs").iterdir())
TOUR = FIXTURES / "motions/tour.csv"
each_config = pytest.mark.parametrize("path", CONFIGS, ids=lambda path: path.name)


def outputs(config, rows):
    columns = dict(zip(Sensor, np.split(rows, 3, axis=1), strict=False))
    program = config.program
    return Emulator(program).feed({it: to_mlc_units(program, it, columns[it]) for it in program.used_sensors}).outputs


def test_every_spec_has_a_config():
    assert [path.stem for path in sorted((FIXTURES / "specs").glob("*.yaml"))] == [path.stem for path in CONFIGS]


@each_config
def test_a_config_is_current_and_has_no_warning(path):
    built = build_config(FIXTURES / "specs" / f"{path.stem}.yaml", path)
    assert built.source.decode() == path.read_text(), f"run: rig build fixtures/specs/{path.stem}.yaml -o {path}"
    assert find_warnings(built) == []


def test_the_tour_is_current():
    assert runpy.run_path(str(TOUR.with_name("make_tour.py")))["tour_text"]() == TOUR.read_text()


@each_config
def test_the_tour_reaches_every_class_whatever_the_phase_and_gain(path):
    config = load_config(path)
    tour = np.loadtxt(TOUR, delimiter=",", skiprows=1)
    for start_ms, gain in ((0, 1), (130, 0.85), (260, 1.15), (390, 1)):
        times = np.arange(start_ms, 20_000, 1000 * config.settings.mlc_rate.ticks / config.chip.tick_hz)
        seen = outputs(config, gain * tour[np.searchsorted(tour[:, 0], times, side="right") - 1, 1:])
        assert [set(column) for column in seen.T] == [set(labels) for labels in config.file.labels.values()]


@pytest.mark.parametrize("name", ["tilt_lsm6dsox.ucf", "tilt_ism6hg256x.json"])
def test_a_self_test_of_200_mg_changes_the_class_of_a_flat_board(name):
    config = load_config(FIXTURES / "configs" / name)
    flat = np.tile([0.0, 0, 1000] * 3, (config.program.window, 1))
    assert outputs(config, np.vstack([flat, flat + 200, flat - 200])).ravel().tolist() == [0, 4, 8]
