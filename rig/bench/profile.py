"""Reads the profile of a board, and checks that it fits the board."""

from pathlib import Path

from rig.mlc.assumptions import ASSUMPTIONS, Choices, Value
from rig.mlc.choices import check_choices
from rig.results.profile import FORMAT_VERSION, Profile
from rig.yamlfile import read_yaml
from rig_drivers.chips import CHIPS
from rig_drivers.errors import InputError


def read_profile(path: Path, chip: str, *, virtual: bool) -> Choices:
    """The settled assumptions, for a board with this chip."""
    if not path.exists():
        raise InputError("there is no such profile; `rig characterize` writes it", path)
    document = read_yaml(path)
    document.refuse_newer("a profile", FORMAT_VERSION)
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
