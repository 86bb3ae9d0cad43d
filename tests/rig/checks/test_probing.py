"""A fault seeded in each stage of the MLC is traced to that stage."""

from dataclasses import replace

import numpy as np
import pytest

import rig
from rig.mlc.program import Leaf
from rig.recording.model import Probe
from rig_drivers.chips.model import Sensor
from tests.paths import FIXTURES
from tests.rig.checks.synthetic import record, tour, with_node, with_outputs

ACC = Sensor.ACCELEROMETER


@pytest.fixture(scope="module")
def config():
    return rig.load_config(FIXTURES / "configs/activity_ism6hg256x.json")


def judged(config, **flaws):
    return rig.compare(config, record(config, tour(config, 40), skip=3, probe=True, **flaws))


def with_probe(recording, identifier, positions, values):
    return replace(recording, probes={**recording.probes, identifier: Probe(positions, values)})


def test_a_healthy_chip_passes_with_no_marginal_window(config):
    result = judged(config)
    assert (result.verdict, result.marginal, result.details["first_stage"]) == ("pass", 0, None)
    assert all(probe["words"] and not probe["differing"] for probe in result.details["probes"])


def test_feature_words_alone_do_not_pass_a_tree(config):
    still = {ACC: np.tile([0.0, 0, 1000], (600, 1))}
    assert rig.compare(config, record(config, still, probe=True)).verdict == "inconclusive"


def test_input(config):
    recording = record(config, tour(config, 40), probe=True)
    other_scale = replace(recording.samples[ACC], values=recording.samples[ACC].values * 1.3)
    assert rig.compare(config, replace(recording, samples={ACC: other_scale})).details["first_stage"] == "input"


def test_filter(config):
    first, second = config.program.filters
    louder = replace(first, coefficients=replace(first.coefficients, gain=first.coefficients.gain * 1.125))
    result = judged(config, program=replace(config.program, filters=(louder, second)))
    assert (result.verdict, result.details["first_stage"]) == ("fail", "filter")
    assert "for FILTER_BP_ACC_V" in result.reason


def test_feature_and_the_distance_in_last_places(config):
    recording, identifier = record(config, tour(config, 40), probe=True), config.layout.feature_address(1)
    words = recording.probes[identifier]
    bits = words.values.astype(np.float16).view(np.int16).copy()
    bits[30] += 3
    result = rig.compare(config, with_probe(recording, identifier, words.positions, bits.view(np.float16)))
    assert (result.verdict, result.mismatches, result.details["first_stage"]) == ("fail", 1, "feature")
    assert [(probe["name"], probe["worst_ulps"]) for probe in result.details["probes"] if probe["differing"]] == [
        ("jolt", 3)
    ]


@pytest.mark.parametrize("leaf", [8, 12])
def test_tree(config, leaf):
    assert (
        judged(config, program=with_node(config.program, 0, less_or_equal=Leaf(leaf))).details["first_stage"] == "tree"
    )


@pytest.mark.parametrize("skip", range(4))
def test_a_wrong_tree_is_not_blamed_on_the_filters_of_a_decimating_chip(config, skip):
    faster = replace(config.settings.sensors[ACC], rate=config.chip.sensors[ACC].rates[6])
    settings, program = replace(config.settings, sensors={ACC: faster}), replace(config.program, window=1)
    config = replace(config, settings=settings, program=program)
    recording = record(config, tour(config, 12), skip=700 + skip, probe=True)
    result = rig.compare(config, with_outputs(recording, np.full(recording.rows, 99)))
    assert (config.rows_per_sample, result.details["first_stage"]) == (4, "tree")


@pytest.mark.parametrize("end_counters", [(0, 0, 0, 0), (4, 3, 3, 0)])
def test_meta_classifier(config, end_counters):
    tree = replace(config.program.trees[0], end_counters=end_counters)
    assert judged(config, program=replace(config.program, trees=(tree,))).details["first_stage"] == "meta-classifier"


def test_words_that_stop_coming_fail(config):
    recording, identifier = record(config, tour(config, 40), probe=True), config.layout.feature_address(0)
    words = recording.probes[identifier]
    result = rig.compare(config, with_probe(recording, identifier, words.positions[:20], words.values[:20]))
    assert (result.verdict, "stopped reporting sway" in result.reason) == ("fail", True)


def test_a_word_that_is_not_a_number_fails(config):
    recording, identifier = record(config, tour(config, 40), probe=True), config.layout.feature_address(0)
    words = recording.probes[identifier]
    values = np.where(np.arange(len(words.values)) == 30, np.nan, words.values)
    assert rig.compare(config, with_probe(recording, identifier, words.positions, values)).mismatches == 1
