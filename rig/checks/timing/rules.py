"""What ST says a pulse should last, and the rig's own allowances."""

import numpy as np

from drivers.chips.lsm6dsox import LSM6DSOX
from drivers.chips.model import Bank, Field, Sensor
from rig.configs.registers import FSM_ENABLE
from rig.mlc.config import Config
from rig.recording.model import Recording

WIDTH_TOLERANCE = 0.1
"""ST gives none. This is on top of the measured clock error and the source's uncertainty."""
COARSEST_WIDTH = 0.2
"""A width counts towards a pass only if it is known to within this share of the formula's."""

_NOISE_RANGES = {Sensor.ACCELEROMETER: 15, Sensor.GYROSCOPE: 1.5, Sensor.HIGH_G: 500}
"""From the lowest sample to the highest, in mg or dps."""
_FSM_RATE = Field(0x5F, 3, 3, Bank.EMBEDDED)
_DEFAULT_FSM_RATE_CODE = 1
_OTHER_FUNCTIONS = Field(0x04, 0, 7, Bank.EMBEDDED)


def sample_ticks(config: Config) -> int:
    """The MLC's period."""
    return config.row_rate.ticks * config.rows_per_sample


def pulse_ticks(config: Config) -> tuple[int, ...]:
    """The width by the formula of AN5259 or AN6355, then any other that the formula can be read to give.

    Neither note says what counts for an MLC set faster than its sensors, nor AN5259 whether an idle FSM does.
    """
    chip, registers = config.chip, config.snapshot.registers
    code = _FSM_RATE.value_in(registers, _DEFAULT_FSM_RATE_CODE) & (3 if chip is LSM6DSOX else 7)
    fsm = [chip.mlc_rates[code].ticks] if code in chip.mlc_rates else []
    sensors = [setting.rate.ticks for setting in config.settings.sensors.values()] if chip is LSM6DSOX else []
    fsm_choices = [fsm] if FSM_ENABLE.value_in(registers) else [[], fsm] if chip is LSM6DSOX else [[]]
    mlc_choices = (config.settings.mlc_rate.ticks, sample_ticks(config))
    return tuple(dict.fromkeys(min([mlc, *sensors, *fsm]) for mlc in mlc_choices for fsm in fsm_choices))


def width_is_known(config: Config) -> bool:
    """On the ISM6HG256X any embedded function may set the width, and the rig knows the rates of only two."""
    return config.chip is LSM6DSOX or not _OTHER_FUNCTIONS.value_in(config.snapshot.registers)


def lay_still(recording: Recording) -> bool:
    return all(
        np.ptp(samples.values, axis=0).max() < _NOISE_RANGES[sensor] for sensor, samples in recording.samples.items()
    )
