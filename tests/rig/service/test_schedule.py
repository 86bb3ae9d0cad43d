from datetime import datetime, timedelta

import pytest

from rig.bench.schedule import ScheduleSpec
from rig.service.queue import RunQueue, RunState
from rig_drivers.errors import InputError
from tests.rig.history.helpers import Past

NIGHTLY = ScheduleSpec(at="02:30", timezone="UTC")


def runs_at(folder, *moments, schedule=NIGHTLY):
    """The moments, in UTC, at which a run is queued. Each is seen by a new queue, as after a restart."""
    queued = []
    for moment in moments:
        queue = RunQueue(folder)
        queue.add_if_due(schedule, datetime.fromisoformat(f"2026-{moment}Z"))
        while entry := queue.take_next():
            queue.end(entry.id, RunState.FINISHED, None)
            queued.append(moment)
    return queued


def test_each_night_gets_one_run_and_the_first_start_gets_none(tmp_path):
    moments = "05-01 12:00", "05-02 02:29", "05-02 02:30", "05-02 02:31", "05-02 23:00", "05-03 02:30"
    assert runs_at(tmp_path, *moments) == ["05-02 02:30", "05-03 02:30"]


def test_nights_missed_while_the_service_was_down_get_one_run(tmp_path):
    assert runs_at(tmp_path, "05-01 12:00", "05-05 09:00", "05-05 09:01") == ["05-05 09:00"]


def test_a_clock_that_is_set_back_does_not_repeat_a_night(tmp_path):
    moments = "05-01 12:00", "05-02 02:31", "05-02 01:00", "05-02 02:31", "04-30 12:00", "05-02 02:32", "05-03 02:30"
    assert runs_at(tmp_path, *moments) == ["05-02 02:31", "05-03 02:30"]


def test_a_clock_that_was_far_ahead_does_not_stop_later_nights(tmp_path):
    assert runs_at(tmp_path, "12-01 12:00", "12-02 02:30", "05-01 12:00", "05-02 02:30")[1:] == ["05-02 02:30"]


@pytest.mark.parametrize(
    ("start", "expected"),
    [
        ("03-28", ["03-28 01:30", "03-29 01:30", "03-30 00:30"]),
        ("10-24", ["10-24 00:30", "10-25 00:30", "10-26 01:30"]),
    ],
)
def test_an_hour_that_summer_time_skips_or_repeats_gets_one_run(tmp_path, start, expected):
    first = datetime.fromisoformat(f"2026-{start}")
    moments = [f"{first + timedelta(minutes=30 * step):%m-%d %H:%M}" for step in range(3 * 48)]
    assert runs_at(tmp_path, *moments, schedule=ScheduleSpec(at="02:30", timezone="Europe/Rome")) == expected


def test_a_changed_time_holds_from_then_on(tmp_path):
    runs_at(tmp_path, "05-01 12:00", "05-02 02:30")
    assert runs_at(tmp_path, "05-02 12:00", schedule=ScheduleSpec(at="09:00", timezone="UTC")) == []
    later = ScheduleSpec(at="23:00", timezone="UTC")
    assert runs_at(tmp_path, "05-02 12:01", "05-02 23:00", schedule=later) == ["05-02 23:00"]


def test_scheduled_runs_do_not_pile_up_behind_a_long_one(tmp_path):
    for day in range(1, 5):
        RunQueue(tmp_path).add_if_due(NIGHTLY, datetime.fromisoformat(f"2026-05-0{day} 03:00Z"))
    assert len(RunQueue(tmp_path).unfinished()) == 1


def test_a_bare_time_is_a_schedule(tmp_path):
    assert str(Past(tmp_path, schedule="2:30").bench.spec.schedule) == "02:30 local time"


@pytest.mark.parametrize("schedule", ["24:00", "0 2 * * *", {"at": 2}, {"at": "02:00", "timezone": "Mars/Base"}])
def test_a_bad_schedule_is_refused_with_its_line(tmp_path, schedule):
    with pytest.raises(InputError, match=r"line \d+: schedule.*should be a time"):
        Past(tmp_path, schedule=schedule)
