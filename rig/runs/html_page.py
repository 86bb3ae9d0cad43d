"""Fits pytest-html's page to a run: a board-by-case matrix on top, and each case's own report inside its row.

pytest-html takes all of this as markup, so whatever comes from users is escaped here.
"""

import json
from html import escape
from typing import Any

import pytest
from pytest_metadata.plugin import metadata_key

from rig.plugin.outcomes import embedded_page
from rig.report.html import render_page
from rig.report.run.text import attempt_lines, board_label, partial_notice, tally, virtual_notice
from rig.results.record import WORKER_DIED, JobResult, run_verdict
from rig.runs.plan import RunPlan

MAX_EMBEDDED_BYTES = 20 << 20
"""Beyond this, passes are only linked, so that a large night's page still opens. Other verdicts are always there."""


class RunPage:
    """The pytest plugin that fills the HTML report of a run."""

    def __init__(self, plan: RunPlan) -> None:
        self._plan = plan
        self._results: dict[str, JobResult] = {}
        self._embedded = 0

    @pytest.hookimpl(tryfirst=True)
    def pytest_sessionstart(self, session: pytest.Session) -> None:
        facts = {"Run": self._plan.run_id, "Bench": str(self._plan.bench), "mlc-rig": self._plan.rig_version}
        facts["Command"] = self._plan.command
        session.config.stash[metadata_key] = {name: escape(value) for name, value in facts.items()}

    @pytest.hookimpl(tryfirst=True)
    def pytest_runtest_logreport(self, report: pytest.TestReport) -> None:
        if not hasattr(report, "rig_result"):
            return
        each = self._results[report.nodeid] = JobResult.from_json(json.loads(report.rig_result))
        report.longrepr = "\n".join([each.result.reason, *each.result.notes, *attempt_lines(each)])
        if each.report and (not each.result.passed or self._embedded < MAX_EMBEDDED_BYTES):
            page = (self._plan.folder / each.report).read_text(encoding="utf-8", errors="replace")
            self._embedded += len(page)
            vars(report)["extras"] = [embedded_page(page)]

    def pytest_html_report_title(self, report: Any) -> None:
        report.title = f"mlc-rig {'partial run' if self._plan.left_out else 'run'} {self._plan.run_id}"

    def pytest_html_results_table_header(self, cells: list[str]) -> None:
        cells[0] = cells[0].replace(">Result<", ">In pytest<")  # It has no `inconclusive`.
        cells[1] = '<th class="sortable" data-column-type="testId">Board and case</th>'
        cells[2:2] = ['<th class="sortable" data-column-type="verdict">Verdict</th>', "<th>Reason</th>"]

    def pytest_html_results_table_row(self, report: pytest.TestReport, cells: list[str]) -> None:
        if not (each := self._results.get(report.nodeid)):
            cells[2:2] = ['<td class="col-verdict">error</td>', "<td></td>"]
            return
        board = board_label(each.job.board, each.result.virtual)
        files = {"report": each.report, "capture": each.capture}
        links = " ".join(f'<a href="{escape(path)}">{name}</a>' for name, path in files.items() if path)
        cells[1] = f'<td class="col-testId">{escape(board)}, {escape(each.job.case)}</td>'
        cells[3] = f'<td class="col-links">{links}</td>'
        cells[2:2] = [f'<td class="col-verdict">{each.result.verdict}</td>', f"<td>{escape(each.result.reason)}</td>"]

    def pytest_html_results_summary(self, prefix: list[str]) -> None:
        ended = {each.job.folder: each for each in self._results.values()}
        jobs = [task.job for task in self._plan.tasks]
        results = [ended.get(job.folder, JobResult.unfinished(job, WORKER_DIED)) for job in jobs]
        boards: dict[str, dict[str, JobResult]] = {}
        for each in results:
            boards.setdefault(each.job.board, {})[each.job.case] = each
        summary = render_page(
            "run_summary.html",
            verdict=run_verdict(results, self._plan.problems),
            problems=self._plan.problems,
            tally=tally(results),
            notices=[*filter(None, [partial_notice(self._plan.left_out), virtual_notice(results)]), *self._plan.notes],
            cases=list(dict.fromkeys(job.case for job in jobs)),
            boards=boards,
            highlighted=[(each, list(attempt_lines(each))) for each in results if each.needs_attention],
        )
        prefix.append(summary)
