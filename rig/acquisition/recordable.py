"""Refuses a config that the rig cannot record on any bus."""

from rig.mlc.config import Config
from rig.recording.batching import batching_of, hub_setup
from rig_drivers.chips import hub
from rig_drivers.chips.model import Sensor
from rig_drivers.errors import InputError


def check_can_be_recorded(config: Config) -> None:
    used, running = config.program.used_sensors, {*config.settings.sensors, Sensor.EXTERNAL}
    if Sensor.EXTERNAL in used and (cause := _hub_obstacle(config)):
        raise InputError(f"reads an external sensor, but {cause}; `rig emulate` can still run it on a log", config.name)
    if not used:
        raise InputError("reads no sensor, so there is nothing to record", config.name)
    if off := [sensor for sensor in used if sensor not in running]:
        raise InputError(f"reads {off[0]} but never switches it on", config.name)


def _hub_obstacle(config: Config) -> str | None:
    registers, wide = config.snapshot.registers, config.program.external_offset is not None
    if not config.program.third_sensor_sensitivity:
        return "does not set its sensitivity"
    if not hub.read_hub_setup(config.chip, registers) and (wide or hub.HUB_ON.value_in(registers)):
        return "does not set the sensor hub up to read it; give 'hub' in a build spec"
    if hub.TRIGGER_ON_INT2.value_in(registers):
        return "triggers the sensor hub from INT2, so the rig does not know the sample timing"
    if hub_setup(config).count < (needed := 3 if wide else 6):
        return f"the hub's first read gives fewer than the {needed} bytes that the MLC takes"
    if batching_of(config).slot_ticks > config.sample_ticks:
        return "runs the accelerometer more slowly than the MLC"
    return None
