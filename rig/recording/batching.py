"""What the FIFO holds while a config is recorded. The recorder and the reader of a capture both follow this."""

from collections.abc import Mapping
from dataclasses import dataclass

from rig.mlc.config import Config
from rig_drivers.chips import hub
from rig_drivers.chips.model import Rate, Sensor

ROWS_PER_TIMESTAMP = 8
"""An accelerometer that is batched only for its timestamps need not come more often."""
_CLOCKING = (Sensor.ACCELEROMETER, Sensor.GYROSCOPE)
"""Only these trigger the sensor hub, and bring timestamp words."""


@dataclass(frozen=True)
class Batching:
    """Periods in ticks, by sensor."""

    recorded: Mapping[Sensor, int]
    batched: Mapping[Sensor, int]
    """Also the accelerometer beside high-g, which has no timestamps of its own."""

    @property
    def slot_ticks(self) -> int:
        return min(self.recorded.values())

    @property
    def pace_ticks(self) -> int:
        """The period of the sensor by which timestamp words are counted."""
        return min(ticks for sensor, ticks in self.batched.items() if sensor in _CLOCKING)


def batching_of(config: Config) -> Batching:
    """What the FIFO holds for this config.

    An external sensor is recorded with the accelerometer, which clocks the MLC and so gives the rows.
    """
    recorded = {sensor: setting.rate.ticks for sensor, setting in config.recorded_sensors.items()}
    accelerometer = accelerometer_rate(config).ticks
    if Sensor.EXTERNAL in config.program.used_sensors:
        running = [setting.rate.ticks for sensor, setting in config.settings.sensors.items() if sensor in _CLOCKING]
        external = max(hub_setup(config).rate.ticks, min([accelerometer, *running]))
        recorded = {Sensor.ACCELEROMETER: accelerometer, **recorded, Sensor.EXTERNAL: external}
    if Sensor.HIGH_G not in recorded:
        return Batching(recorded, recorded)
    pace = max(accelerometer, ROWS_PER_TIMESTAMP * min(recorded.values()))
    return Batching(recorded, {Sensor.ACCELEROMETER: pace, **recorded})


def accelerometer_rate(config: Config) -> Rate:
    """The accelerometer's rate.

    Where a config leaves it off, the rig runs it at the MLC's rate, as ST's driver does.
    """
    setting = config.settings.sensors.get(Sensor.ACCELEROMETER)
    return setting.rate if setting else config.settings.mlc_rate


def hub_setup(config: Config) -> hub.HubSetup:
    """The sensor hub's set-up.

    ST's tools leave the hub to the firmware. The rig then sets it up for the magnetometer of ST's boards.
    """
    own = hub.read_hub_setup(config.chip, config.snapshot.registers)
    return own or hub.lis2mdl(hub.rate_for(config.chip, config.settings.mlc_rate))
