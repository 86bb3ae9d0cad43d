"""Reads and checks the values of training's flags."""

from collections.abc import Iterable, Mapping, Sequence
from enum import StrEnum
from typing import TypeVar

from rig.analysis.score.options import ScoreOptions
from rig.mlc.program import SUBGROUPS
from rig.text import did_you_mean
from rig_drivers.chips.model import Sensor
from rig_drivers.errors import InputError

OWN_SENSORS = (Sensor.ACCELEROMETER, Sensor.GYROSCOPE, Sensor.HIGH_G)
_Word = TypeVar("_Word", bound=StrEnum)


def check_range(flag: str, value: int | None, lowest: int, highest: int) -> None:
    if value is not None and not (isinstance(value, int) and lowest <= value <= highest):
        raise InputError(f"{flag} takes a whole number from {lowest} to {highest:,}, not {value!r}")


def parse_words(flag: str, given: str | Iterable[str] | None, known: Iterable[_Word]) -> tuple[_Word, ...] | None:
    """Parse words from a list, or from text with commas."""
    if given is None:
        return None
    choices = {each.value: each for each in known}
    words = [word.strip().lower().replace("-", "_") for word in (given.split(",") if isinstance(given, str) else given)]
    for word in words or [""]:
        if word not in choices:
            advice = did_you_mean(word, choices) or f"choose from {', '.join(choices)}"
            raise InputError(f"{flag} does not take {word!r}; {advice}")
    return tuple(choices[word] for word in dict.fromkeys(words))


def parse_classes(given: Iterable[str] | Mapping[str, int | None]) -> dict[str, int | None]:
    """Parse classes, each given as `NAME` or `NAME=NUMBER`."""
    if isinstance(given, Mapping):
        given = [name if number is None else f"{name}={number}" for name, number in given.items()]
    texts = [given] if isinstance(given, str) else list(given)
    numbered = ScoreOptions.parse("emulator", 1, False, [text for text in texts if "=" in text]).names
    return {**{text.strip(): None for text in texts if "=" not in text}, **numbered}


def parse_full_scales(given: str | Mapping[str, float] | None) -> dict[Sensor, float]:
    """Parse full scales from text such as `acc=4,gyro=500`."""
    try:
        pairs = dict(item.split("=") for item in given.split(",")) if isinstance(given, str) else given or {}
        values = [float(value) for value in pairs.values()]
    except ValueError:
        raise InputError(f"--full-scale takes text such as acc=4,gyro=500, not {given!r}") from None
    return dict(zip(parse_words("--full-scale", pairs, OWN_SENSORS) or (), values, strict=False)) if pairs else {}


def parse_end_counters(given: str | int | Sequence[int] | None) -> tuple[int, ...] | None:
    """Parse end counters. One number stands for all four."""
    if given is None:
        return None
    try:
        counters = tuple(map(int, str(given).split(","))) if isinstance(given, str | int) else tuple(given)
    except ValueError:
        raise InputError(f"--end-counters takes numbers such as 2 or 2,1,0,0, not {given!r}") from None
    return counters * SUBGROUPS if len(counters) == 1 else counters
