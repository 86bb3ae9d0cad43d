"""Registers that both chips have at the same address, after ST's lsm6dsox-pid and ism6hg256x-pid drivers."""

from rig_drivers.chips.model import Bank, Field

FUNC_CFG_ACCESS = 0x01
"""Selects the bank, and is reachable from each of them."""
BANK_BITS = 0xC0
POWER_ON_RESET = 0x04
"""SW_POR, which only the LSM6DSV family has."""

WHO_AM_I = 0x0F
CTRL3 = 0x12
BOOT = Field(CTRL3, 7, 1)
BLOCK_DATA_UPDATE = Field(CTRL3, 6, 1)
AUTO_INCREMENT = Field(CTRL3, 2, 1)
SOFTWARE_RESET = Field(CTRL3, 0, 1)
CTRL4 = 0x13
INT1_CTRL = 0x0D
INT2_CTRL = 0x0E
MD1_CFG = 0x5E
MD2_CFG = 0x5F
TIMESTAMP = 0x40

FIFO_WATERMARK = Field(0x07)
FIFO_OPTIONS = 0x08
FIFO_RATES = 0x09
FIFO_CONTROL = 0x0A
FIFO_TIMESTAMPS = Field(FIFO_CONTROL, 6, 2)
FIFO_DATA = 0x78

EMB_FUNC_EN_A = Field(0x04, bank=Bank.EMBEDDED)
EMB_FUNC_EN_B = Field(0x05, bank=Bank.EMBEDDED)
MLC_INT1 = Field(0x0D, bank=Bank.EMBEDDED)
MLC_INT2 = Field(0x11, bank=Bank.EMBEDDED)
EMB_FUNC_INT1 = Field(0x0A, bank=Bank.EMBEDDED)

# In the embedded bank.
PAGE_SEL = 0x02
PAGE_ADDRESS = 0x08
PAGE_VALUE = 0x09
PAGE_RW = 0x17
PAGE_WRITE = 0x40
PAGE_READ = 0x20
FIRST_PAGE = 0x01
"""PAGE_SEL's low nibble must stay 1."""
MLC_SRC = 0x70
MAX_TREES = 8
"""Each has an output register, from MLC_SRC up."""

FSM_ENABLE = Field(EMB_FUNC_EN_B.address, 0, 1, Bank.EMBEDDED)
DEFAULT_FSM_RATE_CODE = 1
LATCHED = Field(PAGE_RW, 7, 1, Bank.EMBEDDED)

# A tree reaches a pin only if the embedded functions as a whole do too.
TREES_TO_PIN = {"int1": MLC_INT1, "int2": MLC_INT2}
EMBEDDED_TO_PIN = {"int1": Field(MD1_CFG, 1, 1), "int2": Field(MD2_CFG, 1, 1)}
ACCELEROMETER_READY_TO_PIN = {"int1": Field(INT1_CTRL, 0, 1), "int2": Field(INT2_CTRL, 0, 1)}
INTERRUPT_CONFLICTS = {
    "data-ready and FIFO interrupts": (Field(INT1_CTRL), Field(INT2_CTRL)),
    "basic interrupts": (Field(MD1_CFG, 0, 1), Field(MD1_CFG, 2, 6), Field(MD2_CFG, 0, 1), Field(MD2_CFG, 2, 6)),
    "other embedded functions' interrupts": (EMB_FUNC_INT1, Field(0x0E, bank=Bank.EMBEDDED)),
}
