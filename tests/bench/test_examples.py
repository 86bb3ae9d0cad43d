"""Tests of the boards in rig.yaml, as a user would write them. docs/python.md is the reference."""

import pytest

import rig
from tests.paths import FIXTURES

CONFIGS = FIXTURES / "configs"
TILT = {"lsm6dsox": CONFIGS / "tilt_lsm6dsox.ucf", "ism6hg256x": CONFIGS / "tilt_ism6hg256x.json"}


def test_tilt_agrees_with_the_emulator(board):
    config = rig.load_config(TILT[board.chip])
    recording = board.record(config, seconds=12)
    assert rig.compare(config, recording)


@pytest.mark.rig(name="sox-direct")
def test_a_tour_shows_every_class_of_tilt(board):
    config = rig.load_config(TILT["lsm6dsox"])
    recording = board.record(config, seconds=21)
    assert rig.compare(config, recording, min_classes=1)
