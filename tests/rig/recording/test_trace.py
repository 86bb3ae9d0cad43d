import re

import numpy as np
import pytest
import yaml

import rig
from rig.recording.capture.reader import read_capture
from rig.recording.load import load_capture
from rig_drivers.errors import InputError
from tests.paths import FIXTURES
from tests.rig.virtual.boards import BOTH, HG, SOX, extended, fixture_config


@pytest.fixture
def traced(cli, tmp_path):
    """Run a command with --trace, and return the trace."""

    def run(chip, *options, command="capture", **virtual):
        board = {"chip": chip, "bus": {"type": "direct"}}
        board["virtual"] = {"seed": 2, "motion": str(FIXTURES / "motions/tour.csv"), **virtual}
        (tmp_path / "rig.yaml").write_text(yaml.safe_dump({"version": 1, "boards": {"b": board}}))
        if command != "doctor":
            options = (fixture_config("tilt", chip).name, "--seconds", 20, "-o", tmp_path / "out", *options)
        cli(command, *options, "--bench", tmp_path / "rig.yaml", "--board", "b", "--trace", tmp_path / "run.trace")
        return tmp_path / "run.trace"

    return run


def verdict(cli, chip, trace):
    return cli("compare", fixture_config("tilt", chip).name, trace, "--json").json


@pytest.mark.parametrize(("chip", "options"), [(SOX, ()), (HG, ()), (HG, ("--probe",))])
def test_a_trace_holds_what_the_capture_of_its_run_holds(traced, tmp_path, chip, options):
    found = load_capture(traced(chip, *options), fixture_config("tilt", chip))
    right = read_capture(tmp_path / "out")
    assert (found.grid, found.config.digest) == (right.grid, right.config.digest)
    assert found.recording.origin.finished
    assert found.recording.origin.probed == bool(options)
    assert found.recording.probes.keys() == right.recording.probes.keys()
    assert all(map(np.array_equal, found.readings, right.readings))
    for sensor, samples in right.recording.samples.items():
        assert np.array_equal(found.recording.samples[sensor].values, samples.values)
    assert found.recording.rate_hz == pytest.approx(right.recording.rate_hz, rel=1e-4)


@pytest.mark.parametrize("chip", BOTH)
@pytest.mark.parametrize(
    ("fault", "right"), [(None, "pass"), ("wrong_threshold", "fail"), ("fifo_overrun", "error"), ("unplug", "error")]
)
def test_a_trace_gets_the_verdict_of_its_run(traced, cli, chip, fault, right):
    assert verdict(cli, chip, traced(chip, fault=fault))["verdict"] == right


def test_a_trace_of_a_timing_run_can_be_compared(traced, cli):
    assert verdict(cli, HG, traced(HG, command="timing"))["verdict"] == "pass"


def test_a_trace_from_another_driver_is_read_but_not_replayed(traced, cli, tmp_path):
    trace = traced(SOX)
    trace.write_text(re.sub(r"(?m)^(sleep .*|read 12 .*)\n", "", trace.read_text()), "utf-16")
    assert verdict(cli, SOX, trace)["verdict"] == "pass"
    bench = tmp_path / "replay.yaml"
    bench.write_text("version: 1\nboards: {b: {chip: lsm6dsox, bus: {type: replay, trace: run.trace}}}")
    replayed = cli("validate", fixture_config("tilt", SOX).name, "--bench", bench, "--board", "b", "--json").json
    assert replayed["verdict"] == "error"
    assert f"run `rig compare CONFIG {trace}`" in replayed["reason"]


@pytest.mark.parametrize("change", [{"window": 9}, {"writes": [(0x10, 0x2C)]}])
def test_a_trace_of_another_config_is_marked_as_such(traced, change):
    other = extended(fixture_config("tilt", SOX), *change.get("writes", ()), window=change.get("window"))
    assert rig.load_recording(traced(SOX), other).origin.config_digest != other.digest


@pytest.mark.parametrize("chip", BOTH)
def test_a_trace_of_an_interrupted_run_is_unfinished(traced, chip):
    trace = traced(chip)
    text = trace.read_text()
    cut = text.index("\nsleep", len(text) // 2)
    trace.write_text(text[:cut] + "\nend\n")
    recording = rig.load_recording(trace)
    assert recording.rows > 50
    assert not recording.origin.finished


def test_export_needs_no_config(traced, cli, tmp_path):
    assert cli("export", traced(HG), "-o", tmp_path / "a.csv").exit_code == 0
    assert verdict(cli, HG, tmp_path / "a.csv")["verdict"] == "pass"


@pytest.mark.parametrize("run", [{"command": "doctor"}, {"fault": "bit_flip_on_load"}])
def test_a_trace_with_no_recording_is_refused(traced, run):
    with pytest.raises(InputError, match=r"run\.trace: holds no recording"):
        rig.load_recording(traced(SOX, **run))
