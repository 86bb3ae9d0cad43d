import numpy as np
import pytest

from rig.mlc.assumptions import ASSUMPTIONS, assuming, assumptions_of
from rig.mlc.choices import check_choices, spelled
from rig.mlc.emulator import Emulator
from rig.mlc.program import Component, Feature, FeatureKind, Leaf, Node, Program, Signal, Tree
from rig.virtual.traits import random_traits
from rig_drivers.chips import CHIPS
from rig_drivers.chips.model import Sensor
from rig_drivers.errors import InputError
from tests.paths import ROOT


def test_values_are_read_from_text_and_spelled_back():
    choices = check_choices({"alignment": "-1", "latency": "1.25", "rounding": "Either", "injection": True})
    assert choices == {"alignment": -1, "latency": 1.25, "rounding": "either", "injection": "yes"}
    assert spelled(choices) == ["alignment=-1", "latency=1.25", "rounding=either", "injection=yes"]


@pytest.mark.parametrize(
    ("choices", "words"),
    [
        ({"latncy": 1}, "did you mean 'latency'"),
        ({"latency": 2.5}, "up to 2"),
        ({"latency": "nan"}, "up to 2"),
        ({"latency": True}, "up to 2"),
        ({"alignment": 0.5}, "one of -2, -1, 0, 1, 2"),
        ({"rounding": ["st"]}, "one of either, st"),
        ({"injection": "yes"}, "does not apply to lsm6dsox"),
    ],
)
def test_a_choice_outside_the_table_is_refused(choices, words):
    with pytest.raises(InputError, match=words):
        check_choices(choices, CHIPS["lsm6dsox"])


@pytest.mark.parametrize("chip", CHIPS.values(), ids=CHIPS)
def test_random_traits_reach_every_value_that_applies_to_the_chip(chip):
    drawn = [random_traits(chip, seed) for seed in range(60)]
    for name, row in ASSUMPTIONS.items():
        varies = name in assumptions_of(chip) and name not in ("self_test", "page_readback")
        assert {getattr(traits, name) for traits in drawn} == set(row.values if varies else [row.default])


def test_absolute_samples_are_averaged_where_an_absolute_mean_would_cancel():
    feature = Feature(FeatureKind.MEAN, Signal(Sensor.ACCELEROMETER, Component.X), absolute=True)
    program = Program((Sensor.ACCELEROMETER,), 2, (), (feature,), (Tree((Node(0, 0.0, Leaf(0), Leaf(1)),)),))
    samples = {Sensor.ACCELEROMETER: np.array([[-1.5, 0, 0], [0.5, 0, 0]], np.float32)}
    means = [
        Emulator(assuming({"absolute": way}).as_run(program)).feed(samples).features for way in ("feature", "sample")
    ]
    assert np.ravel(means) == pytest.approx([0.5, 1], rel=0.005)


def test_the_manual_has_the_table():
    manual = (ROOT / "docs/assumptions.md").read_text(encoding="utf-8")
    rows = (
        f"| `{name}` | `{row.default}` | {', '.join(f'`{value}`' for value in row.alternatives)} "
        f"| {row.meaning} | {row.evidence} |\n"
        for name, row in ASSUMPTIONS.items()
    )
    assert f"---|\n{''.join(rows)}\n" in manual
