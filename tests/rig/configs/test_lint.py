import pytest

from rig.configs.lint import find_warnings
from rig.configs.load import load_config
from tests.rig.configs.helpers import SPEC, build, edited_fixture

ACC = "acc: {full_scale: 4}"


def test_a_sound_config_has_no_warning(tmp_path):
    assert find_warnings(build(tmp_path)) == []


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        (ACC, "acc: {full_scale: 4, rate: 15}", "15 Hz, slower than the MLC's 30 Hz"),
        (ACC, "acc: {rate: 0}", "leaves that sensor off"),
        ("a2: -0.5", "a2: -0.9999", "Filter 1 is unstable"),
        ("iir1", "iir2, b3: 0, a3: -0.6", "Filter 1 is unstable"),
        ("|   spread", "|   level", None),
        ("spread <= 0.25: calm\n      |   spread > 0.25", "level <= 0.5: calm\n      |   level > 0.5", "leaf busy (4)"),
        (" 0.25:", " -0.25:", "leaf calm (0) under 'spread <= -0.25' is unreachable"),
        (": calm\n", ": busy\n", "Every leaf"),
        ("    text:", "    interrupt: none\n    text:", "not routed"),
    ],
)
def test_each_seeded_fault_gets_its_one_warning(tmp_path, old, new, words):
    warnings = find_warnings(build(tmp_path, SPEC.replace(old, new)))
    assert [words in warning for warning in warnings] == [True] * bool(words), warnings


def test_an_interrupt_routed_halfway_names_the_missing_bit():
    assert "bit 1 of 5Eh" in find_warnings(edited_fixture("Ac 5E 02\n", ""))[0]


def test_a_siblings_other_full_scale_is_warned_of():
    assert "8 g on LSM6DSO32X" in find_warnings(edited_fixture("LSM6DSOX", "LSM6DSO32X", "lsm6dsox"))[0]


def test_an_external_sensor_needs_the_hub_and_a_sensitivity(tmp_path):
    hub, sensitivity = find_warnings(
        build(tmp_path, SPEC.replace(ACC, f"{ACC}\n  ext: {{}}").replace("acc_x}", "ext_x}"))
    )
    assert "sensor hub" in hub
    assert "sensitivity" in sensitivity


def test_a_program_beyond_the_memory_seen_in_use_is_warned_of(tmp_path):
    chain = "".join(f"{'|' * depth}level <= {depth}: 0\n{'|' * depth}level > {depth}\n" for depth in range(250))
    (tmp_path / "big.txt").write_text(chain.rstrip() + ": 4")
    (warning,) = find_warnings(build(tmp_path, SPEC + "  - file: big.txt\n"))
    assert "page 7" in warning


def test_the_vehicle_example_loads_with_its_slow_sensors_and_odd_links_named(st_data):
    accelerometer, gyroscope, links = find_warnings(load_config(st_data / "configs/lsm6dsox/vehicle/config.ucf"))
    assert "acc runs at 52 Hz" in accelerometer
    assert "gyro runs at 52 Hz" in gyroscope
    assert "from its own node" in links
