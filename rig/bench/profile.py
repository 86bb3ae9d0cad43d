"""A board's profile: the assumptions that `rig characterize` measured on it."""

import json
from pathlib import Path
from typing import Literal

import yaml

from rig.fields import ChipName
from rig.mlc.assumptions import ASSUMPTIONS, Choices, Value
from rig.mlc.choices import check_choices
from rig.yamlfile import Section, read_yaml
from rig_drivers.chips import CHIPS
from rig_drivers.errors import InputError

FORMAT_VERSION = 1


class ProfileEntry(Section):
    """One assumption in a profile."""

    value: Value
    settled: bool
    """If false, the value is not used, and a mismatch still tries the alternatives."""
    reason: str = ""


class Profile(Section):
    """A whole profile."""

    version: Literal[1]
    chip: ChipName
    board: str = ""
    virtual: bool = False
    created: str = ""
    rig_version: str = ""
    assumptions: dict[str, ProfileEntry]

    def text(self, path: Path) -> str:
        """The file's text: JSON if its name asks for that, and otherwise YAML."""
        if path.suffix.lower() == ".json":
            return json.dumps(self.model_dump(), indent=2, ensure_ascii=False) + "\n"
        return yaml.safe_dump(self.model_dump(), sort_keys=False, allow_unicode=True, width=120)


def read_profile(path: Path, chip: str, *, virtual: bool) -> Choices:
    """The settled assumptions, for a board with this chip."""
    if not path.exists():
        raise InputError("there is no such profile; `rig characterize` writes it", path)
    document = read_yaml(path)
    version = document.data.get("version") if isinstance(document.data, dict) else None
    if isinstance(version, int) and version > FORMAT_VERSION:
        cause = f"is a profile of version {version}, but this mlc-rig reads {FORMAT_VERSION}; upgrade it"
        raise document.error(cause, "version")
    profile = document.parse(Profile)
    if profile.chip != chip:
        raise document.error(f"is the profile of a board with {profile.chip}, not {chip}", "chip")
    if profile.virtual and not virtual:
        raise document.error("was measured on a virtual board, so it says nothing about a real one", "virtual")
    settled: dict[str, Value] = {}
    for name, entry in profile.assumptions.items():
        try:
            settled |= check_choices({name: entry.value}, CHIPS[chip]) if entry.settled else {}
        except InputError as error:
            raise document.error(error.cause, "assumptions", name, *["value"] * (name in ASSUMPTIONS)) from None
    return settled
