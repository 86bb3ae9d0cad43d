"""The state of one run, from its queue entry if it has one, and from its folder once that exists."""

from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from rig.checks.result import Verdict
from rig.history.intake import is_in_progress
from rig.results.live import RecordingProgress, read_live
from rig.results.names import PROGRESS_NAME, RESULTS_NAME, job_folder
from rig.results.progress import read_progress
from rig.results.record import Job, JobResult, Run, read_run
from rig.service.queue import QueueEntry, RequestKind, RunState


@dataclass(frozen=True)
class RunSnapshot:
    """The state of one run at one moment."""

    id: str
    state: RunState
    entry: QueueEntry | None
    folder: Path
    started: datetime | None = None
    jobs: tuple[Job, ...] = ()
    running: frozenset[tuple[str, str]] = frozenset()
    results: tuple[JobResult, ...] = ()
    run: Run | None = None
    """Once it is over, if it ever began."""
    asks_for_virtual: bool = False
    """Until it begins: whether a board that it asks for is virtual."""
    left_out: int = 0
    """How many of the bench's jobs it leaves out."""

    @property
    def title(self) -> str:
        if self.entry and self.entry.kind is RequestKind.UPLOAD:
            return f"Upload of {self.entry.title}"
        return self.entry.title if self.entry else "Run from the command line"

    @property
    def problems(self) -> list[str]:
        messages = self.entry.message.splitlines() if self.entry and self.entry.message else []
        if self.state is RunState.FINISHED and not self.run:
            return [*messages, "The run's folder has been removed."]
        return list(dict.fromkeys([*(self.run.problems if self.run else ()), *messages]))

    @property
    def verdict(self) -> Verdict | None:
        """The run's verdict. Only a run that finished can pass."""
        if not self.state.over:
            return None
        if self.run is None:
            return Verdict.ERROR
        complete = self.state is RunState.FINISHED and not self.problems
        return self.run.verdict if complete else Verdict.worst([self.run.verdict, Verdict.ERROR])

    @property
    def virtual(self) -> bool:
        ran = [job.virtual for job in self.jobs] + [each.result.virtual for each in self.results]
        return self.asks_for_virtual or any(ran)

    @property
    def recording(self) -> dict[tuple[str, str], RecordingProgress]:
        """The progress of each job that is recording now, by board and case."""
        found = {job: read_live(self.folder / job_folder(*job)) for job in sorted(self.running)}
        return {job: progress for job, progress in found.items() if progress}

    @property
    def cancellable(self) -> bool:
        return self.entry is not None and not self.entry.state.over and not self.entry.cancelled


def read_status(folder: Path, entry: QueueEntry | None) -> RunSnapshot | None:
    if not (folder / PROGRESS_NAME).is_file() or not (folder / PROGRESS_NAME).stat().st_size:
        return RunSnapshot(entry.id, entry.state, entry, folder) if entry else None
    if (entry and not entry.state.over) or is_in_progress(folder):
        progress = read_progress(folder)
        so_far = progress.jobs, frozenset(progress.running), tuple(progress.results.values())
        return RunSnapshot(
            folder.name, RunState.RUNNING, entry, folder, progress.started, *so_far, left_out=progress.left_out
        )
    run = read_run(folder) if (folder / RESULTS_NAME).exists() else read_progress(folder).to_run()
    state = entry.state if entry else RunState.INTERRUPTED if run.interrupted else RunState.FINISHED
    jobs = tuple(each.job for each in run.results)
    return RunSnapshot(
        folder.name, state, entry, folder, run.started, jobs, frozenset(), run.results, run, left_out=run.left_out
    )
