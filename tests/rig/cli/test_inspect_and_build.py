import re
import subprocess
import sys

from rig.configs.load import load_config
from tests.paths import FIXTURES
from tests.rig.configs.helpers import SPEC

ACTIVITY = FIXTURES / "configs/activity_lsm6dsox.ucf"


def test_inspect_gives_the_promised_json_keys(cli):
    shown = cli("inspect", ACTIVITY, "--json").json
    assert (shown["chip"], shown["mlc_rate_hz"], shown["window"]) == ("lsm6dsox", 26, 13)
    assert (len(shown["filters"]), len(shown["features"])) == (2, 3)
    assert (shown["trees"][0]["nodes"], shown["trees"][0]["end_counters"]) == (3, [2, 1, 1, 0])


def test_inspect_shows_the_program_as_text(cli):
    text = cli("inspect", ACTIVITY).stdout
    for expected in (
        "26 Hz, ±4 g",
        "band_pass of acc_v",
        "jolt <= 0.45: walking (4)",
        "INT1, pulsed",
        "3 of 256 nodes",
    ):
        assert expected in text


def test_inspect_imports_no_heavy_library():
    command = [sys.executable, "-X", "importtime", "-m", "rig", "inspect", ACTIVITY]
    imports = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    assert "rig.mlc.decode" in imports
    assert not re.findall(r"\| +(numba|numpy|yaml)$", imports, re.MULTILINE)


def test_a_spec_written_by_inspect_builds_the_same_config(cli, tmp_path):
    assert cli("inspect", ACTIVITY, "--spec", tmp_path / "a.yaml", "--json").json["window"] == 13
    assert cli("build", tmp_path / "a.yaml", "-o", tmp_path / "a.json").exit_code == 0
    assert load_config(tmp_path / "a.json").digest == load_config(ACTIVITY).digest


def test_inspect_does_not_write_a_spec_over_a_config(cli, tmp_path):
    (tmp_path / "a.ucf").write_bytes(ACTIVITY.read_bytes())
    assert cli("inspect", tmp_path / "a.ucf", "--spec", tmp_path / "a.ucf").exit_code == 2
    assert (tmp_path / "a.ucf").read_bytes() == ACTIVITY.read_bytes()


def test_build_warns_of_what_would_not_work(cli, tmp_path):
    (tmp_path / "a.yaml").write_text(SPEC.replace("a2: -0.5", "a2: -1"))
    assert "warning: Filter 1 is unstable" in cli("build", tmp_path / "a.yaml", "-o", tmp_path / "a.ucf").stderr


def test_a_failed_build_keeps_the_old_config(cli, tmp_path):
    (tmp_path / "a.yaml").write_text(SPEC.replace("window: 15", "window: 0"))
    (tmp_path / "a.ucf").write_text("old")
    finished = cli("build", tmp_path / "a.yaml", "-o", tmp_path / "a.ucf")
    assert (finished.exit_code, (tmp_path / "a.ucf").read_text()) == (2, "old")
    assert "a.yaml, line 4" in finished.stderr


def test_the_example_in_the_manual_builds(cli, tmp_path):
    manual = (FIXTURES.parent / "docs/build-specs.md").read_text(encoding="utf-8")
    (tmp_path / "a.yaml").write_text(re.search(r"```yaml\n(.*?)```", manual, re.DOTALL)[1], encoding="utf-8")
    assert cli("build", tmp_path / "a.yaml", "-o", tmp_path / "a.json", "--json").json["warnings"] == []
