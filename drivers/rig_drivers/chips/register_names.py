"""ST's names for the registers that the rig and ST's configurations use, after lsm6dsox-pid and ism6hg256x-pid."""

from collections.abc import Mapping

from rig_drivers.chips.common import MAX_TREES, MLC_SRC
from rig_drivers.chips.model import Bank, Chip, RegisterNames

_SHARED: RegisterNames = {
    Bank.MAIN: {
        0x01: "FUNC_CFG_ACCESS PIN_CTRL",
        0x07: "FIFO_CTRL1 FIFO_CTRL2 FIFO_CTRL3 FIFO_CTRL4 COUNTER_BDR_REG1 COUNTER_BDR_REG2 INT1_CTRL INT2_CTRL",
        0x0F: "WHO_AM_I",
        0x1E: "STATUS_REG",
        0x20: "OUT_TEMP_L OUT_TEMP_H OUTX_L_G OUTX_H_G OUTY_L_G OUTY_H_G OUTZ_L_G OUTZ_H_G",
        0x28: "OUTX_L_A OUTX_H_A OUTY_L_A OUTY_H_A OUTZ_L_A OUTZ_H_A",
        0x40: "TIMESTAMP0 TIMESTAMP1 TIMESTAMP2 TIMESTAMP3",
        0x56: "TAP_CFG0",
        0x5E: "MD1_CFG MD2_CFG",
        0x73: "X_OFS_USR Y_OFS_USR Z_OFS_USR",
        0x78: "FIFO_DATA_OUT_TAG FIFO_DATA_OUT_X_L FIFO_DATA_OUT_X_H FIFO_DATA_OUT_Y_L FIFO_DATA_OUT_Y_H",
        0x7D: "FIFO_DATA_OUT_Z_L FIFO_DATA_OUT_Z_H",
    },
    Bank.EMBEDDED: {
        0x01: "FUNC_CFG_ACCESS PAGE_SEL",
        0x04: "EMB_FUNC_EN_A EMB_FUNC_EN_B",
        0x08: "PAGE_ADDRESS PAGE_VALUE EMB_FUNC_INT1",
        0x0D: "MLC_INT1 EMB_FUNC_INT2",
        0x11: "MLC_INT2 EMB_FUNC_STATUS",
        0x15: "MLC_STATUS",
        0x17: "PAGE_RW",
        0x66: "EMB_FUNC_INIT_A EMB_FUNC_INIT_B",
    },
    Bank.SENSOR_HUB: {0x01: "FUNC_CFG_ACCESS"},
}


def register_names(chip: Chip) -> Mapping[tuple[int, int], str]:
    """The chip's register names, by bank and address."""
    outputs = " ".join(f"MLC{chip.first_output_number + tree}_SRC" for tree in range(MAX_TREES))
    return {
        (bank, address): name
        for table in (_SHARED, chip.register_names, {Bank.EMBEDDED: {MLC_SRC: outputs}})
        for bank, runs in table.items()
        for first, names in runs.items()
        for address, name in enumerate(names.split(), first)
    }
