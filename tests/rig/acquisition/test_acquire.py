import numpy as np
import pytest

from rig.recording.capture.reader import read_capture
from rig.virtual.direct import DirectBus
from rig.virtual.faults import Fault
from rig_drivers.chips.model import Sensor
from rig_drivers.errors import BenchError, BusError, ChipFaultError, InputError, SamplesLostError
from tests.rig.virtual.boards import (
    BOTH,
    HG,
    SOX,
    Board,
    ByteByByteBus,
    extended,
    false_sightings,
    fixture_config,
    motion_of,
    tour,
)

A, G = Sensor.ACCELEROMETER, Sensor.GYROSCOPE
RAMP = motion_of([(row, 0, 1000) for row in range(0, 1900, 10)])
FLIPPING = motion_of([(0, 0, 1000), (0, 0, -1000), (1000, 0, 0)])
FOUR_TIMES = {SOX: (0x10, 0x48), HG: (0x10, 0x06)}


@pytest.fixture
def path(tmp_path):
    return tmp_path / "capture.sqlite"


class Meddler:
    """A hook that does one thing, a second into the stream."""

    def __init__(self, deed=lambda session: None):
        self.deed, self.calls, self.samples, self.done_at = deed, [], 0, None

    def prepare(self, session):
        self.calls.append("prepare")

    def tick(self, session, words):
        self.samples += sum(len(run.slots) for run in words.samples.values())
        if self.done_at is None and session.clock.now() >= session.started + 1:
            self.done_at = session.clock.now() - session.started
            self.deed(session)
        return session.started + 1 if self.done_at is None else None

    def finish(self, session):
        self.calls.append("finish")


@pytest.mark.parametrize("chip", BOTH)
def test_every_sample_arrives_once_in_order_and_settled(chip, path):
    board = Board(chip, seed=3, motion=RAMP)
    capture = board.capture(fixture_config("tilt", chip), 10, path)
    recording = capture.recording
    steps = np.rint(np.diff(recording.samples[A].values[:, 0]) / 10)
    assert set(steps) == {1, -189}
    assert recording.rate_hz == pytest.approx(board.chip.tick_hz / 1536, rel=1e-4)
    assert recording.rows == pytest.approx(10 * recording.rate_hz, abs=10)
    assert capture.clock.error == pytest.approx(board.chip.tick_hz / board.imu.chip.tick_hz - 1, abs=1e-4)
    assert (recording.row_ticks, recording.samples[A].sensitivity, capture.recording.origin.finished) == (
        1536,
        0.122,
        True,
    )
    assert board.peek(0x10) == board.peek(0x0A) == b"\x00"


@pytest.mark.parametrize(("chip", "faster"), [(SOX, (0x10, 0x50)), (HG, (0x10, 0x07))])
def test_a_slower_sensor_is_held_and_has_settled(chip, faster, path):
    samples = Board(chip).capture(extended(fixture_config("turn", chip), faster), 2, path).recording.samples
    changes = np.flatnonzero(np.diff(samples[G].values, axis=0).any(axis=1))
    assert np.gcd.reduce(np.diff(changes)) == 4
    assert np.abs(samples[G].values).max() < 0.5


@pytest.mark.parametrize("chip", BOTH)
@pytest.mark.parametrize("window", [1, 2, 13])
@pytest.mark.parametrize("decimated", [False, True])
def test_sightings_are_true_and_miss_no_change(chip, window, decimated, path):
    config = extended(fixture_config("tilt", chip), *[FOUR_TIMES[chip]] * decimated, window=window)
    for seed in range(3):
        board = Board(chip, seed, FLIPPING if window < 13 else tour())
        capture = board.capture(config, 3 if window < 13 else 12, path)
        outputs, truth = capture.recording.outputs[0], board.true_outputs(capture, 0)
        assert false_sightings(outputs, truth) == []
        # Among decimated rows a poll cannot be pinned to one, however well it is timed.
        pinned = outputs.values[outputs.seen_by <= outputs.held_until + 3 * decimated]
        between = truth[outputs.seen_by[0] : outputs.held_until[-1] + 1]
        assert np.count_nonzero(np.diff(pinned)) >= np.count_nonzero(np.diff(between)) > 1


@pytest.mark.parametrize("chip", BOTH)
def test_sightings_stay_true_on_a_slow_bus_that_tears_timestamps(chip, path):
    board = Board(chip, 1, FLIPPING, bus=ByteByByteBus)
    capture = board.capture(extended(fixture_config("tilt", chip), window=2), 20, path)
    outputs = capture.recording.outputs[0]
    assert len(outputs.values) > 100
    assert false_sightings(outputs, board.true_outputs(capture, 0)) == []


@pytest.mark.parametrize("chip", BOTH)
def test_even_the_shortest_recording_has_rows(chip, path):
    assert Board(chip).capture(fixture_config("tilt", chip), 1e-6, path).recording.rows > 0


def test_a_result_word_pins_its_change_to_one_row(path):
    outputs = Board(HG, motion=tour()).capture(fixture_config("tilt", HG), 20, path).recording.outputs[0]
    assert set(outputs.seen_by[1:] - outputs.held_until[:-1]) == {1}


@pytest.mark.parametrize("chip", BOTH)
def test_the_timestamp_may_wrap_during_a_recording(chip, path):
    board, wrapper = Board(chip, motion=tour()), Meddler()
    wrapper.prepare = lambda session: board.chip.set_timestamp(2**32 - 200_000)
    capture = board.capture(fixture_config("tilt", chip), 12, path, hooks=[wrapper])
    assert capture.grid.first < 0 < capture.grid.first + capture.grid.rows * capture.grid.period
    assert len(capture.recording.outputs[0].values) > 2
    assert capture.recording.origin.fault is None


@pytest.mark.parametrize(
    ("chip", "writes"),
    [(SOX, [(0x10, 0x2A), (0x17, 0x04), (0x75, 99), (0x16, 0x02)]), (HG, [(0x75, 99), (0x18, 0x19)])],
)
def test_filters_and_offsets_that_the_mlc_does_not_see_are_switched_off(chip, writes, path):
    recording = Board(chip).capture(extended(fixture_config("tilt", chip), *writes), 1, path).recording
    assert np.abs(recording.samples[A].values - (0, 0, 1000)).max() < 3
    assert [event.details["setting"] for event in recording.events if event.kind == "switched_off"] == [
        "second low-pass filter",
        "high-pass filter",
        "user offset",
    ]


@pytest.mark.parametrize("decimated", [False, True])
def test_probing_records_every_filter_and_feature_and_changes_no_decision(decimated, path):
    config = extended(fixture_config("activity", HG), *[FOUR_TIMES[HG]] * decimated)
    plain, probed = (Board(HG, 2, tour()).capture(config, 15, path, probe=on).recording for on in (False, True))
    assert plain.outputs[0].values.tolist() == probed.outputs[0].values.tolist() != [0]
    assert not plain.probes
    step, slots = config.rows_per_sample, enumerate(config.program.signals)
    spacings = {config.layout.signal_address(slot): step for slot, signal in slots if signal.filter is not None}
    features = range(len(config.program.features))
    spacings |= {config.layout.feature_address(index): step * config.program.window for index in features}
    assert probed.probes.keys() == spacings.keys()
    for identifier, spacing in spacings.items():
        positions = probed.probes[identifier].positions
        assert np.ptp(positions - spacing * np.arange(len(positions))) <= step // 2
        assert probed.rows - spacing <= positions[-1] <= probed.rows


@pytest.mark.parametrize("chip", BOTH)
@pytest.mark.parametrize(
    ("fault", "error"),
    [
        (Fault.FIFO_OVERRUN, SamplesLostError),
        (Fault.UNPLUG, BusError),
        (Fault.HANG, BusError),
        (Fault.BIT_FLIP_ON_LOAD, ChipFaultError),
    ],
)
def test_a_failure_is_raised_and_noted_in_the_capture(chip, fault, error, path):
    board = Board(chip, fault=fault)
    with pytest.raises(error) as caught:
        board.capture(fixture_config("tilt", chip), 30, path)
    capture = read_capture(path)
    assert (capture.recording.origin.fault, capture.recording.origin.finished) == (str(caught.value), False)
    assert board.clock.now() < 6
    assert list(path.parent.iterdir()) == [path]


@pytest.mark.parametrize("chip", BOTH)
@pytest.mark.parametrize(
    ("deed", "message"),
    [
        (lambda session: session.clock.sleep(30), "FIFO overran"),
        (lambda session: session.imu.registers.write((0x10, 0)), "no sample for"),
        (lambda session: session.imu.registers.write((0x42, 0xAA)), "timestamp"),
    ],
    ids=["host stalls", "sensor stops", "counter restarts"],
)
def test_a_broken_stream_is_noticed_at_once(chip, deed, message, path):
    with pytest.raises(BenchError, match=message):
        Board(chip).capture(fixture_config("tilt", chip), 100, path, hooks=[Meddler(deed)])
    assert 10 < read_capture(path).recording.rows < 40


def test_four_slots_lost_without_any_flag_are_noticed(path):
    class Lossy(DirectBus):
        def read_words(self, address, word_size, count):
            data = super().read_words(address, word_size, count)
            lose = self._link.clock.now() > 2 and all(head >> 3 == 2 for head in data[:28:7])
            return data[28:] if lose and count > 4 else data

    with pytest.raises(SamplesLostError, match="sample periods off"):
        Board(SOX, bus=Lossy).capture(extended(fixture_config("tilt", SOX), FOUR_TIMES[SOX]), 10, path)


@pytest.mark.parametrize(
    ("register", "byte", "message"), [(0x40, 0x00, "timestamp reads 0"), (0x1B, 0xFF, "stopped driving")]
)
def test_a_register_that_is_stuck_is_noticed(register, byte, message, path):
    class Stuck(DirectBus):
        def read(self, address, count=1):
            return bytes([byte] * count) if address == register else super().read(address, count)

    with pytest.raises(BenchError, match=message):
        Board(HG, bus=Stuck).capture(fixture_config("tilt", HG), 10, path)


@pytest.mark.parametrize("chip", BOTH)
def test_a_hook_runs_on_time_sees_the_words_and_adds_events(chip, path):
    def deflect(session):
        session.imu.set_self_test(A, 1)
        session.add_event("self_test", direction=1, kind="switch")
        session.ends = session.clock.now() + 2

    meddler = Meddler(deflect)
    recording = Board(chip).capture(fixture_config("tilt", chip), 100, path, hooks=[meddler]).recording
    (event,) = recording.events
    assert (event.kind, event.details) == ("self_test", {"direction": 1, "kind": "switch"})
    assert np.argmax(recording.samples[A].values[:, 0] > 200) == event.position
    assert meddler.done_at == pytest.approx(1, abs=0.002)
    assert meddler.calls == ["prepare", "finish"]
    assert meddler.samples == pytest.approx(3 * recording.rate_hz, abs=7)


def test_ctrl_c_finishes_the_hooks_stops_the_chip_and_leaves_a_good_capture(path):
    def interrupt(session):
        raise KeyboardInterrupt

    board, hooks = Board(SOX), [Meddler(), Meddler(interrupt)]
    with pytest.raises(KeyboardInterrupt):
        board.capture(fixture_config("tilt", SOX), 10, path, hooks=hooks)
    capture = read_capture(path)
    assert (capture.recording.origin.finished, capture.recording.origin.fault) == (False, None)
    assert capture.recording.rows > 0
    assert [hook.calls[-1] for hook in hooks] == ["finish", "finish"]
    assert board.peek(0x10) == b"\x00"


def test_a_recording_too_large_to_read_back_is_refused_at_once(path):
    with pytest.raises(InputError, match="over 2 GB"):
        Board(HG).capture(fixture_config("shock", HG), 1e6, path)
