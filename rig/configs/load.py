"""From a config file or a build spec to a Config, with the user's names for its classes."""

from collections.abc import Sequence
from pathlib import Path

from rig.configs.class_names import GivenNames, with_class_names
from rig.configs.parse import parse_config
from rig.configs.source import read_config
from rig.mlc.config import Config

__all__ = ["load_config", "parse_config"]


def load_config(
    path: Path | str,
    chip: str | None = None,
    array: str | None = None,
    *,
    classes: GivenNames | Sequence[GivenNames] = (),
) -> Config:
    """Read a .ucf, .json or .h file, or a build spec.

    Give `chip` for a file that does not show it, and `array` for a C header with several.
    `classes` names the first tree's classes, such as `{0: "still", 4: "walking"}`. A list has a mapping for each tree.
    """
    return with_class_names(read_config(Path(path), chip, array), classes)
