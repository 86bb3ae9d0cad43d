"""LSM6DSV16BX: an LSM6DSV16X with the accelerometer's axes in reverse order, after ST's lsm6dsv16bx-pid driver.

ST's configs show the order in the MLC. The order in FIFO words is not confirmed, so the driver does not run this part.
"""

from dataclasses import replace

from rig_drivers.chips.lsm6dsv16x import LSM6DSV16X

LSM6DSV16BX = replace(
    LSM6DSV16X,
    name="lsm6dsv16bx",
    on_bench=False,
    has_hub=False,
    who_am_i=0x71,
    mlc_layout=replace(LSM6DSV16X.mlc_layout, accelerometer_reversed=True),
)
