"""The ordinary registers that say whether and how the MLC runs. They lie alike on both chips, unless noted."""

from drivers.chips import ISM6HG256X, LSM6DSOX
from drivers.chips.model import Bank, Chip, Field, Registers, Sensor
from drivers.errors import InputError

FSM_ENABLE = Field(0x05, 0, 1, Bank.EMBEDDED)
MLC_ENABLE = Field(0x05, 4, 1, Bank.EMBEDDED)
MLC_BEFORE_FSM = Field(0x04, 7, 1, Bank.EMBEDDED)  # ISM6HG256X only.
FILTER_FEATURE_FIFO = Field(0x45, 1, 1, Bank.EMBEDDED)  # ISM6HG256X only.
HIGH_G_TO_REGISTERS = Field(0x4E, 7, 1)  # ISM6HG256X only.
LATCHED = Field(0x17, 7, 1, Bank.EMBEDDED)
SENSOR_HUB_ON = Field(0x14, 2, 1, Bank.SENSOR_HUB)
TREES_TO_PIN = {"int1": Field(0x0D, bank=Bank.EMBEDDED), "int2": Field(0x11, bank=Bank.EMBEDDED)}
EMBEDDED_TO_PIN = {"int1": Field(0x5E, 1, 1), "int2": Field(0x5F, 1, 1)}

_OPERATING_MODES = {Sensor.ACCELEROMETER: Field(0x10, 4, 3), Sensor.GYROSCOPE: Field(0x11, 4, 3)}
_HIGH_ACCURACY, _TRIGGERED = 1, 3
_HIGH_ACCURACY_TABLE = Field(0x62, 0, 2)
_XL_FS_MODE = Field(0x17, 1, 1)
_16_G_CODE = 1


def routed_pins(registers: Registers, tree: int) -> list[str]:
    """The pins that a change of this tree's output reaches."""
    return [
        pin
        for pin, trees in TREES_TO_PIN.items()
        if trees.value_in(registers) >> tree & 1 and EMBEDDED_TO_PIN[pin].value_in(registers)
    ]


def check_mlc_enabled(chip: Chip | None, registers: Registers) -> None:
    if MLC_ENABLE.value_in(registers) or (chip is not LSM6DSOX and MLC_BEFORE_FSM.value_in(registers)):
        return
    if FSM_ENABLE.value_in(registers):
        raise InputError("enables only the finite state machine (FSM), so there is no MLC program to run")
    raise InputError("does not enable the MLC (bit 4 of embedded register 05h); is it cut short, or not an MLC config?")


def check_modes_are_modelled(chip: Chip, registers: Registers) -> None:
    """Refuse the modes in which the chip's tables of rates and scales do not hold."""
    if chip is ISM6HG256X:
        for sensor, field in _OPERATING_MODES.items():
            mode = field.value_in(registers)
            if mode == _HIGH_ACCURACY and _HIGH_ACCURACY_TABLE.value_in(registers):
                raise InputError(f"runs {sensor} from a high-accuracy ODR table (register 62h), which is not supported")
            if mode == _TRIGGERED:
                raise InputError(f"runs {sensor} in ODR-triggered mode, which is not supported")
    elif _XL_FS_MODE.value_in(registers) and chip.sensors[Sensor.ACCELEROMETER].scale.value_in(registers) == _16_G_CODE:
        raise InputError("sets XL_FS_MODE, which changes the meaning of the 16 g full scale and is not supported")
