import html
import json
import re

import pytest

from rig.configs.load import load_config
from tests.paths import FIXTURES, ROOT

TILT = FIXTURES / "configs/tilt_lsm6dsox.ucf"


def facts_in(path):
    return {name: html.unescape(value) for name, value in re.findall("<dt>(.*?)</dt><dd>(.*?)</dd>", path.read_text())}


@pytest.mark.parametrize(("command", "fault"), [("validate", None), ("validate", "unplug"), ("timing", None)])
def test_a_report_names_its_date_command_config_and_bus_even_after_a_bench_error(
    cli, tmp_path, monkeypatch, command, fault
):
    board = {"chip": "lsm6dsox", "bus": {"type": "direct"}, "virtual": {"fault": fault} if fault else {}}
    (tmp_path / "rig.yaml").write_text(json.dumps({"version": 1, "boards": {"<b>": board}}))
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("sys.argv", ["/bin/rig", command, "--board", "<b>"])
    cli(command, TILT, "--board", "<b>", "--seconds", 5, "-o", "out")
    facts = facts_in(tmp_path / "out/report.html")
    assert re.fullmatch(r"\d{4}-\d\d-\d\d [\d:]{8} UTC", facts["Date"])
    assert facts["Config"] == f"{TILT.name}, digest {load_config(TILT).digest[:12]}"
    assert (facts["Board"], facts["Bus"], facts["Command"]) == ("<b>", "direct", f"rig {command} --board '<b>'")


def test_a_capture_keeps_its_bus_and_date_for_later_reports(cli, tmp_path):
    cli(
        "capture",
        TILT,
        "--bench",
        ROOT / "rig.yaml",
        "--board",
        "sox-mki109",
        "--seconds",
        1,
        "-o",
        tmp_path / "c.sqlite",
    )
    cli("compare", TILT, tmp_path / "c.sqlite", "--html", tmp_path / "page.html")
    facts = facts_in(tmp_path / "page.html")
    assert (facts["Board"], facts["Bus"], facts["Recorded"] <= facts["Date"]) == ("sox-mki109", "mki109", True)
