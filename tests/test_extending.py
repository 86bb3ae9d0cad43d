"""The three recipes of docs/extending.md, each followed in a process of its own."""

import json
import os
import shutil
import subprocess
import sys
import tomllib

import pytest

from tests.paths import FIXTURES, ROOT
from tests.rig.runs.helpers import SOX_TILT, moving, write_bench

NEW_CHIP = """
from dataclasses import replace
from rig_drivers.chips.ism6hg256x import ISM6HG256X

NEW = replace(ISM6HG256X, name="lsm6dsv99x", who_am_i=0x7A, mki109_adapter="999a", sibling_of=ISM6HG256X)
"""
NEW_KIND = """
from typing import Literal
from rig.cases.spec import CaseSpec
from rig.checks.result import Outcome, Result, Verdict

class RowsCase(CaseSpec):
    kind: Literal["rows"]
    min_rows: int = 1

    def record(self, board, config, path, command_folder):
        board.capture(config, self.seconds, path)

    def judge(self, config, capture):
        verdict = Verdict.PASS if capture.recording.rows >= self.min_rows else Verdict.FAIL
        return Outcome(Result(verdict, "Counted.", capture.recording.origin.virtual))
"""


@pytest.fixture
def site(tmp_path):
    (tmp_path / "site").mkdir()
    return tmp_path / "site"


@pytest.fixture
def rig(tmp_path, site):
    def run(*arguments):
        command = [sys.executable, "-m", "rig", *arguments, "--json"]
        environment = {**os.environ, "PYTHONPATH": str(site)}
        finished = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True, timeout=300)
        assert finished.stdout, finished.stderr
        return json.loads(finished.stdout)

    return run


def test_a_bus_comes_from_another_package(tmp_path, site, rig):
    package = ROOT / "tests/outside_bus"
    entries = tomllib.loads((package / "pyproject.toml").read_text())["project"]["entry-points"]["mlc_rig.buses"]
    shutil.copy(package / "acme_bus.py", site)
    (info := site / "acme_bus-1.0.dist-info").mkdir()
    (info / "METADATA").write_text("Metadata-Version: 2.1\nName: acme-bus\nVersion: 1.0\n")
    (info / "entry_points.txt").write_text(f"[mlc_rig.buses]\nacme = {entries['acme']}\nbroken = absent:Spec\n")
    real = {"chip": "lsm6dsox", "bus": {"type": "acme", "slot": "B"}}
    write_bench(tmp_path, {"virtual": moving(bus={"type": "acme"}), "real": real})
    assert rig("validate", SOX_TILT["config"], "--board", "virtual", "--seconds", "8")["verdict"] == "pass"
    doctor = rig("doctor", "--board", "real")
    assert "bus: {type: acme, slot: A}" in [adapter["snippet"] for adapter in doctor["adapters"]]
    assert (doctor["verdict"], doctor["boards"][0]["reason"]) == ("error", "slot B is empty; plug the adapter in")


def test_a_chip_is_one_file(tmp_path, site, rig):
    drivers = shutil.copytree(ROOT / "drivers/rig_drivers", site / "rig_drivers")
    (drivers / "chips/lsm6dsv99x.py").write_text(NEW_CHIP)
    spec = shutil.copytree(FIXTURES / "specs", tmp_path / "specs") / "tilt_ism6hg256x.yaml"
    spec.write_text(spec.read_text().replace("ism6hg256x", "lsm6dsv99x"))
    write_bench(tmp_path, {"new": moving("lsm6dsv99x", bus={"type": "mki109"})}, [])
    assert rig("build", spec, "-o", "new.ucf")["chip"] == "lsm6dsv99x"
    assert rig("validate", "new.ucf", "--board", "new", "--seconds", "12")["verdict"] == "pass"


def test_a_kind_of_case_is_one_file_and_one_row(tmp_path, site, rig):
    cases = shutil.copytree(ROOT / "rig", site / "rig") / "cases"
    (cases / "rows.py").write_text(NEW_KIND)
    table = (cases / "kinds.py").read_text().replace('    "timing":', '    "rows": RowsCase,\n    "timing":')
    (cases / "kinds.py").write_text(table.replace("\nKINDS", "\nfrom rig.cases.rows import RowsCase\nKINDS", 1))
    rows = {**SOX_TILT, "kind": "rows", "seconds": 1}
    write_bench(tmp_path, {"a": moving()}, [rows, {**rows, "name": "many", "min_rows": 1000}])
    assert [each["verdict"] for each in rig("run")["results"]] == ["pass", "fail"]


def test_a_project_may_have_a_drivers_package_of_its_own(tmp_path, site, rig):
    (site / "drivers").mkdir()
    (site / "drivers/__init__.py").write_text("raise SystemExit('the wrong drivers were imported')")
    assert rig("inspect", FIXTURES / "configs/tilt_lsm6dsox.ucf")["chip"] == "lsm6dsox"
