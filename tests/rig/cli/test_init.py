import json

import jsonschema
import pytest
import yaml

from tests.paths import ROOT


def test_the_starter_bench_passes_and_so_does_its_test(cli, pytester):
    assert cli("init", pytester.path).exit_code == 0
    run = cli("run", "--jobs", 1, "--json")
    assert (run.exit_code, {result["chip"] for result in run.json["results"]}) == (0, {"lsm6dsox", "ism6hg256x"})
    assert {result["case"] for result in run.json["results"]} == {"tilt", "interrupts", "test_tilt.py::test_tilt"}
    pytester.runpytest_subprocess().assert_outcomes(passed=1)


def test_nothing_is_written_over(cli, tmp_path):
    (tmp_path / "test_tilt.py").write_text("mine")
    finished = cli("init", tmp_path)
    assert (finished.exit_code, "test_tilt.py: is there already" in finished.stderr) == (2, True)
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("test_tilt.py", "mine")]


def test_a_project_keeps_its_own_readme(cli, tmp_path):
    (tmp_path / "README.md").write_text("mine")
    assert cli("init", tmp_path).exit_code == 0
    assert ((tmp_path / "README.md").read_text(), (tmp_path / "rig.yaml").exists()) == ("mine", True)


def test_the_logs_say_that_they_are_simulated(cli, tmp_path):
    cli("init", tmp_path)
    assert [path.read_text().startswith("# Simulated") for path in tmp_path.glob("*/*.csv")] == [True] * 5


def test_the_published_schema_is_current(cli):
    assert (ROOT / "docs/rig.schema.json").read_text() == cli("schema").stdout, "rig schema > docs/rig.schema.json"


@pytest.mark.parametrize("path", ["rig.yaml", "rig/starter/files/rig.yaml"])
def test_the_schema_accepts_our_benches_and_catches_a_mistyped_key(cli, path):
    schema, text = json.loads(cli("schema").stdout), (ROOT / path).read_text()
    jsonschema.validate(yaml.safe_load(text), schema)
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate(yaml.safe_load(text.replace("seed", "sead")), schema)
