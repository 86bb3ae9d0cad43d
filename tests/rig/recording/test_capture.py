import multiprocessing
import os
import signal
import sqlite3
from contextlib import closing

import numpy as np
import pytest

from rig.recording.capture.file import is_capture
from rig.recording.capture.reader import read_capture
from rig.recording.capture.writer import CaptureWriter
from rig.recording.model import Origin
from rig.virtual.faults import Fault
from rig_drivers.chips.model import Sensor
from rig_drivers.errors import BenchError, ChipFaultError, InputError
from rig_drivers.fifo.words import Drain
from rig_drivers.imu.device import OutputReading
from tests.drivers.fifo.stream import result, slots
from tests.rig.virtual.boards import HG, SOX, Board, fixture_config

PERIOD = 1536
AS_VERSION_1 = "DROP TABLE checksums; PRAGMA user_version = 1;"


def at(slot):
    """The chip's time. Row 0 is slot 1, so the position just after a slot's sample is the slot's number."""
    return round(1000 + slot * PERIOD)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "a #1?.sqlite"


def write(path, chip=SOX, drains=None, readings=()):
    config = fixture_config("tilt", chip)
    with CaptureWriter(path, config, Origin("", True, "desk'; --", rig_version="1.2")) as writer:
        for drain in slots(range(45)) if drains is None else drains:
            writer.add_drain(drain if isinstance(drain, Drain) else Drain(False, drain))
        for slot, value in readings:
            writer.add_reading(OutputReading(at(slot), at(slot) + 20, bytes([value])))
    return path


def sightings(path):
    outputs = read_capture(path).recording.outputs[0]
    return list(zip(outputs.seen_by.tolist(), outputs.held_until.tolist(), outputs.values.tolist(), strict=True))


def with_results(*changes):
    drains = slots(range(45))
    for slot, value in changes:
        drains[int(slot)] += result(int(slot), at(slot), value)
    return drains


def edit(path, script):
    with closing(sqlite3.connect(path)) as database:
        database.executescript(script)


def test_a_capture_is_one_file_that_holds_its_config_and_origin(path):
    capture, config = read_capture(write(path)), fixture_config("tilt", SOX)
    assert (capture.config.source, capture.config.name) == (config.source, config.name)
    assert capture.recording.origin == Origin(str(path), True, "desk'; --", SOX, config.digest, "1.2", finished=False)
    assert list(path.parent.iterdir()) == [path]
    assert is_capture(path)


def test_rows_end_at_the_last_timestamp_and_are_in_the_sensors_unit(path):
    values = read_capture(write(path)).recording.samples[Sensor.ACCELEROMETER].values
    assert values.dtype == np.float32
    assert values == pytest.approx(np.array([(slot, -slot, 7) for slot in range(1, 40)]) * 0.122)


@pytest.mark.parametrize(
    ("drains", "message"),
    [
        (slots([*range(20), *range(24, 60)]), "sample periods off"),
        (slots([*range(20), *range(21, 60)]), "TAG_CNT"),
        ([*slots(range(20)), Drain(True, b""), *slots(range(20, 60))], "overran"),
    ],
)
def test_a_loss_is_found_again_on_reading_and_the_rows_end_before_it(path, drains, message):
    recording = read_capture(write(path, drains=drains)).recording
    assert message in recording.origin.fault
    assert recording.rows == 15


def test_a_poll_is_exact_only_once_the_last_result_must_have_come(path):
    assert sightings(write(path, readings=[(5.75, 1), (7.25, 2), (8.995, 3)])) == [(5, 5, 1), (7, 6, 2), (9, 8, 3)]


def test_equal_polls_are_joined_unless_a_window_could_hide_between_them(path):
    assert sightings(write(path, readings=[(2.75, 1), (10.75, 1), (30.75, 1)])) == [(2, 10, 1), (30, 30, 1)]


def test_polls_outside_the_rows_claim_nothing(path):
    assert sightings(write(path, readings=[(0.25, 1), (20.75, 2), (40.25, 3)])) == [(20, 20, 2)]


def test_result_words_give_the_output_from_the_first_row_to_the_last(path):
    drains = with_results((10.0, 4), (23.5, 8), (42.2, 1))
    assert sightings(write(path, HG, drains, [(2, 12), (30, 8)])) == [(0, 9, 12), (10, 22, 4), (23, 39, 8)]


def test_a_first_reading_that_follows_a_change_says_nothing_of_before(path):
    assert sightings(write(path, HG, with_results((2.1, 4)), [(2.2, 4)])) == [(2, 39, 4)]


def test_a_last_reading_that_contradicts_the_words_is_a_sighting(path):
    found = sightings(write(path, HG, with_results((10.2, 4)), [(2, 0), (35.75, 8)]))
    assert found == [(0, 9, 0), (10, 34, 4), (35, 35, 8)]


def test_a_last_reading_at_a_change_may_show_either_value(path):
    assert sightings(write(path, HG, with_results((35.0, 4)), [(2, 0), (35.3, 0)])) == [(0, 34, 0), (35, 39, 4)]


class Killer:
    def prepare(self, session): ...

    def tick(self, session, words):
        if session.clock.now() > session.started + 10:
            os.kill(os.getpid(), signal.SIGKILL)

    def finish(self, session): ...


def record_until_killed(path):
    Board(SOX).capture(fixture_config("tilt", SOX), 60, path, hooks=[Killer()])


def in_child(target, *arguments):
    child = multiprocessing.get_context("fork").Process(target=target, args=arguments)
    child.start()
    child.join()
    return child.exitcode


def test_a_killed_capture_opens_with_all_but_its_last_second_and_can_be_replaced(path):
    assert in_child(record_until_killed, path) == -signal.SIGKILL
    copy = path.with_name("copy")
    copy.write_bytes(path.read_bytes())
    for capture in (read_capture(path), read_capture(copy)):
        assert (capture.recording.origin.finished, capture.recording.origin.fault) == (False, None)
        assert capture.recording.rows / capture.recording.rate_hz > 9
    assert read_capture(write(path)).recording.rows == 39


def record_onto_a_full_disk(path, size):
    import resource

    resource.setrlimit(resource.RLIMIT_FSIZE, (size, size))
    with pytest.raises(BenchError, match=r"cannot write the capture .* free some disk space"):
        Board(HG).capture(fixture_config("shock", HG), 100, path)


@pytest.mark.parametrize("size", [1000, 200_000])
def test_a_full_disk_is_a_clear_bench_error_and_leaves_something_readable(path, size):
    Board(HG).capture(fixture_config("shock", HG), 0.1, path)
    assert in_child(record_onto_a_full_disk, path, size) == 0
    assert read_capture(path).recording.rows > (10 if size == 1000 else 5000)
    assert not list(path.parent.glob("*.part"))


def test_an_older_file_survives_a_run_that_gets_no_samples(path):
    last_night = write(path).read_bytes()
    with pytest.raises(ChipFaultError):
        Board(SOX, fault=Fault.BIT_FLIP_ON_LOAD).capture(fixture_config("tilt", SOX), 1, path)
    assert [file.read_bytes() for file in path.parent.iterdir()] == [last_night]


@pytest.mark.parametrize(("name", "message"), [("", "not a regular file"), ("missing/a", "cannot be written")])
def test_a_path_that_cannot_hold_a_capture_is_refused(tmp_path, name, message):
    with pytest.raises(InputError, match=message):
        write(tmp_path / name)


@pytest.mark.parametrize(
    ("script", "message"),
    [
        ("PRAGMA user_version = 3", "format 3, but this mlc-rig reads 2"),
        ("PRAGMA application_id = 7", "not a capture"),
        ("DROP TABLE clock", "no table of clock"),
        ("DELETE FROM header WHERE key = 'virtual'", "no usable virtual"),
        ("UPDATE header SET value = 'f00' WHERE key = 'config_digest'", "not the one that was loaded"),
        ("UPDATE header SET value = x'00' WHERE key = 'config'", "config that cannot be used"),
        ("UPDATE drains SET words = x'11010203040506' WHERE rowid = 4", "checksum"),
        ("INSERT INTO readings VALUES (1, 2, x'0102')", "malformed"),
        ("INSERT INTO readings VALUES (9000, 9001, x'01'), (1, 2, x'01')", "malformed"),
        ("INSERT INTO clock VALUES ('soon', 1, 2, 3)", "malformed"),
        ("INSERT INTO events VALUES (1, 'step', '{')", "malformed"),
        ("INSERT INTO clock VALUES (0, 0, 0, 0); INSERT INTO events VALUES (9e999, 'step', '{}')", "malformed"),
    ],
)
def test_a_foreign_newer_or_damaged_capture_is_refused(path, script, message):
    edit(write(path), AS_VERSION_1 + script)
    with pytest.raises(InputError, match=message):
        read_capture(path)


@pytest.mark.parametrize("kept", [0, 50, 4096, -4096, -1])
def test_a_truncated_capture_is_refused(path, kept):
    path.write_bytes(write(path).read_bytes()[:kept])
    with pytest.raises(InputError, match="cut short" if kept else "not a capture"):
        read_capture(path)


def test_a_log_a_folder_and_a_missing_file_are_not_captures(path):
    assert not is_capture(path)
    assert not is_capture(path.parent)
    with pytest.raises(InputError, match="cannot be read"):
        read_capture(path)
    path.write_text("acc_x[mg],acc_y[mg],acc_z[mg]\n")
    assert not is_capture(path)
