"""The requests that a caller can make. No field holds a command or a path, and unknown fields are refused."""

from pathlib import PureWindowsPath
from typing import Annotated, Literal

from pydantic import Field

from rig.bench.selection import Selection
from rig.fields import Name
from rig.text import as_name
from rig.yamlfile import Section
from rig_drivers.errors import InputError

MAX_UPLOAD_SECONDS = 3600
SUFFIXES = (".ucf", ".json", ".h")


class RunRequest(Section):
    """A request for a run, narrowed as by the flags of `rig run`. With no keys it is the whole bench."""

    boards: tuple[Name, ...] = ()
    chips: tuple[Name, ...] = ()
    tags: tuple[Name, ...] = ()
    cases: tuple[Name, ...] = ()

    @property
    def selection(self) -> Selection:
        return Selection(self.boards, self.chips, self.tags, self.cases)

    @property
    def title(self) -> str:
        cases, boards = ", ".join(self.cases) or "every case", ", ".join(self.boards) or "every board"
        kinds = {"with": self.chips, "tagged": self.tags}
        return f"Run of {cases} on {boards}" + "".join(
            f" {how} {' or '.join(any_of)}" for how, any_of in kinds.items() if any_of
        )


class UploadRequest(Section):
    """How to validate an uploaded config."""

    board: Name
    seconds: Annotated[float, Field(gt=0, le=MAX_UPLOAD_SECONDS)] = 30
    stimulus: Literal["none", "self-test"] = "none"


def shown_name(file_name: str | None) -> str:
    """What to call an upload. Only its suffix ever reaches the disk."""
    name = as_name(PureWindowsPath(file_name or "").name)
    if not name.lower().endswith(SUFFIXES):
        raise InputError(f"the config should be a file whose name ends in {', '.join(SUFFIXES)}")
    return name


def stored_name(name: str) -> str:
    return "upload" + next(suffix for suffix in SUFFIXES if name.lower().endswith(suffix))
