import random
import sqlite3
from contextlib import closing

import pytest

from rig.recording.capture.reader import read_capture
from rig.recording.capture.writer import CaptureWriter
from rig.recording.model import Origin
from rig_drivers.errors import InputError
from rig_drivers.fifo.words import Drain
from tests.drivers.fifo.stream import slots
from tests.rig.recording.test_capture import AS_VERSION_1, edit
from tests.rig.virtual.boards import HG, SOX, Board, fixture_config


class EventEachTick:
    def prepare(self, session): ...

    def tick(self, session, words):
        session.add_event("mark", text="é")

    def finish(self, session): ...


def record(path, chip=SOX):
    Board(chip).capture(fixture_config("tilt", chip), 3, path, hooks=[EventEachTick()])
    return path


def contents(path):
    capture = read_capture(path)
    recording = capture.recording
    arrays = [*capture.readings, capture.clock.pairs, capture.results]
    arrays += [samples.values for samples in recording.samples.values()]
    return recording.origin, recording.events, recording.rate_hz, [array.tobytes() for array in arrays]


@pytest.mark.parametrize("chip", [SOX, HG])
def test_a_flipped_bit_is_refused_or_changes_nothing(tmp_path, chip):
    path = record(tmp_path / "capture", chip)
    whole, right, draw = path.read_bytes(), contents(path), random.Random(1)
    used = [at for at, byte in enumerate(whole) if byte]
    refused = 0
    for at in [*range(60, 64), *draw.sample(used, 400)]:
        path.write_bytes(whole[:at] + bytes([whole[at] ^ 1 << draw.randrange(8)]) + whole[at + 1 :])
        try:
            assert contents(path) == right, at
        except InputError:
            refused += 1
    assert refused > 200


@pytest.mark.parametrize(
    ("script", "table"),
    [
        ("UPDATE header SET value = 0 WHERE key = 'virtual'", "header"),
        ("UPDATE drains SET overrun = 1 WHERE rowid = 2", "drains"),
        ("DELETE FROM drains WHERE rowid = (SELECT max(rowid) FROM drains)", "drains"),
        ("UPDATE readings SET outputs = x'04' WHERE rowid = 3", "readings"),
        ("UPDATE clock SET ended = ended + 1e-9 WHERE rowid = 1", "clock"),
        ("DELETE FROM events WHERE rowid = 2", "events"),
        ("DELETE FROM checksums WHERE name = 'events'", "events"),
    ],
)
def test_the_changed_table_is_named(tmp_path, script, table):
    edit(record(tmp_path / "capture"), script)
    with pytest.raises(InputError, match=f"table of {table} does not match its checksum"):
        read_capture(tmp_path / "capture")


def test_any_header_key_is_covered_even_one_that_is_replaced(tmp_path):
    path = tmp_path / "capture"
    with CaptureWriter(path, fixture_config("tilt", SOX), Origin("")) as writer:
        for number, words in enumerate(slots(range(20))):
            writer.note(later_key=number)
            writer.add_drain(Drain(False, words))
            writer.commit()
    assert read_capture(path).recording.rows == 15
    edit(path, "UPDATE header SET value = 18 WHERE key = 'later_key'")
    with pytest.raises(InputError, match="table of header"):
        read_capture(path)


def test_version_1_has_no_checksums_and_reads_the_same(tmp_path):
    path = record(tmp_path / "capture")
    with closing(sqlite3.connect(path)) as database:
        assert database.execute("PRAGMA user_version").fetchone() == (2,)
    right = contents(path)
    edit(path, AS_VERSION_1)
    assert contents(path) == right
