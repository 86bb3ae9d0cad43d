"""A board's `int1` and `int2` in rig.yaml, and the keys of a timing case."""

import logging
from collections.abc import Mapping
from typing import Annotated, Literal

from pydantic import AfterValidator, BeforeValidator, Field, ValidationInfo

from rig.buses.ftdi import FtdiI2cSpec, FtdiSpiSpec
from rig.buses.replay import ReplaySpec
from rig.buses.spec import BusSpec
from rig.fields import DeviceName, beside_bench_file, lower_case
from rig.recording.pin_events import InterruptMode
from rig.yamlfile import Section

MAX_TIMING_SECONDS = 3600
DEFAULT_LATCH_DELAY = 0.25

_FIRST_CHIP_SELECT = 3
_DTR_PIN = 4

_log = logging.getLogger(__name__)


def _chip_path(name: str, info: ValidationInfo) -> str:
    if name.removeprefix("gpiochip").isdecimal():
        return f"/dev/gpiochip{name.removeprefix('gpiochip')}"
    return str(beside_bench_file(name, info))


class GpiodPinSpec(Section):
    """A Linux GPIO line, such as one on a Raspberry Pi's header."""

    type: Literal["gpiod"]
    chip: Annotated[DeviceName, AfterValidator(_chip_path)] | None = None
    """The GPIO chip: /dev/gpiochip0, or just its number."""
    line: Annotated[int, Field(ge=0, le=65535, strict=True)] | None = None
    """The line's offset on that chip, as `gpioinfo` lists it."""


class FtdiPinSpec(Section):
    """A spare pin of the board's own FTDI adapter, which is polled."""

    type: Literal["ftdi"]
    pin: Annotated[int, Field(ge=3, le=15, strict=True)] | None = None
    """3 to 7 are AD3 to AD7, and 8 to 15 are AC0 to AC7. Use 5 to 7, since 4 is an output between runs."""


class DirectPinSpec(Section):
    """Straight from a virtual chip, with exact times."""

    type: Literal["direct"]


PinSpec = Annotated[GpiodPinSpec | FtdiPinSpec | DirectPinSpec, Field(discriminator="type")]


class TimingSpec(Section):
    """The keys of a timing measurement."""

    mode: Annotated[Literal["both", "pulsed", "latched"], BeforeValidator(lower_case)] = "both"
    """With both, each has about half of the seconds."""
    pin: Annotated[Literal["int1", "int2", "status"], BeforeValidator(lower_case)] | None = None
    """By default the config's pin if it is wired, else one that is. `status` asks nothing of the pins."""
    polarity: Annotated[Literal["high", "low"], BeforeValidator(lower_case)] | None = None
    """The level of an active pin. By default the config's."""
    latch_delay: Annotated[float, Field(gt=0, le=600)] = DEFAULT_LATCH_DELAY
    """Seconds to leave each latched interrupt before its status is read."""

    @property
    def modes(self) -> tuple[InterruptMode, ...]:
        return ("pulsed", "latched") if self.mode == "both" else (self.mode,)


def check_pins(pins: Mapping[str, PinSpec], bus: BusSpec, *, virtual: bool) -> None:
    """Check the pins against the bus.

    Raises `ValueError`, for a validator. A replay takes what the pins showed from its trace.
    """
    if isinstance(bus, ReplaySpec):
        return
    for name, pin in pins.items():
        if isinstance(pin, FtdiPinSpec):
            _check_ftdi_pin(name, pin, bus)
        if not virtual and isinstance(pin, DirectPinSpec):
            raise ValueError(f"'{name}' is direct, which only a virtual board can be; use gpiod or ftdi")
        if not virtual and (missing := [key for key, value in pin if value is None]):
            raise ValueError(f"a real board's '{name}' needs '{missing[0]}'")
    placed = [pin for pin in pins.values() if isinstance(pin, FtdiPinSpec | GpiodPinSpec) and _is_placed(pin)]
    if len(set(placed)) < len(placed):
        raise ValueError("'int1' and 'int2' name the same input; each needs its own")


def warn_of_pins(board: str, pins: Mapping[str, PinSpec]) -> None:
    for name, pin in pins.items():
        if isinstance(pin, FtdiPinSpec) and pin.pin == _DTR_PIN:
            _log.warning(
                "Board '%s' has %s on FTDI pin 4 (AD4), which the adapter drives between runs. That works against the "
                "chip's output, and can stop an LSM6DSOX from answering on I2C. Use pin 5, 6 or 7.",
                board,
                name,
            )


def _is_placed(pin: FtdiPinSpec | GpiodPinSpec) -> bool:
    return (pin.pin if isinstance(pin, FtdiPinSpec) else pin.line) is not None


def _check_ftdi_pin(name: str, pin: FtdiPinSpec, bus: BusSpec) -> None:
    if not isinstance(bus, FtdiI2cSpec | FtdiSpiSpec):
        raise ValueError(f"'{name}' is on an FTDI pin, so the bus must be ftdi-i2c or ftdi-spi, not {bus.type}")
    if isinstance(bus, FtdiSpiSpec) and pin.pin is not None and pin.pin <= _FIRST_CHIP_SELECT + bus.cs:
        raise ValueError(f"'{name}' is on pin {pin.pin}, but SPI takes the pins up to {_FIRST_CHIP_SELECT + bus.cs}")
