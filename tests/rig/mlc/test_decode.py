import random
from contextlib import suppress

import pytest

from rig.configs.load import load_config
from rig.configs.names import default_feature_name, filter_output_name
from rig.mlc.decode import decode
from rig.mlc.encode import encode
from rig.mlc.program import Coefficients, Leaf
from rig_drivers.chips import CHIPS
from rig_drivers.chips.model import Sensor
from rig_drivers.errors import InputError
from tests.paths import FIXTURES


def fixture(name):
    return load_config(FIXTURES / "configs" / f"{name}_lsm6dsox.ucf")


@pytest.mark.parametrize(
    "path",
    [
        "configs/ism6hg256x/nail_gun/config.json",
        "configs/siblings/lsm6dsv320x_tennis.json",
        "reference/har_2025/config.json",
        "reference/two_trees/config.json",
    ],
)
def test_decoded_filters_and_features_are_what_st_names_them(st_data, path):
    config = load_config(st_data / path)
    program, layout = config.program, config.layout
    names = {layout.feature_address(at): default_feature_name(at, it) for at, it in enumerate(program.features)}
    for slot, signal in enumerate(program.signals):
        if signal.filter is not None:
            names[layout.signal_address(slot)] = filter_output_name(program.filters[signal.filter], signal)
    assert names == config.file.identifiers


def test_the_high_g_sensitivity_and_end_counters_are_read(st_data):
    program = load_config(st_data / "configs/ism6hg256x/nail_gun/config.json").program
    assert program.sensors == (Sensor.ACCELEROMETER, Sensor.HIGH_G)
    assert program.third_sensor_sensitivity == pytest.approx(10.417e-5, rel=1e-3)
    assert program.trees[0].end_counters == (14, 1, 0, 0)


def test_a_recursive_record_gives_three_values():
    blocks = {
        0x1EA: "6c03 7603 00 00 0a 01 10",
        0x1FA: "5c03 7c03 8803",
        0x35C: "3f00 1710 00000000 0034 0030 00b8 1f00",
        0x37C: "00" * 11,
        0x388: "003c 41 e2",
    }
    memory = {at + offset: byte for at, block in blocks.items() for offset, byte in enumerate(bytes.fromhex(block))}
    program, _ = decode(memory, CHIPS["ism6hg256x"])
    assert [feature.kind for feature in program.features] == ["recursive_mean", "recursive_variance", "recursive_rms"]
    assert program.features[2].coefficients == Coefficients(b1=0.25, b2=0.125, a2=-0.5)
    assert encode(program, CHIPS["ism6hg256x"])[0] == memory
    with pytest.raises(InputError, match="unknown feature opcode 17h"):
        decode(memory, CHIPS["lsm6dsox"])


def test_stale_bytes_around_a_program_change_nothing():
    for path in (FIXTURES / "configs").iterdir():
        config = load_config(path)
        stale = dict(enumerate(random.Random(1).randbytes(0x1000)))
        assert decode(stale | dict(config.snapshot.memory), config.chip) == (config.program, config.layout)


@pytest.mark.parametrize(
    ("name", "part", "offset", "byte", "cause"),
    [
        ("tilt", None, 0x1FB, 0xFF, "outside program memory"),
        ("tilt", None, 0x1EC, 0x00, "pointer to the features"),
        ("tilt", None, 0x1FE, 0x00, "pointer to the nodes"),
        ("tilt", None, 0x1F2, 0, "window length is 0"),
        ("tilt", None, 0x1EF, 8, "9 trees"),
        ("tilt", None, 0x1EE, 4, "choice of inputs"),
        ("tilt", None, 0x1F0, 20, "size of the inputs"),
        ("tilt", "program", 2, 0x12, "unknown feature opcode 12h"),
        ("tilt", "program", 3, 0x7C, "reads signal 31"),
        ("tilt", "program", 3, 0x06, "bit 1"),
        ("tilt", "program", 4, 1, "known meaning"),
        ("activity", "program", 0, 0x06, "unknown filter opcode 06h"),
        ("activity", "program", 0, 0x15, "not among the program's inputs"),
        ("tilt", "tree_state", 7, 0x0F, "end counter is 15"),
        ("turn", "tree_state", 8, 1, "known meaning"),
        ("turn", "tree_state", 2, 1, "tree 1 has 2 nodes"),
        ("tilt", "nodes", 1, 0x7E, "nan"),
        ("tilt", "nodes", 1, 0xFC, "-inf|nan"),
        ("tilt", "nodes", 3, 0x40, "bit 7"),
        ("tilt", "nodes", 3, 0xC9, "tests feature 10"),
        ("tilt", "nodes", 15, 0xC2, "nothing is written"),
    ],
)
def test_a_corrupt_image_is_refused_with_its_cause(name, part, offset, byte, cause):
    config = fixture(name)
    address = offset + (getattr(config.layout, part) if part else 0)
    with pytest.raises(InputError, match=cause):
        decode({**config.snapshot.memory, address: byte}, config.chip)


@pytest.mark.parametrize(("link", "cause"), [(0, "cycle"), (1, "cycle"), (2, "joins"), (200, "out of range")])
def test_a_bad_link_is_refused(st_data, link, cause):
    config = load_config(st_data / "configs/lsm6dsox/6d/config.ucf")
    with pytest.raises(InputError, match=cause):
        decode({**config.snapshot.memory, config.layout.nodes + 6: link}, config.chip)


def test_endless_lists_are_refused():
    config = fixture("tilt")
    zeros = dict.fromkeys(range(0x1000), 0)
    header = {address: byte for address, byte in config.snapshot.memory.items() if address < 0x200}
    with pytest.raises(InputError, match="no end"):
        decode(zeros | header, config.chip)
    with pytest.raises(InputError, match="more than 31 features"):
        decode(zeros | header | {0x33C: 0x3F} | dict.fromkeys(range(0x33F, 0x500, 4), 4), config.chip)
    with pytest.raises(InputError, match="256 nodes"):
        decode({**config.snapshot.memory, **dict.fromkeys(range(config.layout.nodes, 0x1000), 0x80)}, config.chip)


@pytest.mark.parametrize("name", ["tilt", "activity", "turn"])
def test_random_damage_gives_a_sound_program_or_an_input_error(name):
    config, generator = fixture(name), random.Random(1)
    written = config.snapshot.memory
    memory = dict.fromkeys(range(0x1000), 0) | dict(written)
    for _ in range(1000):
        damage = {address: generator.randrange(256) for address in generator.sample(sorted(written), 2)}
        with suppress(InputError):
            program, _ = decode(memory | damage, config.chip)
            for tree in program.trees:
                for index, node in enumerate(tree.nodes):
                    sides = (node.less_or_equal, node.greater)
                    assert all(isinstance(side, Leaf) or index < side < len(tree.nodes) for side in sides)
                    assert node.feature < len(program.features)
