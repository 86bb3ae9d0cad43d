"""The progress of a recording, and live.json, which holds it in a job's folder while the job records."""

import json
import math
from contextlib import suppress
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Self

from rig.results.names import LIVE_NAME
from rig.text import plain

FORMAT_VERSION = 1


@dataclass(frozen=True)
class RecordingProgress:
    """The state of a recording at one moment. Times are on the board's clock."""

    recorded_s: float
    left_s: float
    classes: tuple[str, ...] = ()
    """Each tree's output, by name. Empty until the chip has been read."""

    @property
    def share(self) -> float:
        return self.recorded_s / (self.recorded_s + self.left_s) if self.recorded_s else 0.0

    @property
    def time_left(self) -> str:
        minutes, seconds = divmod(math.ceil(self.left_s), 60)
        if minutes >= 60:
            return f"{minutes // 60} h {minutes % 60} min left"
        return f"{minutes} min {seconds} s left" if minutes else f"{seconds} s left"

    @property
    def class_text(self) -> str:
        return plain(", ".join(self.classes)) if self.classes else "starting"

    def to_text(self) -> str:
        return json.dumps({"version": FORMAT_VERSION, **asdict(self)})

    @classmethod
    def from_text(cls, text: str) -> Self | None:
        """Parse live.json. None if it is invalid, since progress must never cause an error."""
        with suppress(ValueError):
            match json.loads(text):
                case {"version": 1, "recorded_s": float(done), "left_s": float(left), "classes": list(classes)}:
                    usable = all(0 <= seconds < math.inf for seconds in (done, left))
                    return cls(done, left, tuple(map(str, classes))) if usable else None
        return None


def write_live(folder: Path, text: str | None) -> None:
    """Write live.json. None removes the file. A full disk is reported for the capture, not here."""
    path = folder / LIVE_NAME
    draft = path.with_suffix(".part")
    with suppress(OSError):
        if text is None:
            draft.unlink(missing_ok=True)
            path.unlink(missing_ok=True)
        else:
            draft.write_text(text, encoding="utf-8")
            draft.replace(path)


def read_live(folder: Path) -> RecordingProgress | None:
    try:
        return RecordingProgress.from_text((folder / LIVE_NAME).read_text(encoding="utf-8", errors="replace"))
    except OSError:
        return None
