"""A spec's sensors and rates, as register values."""

from collections.abc import Mapping
from dataclasses import replace

from rig.configs.sequence import registers_with
from rig.configs.spec.model import ExternalSpec, SensorSpec, Spec
from rig.mlc.format import high_g_sensitivity
from rig.mlc.program import Program
from rig.yamlfile import Document
from rig_drivers.chips.common import EMBEDDED_TO_PIN, TREES_TO_PIN
from rig_drivers.chips.hub import HubSetup, rate_for
from rig_drivers.chips.model import Bank, Chip, Field, Rate, Sensor


def read_inputs(document: Document, spec: Spec, chip: Chip) -> Program:
    """A program with its inputs, and nothing else yet."""
    sensors, external, high_g = spec.sensors, spec.sensors.ext, spec.sensors.high_g
    listed = (sensor for sensor in Sensor if sensor is Sensor.ACCELEROMETER or getattr(sensors, sensor))
    program = Program(tuple(listed), spec.window, (), (), ())
    if high_g and Sensor.HIGH_G not in chip.sensors:
        raise document.error(f"{chip.name} has no high-g accelerometer", "sensors", "high_g")
    if high_g and external:
        raise document.error("the MLC reads either high_g or ext, never both", "sensors", "ext")
    if high_g and high_g.rate != 0 and not high_g.sensitivity:
        scale = chip.sensors[Sensor.HIGH_G].scales[_scale_code(document, chip, Sensor.HIGH_G, high_g)]
        return replace(program, third_sensor_sensitivity=high_g_sensitivity(scale))
    if high_g:
        return replace(program, third_sensor_sensitivity=high_g.sensitivity)
    if not external:
        return program
    if external.bits == 24 and not chip.mlc_layout.extended:
        raise document.error(f"{chip.name} reads only 16-bit external sensors", "sensors", "ext", "bits")
    if external.bits == 16 and external.offset:
        raise document.error("only a sensor with 'bits: 24' has an offset", "sensors", "ext", "offset")
    if external.sensitivity == 0:
        raise document.error("the sensitivity is 0 in half precision", "sensors", "ext", "sensitivity")
    offset = external.offset if external.bits == 24 else None
    return replace(program, third_sensor_sensitivity=external.sensitivity, external_offset=offset)


def read_registers(document: Document, spec: Spec, chip: Chip) -> dict[tuple[Bank, int], int]:
    mlc_code = _rate_code(document, chip.mlc_rates, spec.rate, "rate")
    fields = [(chip.mlc_rate, mlc_code), *_routing(spec)]
    for sensor in chip.sensors:
        if (wanted := getattr(spec.sensors, sensor)) and wanted.rate != 0:
            fields += _sensor_fields(document, chip, sensor, wanted, chip.mlc_rates[mlc_code])
    if spec.sensors.ext:
        fields += _hub_fields(document, chip, spec.sensors.ext, chip.mlc_rates[mlc_code])
    if chip.fifo.mlc_probes:
        fields.append((chip.fifo.mlc_probes, 1))
    return registers_with(chip, fields)


def _routing(spec: Spec) -> list[tuple[Field, int]]:
    fields = []
    for pin, field in TREES_TO_PIN.items():
        trees = sum(1 << index for index, tree in enumerate(spec.trees) if pin in tree.interrupt)
        fields += [(field, trees), (EMBEDDED_TO_PIN[pin], 1)] if trees else [(field, 0)]
    return fields


def _sensor_fields(
    document: Document, chip: Chip, sensor: Sensor, wanted: SensorSpec, mlc_rate: Rate
) -> list[tuple[Field, int]]:
    known = chip.sensors[sensor]
    hz = wanted.rate or min(rate.hz for rate in known.rates.values() if rate.ticks <= mlc_rate.ticks)
    fields = [
        (known.scale, _scale_code(document, chip, sensor, wanted)),
        (known.rate, _rate_code(document, known.rates, hz, "sensors", sensor, "rate")),
    ]
    if known.output_enable:
        fields.append((known.output_enable, 1))
    if known.reserved_ones:
        fields.append((known.reserved_ones, 1))
    return fields


def _hub_fields(document: Document, chip: Chip, external: ExternalSpec, mlc_rate: Rate) -> list[tuple[Field, int]]:
    if (hub := external.hub) is None:
        return []
    if not chip.has_hub:
        raise document.error(f"{chip.name} has no sensor hub", "sensors", "ext", "hub")
    hz = hub.rate or rate_for(chip, mlc_rate).hz
    rate = chip.hub.rates[_rate_code(document, chip.hub.rates, hz, "sensors", "ext", "hub", "rate")]
    write = (hub.write.register_address, hub.write.value) if hub.write else None
    count = 3 if external.bits == 24 else 6
    return HubSetup(hub.address, hub.register_address, count, rate, write, hub.pull_ups).fields(chip)


def _rate_code(document: Document, rates: Mapping[int, Rate], hz: float, *location: str) -> int:
    codes = {rate.hz: code for code, rate in rates.items()}
    if hz not in codes:
        choices = ", ".join(f"{known:g}" for known in sorted(codes))
        raise document.error(f"{hz:g} Hz is not a rate that this chip has here; choose from {choices}", *location)
    return codes[hz]


def _scale_code(document: Document, chip: Chip, sensor: Sensor, wanted: SensorSpec) -> int:
    # Of the two codes for 256 g the later one wins, which is the one in ST's own config.
    codes: dict[float, int] = {scale.full_scale: code for code, scale in chip.sensors[sensor].scales.items()}
    if wanted.full_scale not in codes:
        cause = f"{sensor} needs a 'full_scale' of {', '.join(map(str, sorted(codes)))}"
        raise document.error(cause, "sensors", sensor, "full_scale")
    return codes[wanted.full_scale]
