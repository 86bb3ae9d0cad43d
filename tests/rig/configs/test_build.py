from contextlib import suppress

import pytest

from rig.configs.build import build_config
from rig.configs.load import load_config
from rig.configs.names import feature_names
from rig.configs.registers import routed_pins
from rig.configs.source import read_config
from rig.configs.spec.export import spec_text
from rig.mlc.program import FeatureKind
from rig_drivers.chips.model import Bank, Sensor
from rig_drivers.errors import InputError
from tests.rig.configs.helpers import SPEC, build, damaged, edited_fixture, saved_forms, supported_configs

ACC = "acc: {full_scale: 4}"
SECOND_TREE = "  - text: |\n      level <= 0: 1\n      level > 0: 2\n"


def test_a_spec_exported_from_each_config_of_st_builds_the_same_program(st_data, tmp_path):
    for path in supported_configs(st_data):
        original = load_config(path)
        rebuilt = build(tmp_path, spec_text(original), f"built{path.suffix}")
        assert rebuilt.program == original.program, path
        assert rebuilt.settings == original.settings, path
        assert rebuilt.file.labels.get(0) == original.file.labels.get(0, {}), path
        assert feature_names(rebuilt) == feature_names(original), path
        assert routed_pins(rebuilt.snapshot.registers, 0) == routed_pins(original.snapshot.registers, 0), path


@pytest.mark.parametrize("name", ["lsm6dsox/activity_mobile/config.ucf", "ism6hg256x/nail_gun/config.json"])
def test_a_rebuilt_config_leaves_a_chip_as_the_original_does(st_data, tmp_path, name):
    original = load_config(st_data / "configs" / name)
    rebuilt = build(tmp_path, spec_text(original))
    assert rebuilt.snapshot.memory == original.snapshot.memory
    idle_gyroscope_scale = (Bank.MAIN, 0x15)
    ours, theirs = ({at: byte for at, byte in it.snapshot.registers.items() if byte} for it in (rebuilt, original))
    assert ours == {at: byte for at, byte in theirs.items() if at != idle_gyroscope_scale}


def test_both_forms_do_the_same_and_carry_the_same_names(tmp_path):
    assert build(tmp_path, output="a.ucf").file == build(tmp_path, output="a.json").file


def test_sensors_start_last_after_their_full_scales(tmp_path):
    config = build(tmp_path, SPEC.replace(ACC, f"{ACC}\n  gyro: {{full_scale: 500, rate: 120}}"))
    writes = [(step.address, step.value) for step in config.file.operations]
    assert writes[-5:] == [(0x15, 0x0A), (0x17, 0x01), (0x5E, 0x02), (0x10, 0x04), (0x11, 0x06)]


@pytest.mark.parametrize("kind", list(FeatureKind)[:12])
def test_every_window_feature_can_be_built(tmp_path, kind):
    feature = build(tmp_path, SPEC.replace("kind: mean", f"kind: {kind}, absolute: true, fifo: true")).program.features[
        0
    ]
    assert (feature.kind, feature.absolute, feature.batched) == (kind, True, True)


def test_a_recursive_feature_brings_its_two_siblings(tmp_path):
    config = build(tmp_path, SPEC.replace("kind: mean", "kind: recursive_rms, b1: 0.25, b2: 0.25, a2: -0.5"))
    assert feature_names(config) == ("F1_RECURSIVE_MEAN_ACC_X", "F2_RECURSIVE_VARIANCE_ACC_X", "level", "spread")
    assert [node.feature for node in config.program.trees[0].nodes] == [2, 3]
    assert build(tmp_path, spec_text(config)).program == config.program


def test_a_24_bit_external_sensor_survives_building_and_export(tmp_path):
    config = build(tmp_path, SPEC.replace(ACC, f"{ACC}\n  ext: {{bits: 24, offset: -5, sensitivity: 0.25}}"))
    program = config.program
    assert (program.sensors[1], program.external_offset, program.third_sensor_sensitivity) == (
        Sensor.EXTERNAL,
        -5,
        0.25,
    )
    assert build(tmp_path, spec_text(config)).program == program


def test_eight_trees_can_be_built_and_routed_apart(tmp_path):
    config = build(tmp_path, SPEC + SECOND_TREE * 6 + "    interrupt: none\n" + SECOND_TREE + "    interrupt: INT2\n")
    assert [routed_pins(config.snapshot.registers, tree) for tree in range(8)] == [["int1"]] * 6 + [[], ["int2"]]


def test_what_has_no_known_encoding_can_be_emulated_but_not_built(tmp_path):
    text = SPEC.replace("kind: mean", "kind: recursive_maximum, threshold: 1, decay: 0.5")
    with pytest.raises(InputError, match="not known; 'rig emulate'") as refused:
        build(tmp_path, text)
    assert refused.value.line == 10
    config = read_config(tmp_path / "spec.yaml")
    assert (feature_names(config), config.label(0, 4), config.row_rate.hz) == (("level", "spread"), "busy (4)", 30)
    with pytest.raises(InputError, match="not lsm6dsox"):
        read_config(tmp_path / "spec.yaml", "lsm6dsox")


@pytest.mark.parametrize(
    ("old", "new", "line", "cause"),
    [
        ("version: 1", "version: 2\nnew_key: 1", 1, "newer"),
        ("ism6hg256x", "lsm6dsl", 2, "not a supported chip"),
        ("rate: 30", "rate: 26", 3, "15, 30, 60"),
        ("window: 15", "window: 256", 4, "255"),
        ("window: 15", "windw: 15", 4, "did you mean 'window'"),
        ("window: 15", "window: 15\nWindow: 30", 5, "repeated"),
        ("window: 15", "WINDOW: 0", 4, "equal to 1"),
        ("full_scale: 4", "full_scale: 3", 6, "2, 4, 8, 16"),
        (ACC, f"{ACC}\n  high_g: {{full_scale: 32}}\n  ext: {{}}", 8, "never both"),
        (ACC, f"{ACC}\n  ext: {{offset: 1}}", 7, "bits: 24"),
        (", a2: -0.5", "", 8, "needs a2"),
        ("a2: -0.5", "a2: -0.5, gain: 2", 8, "takes no 'gain'"),
        ("a2: -0.5", "a2: 1e6", 8, "65504"),
        ("input: acc_xyz", "input: acc_x", 8, "_xyz"),
        (
            "filters:",
            "filters:" + "".join(f"\n  - {{name: f{n}, kind: high_pass, input: acc_xyz}}" for n in range(8)),
            7,
            "32 signals",
        ),
        ("input: acc_x}", "input: gyro_x}", 10, "under 'sensors'"),
        ("input: acc_z", "input: acc_v", 11, "does not read acc_v"),
        ("filter: low", "filter: high", 11, "no filter is named"),
        ("name: spread", "name: LEVEL", 11, "two features"),
        ("name: spread", 'name: "a\\nAc 10 00"', 11, "one word"),
        ("4: busy", '4: "a\\nAc 10 00"', 13, "one line"),
        ("4: busy", '4: "a\\u2028Ac 10 00"', 13, "one line"),
        ("4: busy", "4: busy, 8: \"a',9='b\"", 13, "cannot hold"),
        ("4: busy", "16: busy", 13, "16"),
        ("    text: |", "    file: a.txt\n    text: |", 13, "either"),
        ("    text: |", "    end_counters: [15, 0, 0, 0]\n    text: |", 14, "14"),
        ("0.25: busy", "0.25: idle", 17, "unknown class 'idle'"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_fault_in_a_spec_is_refused_with_its_line(tmp_path, old, new, line, cause):
    with pytest.raises(InputError, match=cause) as refused:
        build(tmp_path, SPEC.replace(old, new), "built.ucf")
    assert (refused.value.path.name, refused.value.line) == ("spec.yaml", line)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        (ACC, f"{ACC}\n  high_g: {{full_scale: 32}}", "no high-g"),
        (ACC, f"{ACC}\n  ext: {{bits: 24}}", "only 16-bit"),
        ("kind: mean", "kind: recursive_mean", "no recursive"),
        ("kind: mean", "kind: mean, fifo: true", "FIFO"),
    ],
)
def test_the_older_chip_is_not_given_what_it_lacks(tmp_path, old, new, cause):
    with pytest.raises(InputError, match=cause):
        build(tmp_path, SPEC.replace("ism6hg256x", "lsm6dsox").replace("30", "26").replace(old, new))


def test_the_node_limit_holds_for_all_trees_together(tmp_path):
    chain = "".join(f"{'|' * depth}level <= 1: 0\n{'|' * depth}level > 1\n" for depth in range(254))
    (tmp_path / "big.txt").write_text(chain.rstrip() + ": 4")
    assert len(build(tmp_path, SPEC + "  - file: big.txt\n").program.trees[1].nodes) == 254
    with pytest.raises(InputError, match="257 nodes"):
        build(tmp_path, SPEC + "  - file: big.txt\n" + SECOND_TREE)


def test_a_fault_in_a_tree_file_names_that_file(tmp_path):
    with pytest.raises(InputError, match="no tree file"):
        build(tmp_path, SPEC + "  - file: tree.txt\n")
    (tmp_path / "tree.txt").write_text("level <= 1: 0\nlevel > 2: 1")
    with pytest.raises(InputError, match=r"tree\.txt, line 2"):
        build(tmp_path, SPEC + "  - file: tree.txt\n")


@pytest.mark.parametrize("label", ["flat", "0", "a: b (1)", "{x}", ""])
def test_awkward_labels_do_not_change_an_exported_program(tmp_path, label):
    config = edited_fixture("x_up", label)
    assert build(tmp_path, spec_text(config)).program == config.program


def test_letter_case_changes_nothing(tmp_path):
    assert build(tmp_path, SPEC.upper()).digest == build(tmp_path).digest


def test_encoding_and_line_ends_change_nothing(tmp_path):
    text = SPEC.replace("calm", "arrêté")
    expected = build(tmp_path, text).source
    for data in saved_forms(text):
        (tmp_path / "spec.yaml").write_bytes(data)
        assert build_config(tmp_path / "spec.yaml", tmp_path / "built.json").source == expected


def test_a_damaged_spec_builds_what_it_emulates_or_gives_an_input_error(tmp_path):
    for text in damaged(SPEC, 200):
        with suppress(InputError):
            assert build(tmp_path, text).program == read_config(tmp_path / "spec.yaml").program
