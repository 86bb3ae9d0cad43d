"""Register maps as data, one file a chip."""

from rig_drivers.chips.ism6hg256x import ISM6HG256X
from rig_drivers.chips.lsm6dsox import LSM6DSOX

CHIPS = {chip.name: chip for chip in (LSM6DSOX, ISM6HG256X)}
