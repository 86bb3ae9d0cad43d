import json
import re

import numpy as np

from rig.checks.compare.judge import judge_comparison
from rig.checks.minimums import Minimums
from rig.configs.load import parse_config
from rig.report.compare.page import write_comparison_page
from rig.report.compare.text import comparison_lines
from rig.report.terminal import print_result
from tests.paths import FIXTURES
from tests.rig.checks.synthetic import output_rows, record, tour, with_outputs
from tests.rig.checks.test_compare import steady
from tests.rig.report.helpers import without_script

SOURCE = (FIXTURES / "configs/tilt_lsm6dsox.ucf").read_bytes()


def page_of(comparison, tmp_path, title="tilt"):
    write_comparison_page(comparison, title, tmp_path / "report.html")
    return (tmp_path / "report.html").read_text()


def test_labels_stay_text_in_the_page_and_the_terminal(tmp_path, capsys):
    config = parse_config(SOURCE.replace(b"'x_up'", b"'<script>[red]x</script>'"), "tilt.ucf")
    comparison = judge_comparison(config, record(config, tour(config, 20), late=1), Minimums())
    page = page_of(comparison, tmp_path, "<img src=x>")
    assert "&lt;script&gt;[red]x" in page
    assert not re.search("<script>|<img", without_script(page))
    print_result(comparison.result, comparison_lines(comparison.result), {})
    assert "<script>[red]x</script>" in capsys.readouterr().out


def test_a_long_recording_gives_a_small_page_that_shows_one_mismatch_and_loads_nothing(tmp_path):
    config = parse_config(SOURCE, "tilt.ucf")
    recording = record(config, tour(config, 8 * 3600))
    shown = output_rows(recording)
    shown[np.arange(13) + 13 * 30_000 - 1] ^= 1
    page = page_of(judge_comparison(config, with_outputs(recording, shown), Minimums()), tmp_path)
    assert len(page.encode()) < 5_000_000
    assert len(re.findall(r'aria-label="Mismatch">\s*<path', page)) == 2, "in the whole, and in the close-up"
    assert ">14,976 s<" in page, "the close-up has true times"
    assert "Virtual board" in page
    assert not re.search(r"https?://|\bsrc=", without_script(page))


def test_unchecked_faults_show_on_the_tree(tmp_path):
    config = parse_config(SOURCE, "tilt.ucf")
    motion = steady((0, 0, 1000, 39), (158, 0, 990, 26), (0, 0, 1000, 39))
    page = page_of(judge_comparison(config, record(config, motion), Minimums()), tmp_path)
    node = re.search(r'data-node="1".*?</summary>', page, re.DOTALL)[0]
    assert re.findall(r"unchecked: threshold ([\d.]+)", node) == ["0.135"]
    assert "It would miss an end counter of 1 for classes 8 to 11, in tree 1." in page


def test_the_page_names_the_assumption_that_would_explain_a_mismatch(cli, tmp_path):
    virtual = {"motion": str(FIXTURES / "motions/tour.csv"), "traits": {"alignment": 2}}
    board = {"chip": "ism6hg256x", "bus": {"type": "direct"}, "virtual": virtual}
    (tmp_path / "rig.yaml").write_text(json.dumps({"version": 1, "boards": {"b": board}}))
    arguments = [FIXTURES / "configs/tilt_ism6hg256x.json", "--bench", tmp_path / "rig.yaml", "--board", "b", "--probe"]
    for extra, role in ([], "would explain the mismatches"), (["--assume", "alignment=2"], "chosen by hand"):
        cli("validate", *arguments, "--seconds", 8, "-o", tmp_path / "out", *extra)
        assert f"<code>alignment=2</code>, {role}." in (tmp_path / "out/report.html").read_text()
