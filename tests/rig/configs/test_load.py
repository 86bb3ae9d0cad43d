import pytest

from rig.configs.load import load_config, parse_config
from rig.configs.names import feature_names
from rig_drivers.errors import InputError
from tests.paths import FIXTURES
from tests.rig.configs.helpers import build, edited_fixture


def newer_ucf(folder, part, more=""):
    return (build(folder, output="a.ucf").source.decode().replace("ISM6HG256X", part) + more).encode()


def test_both_releases_of_an_example_hold_one_program(st_data):
    pairs = list(st_data.glob("configs/lsm6dsox/*/config.json"))
    assert pairs
    for path in pairs:
        assert load_config(path).program == load_config(path.with_suffix(".ucf")).program, path


def test_siblings_load_as_our_chip(st_data):
    assert {load_config(path).chip.name for path in st_data.glob("configs/siblings/*")} == {"ism6hg256x"}


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("ism330dhcx_6d.ucf", "ISM330DHCX"),
        ("lis2dux12_6d.ucf", "other registers"),
        ("lsm6dsox_fsm_only.ucf", "FSM"),
        ("lsm6dsox_unknown_opcode.ucf", "opcode 12h"),
    ],
)
def test_an_unsupported_config_is_refused_with_its_cause_even_without_its_comments(st_data, name, cause):
    lines = (st_data / "configs/unsupported" / name).read_bytes().splitlines(keepends=True)
    for kept in (lines, [line for line in lines if not line.startswith(b"--")]):
        with pytest.raises(InputError, match=cause) as refused:
            parse_config(b"".join(kept), name)
        assert refused.value.path == name


def test_the_image_tells_the_chip_when_the_file_does_not():
    assert edited_fixture(", LSM6DSOX", "").chip.name == "lsm6dsox"
    assert edited_fixture('"ISM6HG256X"', "", name="tilt_ism6hg256x.json").chip.name == "ism6hg256x"


def test_the_chip_is_asked_for_when_nothing_tells():
    with pytest.raises(InputError, match="--chip"):
        parse_config(b"Ac 01 80\nAc 05 10", "a.ucf")


@pytest.mark.parametrize(
    ("old", "new", "chip", "cause"),
    [
        ("Ac", "Ac", "ism6hg256x", "is for LSM6DSOX"),
        (", LSM6DSOX", "", "ISM6HG256X", "laid out for lsm6dsox"),
        ("LSM6DSOX", "ISM6HG256X", None, "laid out for lsm6dsox"),
        ("LSM6DSOX", "LSM6DSL", None, "LSM6DSL"),
        ("Ac", "Ac", "bmi270", "not a supported chip"),
        ("Ac 05 10", "Ac 05 00", None, "does not enable the MLC"),
        ("Ac 10 28", "Ac 10 F8", None, "rate code 15"),
        ("Ac 10 28", "Ac 10 24\nAc 17 02", None, "XL_FS_MODE"),
    ],
)
def test_contradictions_and_unknown_settings_are_refused(old, new, chip, cause):
    with pytest.raises(InputError, match=cause):
        edited_fixture(old, new, chip)


def test_a_high_accuracy_rate_table_is_refused(tmp_path):
    with pytest.raises(InputError, match="high-accuracy"):
        parse_config(newer_ucf(tmp_path, "ISM6HG256X", "Ac 62 01\nAc 10 14"), "a.ucf")


def test_the_mlc_may_run_before_the_fsm(tmp_path):
    assert parse_config(newer_ucf(tmp_path, "ISM6HG256X", "Ac 01 80\nAc 05 01\nAc 04 80"), "a.ucf").program.window == 15


@pytest.mark.parametrize(
    ("part", "more", "own_range"),
    [("LSM6DSV32X", "", "8 g"), ("LSM6DSV16X", "Ac 15 0C\nAc 11 04", "4000 dps"), ("LSM6DSV320X", "Ac 4E 9B", "7.808")],
)
def test_a_sibling_with_other_full_scales_loads_only_when_the_chip_is_given(tmp_path, part, more, own_range):
    data = newer_ucf(tmp_path, part, more)
    with pytest.raises(InputError, match=f"{own_range}.*--chip ism6hg256x"):
        parse_config(data, "a.ucf")
    assert parse_config(data, "a.ucf", "ism6hg256x").file.part == part


def test_features_keep_the_files_names_unless_they_clash():
    assert feature_names(load_config(FIXTURES / "configs/tilt_lsm6dsox.ucf")) == ("mean_x", "level_y", "mean_z")
    assert feature_names(edited_fixture("mean_z", "MEAN_X")) == ("F1_MEAN_ACC_X", "F2_ABS_MEAN_ACC_Y", "F3_MEAN_ACC_Z")
