"""How one run stands, from its ticket if the service was asked for it, and from its folder once it has one."""

from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from rig.checks.result import Verdict
from rig.history.intake import is_under_way
from rig.results.names import RESULTS_NAME
from rig.results.progress import PROGRESS_NAME, read_progress
from rig.results.record import Job, JobResult, Run, read_run
from rig.service.queue import Kind, State, Ticket


@dataclass(frozen=True)
class Status:
    id: str
    state: State
    ticket: Ticket | None
    folder: Path
    started: datetime | None = None
    jobs: tuple[Job, ...] = ()
    in_hand: frozenset[tuple[str, str]] = frozenset()
    results: tuple[JobResult, ...] = ()
    run: Run | None = None
    """Once it is over, if it ever began."""

    @property
    def title(self) -> str:
        if self.ticket and self.ticket.kind is Kind.UPLOAD:
            return f"Upload of {self.ticket.title}"
        return self.ticket.title if self.ticket else "Run from the command line"

    @property
    def problems(self) -> list[str]:
        said = self.ticket.message.splitlines() if self.ticket and self.ticket.message else []
        if self.state is State.FINISHED and not self.run:
            return [*said, "The run's folder has been removed."]
        return list(dict.fromkeys([*(self.run.problems if self.run else ()), *said]))

    @property
    def verdict(self) -> Verdict | None:
        """Only a run that finished can pass."""
        if not self.state.over:
            return None
        if self.run is None:
            return Verdict.ERROR
        sound = self.state is State.FINISHED and not self.problems
        return self.run.verdict if sound else Verdict.worst([self.run.verdict, Verdict.ERROR])

    @property
    def virtual(self) -> bool:
        return any(job.virtual for job in self.jobs) or any(each.result.virtual for each in self.results)

    @property
    def cancellable(self) -> bool:
        return self.ticket is not None and not self.ticket.state.over and not self.ticket.cancelled


def read_status(folder: Path, ticket: Ticket | None) -> Status | None:
    if not (folder / PROGRESS_NAME).is_file() or not (folder / PROGRESS_NAME).stat().st_size:
        return Status(ticket.id, ticket.state, ticket, folder) if ticket else None
    if (ticket and not ticket.state.over) or is_under_way(folder):
        progress = read_progress(folder)
        so_far = progress.jobs, frozenset(progress.running), tuple(progress.results.values())
        return Status(folder.name, State.RUNNING, ticket, folder, progress.started, *so_far)
    run = read_run(folder) if (folder / RESULTS_NAME).exists() else read_progress(folder).to_run()
    state = ticket.state if ticket else State.INTERRUPTED if run.interrupted else State.FINISHED
    jobs = tuple(each.job for each in run.results)
    return Status(folder.name, state, ticket, folder, run.started, jobs, frozenset(), run.results, run)
