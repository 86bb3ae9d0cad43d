"""The service's first page, with a year of nights of 32 boards and 10 cases in the history.

Method: made-up results for 365 nights go through the history's own writer, each with its run folder. A real
`rig serve` on loopback is then asked for the page over HTTP. The figure is the median of 15 requests, from sending to
the last byte, after one that is reported apart. Nothing is cached between requests but the parsed rig.yaml and the
compiled templates. It is done twice: for a bench with a few troubles, and for one where nothing has passed all year.
"""

import random
import statistics
import subprocess
import sys
import tempfile
import time
from datetime import timedelta
from pathlib import Path

import httpx2
import yaml

from benchmarks.targets import Targets
from rig.bench.file import load_bench
from rig.checks.result import Result, Verdict
from rig.history.store import open_history
from rig.results.names import HISTORY_NAME
from rig.results.record import Attempt, Job, JobResult, Run, now
from tests.paths import FIXTURES

BOARDS, CASES, NIGHTS, REQUESTS = 32, 10, 365, 15
CONFIGS = sorted((FIXTURES / "configs").glob("*_lsm6dsox.ucf"))


def write_bench(folder: Path) -> Path:
    boards = {f"board-{number}": {"chip": "lsm6dsox", "bus": {"type": "direct"}} for number in range(BOARDS)}
    cases = [{"name": f"case-{number}", "config": str(CONFIGS[number % len(CONFIGS)])} for number in range(CASES)]
    path = folder / "rig.yaml"
    path.write_text(yaml.safe_dump({"version": 1, "boards": boards, "cases": cases}, sort_keys=False))
    return path


def write_year(bench: Path, failing_share: float) -> None:
    digests = {case.name: case.config.digest for case in load_bench(bench).load_cases()}
    jobs = [
        Job(f"board-{number}", case, "lsm6dsox", None, case, digest, True)
        for number in range(BOARDS)
        for case, digest in digests.items()
    ]
    chance, reports = random.Random(1), bench.parent / "reports"

    def result(job: Job) -> JobResult:
        verdict = Verdict.FAIL if chance.random() < failing_share else Verdict.PASS
        figures = {"clock_error": chance.gauss(0.01, 1e-4), "marginal_share": chance.random() / 50}
        reason = "A sentence about as long as the reasons that the comparison gives for its verdicts."
        return JobResult(job, Result(verdict, reason, True, measurements=figures), 30, (Attempt(verdict, reason, 30),))

    reports.mkdir()
    with open_history(reports, write=True) as history:
        for night in reversed(range(NIGHTS)):
            started = now() - timedelta(days=night, hours=1)
            run = Run(f"night-{night}", str(bench), "0", started, started, False, tuple(map(result, jobs)))
            (reports / run.id).mkdir()
            history.add(run, {f"{job.folder}/capture.sqlite": Verdict.PASS for job in jobs})


def time_page(bench: Path) -> list[float]:
    command = [sys.executable, "-m", "rig", "serve", "--bench", str(bench), "--port", "0"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as service:
        try:
            with httpx2.Client(base_url=service.stdout.readline().split()[-1], trust_env=False, timeout=60) as client:
                return [_time_request(client) for _ in range(1 + REQUESTS)]
        finally:
            service.terminate()


def _time_request(client: httpx2.Client) -> float:
    began = time.perf_counter()
    page = client.get("/").raise_for_status().text
    milliseconds = (time.perf_counter() - began) * 1000
    assert page.count('<a class="cell ') == BOARDS * CASES
    return milliseconds


def main() -> None:
    targets = Targets(f"The matrix page, with {NIGHTS} nights of {BOARDS} boards and {CASES} cases")
    for what, failing_share in ("2 % of results fail", 0.02), ("every result fails", 1.0):
        with tempfile.TemporaryDirectory() as folder:
            bench = write_bench(Path(folder))
            write_year(bench, failing_share)
            first, *later = time_page(bench)
            targets.at_most(f"{what}: the page", statistics.median(later), 300, "ms")
            targets.note(f"{what}: the first request after starting", first, "ms")
            targets.note(f"{what}: {HISTORY_NAME}", Path(folder, "reports", HISTORY_NAME).stat().st_size / 1e6, "MB")
    targets.exit()


if __name__ == "__main__":
    main()
