import io
from pathlib import Path

from rich.console import Console

import rig
from rig.acquisition.stimulus.live import LiveView
from rig.acquisition.stimulus.plan import Step, Stimulus, plan_stimulus
from rig.acquisition.stimulus.player import StimulusPlayer
from rig.bench.file import load_bench
from rig.board.board import open_board
from tests.paths import FIXTURES

TILT = FIXTURES / "configs/tilt_lsm6dsox.ucf"


def test_the_live_view_shows_samples_the_class_and_the_leaves_not_yet_reached(tmp_path):
    (tmp_path / "rig.yaml").write_text("version: 1\nboards: {b: {chip: lsm6dsox, bus: {type: direct}}}")
    player, screen = StimulusPlayer(Stimulus((Step("rest", 2), Step("push", 2, self_test=1))), 4), io.StringIO()
    view = LiveView(player, "b", Console(file=screen, force_terminal=True, color_system=None))
    with open_board(load_bench(tmp_path / "rig.yaml"), "b", folder=tmp_path) as board:
        board.capture(rig.load_config(TILT), 4, tmp_path / "capture.sqlite", hooks=[player, view])
    last_picture = screen.getvalue().rpartition("s to go")[2]
    for text in ("push", "acc      X", "tree 1 gives x_up (4)", "x_down (8) by mean_x <= -0.15"):
        assert text in last_picture
    assert "flat (0) by" not in last_picture


def test_the_prompts_pattern_asks_for_each_class_in_turn():
    steps = list(plan_stimulus("prompts", rig.load_config(TILT), 50, Path()).steps(50))
    assert [(step.seconds, step.expect) for step in steps] == [(10, None)] * 5
    assert steps[2].prompt == "Move the board until the class is x_up (4)"


def test_steps_repeat_and_one_cut_short_expects_nothing():
    steps = Stimulus((Step("a", 2, expect=0), Step("b", 3, expect=4))).steps(8)
    assert [(step.name, step.seconds, step.expect) for step in steps] == [
        ("a", 2, 0),
        ("b", 3, 4),
        ("a", 2, 0),
        ("b", 1, None),
    ]
