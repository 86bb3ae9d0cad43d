"""A bench with a made-up past."""

import json
from dataclasses import replace
from datetime import timedelta
from itertools import count

import yaml

from rig.bench.file import load_bench
from rig.checks.result import Result, Verdict
from rig.history.intake import record_run
from rig.history.overview import read_overview
from rig.results.progress import Progress, append_event
from rig.results.record import Attempt, Job, JobResult, Run, now
from tests.paths import FIXTURES

CONFIGS = [FIXTURES / "configs" / f"{name}_lsm6dsox.ucf" for name in ("tilt", "turn", "activity")]
LETTERS = {"P": Verdict.PASS, "R": Verdict.PASS, "F": Verdict.FAIL, "E": Verdict.ERROR, "I": Verdict.INCONCLUSIVE}


def virtual_board(**keys):
    motion = str(FIXTURES / "motions" / "tour.csv")
    return {"chip": "lsm6dsox", "bus": {"type": "direct"}, "virtual": {"motion": motion, **keys}}


REAL_BOARD = {"chip": "lsm6dsox", "bus": {"type": "mki109", "port": "no-such-port"}}


class Past:
    def __init__(self, folder, boards=("a", "b"), cases=("tilt", "turn"), **keys):
        self.path, self.reports = folder / "rig.yaml", folder / "reports"
        self._numbers = count(1)
        self.data = {
            "version": 1,
            "boards": boards if isinstance(boards, dict) else {name: virtual_board() for name in boards},
            "cases": [
                {"name": name, "config": str(path), "seconds": 20} for name, path in zip(cases, CONFIGS, strict=False)
            ],
        }
        self.rewrite(**keys)

    def rewrite(self, **keys):
        self.data.update(keys)
        draft = self.path.with_suffix(".draft")
        draft.write_text(yaml.safe_dump(self.data, sort_keys=False), encoding="utf-8")
        draft.replace(self.path)
        self.bench = load_bench(self.path)
        self.jobs = [
            Job(board, case.name, "lsm6dsox", None, "x.ucf", case.config.digest, bool(self.bench.board(board).virtual))
            for case in self.bench.load_cases()
            for board in case.boards
        ]

    def lengthen_cases(self):
        """However busy the machine, a run on a paced board must not end before the test stops it."""
        self.rewrite(cases=[{**case, "seconds": 200} for case in self.data["cases"]])

    def make_run(self, letters=None, *, days_ago=0, old_config=(), version="1.0", figures=None, only=None):
        """`letters` maps a board, a case or "board/case" to P, F, E, I, R (a retried pass) or U (unfinished)."""
        results = []
        for job in self.jobs:
            keys = (f"{job.board}/{job.case}", job.board, job.case)
            if only is None or only in keys:
                letter = next((letters[key] for key in keys if key in (letters or {})), "P")
                job = replace(job, config_digest="0" * 64) if job.case in old_config else job
                results.append(_result(job, letter, figures(job) if callable(figures) else figures or {}))
        started = now() - timedelta(days=days_ago, minutes=10)
        interrupted = "U" in (letters or {}).values()
        ended = started + timedelta(minutes=9)
        return Run(f"run-{next(self._numbers)}", str(self.path), version, started, ended, interrupted, tuple(results))

    def write_folder(self, run, *, killed=False):
        folder = self.reports / run.id
        folder.mkdir(parents=True)
        jobs = tuple(each.job for each in run.results)
        append_event(folder, Progress(run.id, run.bench, run.rig_version, run.started, jobs).plan_event())
        for each in run.results:
            if each.capture:
                (folder / each.job.folder).mkdir(parents=True)
                (folder / each.capture).write_bytes(bytes(1000))
                (folder / each.report).write_text("<p>report</p>")
                where = {"board": each.job.board, "case": each.job.case}
                append_event(
                    folder, {"event": "ended", "time": run.ended.isoformat(), **where, "result": each.to_json()}
                )
        if not killed:
            (folder / "results.json").write_text(json.dumps(run.to_json()))
        return folder

    def night(self, letters=None, **keys):
        run = self.make_run(letters, **keys)
        record_run(run, self.write_folder(run), self.bench.spec.retention)
        return run

    def nights(self, key, letters):
        return [self.night({key: letter}, days_ago=len(letters) - 1 - n) for n, letter in enumerate(letters)]

    def overview(self, **keys):
        return read_overview(self.bench, self.reports, now(), **keys)


def _result(job, letter, figures):
    if letter == "U":
        return JobResult.unfinished(job, "The run was interrupted before this case began.")
    verdict, reason = LETTERS[letter], f"The reason for {LETTERS[letter]} on {job.board}."
    attempts = (Attempt(Verdict.ERROR, "Unplugged.", 1),) * (letter == "R") + (Attempt(verdict, reason, 1),)
    result = Result(verdict, reason, job.virtual, measurements=figures)
    return JobResult(job, result, 1, attempts, f"{job.folder}/capture.sqlite", f"{job.folder}/report.html")
