"""The format of a profile: the assumptions that `rig characterize` measured on a board."""

import json
from pathlib import Path
from typing import Literal

import yaml

from rig.fields import ChipName
from rig.mlc.assumptions import Value
from rig.yamlfile import Section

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
