"""How long a pulse should last, and the rig's own allowances."""

from dataclasses import dataclass

from rig.checks.timing.spans import Span
from rig.mlc.config import Config
from rig_drivers.chips.common import DEFAULT_FSM_RATE_CODE, FSM_ENABLE

WIDTH_TOLERANCE = 0.1
"""ST gives none. This is on top of the measured clock error and the source's uncertainty."""
COARSEST_WIDTH = 0.2
"""A width counts towards a pass only if it is known to within this share of the expected one."""
_MOST_SHORTFALL_SECONDS = 0.6e-3
"""One LSM6DSOX's pulses were 0.41 ms short. That is taken to be computing time, which a larger program makes longer."""


@dataclass(frozen=True)
class PulseRule:
    """The widths that a healthy pulse may have, in the chip's ticks."""

    expected: float
    longest: float
    """Without the tolerance."""
    allowed: tuple[Span, ...]

    @property
    def shortest(self) -> float:
        """The shortest allowed width, with the tolerance."""
        return min(band.earliest for band in self.allowed)


def rows_per_window(config: Config) -> int:
    return config.program.window * config.rows_per_sample


def pulse_rule(config: Config, pulse_width: str) -> PulseRule:
    """The allowed pulse widths. `pulse_width` is the value of that assumption."""
    chip, periods = config.chip, _pulse_periods(config, pulse_width)
    usual, most = (chip.interrupts.pulse_shortfall, _MOST_SHORTFALL_SECONDS) if pulse_width == "mlc" else (0.0, 0.0)
    allowed = (Span(period - most * chip.tick_hz, period).widened(WIDTH_TOLERANCE * period) for period in periods)
    return PulseRule(periods[0] - usual * chip.tick_hz, max(periods), tuple(allowed))


def _pulse_periods(config: Config, pulse_width: str) -> list[int]:
    """The period that sets the width, then any other that AN5259 or AN6355 can be read to give.

    Neither note says what counts for an MLC set faster than its sensors, nor AN5259 whether an idle FSM does.
    """
    chip, registers = config.chip, config.snapshot.registers
    fsm_rate = chip.mlc_rates.get(chip.interrupts.fsm_rate.value_in(registers, DEFAULT_FSM_RATE_CODE))
    fsm = [fsm_rate.ticks] if fsm_rate else []
    running = fsm if FSM_ENABLE.value_in(registers) else []
    readings = [running]
    if pulse_width == "fastest_sensor":
        sensors = [setting.rate.ticks for setting in config.settings.sensors.values()]
        readings = [sensors + running, sensors + fsm]
    mlc_periods = (config.settings.mlc_rate.ticks, config.sample_ticks)
    return list(dict.fromkeys(min([mlc, *others]) for mlc in mlc_periods for others in readings))


def width_is_known(config: Config) -> bool:
    """Whether the expected width is known.

    On the ISM6HG256X any embedded function may set the width, and the rig knows the rates of only two.
    """
    others = config.chip.interrupts.other_functions
    return others is None or not others.value_in(config.snapshot.registers)
