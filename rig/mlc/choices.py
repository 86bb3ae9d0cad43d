"""A user's choices for the assumptions: parsing and checking them, and naming them in messages."""

from collections.abc import Mapping, Sequence

from rig.mlc.assumptions import ASSUMPTIONS, Choices, Value, assumptions_of
from rig.text import did_you_mean
from rig_drivers.chips.model import Chip
from rig_drivers.errors import InputError


def check_choices(choices: Mapping[str, object], chip: Chip | None = None) -> dict[str, Value]:
    """Raise `InputError` for a name or value that the table does not have. Numbers may be given as text."""
    if not isinstance(choices, Mapping):
        raise InputError("assumptions should be names with their values, such as {latency: 1.5}")
    checked = {name: _check_value(name, value) for name, value in choices.items()}
    for name, value in checked.items():
        if chip and name not in assumptions_of(chip) and value != ASSUMPTIONS[name].default:
            raise InputError(f"the assumption '{name}' does not apply to {chip.name}")
    return checked


def parse_choices(flags: Sequence[str] | None, chip: Chip | None = None) -> dict[str, Value]:
    """The choices from the values of `--assume`."""
    given: dict[str, str] = {}
    for flag in flags or ():
        name, equals, value = (part.strip() for part in flag.lower().partition("="))
        if not equals or name in given:
            raise InputError(f"--assume takes NAME=VALUE, once for each name, not {flag!r}")
        given[name] = value
    return check_choices(given, chip)


def spelled(choices: Choices) -> list[str]:
    """Each choice as `--assume` takes it."""
    return [f"{name}={value:g}" if isinstance(value, float) else f"{name}={value}" for name, value in choices.items()]


def would_explain(choices: Choices) -> str:
    return f"a healthy chip with {' and '.join(spelled(choices))} would give this recording"


def how_to_settle(choices: Choices) -> str:
    flags = " ".join(f"--assume {choice}" for choice in spelled(choices))
    return f"To settle it, run `rig characterize` and give the board its profile, or add `{flags}`."


def _check_value(name: str, given: object) -> Value:
    if name not in ASSUMPTIONS:
        advice = did_you_mean(str(name), ASSUMPTIONS) or f"choose from {', '.join(ASSUMPTIONS)}"
        raise InputError(f"there is no assumption {name!r}; {advice}")
    row = ASSUMPTIONS[name]
    value: Value = ("no", "yes")[given] if isinstance(given, bool) else str(given).strip().lower()
    if not isinstance(row.default, str):
        try:
            value = float(value)
        except ValueError:
            value = float("nan")
    if row.continuous:
        most = float(max(row.values))
        if not 0 < float(value) <= most:
            raise InputError(f"'{name}' should be a number above 0 and up to {most:g}, not {given!r}")
        return value
    if value not in row.values:
        raise InputError(f"'{name}' should be one of {', '.join(map(str, sorted(row.values)))}, not {given!r}")
    return row.values[row.values.index(value)]
