"""The names of the files and folders under reports/."""

import hashlib
import re

RESULTS_NAME = "results.json"
JUNIT_NAME = "junit.xml"
REPORT_NAME = "report.html"
CAPTURE_NAME = "capture.sqlite"
CAPTURE_PATTERN = "capture*.sqlite"
"""Also matches the numbered captures of one of the user's tests."""
AGENT_LOG_NAME = "agent.log"
PYTEST_LOG_NAME = "pytest.log"
ON_CHANGE_LOG_NAME = "on_change.log"
HARDWARE_LOG_NAME = "hardware.log"
LIVE_NAME = "live.json"
PROGRESS_NAME = "progress.jsonl"

LATEST_NAME = "latest"
HISTORY_NAME = "history.sqlite"
QUEUE_NAME = "queue.sqlite"
UPLOADS_NAME = "uploads"
"""Under the reports folder, with a history of its own, so that an upload never changes the bench's state."""

_PLAIN = re.compile(r"[a-z0-9][a-z0-9_-]*")
_WINDOWS_DEVICE = re.compile(r"con|prn|aux|nul|com\d|lpt\d")


def job_folder(board: str, case: str) -> str:
    """A job's folder within a run's folder. No two jobs of a run share one."""
    return f"{safe_name(board)}/{safe_name(case)}"


def safe_name(name: str) -> str:
    """A name that is safe in paths, URLs and markup. Distinct names stay distinct where the disk ignores case."""
    if _PLAIN.fullmatch(name) and not _WINDOWS_DEVICE.fullmatch(name):
        return name
    words = re.findall(r"[a-z0-9]+", name.lower())
    # No plain name has a dot, so none can be mistaken for one of these.
    return f"{'-'.join(words)[:40]}_.{hashlib.sha256(name.encode()).hexdigest()[:10]}"
