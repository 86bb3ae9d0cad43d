"""What ST says a pulse should last, and the rig's own allowances."""

from rig.mlc.config import Config
from rig_drivers.chips.common import DEFAULT_FSM_RATE_CODE, FSM_ENABLE

WIDTH_TOLERANCE = 0.1
"""ST gives none. This is on top of the measured clock error and the source's uncertainty."""
COARSEST_WIDTH = 0.2
"""A width counts towards a pass only if it is known to within this share of the formula's."""


def rows_per_window(config: Config) -> int:
    return config.program.window * config.rows_per_sample


def pulse_ticks(config: Config) -> tuple[int, ...]:
    """The width by the formula of AN5259 or AN6355, then any other that the formula can be read to give.

    Neither note says what counts for an MLC set faster than its sensors, nor AN5259 whether an idle FSM does.
    """
    chip, registers = config.chip, config.snapshot.registers
    fsm_rate = chip.mlc_rates.get(chip.interrupts.fsm_rate.value_in(registers, DEFAULT_FSM_RATE_CODE))
    fsm = [fsm_rate.ticks] if fsm_rate else []
    running = fsm if FSM_ENABLE.value_in(registers) else []
    readings = [running]
    if chip.interrupts.sensors_set_width:
        sensors = [setting.rate.ticks for setting in config.settings.sensors.values()]
        readings = [sensors + running, sensors + fsm]
    mlc_periods = (config.settings.mlc_rate.ticks, config.sample_ticks)
    return tuple(dict.fromkeys(min([mlc, *others]) for mlc in mlc_periods for others in readings))


def width_is_known(config: Config) -> bool:
    """On the ISM6HG256X any embedded function may set the width, and the rig knows the rates of only two."""
    others = config.chip.interrupts.other_functions
    return others is None or not others.value_in(config.snapshot.registers)
