import sqlite3
from contextlib import closing

import pytest

from rig.results.record import now
from rig.service.queue import RunQueue
from tests.rig.history.helpers import REAL_BOARD, Past, virtual_board
from tests.rig.service.helpers import client_for


@pytest.mark.parametrize(("boards", "virtual"), [([], True), (["sim"], True), (["real"], False)])
def test_a_queued_run_is_virtual_if_a_board_that_it_asks_for_is(tmp_path, boards, virtual):
    client = client_for(Past(tmp_path, {"sim": virtual_board(), "real": REAL_BOARD}))
    run = client.post("/api/runs", json={"boards": boards}).json()
    assert (run["state"], run["virtual"]) == ("queued", virtual)


def test_the_upload_form_calls_a_replay_of_a_virtual_board_virtual(tmp_path):
    (tmp_path / "a.trace").write_text("mlc-rig trace 1\nchip lsm6dsox\nsource virtual\nbus direct\nspeed 1 1\nend\n")
    past = Past(tmp_path, {"a": {"chip": "lsm6dsox", "bus": {"type": "replay", "trace": "a.trace"}}})
    assert "a (LSM6DSOX, virtual)" in client_for(past).get("/upload").text


def test_an_idle_queue_is_only_read(tmp_path, monkeypatch):
    queue, schedule = RunQueue(tmp_path), Past(tmp_path, schedule="02:00").bench.spec.schedule
    queue.add_if_due(schedule, moment := now())
    monkeypatch.setattr("rig.history.database.BUSY_SECONDS", 0)
    with closing(sqlite3.connect(tmp_path / "queue.sqlite")) as writer:
        writer.execute("BEGIN IMMEDIATE")
        queue.add_if_due(schedule, moment)
        assert queue.take_next() is None
