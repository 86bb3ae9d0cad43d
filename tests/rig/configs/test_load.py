import pytest

from rig.configs.load import load_config
from rig.configs.names import feature_names
from rig.configs.parse import parse_config
from rig.configs.sequence import load_sequence
from rig.mlc.encode import encode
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
    config = load_config(FIXTURES / "configs/tilt_lsm6dsox.ucf")
    memory, _ = encode(config.program, config.chip, start=0x500)
    operations = load_sequence(config.chip, config.snapshot.registers, memory)
    data = "".join(f"Ac {step.address:02X} {step.value:02X}\n" for step in operations).encode()
    with pytest.raises(InputError, match=r"--chip .*lsm6dsox"):
        parse_config(data, "a.ucf")
    assert parse_config(data, "a.ucf", "lsm6dsox").program == config.program


@pytest.mark.parametrize(
    ("text", "name", "cause"),
    [
        ("Ac 01 80\nAc 05 10", "a.ucf", "writes no program"),
        ("Ac 01 80\nAc 05 10\nAc 17 40\nAc 02 11\nAc 08 FA\nAc 09 00\nAc 09 05", "a.ucf", "no supported chip"),
        ("Ac 01 80\nAc 05 10", "iis2iclx_tilt.ucf", "IIS2ICLX.*another layout"),
        ("-- Tool v1, ASM330LHHXG1\nAc 01 80\nAc 05 10", "a.ucf", "ASM330LHHXG1.*another layout"),
        ("-- Tool v1, LSM6DSO\nAc 01 80\nAc 05 01", "a.ucf", "only the finite state machine"),
        ("Ac 01 80\nAc 46 01\nAc 05 11", "a.ucf", "only the finite state machine"),
    ],
)
def test_a_file_that_no_chip_can_run_is_refused_without_asking_for_one(text, name, cause):
    with pytest.raises(InputError, match=cause) as refused:
        parse_config(text.encode(), name)
    assert "--chip" not in str(refused.value)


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


def test_features_keep_the_files_names_unless_they_clash():
    assert feature_names(load_config(FIXTURES / "configs/tilt_lsm6dsox.ucf")) == ("mean_x", "level_y", "mean_z")
    assert feature_names(edited_fixture("mean_z", "MEAN_X")) == ("F1_MEAN_ACC_X", "F2_ABS_MEAN_ACC_Y", "F3_MEAN_ACC_Z")
