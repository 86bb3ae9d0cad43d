"""`rig characterize`, the profile and the archive."""

import json
import re
import zipfile
from dataclasses import asdict

import numpy as np
import pytest
import yaml

import rig
from rig.bench.file import load_bench
from rig.bench.profile import read_profile
from rig.board.board import open_board
from rig.doctor.characterize.run import measure_assumptions
from rig.mlc.emulator import Emulator
from rig.mlc.program import FeatureKind, Leaf
from rig.recording.capture.reader import read_capture
from rig.virtual.traits import random_traits
from rig_drivers.chips import CHIPS
from tests.paths import FIXTURES
from tests.rig.virtual.boards import BOTH, HG, SOX, extended, fixture_config

TOUR = str(FIXTURES / "motions/tour.csv")
CHARACTERIZE = ("characterize", "--board", "b", "-o", "b.yaml", "--json")


@pytest.fixture
def bench(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def write(chip=HG, board=(), **virtual):
        keys = {"chip": chip, "bus": {"type": "direct"}, "int1": {"type": "direct"}, "virtual": virtual, **dict(board)}
        (tmp_path / "rig.yaml").write_text(json.dumps({"version": 1, "boards": {"b": keys}}))
        return tmp_path / "rig.yaml"

    return write


def measured(path):
    """Unlike the command, this leaves a virtual board's motion on."""
    with open_board(load_bench(path), "b") as board:
        return measure_assumptions(board, path.parent)


def settled(found):
    return {name: entry["value"] for name, entry in found["assumptions"].items() if entry["settled"]}


def lying_at(tmp_path, *mg):
    (tmp_path / "still.csv").write_text("acc_x[mg],acc_y[mg],acc_z[mg]\n" + f"{mg[0]},{mg[1]},{mg[2]}\n" * 2)
    return "still.csv"


@pytest.mark.parametrize(
    ("chip", "seed"), [(SOX, 1), (SOX, 6), (HG, 2), (HG, 6), ("lsm6dso32x", 3), ("lsm6dsv320x", 4)]
)
def test_random_traits_are_measured(cli, bench, chip, seed):
    bench(chip, seed=seed, traits="random", motion=TOUR)
    finished = cli(*CHARACTERIZE)
    assert finished.exit_code == 0, finished.json["reason"]
    traits = asdict(random_traits(CHIPS[chip], seed))
    assert settled(finished.json) == {name: traits[name] for name in finished.json["assumptions"] if name != "clipping"}
    assert "Not settled: clipping" in finished.json["reason"]


@pytest.mark.parametrize("clipping", ["full_scale", "none"])
def test_clipping_is_measured_where_the_self_test_passes_the_full_scale(bench, tmp_path, clipping):
    result = measured(bench(traits={"clipping": clipping}, motion=lying_at(tmp_path, 500, -600, -1850)))
    assert (result.passed, settled(result.details)["clipping"]) == (True, clipping)


def test_a_chip_that_rounds_ties_to_even_is_told_from_sts_rounding(bench, monkeypatch):
    """Its input is rounded as ST's is, and only its sums differ."""
    feed, held = Emulator.feed, []

    def feed_with_ieee_sums(self, inputs, trace=False):
        windows, program = feed(self, inputs, trace), self.program
        if program.window != 7 or len(program.trees[0].nodes) == 1:
            return windows
        self.held = np.append(getattr(self, "held", held), next(iter(inputs.values()))[:, 2]).astype(np.float16)
        assert program.features[1].kind is FeatureKind.MEAN
        for index in range(len(windows.ends)):
            samples, self.held = self.held[:7], self.held[7:]
            mean, side = sum(samples, np.float16(0)) * np.float16(1 / 7), 0
            while not isinstance(side, Leaf):
                node = program.trees[1].nodes[side]
                side = node.greater if mean > node.threshold else node.less_or_equal
            windows.outputs[index, 1] = side.result
        return windows

    monkeypatch.setattr(Emulator, "feed", feed_with_ieee_sums)
    assert settled(measured(bench()).details)["rounding"] == "either"


def test_a_board_that_moves_is_not_measured(bench):
    result = measured(bench(motion=lying_at_random(bench().parent)))
    assert (result.verdict, "does not lie still" in result.reason, settled(result.details)) == (
        "inconclusive",
        True,
        {},
    )


def lying_at_random(folder):
    values = np.random.default_rng(0).normal([0, 0, 1000], 100, (50, 3))
    np.savetxt(folder / "shaken.csv", values, "%.1f", ",", header="acc_x[mg],acc_y[mg],acc_z[mg]", comments="")
    return "shaken.csv"


@pytest.mark.parametrize(("fault", "code"), [("late_result", 1), ("stuck_mlc", 1), ("fifo_overrun", 3)])
def test_a_fault_is_not_taken_for_a_trait_and_keeps_the_older_profile(cli, bench, tmp_path, fault, code):
    bench(fault=fault)
    older = "{version: 1, chip: ism6hg256x, assumptions: {}}"
    (tmp_path / "b.yaml").write_text(older)
    finished = cli(*CHARACTERIZE)
    assert (finished.exit_code, "latency" in settled(finished.json)) == (code, False)
    assert ((tmp_path / "b.yaml").read_text(), zipfile.is_zipfile("b.zip")) == (older, True)


def test_a_short_pulse_is_not_taken_for_the_other_pulse_width(cli, bench):
    bench(fault="short_pulse")
    finished = cli(*CHARACTERIZE)
    assert (finished.exit_code, "pulse_width" in settled(finished.json)) == (4, False)


@pytest.mark.parametrize("chip", BOTH)
def test_a_profile_makes_verdicts_pass_or_fail_again_and_stays_with_the_capture(cli, bench, tmp_path, chip):
    (tmp_path / "short.ucf").write_bytes(extended(fixture_config("tilt", chip), window=2).source)
    validate = ("validate", "short.ucf", "--chip", chip, "--board", "b", "--seconds", 60, "-o", "out", "--json")
    keys = {"traits": {"alignment": -2, "latency": 1.5}, "motion": TOUR}
    bench(chip, **keys)
    assert cli(*validate).json["likely_cause"] == "assumption"
    assert cli(*validate, "--assume", "alignment=-2", "--assume", "latency=1.5").exit_code == 0

    bench(chip, {"profile": "b.yaml"}, **keys)
    assert "`rig characterize` writes it" in cli(*validate).stderr
    assert cli(*CHARACTERIZE).exit_code == 0
    assert "Assumptions from the board's profile: alignment=-2, latency=1.5." in cli(*validate).json["notes"]
    (tmp_path / "b.yaml").rename(tmp_path / "moved.yaml")
    assert cli("compare", "out/capture.sqlite").exit_code == 0
    assert cli("compare", "out/capture.sqlite", "--assume", "alignment=1").exit_code == 1
    bench(chip, {"profile": "moved.yaml"}, fault="late_result", **keys)
    assert cli(*validate).exit_code == 1


def test_a_program_that_reads_back_as_zeros_passes_only_once_that_is_settled(cli, bench):
    validate = ("validate", FIXTURES / "configs/tilt_ism6hg256x.json", "--board", "b", "--json")
    keys = {"traits": {"page_readback": "zeros"}, "motion": TOUR}
    bench(**keys)
    assert "page memory reads as zeros" in cli("doctor").stdout
    assert [cli(*validate).json[key] for key in ("verdict", "assumptions")] == ["inconclusive", keys["traits"]]
    assert cli(*validate, "--assume", "page_readback=as_written").exit_code == 1
    assert settled(cli(*CHARACTERIZE).json)["page_readback"] == "zeros"
    bench(board={"profile": "b.yaml"}, **keys)
    assert cli(*validate).exit_code == 0


def test_an_mlc_that_does_not_see_the_self_test_is_not_failed_under_its_profile(cli, bench):
    validate = ("validate", FIXTURES / "configs/tilt_ism6hg256x.json", "--board", "b", "--stimulus", "self-test")
    bench(traits={"self_test": "unseen"})
    assert "It is assumed that the MLC sees the self-test" in cli(*validate).stdout
    assert settled(cli(*CHARACTERIZE).json) == {"self_test": "unseen"}
    bench(board={"profile": "b.yaml"}, traits={"self_test": "unseen"})
    assert cli(*validate).exit_code == 4


def test_a_smaller_fifo_is_drained_more_often_once_that_is_settled(bench, caplog):
    config, most = extended(fixture_config("tilt", HG), (0x10, 0x0A)), {}
    for depth in (256, 128):
        caplog.clear()
        with open_board(load_bench(bench(traits={"fifo_depth": 128})), "b") as board, caplog.at_level("INFO", "rig"):
            board.record(config, 1, assume={"fifo_depth": depth})
        most[depth] = max(map(int, re.findall(r"at most (\d+) in one", caplog.text)))
    assert most[128] < 128 / 2 < most[256]


def check_archive(path, folder):
    """No capture in it may fail under its profile. Returns how many there were."""
    with zipfile.ZipFile(path) as archive:
        archive.extractall(folder)
    index = json.loads((folder / "characterize.json").read_text())
    profile = read_profile(folder / "profile.yaml", index["chip"], virtual=index["result"]["virtual"])
    captures = [read_capture(file) for file in folder.glob("*.sqlite")]
    for capture in captures:
        assert not rig.compare(capture.config, capture.recording, assume=profile).mismatches, capture.config.name
    return len(captures)


def test_an_archive_can_be_judged_again_and_its_trace_replayed(cli, bench, tmp_path):
    bench(seed=6, traits="random")
    first = cli(*CHARACTERIZE).json
    assert check_archive(first["archive"], tmp_path / "unpacked") >= 6
    bench(board={"bus": {"type": "replay", "trace": "unpacked/bus.trace"}, "virtual": False})
    assert cli(*CHARACTERIZE).json["assumptions"] == first["assumptions"]
    for number, archive in enumerate((FIXTURES / "boards").glob("*.zip")):
        assert check_archive(archive, tmp_path / str(number))


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"version": 2}, "line 1: is a profile of version 2"),
        ({"chip": SOX}, "line 2: is the profile of a board with lsm6dsox"),
        ({"assumptions": {"latency": {"value": 9, "settled": True}}}, "line 5: 'latency' should be"),
        ({"assumptions": {"latncy": {"value": 1, "settled": True}}}, "line 4: there is no assumption 'latncy'"),
        ({"virtual": True}, "measured on a virtual board"),
    ],
)
def test_a_profile_that_does_not_fit_is_refused(tmp_path, change, words):
    keys = {"version": 1, "chip": HG, "assumptions": {}, **change}
    (tmp_path / "b.yaml").write_text(yaml.safe_dump(keys, sort_keys=False))
    with pytest.raises(rig.InputError, match=words):
        read_profile(tmp_path / "b.yaml", HG, virtual=False)


@pytest.mark.parametrize("flags", [("-o", "rig.yaml"), ("-o", "notes.txt"), ("-o", "b.zip"), ("-o", "no/b.yaml")])
def test_an_output_that_would_lose_something_is_refused(cli, bench, tmp_path, flags):
    bench()
    (tmp_path / "notes.txt").write_text("mine")
    assert cli("characterize", "--board", "b", *flags).exit_code == 2
    assert sorted(path.name for path in tmp_path.iterdir()) == ["notes.txt", "rig.yaml"]


@pytest.mark.parametrize("flag", ["latency", "latency=3", "speed=1"])
def test_a_bad_assumption_on_the_command_line_is_refused(cli, bench, flag):
    bench()
    assert cli("validate", FIXTURES / "configs/tilt_ism6hg256x.json", "--board", "b", "--assume", flag).exit_code == 2


def test_the_doctor_points_a_real_board_without_a_profile_to_the_command(cli, bench):
    bench(board={"bus": {"type": "mki109", "port": "./no-such-port"}, "virtual": False, "int1": None})
    assert "rig characterize --board b" in cli("doctor").stdout
    bench()
    assert "rig characterize" not in cli("doctor").stdout
