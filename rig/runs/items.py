"""The pytest plugin of `rig run`: a test for each task of the plan."""

import gc
import json
import os
import signal
from collections.abc import Generator, Iterator
from pathlib import Path
from typing import Any

import pytest

from rig.plugin.outcomes import count_as_error
from rig.results.record import JobResult
from rig.runs.attempts import Runner
from rig.runs.plan import GO_NAME, PLAN_NAME, Task, read_plan


def pytest_configure() -> None:
    # A service manager signals every process at once. The supervisor hears it too, and stops us cleanly.
    signal.signal(signal.SIGTERM, lambda *_: None)
    gc.freeze()  # Walking all that is imported would be a large part of a worker's cost, most of it at its exit.


def pytest_collect_file(file_path: Path, parent: pytest.Collector) -> pytest.Collector | None:
    return PlanFile.from_parent(parent, path=file_path) if file_path.name == PLAN_NAME else None


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item: "CaseItem") -> Generator[None, pytest.TestReport, pytest.TestReport]:
    report = yield
    if report.when == "call" and item.outcome:
        vars(report)["rig_result"] = json.dumps(item.outcome.to_json())
        count_as_error(report, item.outcome.result.verdict)
    return report


class PlanFile(pytest.File):
    """The pytest collector for the plan of a run."""

    def collect(self) -> Iterator[pytest.Item]:
        plan, go, parent = read_plan(self.path.parent), self.path.with_name(GO_NAME), os.getppid()
        runner = Runner(plan, stopped=lambda: not go.exists() or os.getppid() != parent)
        self.config.add_cleanup(runner.close)
        for task in plan.tasks:
            item = CaseItem.from_parent(self, name=task.job.folder, task=task, runner=runner)
            item.add_marker(pytest.mark.xdist_group(f"worker-{task.worker}"))
            yield item


class CaseItem(pytest.Item):
    """The pytest item for one job."""

    def __init__(self, *, task: Task, runner: Runner, **arguments: Any) -> None:
        super().__init__(**arguments)
        self._task = task
        self._runner = runner
        self.outcome: JobResult | None = None

    def runtest(self) -> None:
        self.outcome = self._runner.run(self._task)
        if not self.outcome.result.passed:
            pytest.fail(self.outcome.result.reason, pytrace=False)
