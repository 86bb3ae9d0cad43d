"""What a column holds, read from its name."""

import re
from dataclasses import dataclass
from enum import Enum, auto

from rig.recording.logs.units import is_unit, unit_name
from rig_drivers.chips.model import Sensor


class Role(Enum):
    """What a log column holds, if it is not an axis of a sensor."""

    TIME = auto()
    PRESSURE = auto()
    OUTPUT = auto()
    LABEL = auto()
    AXIS = auto()
    """X, Y or Z of a sensor that the title does not name."""
    CLOCK = auto()
    """The time on a phone or PC when a row arrived. It shows the mean rate, but not whether rows are missing."""


@dataclass(frozen=True)
class Column:
    """One recognised column of a log."""

    index: int
    title: str
    holds: Sensor | Role
    key: str
    """The axis of a sensor, or the name without its number."""
    number: int | None = None
    unit: str | None = None


_SENSORS = {
    Sensor.ACCELEROMETER: r"(?:lowg)?(?:a|xl|acc|accel|acceleration|accelerometer)(?:l|lg|lowg)?",
    Sensor.GYROSCOPE: r"g|gy|gyr|gyro|gyroscope",
    Sensor.HIGH_G: r"(?:a|xl|acc|accel)(?:h|hg|highg)|(?:hg|highg)(?:a|acc)?",
    Sensor.EXTERNAL: r"m|mag|magn|magnetometer|ext",
}
_ROLES = {
    Role.TIME: r"(?P<key>t|time|timestamp|datetime)(?P<number>)",
    Role.PRESSURE: r"(?P<key>p|press|pressure)(?P<number>)",
    Role.OUTPUT: r"(?P<key>mlc|src|mlcsrc|dectree|dectreeout)(?P<number>\d)(?:src)?",
    Role.LABEL: r"(?P<key>label|class)(?P<number>\d?)",
    Role.AXIS: r"(?P<key>[xyz])(?:axis)?(?P<number>)",
    Role.CLOCK: r"(?P<key>(?:host|pc|system|unix|epoch|sample|elapsed|up)time(?:stamp)?|ts|clock|elapsed|"
    r"(?:seconds?|secs?|ms|millis|us|micros)(?:elapsed)?)(?P<number>)",
}
_BRACKETED_UNIT = re.compile(r"([^\[(]*)[\[(]([^\])]*)[\])]")
_WIDE_BRACKETS = str.maketrans("\uff08\uff09\uff3b\uff3d", "()[]")
"""As Chinese and Japanese keyboards type them."""
_TRAILING_UNIT = re.compile(r"(.*?(?:[xyz]|time|timestamp|^t))[ _]+(.+)", re.IGNORECASE)
_LETTER = re.compile("[a-zA-Z]")
_MAX_TITLE = 80


def recognise(index: int, title: str) -> Column | None:
    """Recognise a column by its title. None for a column that the rig has no use for, such as a temperature."""
    if len(title) > _MAX_TITLE or not _LETTER.search(title):
        return None
    name, unit = _name_and_unit(title)
    for sensor, pattern in _SENSORS.items():
        if match := re.fullmatch(f"(?:{pattern})([xyz])|([xyz])(?:{pattern})", name):
            return Column(index, title, sensor, match[1] or match[2], unit=unit)
    for role, pattern in _ROLES.items():
        if match := re.fullmatch(pattern, name):
            column = Column(index, title, role, match["key"], int(match["number"]) if match["number"] else None, unit)
            # Unico calls its temperature T.
            return None if name == "t" and unit not in ("s", "ms", "us", "ns") else column
    return None


def _name_and_unit(title: str) -> tuple[str, str | None]:
    name, unit = title, None
    if match := _BRACKETED_UNIT.fullmatch(title.translate(_WIDE_BRACKETS)):
        name, unit = match[1], unit_name(match[2]) or None
    elif (match := _TRAILING_UNIT.fullmatch(title)) and is_unit(unit_name(match[2])):
        name, unit = match[1], unit_name(match[2])
    return re.sub(r"[\s_.#-]", "", name.casefold()), unit
