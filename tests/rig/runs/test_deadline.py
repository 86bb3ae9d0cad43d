import pytest
import yaml

from rig.bench.file import load_bench
from rig.runs.agent_job import JobAttempt
from rig.runs.warm_up import warm_up
from tests.rig.virtual.boards import SOX, fixture_config


@pytest.mark.parametrize("write_delay", [0.01, 0.1])
def test_a_cases_deadline_covers_the_time_to_load(tmp_path, monkeypatch, write_delay):
    config, ended = fixture_config("activity", SOX), []
    board = {"chip": SOX, "bus": {"type": "mki109", "write_delay": write_delay}, "virtual": {}, "grace": 2}
    cases = [{"name": "c", "config": config.name, "seconds": 1}]
    (tmp_path / "rig.yaml").write_text(yaml.safe_dump({"version": 1, "boards": {"b": board}, "cases": cases}))
    warm_up()
    monkeypatch.setattr("rig.acquisition.acquire.Stream.run", lambda stream, _: ended.append(stream._clock.now()))
    request = {"folder": None, "recovery": None, "test": None, "config_digest": config.digest, "virtual": True}
    phases = []
    JobAttempt(load_bench(tmp_path / "rig.yaml"), request, tmp_path, lambda *phase: phases.append(phase)).run()
    what, allowed = phases[-1]
    assert what == "running the case"
    assert ended[-1] + 1 < allowed < 10 * ended[-1]
