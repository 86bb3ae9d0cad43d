import pytest

from rig.bench.file import load_bench
from rig.configs.describe import describe
from rig.configs.lint import find_warnings
from rig.configs.load import load_config
from rig.configs.parse import parse_config
from rig.recording.capture.reader import read_capture
from rig_drivers.chips import BENCH_CHIPS, CHIPS
from rig_drivers.chips.model import Sensor
from rig_drivers.errors import InputError
from tests.paths import FIXTURES
from tests.rig.configs.helpers import SPEC, build
from tests.rig.runs.helpers import moving, write_bench

ACC, GYRO, HIGH_G = Sensor.ACCELEROMETER, Sensor.GYROSCOPE, Sensor.HIGH_G


def tilt_spec(chip):
    base = (CHIPS[chip].sibling_of or CHIPS[chip]).name
    text = (FIXTURES / f"specs/tilt_{base}.yaml").read_text()
    return text.replace(f"chip: {base}", f"chip: {chip}").replace("tilt.txt", str(FIXTURES / "specs/tilt.txt"))


def named(folder, part, more=""):
    """A config with the registers of the chip that `part` derives from."""
    base = CHIPS[part.lower()].sibling_of.name
    return (build(folder, tilt_spec(base), "a.ucf").source.decode().replace(base.upper(), part) + more).encode()


@pytest.mark.parametrize(
    ("part", "more", "sensor", "full_scale", "sensitivity", "chip"),
    [
        ("LSM6DSO32X", "Ac 10 20", ACC, 4, 0.122, "lsm6dso32x"),
        ("LSM6DSO32X", "Ac 10 24", ACC, 32, 0.976, "lsm6dso32x"),
        ("LSM6DSV16X", "Ac 15 04\nAc 11 04", GYRO, 2000, 0.07, "ism6hg256x"),
        ("LSM6DSV16X", "Ac 15 00\nAc 11 04", GYRO, 125, 0.004375, "lsm6dsv16x"),
        ("LSM6DSV16X", "Ac 15 0C\nAc 11 04", GYRO, 4000, 0.14, "lsm6dsv16x"),
        ("LSM6DSV32X", "Ac 17 03", ACC, 32, 0.976, "lsm6dsv32x"),
        ("LSM6DSV80X", "Ac 4E 9A", HIGH_G, 80, 3.904, "ism6hg256x"),
        ("LSM6DSV320X", "Ac 4E 9B", HIGH_G, 256, 7.808, "lsm6dsv320x"),
        ("LSM6DSV320X", "Ac 4E 9C", HIGH_G, 320, 10.417, "ism6hg256x"),
        ("LSM6DSV16BX", "Ac 17 03", ACC, 16, 0.488, "lsm6dsv16bx"),
        ("ISM330BX", "Ac 17 02", ACC, 8, 0.244, "ism330bx"),
    ],
)
def test_each_part_has_its_own_scales_and_keeps_our_chip_where_they_agree(
    tmp_path, part, more, sensor, full_scale, sensitivity, chip
):
    config = parse_config(named(tmp_path, part, more), "a.ucf")
    scale = config.settings.sensors[sensor].scale
    assert (scale.full_scale, scale.sensitivity) == (full_scale, sensitivity)
    assert (config.chip.name, config.part.name, describe(config)["chip"]) == (chip, part.lower(), chip)
    assert parse_config(config.source, "a.ucf", part).chip.name == part.lower()


def test_a_sibling_s_config_can_still_be_read_as_our_chip_would_take_it(tmp_path):
    config = parse_config(named(tmp_path, "LSM6DSV32X", "Ac 17 03"), "a.ucf", "ism6hg256x")
    assert (config.chip.name, config.settings.sensors[ACC].scale.full_scale) == ("ism6hg256x", 16)
    assert not config.runs_on("lsm6dsv32x")
    assert "32 g on LSM6DSV32X" in find_warnings(config)[0]


def test_a_setting_that_only_our_chip_has_is_read_as_there_with_a_note(tmp_path):
    config = parse_config(named(tmp_path, "LSM6DSV80X", "Ac 4E 9C"), "a.ucf")
    assert (config.part.name, "read as ISM6HG256X" in config.notes[0]) == ("ism6hg256x", True)


def test_a_file_without_a_part_is_told_which_parts_have_its_scale(tmp_path):
    with pytest.raises(InputError, match=r"--chip .*lsm6dsv16x"):
        parse_config(named(tmp_path, "LSM6DSV16X", "Ac 15 00\nAc 11 04").replace(b"LSM6DSV16X", b""), "a.ucf")


@pytest.mark.parametrize(("chip", "input_bytes"), [("lsm6dsv16x", [0x04, 0x20]), ("ism330bx", [0x0C, 0x18])])
def test_bx_parts_number_the_accelerometer_s_axes_from_z(tmp_path, chip, input_bytes):
    """ST's 6D config for ISM330BX has 0Ch for the mean of X and 04h for that of Z."""
    config = build(tmp_path, SPEC.replace("ism6hg256x", chip))
    records = config.layout.program + 16
    assert [config.snapshot.memory[records + offset] for offset in (1, 5)] == input_bytes
    assert config.program == build(tmp_path).program


def test_a_bx_config_is_never_read_as_another_chip_s(tmp_path):
    with pytest.raises(InputError, match="is for ISM330BX"):
        parse_config(named(tmp_path, "ISM330BX"), "a.ucf", "ism6hg256x")


def test_a_part_with_four_trees_is_not_built_with_five(tmp_path):
    tree = '  - {text: "level <= 0: 0\\nlevel > 0: 1"}\n'
    with pytest.raises(InputError, match="at most 4"):
        build(tmp_path, SPEC.replace("ism6hg256x", "lsm6dsv16x") + tree * 4)


def test_build_writes_the_high_g_sensitivity_of_st_s_tool(tmp_path):
    spec = SPEC.replace("ism6hg256x", "lsm6dsv80x").replace("filters:", "  high_g: {full_scale: 80}\nfilters:")
    config = build(tmp_path, spec.replace("acc_x}", "high_g_x}"), "a.ucf")
    assert (config.snapshot.memory[0x158], config.snapshot.memory[0x159], find_warnings(config)) == (0x1F, 0x05, [])
    halved = parse_config(config.source.replace(b"Ac 09 1F\nAc 09 05", b"Ac 09 8F\nAc 09 02"), "a.ucf")
    assert "0.5 times" in find_warnings(halved)[0]


@pytest.mark.parametrize("chip", [name for name, chip in BENCH_CHIPS.items() if chip.sibling_of])
def test_each_sibling_on_the_bench_passes_and_shows_a_seeded_fault(cli, tmp_path, chip):
    spec = tilt_spec(chip).replace("full_scale: 2}", "full_scale: 4}")
    (tmp_path / "a.ucf").write_bytes(build(tmp_path, spec, "a.ucf").source)
    bench = write_bench(tmp_path, {"good": moving(chip), "bad": moving(chip, fault="stuck_mlc")}, [])
    for board, verdict in (("good", "pass"), ("bad", "fail")):
        flags = "--bench", bench, "--board", board, "--seconds", 20, "-o", tmp_path / board, "--json"
        assert cli("validate", tmp_path / "a.ucf", *flags).json["verdict"] == verdict
    assert read_capture(tmp_path / "good/capture.sqlite").recording.origin.chip == chip


def test_one_case_runs_on_the_sibling_and_on_our_chip(st_data, tmp_path):
    boards = {name: moving(name) for name in ("lsm6dsv16x", "ism6hg256x", "lsm6dsv32x")}
    path = st_data / "silicon/lsm6dsv16x_tilt.ucf"
    (case,) = load_bench(write_bench(tmp_path, boards, [{"name": "a", "config": str(path)}])).load_cases()
    assert (case.boards, load_config(path).chip.name) == (("lsm6dsv16x", "ism6hg256x"), "ism6hg256x")


def test_a_gyroscope_left_at_its_reset_scale_gives_125_dps_on_lsm6dsv16x(cli, tmp_path):
    spec = SPEC.replace("ism6hg256x", "lsm6dsv16x").replace("filters:", "  gyro: {full_scale: 125}\nfilters:")
    text = build(tmp_path, spec.replace("acc_x}", "gyro_x}"), "a.ucf").source.decode()
    (tmp_path / "a.ucf").write_text(text.replace("Ac 15 00\n", ""))
    flags = "--bench", write_bench(tmp_path, {"b": moving("lsm6dsv16x")}, []), "--board", "b", "--seconds", 2
    assert cli("capture", tmp_path / "a.ucf", *flags, "-o", tmp_path / "a.sqlite").exit_code == 0
    assert read_capture(tmp_path / "a.sqlite").recording.samples[GYRO].sensitivity == 0.004375


def test_a_part_without_a_sensor_hub_is_not_built_with_one(tmp_path):
    spec = SPEC.replace("filters:", "  ext: {sensitivity: 1, hub: {address: 30, register: 104}}\nfilters:")
    assert build(tmp_path, spec.replace("ism6hg256x", "lsm6dsv16x"))
    with pytest.raises(InputError, match="no sensor hub"):
        build(tmp_path, spec.replace("ism6hg256x", "ism330bx"))
