"""Pins and timing cases in rig.yaml, and what the doctor makes of the wiring."""

from dataclasses import replace

import pytest

from rig.bench.file import load_bench
from rig.board.board import open_board
from rig.doctor.pins import pin_wiring
from rig.runs.case import run_case
from rig.virtual.pins import Interrupts
from rig_drivers.errors import InputError
from tests.paths import FIXTURES
from tests.rig.checks.timing.helpers import write_bench
from tests.rig.virtual.boards import HG, SOX

SPI = "bus: {type: ftdi-spi, url: 'ftdi://ftdi:232h:FT1/1'}"
CASE = {"name": "pins", "config": str(FIXTURES / "configs/tilt_lsm6dsox.ucf"), "seconds": 6}


def load(folder, keys):
    (folder / "rig.yaml").write_text(f"version: 1\nboards:\n  b: {{chip: lsm6dsox, {keys}}}\n")
    return load_bench(folder / "rig.yaml")


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        (f"{SPI}, int1: {{type: direct}}", "only a virtual board"),
        (f"{SPI}, int1: {{type: ftdi}}", "needs 'pin'"),
        (f"{SPI}, int2: {{type: gpiod, chip: 0}}", "needs 'line'"),
        (f"{SPI}, int1: {{type: ftdi, pin: 3}}", "SPI takes"),
        (f"{SPI}, int1: {{type: ftdi, pin: 16}}", "15"),
        (f"{SPI}, int1: {{type: ftdi, pin: 4}}, int2: {{type: ftdi, pin: 4}}", "same input"),
        ("bus: {type: direct}, int1: {type: ftdi}", "ftdi-i2c or ftdi-spi"),
        ("bus: {type: direct}, int1: {type: gpio}", "gpiod"),
    ],
)
def test_wiring_that_cannot_be_is_refused_with_its_line(tmp_path, keys, words):
    with pytest.raises(InputError, match=words) as refused:
        load(tmp_path, keys)
    assert refused.value.line == 3


@pytest.mark.parametrize("chip", ["4", "gpiochip4", "/dev/gpiochip4"])
def test_a_gpio_chip_may_be_given_by_number_name_or_path(tmp_path, chip):
    board = load(tmp_path, f"{SPI}, int1: {{type: gpiod, chip: {chip}, line: 0}}").board("b")
    assert board.int1.chip == "/dev/gpiochip4"


def test_a_virtual_board_never_opens_the_gpio_chip_that_it_names(tmp_path):
    with open_board(load(tmp_path, "bus: {type: direct}, int1: {type: gpiod, chip: ./absent, line: 9}"), "b") as board:
        assert [finding.verdict for finding in pin_wiring(board)] == ["pass"]


@pytest.mark.parametrize("keys", [{"mode": "pulsed"}, {"kind": "timing", "probe": True}])
def test_a_key_of_the_other_kind_of_case_is_refused(tmp_path, keys):
    with pytest.raises(InputError, match="only for cases of kind"):
        load_bench(write_bench(tmp_path, cases=[CASE | keys]))


def test_a_timing_case_follows_its_keys_and_leaves_a_report(tmp_path):
    keys = {"kind": "timing", "mode": "latched", "pin": "int2", "polarity": "low", "latch_delay": 0.4}
    bench = load_bench(write_bench(tmp_path, pins={"int1": "direct", "int2": "direct"}, cases=[CASE | keys]))
    result = run_case(bench, "b", bench.load_cases()[0], tmp_path / "out").result
    assert result.reason.startswith("INT2, active low, behaved as expected in latched mode")
    assert 0.4 <= result.details["timings"][-1]["min_s"] < 0.45
    assert "Waveform" in (tmp_path / "out/report.html").read_text()


def examine(folder, chip=SOX, bus="direct", source="gpiod"):
    with open_board(load_bench(write_bench(folder, chip, bus, {"int1": source, "int2": source})), "b") as board:
        findings = list(pin_wiring(board))
        board.imu.reset()
        assert not board.connection.link.target.i3c_only or "inverted" in findings[0].reason
    return findings


@pytest.mark.parametrize("board", [(SOX, "ftdi-i2c", "ftdi"), (HG, "ftdi-spi", "ftdi"), (SOX, "i2c-dev", "gpiod")])
def test_the_doctor_passes_good_wiring(tmp_path, board):
    assert [finding.verdict for finding in examine(tmp_path, *board)] == ["pass", "pass"]


@pytest.mark.parametrize(
    ("change", "verdict", "words"),
    [
        (lambda r: replace(r, data_ready=r.data_ready[::-1]), "error", "wired to the chip's INT2"),
        (lambda r: replace(r, data_ready=(any(r.data_ready),) * 2), "error", "a short"),
        (lambda r: replace(r, active_low=False, data_ready=(False, False)), "error", "stays low"),
        (lambda r: replace(r, active_low=not r.active_low), "error", "inverted"),
        (lambda r: replace(r, data_ready=(False, False)), "inconclusive", "to which pin"),
    ],
)
def test_the_doctor_names_bad_wiring(tmp_path, monkeypatch, change, verdict, words):
    route = Interrupts.route
    monkeypatch.setattr(Interrupts, "route", lambda self, routing, now: route(self, change(routing), now))
    finding = examine(tmp_path)[0]
    assert (finding.verdict, words in finding.reason) == (verdict, True)
