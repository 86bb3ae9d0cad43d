"""Every command that takes a config also takes a build spec, and one array of a C header."""

import pytest

from rig.bench.file import load_bench
from rig.bench.selection import Selection
from rig.cli.app import command_group
from rig.configs.build import build_config
from rig.configs.load import load_config
from rig.recording.capture.reader import read_capture
from rig.runs.messages import pack_request, unpack_files
from rig.runs.plan import RunPlan
from rig.runs.planning import plan_tasks
from tests.paths import FIXTURES
from tests.rig.runs.helpers import moving, write_bench

SPEC = FIXTURES / "specs/tilt_lsm6dsox.yaml"
DIGEST = load_config(FIXTURES / "configs/tilt_lsm6dsox.ucf").digest
ARRAY = "mlc_tilt_lsm6dsox"


@pytest.fixture
def header(tmp_path):
    built = (
        build_config(FIXTURES / f"specs/{name}_lsm6dsox.yaml", tmp_path / f"{name}.h") for name in ("turn", "tilt")
    )
    (tmp_path / "both.h").write_bytes(b"".join(config.source for config in built))
    return tmp_path / "both.h"


@pytest.mark.parametrize("form", ["spec", "array"])
def test_a_capture_of_either_is_compared_again_without_its_config(cli, tmp_path, header, form):
    config = [SPEC] if form == "spec" else [header, "--array", ARRAY]
    bench, capture = write_bench(tmp_path, {"b": moving()}, []), tmp_path / "a.sqlite"
    assert cli("capture", *config, "--bench", bench, "--board", "b", "--seconds", 20, "-o", capture).exit_code == 0
    assert read_capture(capture).config.digest == DIGEST
    alone, with_config = cli("compare", capture, "--json").json, cli("compare", *config, capture, "--json").json
    assert (alone["verdict"], alone["windows"]) == ("pass", with_config["windows"])
    assert cli("score", *config, capture, "--label", 0).exit_code == 0


def test_a_case_takes_either(tmp_path, header):
    cases = [{"name": "spec", "config": str(SPEC)}, {"name": "array", "config": header.name, "array": ARRAY}]
    loaded = load_bench(write_bench(tmp_path, {"b": moving()}, cases)).load_cases()
    assert [case.config.digest for case in loaded] == [DIGEST] * 2


def test_a_log_alone_cannot_be_compared(cli):
    assert "give CONFIG and then RECORDING" in cli("compare", FIXTURES / "motions/tour.csv").stderr


def test_a_config_that_names_no_part_runs_on_a_sibling_s_board(cli, tmp_path):
    bench = write_bench(tmp_path, {"b": moving("lsm6dsv16x")}, [])
    (tmp_path / "a.json").write_text((tmp_path / "tilt_ism6hg256x.json").read_text().replace('"ISM6HG256X"', ""))
    flags = "--bench", bench, "--board", "b", "--seconds", 1, "-o", tmp_path / "a.sqlite"
    assert cli("capture", tmp_path / "a.json", *flags).exit_code == 0
    assert read_capture(tmp_path / "a.sqlite").config.chip.name == "lsm6dsv16x"


def test_every_command_with_a_config_has_the_array_flag():
    for name, command in command_group.commands.items():
        takes_config = any(it.name in ("config", "a", "features_from") for it in command.params)
        assert any("--array" in it.opts for it in command.params) == takes_config, name


def test_train_takes_its_features_from_an_array(cli, tmp_path, header):
    for name, z in (("up", 1000), ("down", -1000)):
        for copy in "ab":
            (tmp_path / f"{name}_{copy}.csv").write_text(
                "acc_x[mg],acc_y[mg],acc_z[mg],label\n" + f"0,0,{z},{name}\n" * 260
            )
    flags = "--chip", "lsm6dso32x", "--log-rate", 26, "--window", 13, "--jobs", 1, "-o", tmp_path / "trained.h"
    assert cli("train", *tmp_path.glob("*_?.csv"), *flags, "--features-from", header, "--array", ARRAY).exit_code == 0
    trained = load_config(tmp_path / "trained.h")
    assert trained.chip.name == "lsm6dso32x"
    assert set(trained.program.features) <= set(load_config(SPEC).program.features)


def test_diff_takes_an_array_for_one_config_or_for_each(cli, header):
    assert cli("diff", SPEC, header, "--array", ARRAY, "--json").json["same"]
    assert not cli("diff", header, header, "--array", ARRAY, "--array", "mlc_turn_lsm6dsox", "--json").json["same"]


def test_a_host_gets_the_config_of_a_spec_whose_tree_file_it_lacks(tmp_path):
    path = write_bench(tmp_path, {"b": moving(host="far")}, [{"name": "spec", "config": str(SPEC)}])
    (task,) = plan_tasks(load_bench(path), Selection(), None)
    request = pack_request(RunPlan("id", "1", path, tmp_path / "run", tmp_path, (task,)), task, None)
    (case,) = unpack_files(request["bench"], tmp_path)["cases"]
    assert load_config(case["config"], case["chip"]).digest == DIGEST
