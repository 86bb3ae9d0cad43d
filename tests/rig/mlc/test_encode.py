from dataclasses import replace

import pytest

from rig.configs.load import load_config
from rig.mlc.decode import decode
from rig.mlc.encode import encode
from rig.mlc.format import nearest_half, shortest_decimal
from rig.mlc.image import end_address, working_addresses
from rig.mlc.inferred import inferred_rules
from rig.mlc.program import FeatureKind
from rig_drivers.errors import InputError
from tests.paths import FIXTURES
from tests.rig.configs.helpers import supported_configs


@pytest.fixture
def activity():
    return load_config(FIXTURES / "configs/activity_ism6hg256x.json")


def test_every_config_of_st_is_reproduced_byte_for_byte(st_data):
    for path in supported_configs(st_data):
        config = load_config(path)
        original, layout = config.snapshot.memory, config.layout
        memory, _ = encode(config.program, config.chip, layout.program)
        assert memory.items() <= original.items(), path
        assert original.keys() & range(layout.program, end_address(config.program, layout)) <= memory.keys(), path
        assert decode(memory, config.chip) == (config.program, layout), path


@pytest.mark.parametrize(("name", "counts"), [("turn_lsm6dsox.ucf", [2, 3, 5]), ("turn_ism6hg256x.json", [2, 1, 2])])
def test_each_generation_counts_the_nodes_of_its_trees_in_its_own_way(name, counts):
    config = load_config(FIXTURES / "configs" / name)
    two_nodes, one_node = config.program.trees
    program = replace(config.program, trees=(two_nodes, one_node, two_nodes, one_node))
    memory, layout = encode(program, config.chip)
    assert [memory[layout.tree_state + offset] for offset in range(6)] == [0, 0, *counts, 0]
    assert layout.nodes - layout.tree_state == 42
    assert decode(memory, config.chip)[0] == program


def test_three_trees_keep_their_end_counters_where_the_known_file_has_them(activity):
    trees = tuple(replace(activity.program.trees[0], end_counters=(0, 1, 6, last)) for last in range(3))
    memory, layout = encode(replace(activity.program, trees=trees), activity.chip)
    state = [memory[address] for address in range(layout.tree_state, layout.nodes - 1)]
    assert {at: byte for at, byte in enumerate(state) if byte and at > 3} == {
        **{11: 0x10, 12: 0x06, 19: 0x10, 20: 0x16, 27: 0x10, 28: 0x26}
    }
    assert decode(memory, activity.chip)[0].trees == trees


def test_what_has_no_known_encoding_is_never_written(activity):
    program, first = activity.program, activity.program.features[0]
    for changes, cause in (
        ({"features": (replace(first, kind=FeatureKind.RECURSIVE_MAXIMUM),)}, "opcode is not known"),
        ({"features": (replace(first, kind=FeatureKind.RECURSIVE_RMS),)}, "all three"),
    ):
        with pytest.raises(InputError, match=cause):
            encode(replace(program, **changes), activity.chip)


def test_working_addresses_are_the_state_and_not_the_settings(activity):
    layout = activity.layout
    in_records = [*range(2, 6), *range(14, 20), *range(24, 28), *range(30, 34), *range(38, 46)]
    expected = {layout.program + offset for offset in in_records} | set(range(layout.signals, layout.nodes))
    assert working_addresses(activity.program, layout) == expected


@pytest.mark.parametrize(("value", "half"), [(2049, 2050), (-2049, -2050), (2048.9, 2048), (65504, 65504), (0, 0)])
def test_ties_round_away_from_zero(value, half):
    assert nearest_half(value) == half


def test_the_shortest_decimal_rounds_back():
    halves = [nearest_half(1.013**power) for power in range(-1280, 858)]
    assert [nearest_half(float(f"{shortest_decimal(half):g}")) for half in halves] == halves
    assert shortest_decimal(nearest_half(0.1)) == 0.1


def test_a_program_of_checked_parts_has_no_inferred_rules(st_data):
    assert inferred_rules(load_config(st_data / "reference/har_2024/config.ucf").program) == ()


def test_only_the_high_g_sensitivity_that_st_uses_counts_as_known(st_data):
    program = load_config(st_data / "configs/ism6hg256x/nail_gun/config.json").program
    other = replace(program, third_sensor_sensitivity=nearest_half(1.952e-5))
    (rule,) = set(inferred_rules(other)) - set(inferred_rules(program))
    assert "high-g sensitivity" in rule


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"kind": FeatureKind.NEGATIVE_PEAKS}, "opcode of negative_peaks"),
        ({"kind": FeatureKind.PEAKS, "threshold": 0.5}, "threshold 0"),
        ({"kind": FeatureKind.RECURSIVE_MINIMUM}, "recursive maximum, minimum"),
        ({"absolute": True}, "absolute"),
    ],
)
def test_an_inferred_rule_is_named_once(activity, changes, words):
    feature = replace(activity.program.features[0], **changes)
    rules = inferred_rules(replace(activity.program, features=(feature, feature)))
    assert sum(words in rule for rule in rules) == 1
