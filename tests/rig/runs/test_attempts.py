"""The retry rules, against a scripted agent."""

from dataclasses import replace
from types import SimpleNamespace

import pytest

from rig.bench.file import load_bench
from rig.bench.selection import Selection
from rig.checks.result import Result, Verdict
from rig.runs import attempts
from rig.runs.gateway import AgentLostError
from rig.runs.messages import AgentReply
from rig.runs.plan import RunPlan
from rig.runs.planning import plan_tasks
from tests.rig.runs.helpers import moving, write_bench

PASSED = AgentReply(Result(Verdict.PASS, "Agreed.", True))
FAILED = AgentReply(Result(Verdict.FAIL, "Differed.", True))
BROKEN = AgentReply(Result(Verdict.ERROR, "No answer.", True), retry=True)


@pytest.fixture
def scripted(tmp_path, monkeypatch):
    """Each call runs the one task again, and returns its result and each attempt's step and agent."""
    tasks = plan_tasks(load_bench(write_bench(tmp_path, {"a": moving(power_cycle=["true"])})), Selection(), None)
    runner = attempts.Runner(RunPlan("id", "1", tmp_path / "rig.yaml", tmp_path, tmp_path, tasks), lambda: False)
    script, asked, agents = [], [], []

    def connect(*_):
        def ask(request, folder):
            asked.append((request["recovery"], len(agents)))
            if isinstance(answer := script.pop(0), Exception):
                raise answer
            return answer

        agents.append(SimpleNamespace(host=None, alive=True, ask=ask, close=lambda: None))
        return agents[-1]

    def run(*answers):
        script[:], asked[:] = answers, []
        return runner.run(tasks[0]), list(asked)

    monkeypatch.setattr(attempts, "Gateway", connect)
    return run


def test_a_pass_after_recovery_keeps_every_attempt_and_later_steps_get_a_new_agent(scripted):
    each, asked = scripted(BROKEN, BROKEN, replace(BROKEN, recovery_error="no reset"), PASSED)
    assert asked == [(None, 1), ("reopen", 1), ("reset", 2), ("power_cycle", 3)]
    assert each.result.passed
    assert [attempt.recovery_error for attempt in each.attempts] == [None, None, "no reset", None]


def test_a_failure_after_a_bench_error_stands(scripted):
    each, asked = scripted(AgentLostError("Died."), FAILED, PASSED)
    assert (each.result.verdict, asked) == ("fail", [(None, 1), ("reopen", 2)])


def test_a_board_beyond_recovery_gets_one_attempt_a_case_until_it_works(scripted):
    counts = [len(scripted(*answers)[1]) for answers in ([BROKEN] * 4, [BROKEN], [PASSED], [BROKEN, PASSED])]
    assert counts == [4, 1, 1, 2]


def test_a_full_disk_is_named_and_no_board_is_blamed(scripted, monkeypatch):
    monkeypatch.setattr(attempts.shutil, "disk_usage", lambda _: SimpleNamespace(free=0))
    each, asked = scripted(BROKEN, PASSED)
    assert (each.result.verdict, len(asked)) == ("error", 1)
    assert each.result.reason.startswith("The disk is full")
