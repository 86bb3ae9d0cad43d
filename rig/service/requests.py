"""The requests that a caller can make. No field holds a command or a path, and unknown fields are refused."""

from pathlib import PureWindowsPath
from typing import TYPE_CHECKING, Annotated, Literal, get_args

from pydantic import Field

from rig.acquisition.stimulus.spec import Pattern
from rig.bench.selection import Selection
from rig.fields import Name
from rig.text import as_name
from rig.yamlfile import Section
from rig_drivers.errors import InputError

MAX_UPLOAD_SECONDS = 3600
SUFFIXES = (".ucf", ".json", ".h")
UPLOAD_STIMULI = tuple(pattern for pattern in get_args(Pattern) if pattern != "prompts")
"""There is no person at the board to follow prompts."""
if TYPE_CHECKING:
    UploadStimulus = Pattern
else:
    UploadStimulus = Literal[*UPLOAD_STIMULI]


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
    stimulus: UploadStimulus = "none"
    probe: bool = False
    """Also compare the chip's filter and feature values, if it can show them."""

    @property
    def case_keys(self) -> dict[str, object]:
        return self.model_dump(include=set(UploadRequest.model_fields) - {"board"})


def shown_name(file_name: str | None) -> str:
    """The name to show for an upload. Only its suffix is used on the disk."""
    name = as_name(PureWindowsPath(file_name or "").name)
    if not name.lower().endswith(SUFFIXES):
        raise InputError(f"the config should be a file whose name ends in {', '.join(SUFFIXES)}")
    return name


def stored_name(name: str) -> str:
    return "upload" + next(suffix for suffix in SUFFIXES if name.lower().endswith(suffix))
