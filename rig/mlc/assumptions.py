"""What the rig only infers about a real chip. The checks, the virtual chip and the manual all read this table."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields, replace
from typing import Any

from rig.mlc.format import nearest_half
from rig.mlc.program import Coefficients, Feature, Program
from rig_drivers.chips.model import Chip, Family, Sensor

HIGH_G_256_CODE = 3

Value = int | float | str
Choices = Mapping[str, Value]
"""Values for some of the assumptions, by name."""


@dataclass(frozen=True)
class Assumption:
    """One row of the table."""

    default: Value
    alternatives: tuple[Value, ...]
    meaning: str
    evidence: str
    """For the default."""
    applies_to: Callable[[Chip], bool] = lambda _: True
    continuous: bool = False
    """Whether any number above 0 is allowed, up to the greatest alternative."""

    @property
    def values(self) -> tuple[Value, ...]:
        return (self.default, *self.alternatives)


def _has_256_g_code(chip: Chip) -> bool:
    scale = chip.sensors[Sensor.HIGH_G].scales.get(HIGH_G_256_CODE) if Sensor.HIGH_G in chip.sensors else None
    return scale is not None and scale.sensitivity == DEFAULTS.high_g_scale


def _row(default: Value, *alternatives: Value, **keys: Any) -> Any:
    return field(default=default, metadata={"row": Assumption(default, alternatives, **keys)})


@dataclass(frozen=True)
class Assumptions:
    """A value for every assumption."""

    alignment: int = _row(
        *(0, 1, -1, 2, -2),
        meaning="Rows by which the MLC's input lags the FIFO's.",
        evidence="Logs of real LSM6DSOX chips fit 0. None was read from the FIFO.",
    )
    sensor_skew: int = _row(
        *(0, 1, -1),
        meaning="Rows by which the MLC's gyroscope and high-g input lags its accelerometer input.",
        evidence="None.",
    )
    latency: float = _row(
        *(0.5, 1.0, 1.5, 2.0),
        meaning="The most MLC periods from a window's last sample to its result.",
        evidence="ST gives no figure. One LSM6DSOX's pulses suggest 0.4 ms.",
        continuous=True,
    )
    rounding: str = _row(
        *("st", "either"),
        meaning="The MLC rounds as ST's tools do, or any operation may round up or down.",
        evidence="ST's tools, bit for bit. No recording of a chip shows last bits.",
    )
    absolute: str = _row(
        *("feature", "sample"),
        meaning="An absolute feature takes the absolute value of its result, or of each sample.",
        evidence="None. ST's application notes do not describe it.",
    )
    clipping: str = _row(
        *("full_scale", "none"),
        meaning="The MLC's input is clipped at the full scale as the registers are, or is not.",
        evidence="None. ST's tools do not clip.",
    )
    recursive: str = _row(
        *("transfer_function", "weighted_average"),
        meaning="Recursive features filter with (b1 + b2 z⁻¹) / (1 + a2 z⁻¹), or with b1 b2 / (1 − a2 z⁻¹).",
        evidence="AN6355 gives the first formula, but its example is a low-pass filter only under the second.",
        applies_to=lambda chip: chip.mlc_layout.extended,
    )
    pulse_width: str = _row(
        *("mlc", "fastest_sensor"),
        meaning="A pulse lasts one period of the MLC, or of the fastest sensor where that is faster.",
        evidence="AN6355, and one measured LSM6DSOX. AN5259 gives the alternative.",
    )
    latch_clear: str = _row(
        *("status", "outputs"),
        meaning="Only a read of the status register clears a latched interrupt, or a read of the outputs does too.",
        evidence="ST's drivers read the status register.",
    )
    self_test: str = _row(
        *("seen", "unseen"),
        meaning="The MLC sees the self-test's deflection, or does not.",
        evidence="The self-test moves the sensing element itself.",
    )
    page_readback: str = _row(
        *("as_written", "zeros"),
        meaning="Until the MLC starts, its program reads back as written, or as zeros.",
        evidence="ST's drivers read other bytes of page memory back.",
    )
    fifo_depth: int = _row(
        *(256, 128),
        meaning="The words that the FIFO holds.",
        evidence="The width of the level register, and sibling parts.",
        applies_to=lambda chip: chip.family is Family.LSM6DSV,
    )
    high_g_scale: float = _row(
        *(10.417, 7.808),
        meaning="The mg per LSB of high-g scale code 3, which is ±256 g.",
        evidence="ST's drivers. The alternative is that of LSM6DSV320X.",
        applies_to=_has_256_g_code,
    )
    injection: str = _row(
        *("no", "yes"),
        meaning="Whether the MLC takes samples that the host writes to it.",
        evidence="ST does it on LSM6DSV16X, by a procedure that is not published.",
        applies_to=lambda chip: chip.family is Family.LSM6DSV,
    )

    def lag(self, sensor: Sensor) -> int:
        """The rows by which the MLC's input from this sensor lags the FIFO's."""
        return self.alignment + (0 if sensor is Sensor.ACCELEROMETER else self.sensor_skew)

    def fifo_words(self, nominal: int) -> int:
        """The words that a FIFO of this nominal depth holds. The default changes no chip's depth."""
        return nominal if self.fifo_depth == DEFAULTS.fifo_depth else self.fifo_depth

    def as_run(self, program: Program) -> Program:
        """The program with the meaning that such a chip gives to its features."""
        return replace(program, features=tuple(map(self._feature_as_run, program.features)))

    def _feature_as_run(self, feature: Feature) -> Feature:
        if self.absolute == "sample" and feature.absolute and feature.signal.signed:
            feature = replace(feature, absolute=False, rectified=True)
        if self.recursive == "weighted_average" and (given := feature.coefficients):
            feature = replace(feature, coefficients=Coefficients(b1=nearest_half(given.b1 * given.b2), a2=-given.a2))
        return feature


ASSUMPTIONS: Mapping[str, Assumption] = {entry.name: entry.metadata["row"] for entry in fields(Assumptions)}
DEFAULTS = Assumptions()


def assuming(choices: Choices) -> Assumptions:
    """The defaults, except for these checked choices."""
    values: dict[str, Any] = dict(choices)
    return Assumptions(**values)


def assumptions_of(chip: Chip) -> dict[str, Assumption]:
    return {name: row for name, row in ASSUMPTIONS.items() if row.applies_to(chip)}
