"""Compares two configs by what they make a chip do, whatever their form, order of writes or place in memory."""

from collections.abc import Iterator, Sequence

from rig.analysis.diff.difference import Difference, Topic, differing, half_text
from rig.analysis.diff.signals import SignalPairs
from rig.analysis.diff.trees import tree_differences
from rig.configs.registers import routed_pins
from rig.mlc.config import Config
from rig.mlc.encode import encode
from rig.mlc.image import end_address
from rig.text import counted
from rig_drivers.chips import common
from rig_drivers.chips.model import Bank, Field
from rig_drivers.chips.register_names import register_names

_ACCESS_FIELDS = (
    Field(common.PAGE_SEL, bank=Bank.EMBEDDED),
    Field(common.PAGE_RW, bank=Bank.EMBEDDED),
    common.BLOCK_DATA_UPDATE,
    common.AUTO_INCREMENT,
)
"""These only set how the host reads and writes the chip."""


def config_differences(a: Config, b: Config) -> list[Difference]:
    pairs = SignalPairs(a, b)
    return [
        *differing(Topic.CHIP, {"chip": a.chip.name}, {"chip": b.chip.name}),
        *differing(Topic.RATES, _rates(a), _rates(b)),
        *pairs.filter_differences(),
        *pairs.feature_differences(),
        *tree_differences(a, b, pairs),
        *differing(
            Topic.ROUTING, *(_routing(each, min(len(a.program.trees), len(b.program.trees))) for each in (a, b))
        ),
        *(_other_differences(a, b) if a.chip.family is b.chip.family else ()),
        *differing(Topic.NAMES, _class_names(a), _class_names(b)),
        *pairs.name_differences(),
    ]


def act_alike(differences: Sequence[Difference]) -> bool:
    return all(each.topic is Topic.NAMES for each in differences)


def _rates(config: Config) -> dict[str, str]:
    program = config.program
    facts = {"MLC rate": f"{config.settings.mlc_rate.hz:g} Hz", "window": counted(program.window, "sample")}
    for sensor, setting in config.settings.sensors.items():
        facts[f"{sensor} rate"] = f"{setting.rate.hz:g} Hz"
        facts[f"{sensor} full scale"] = f"{setting.scale.full_scale} {sensor.full_scale_unit}"
    if program.third_sensor_sensitivity is not None:
        facts[f"{program.sensors[-1]} sensitivity"] = half_text(program.third_sensor_sensitivity)
    if program.external_offset is not None:
        facts["offset of the external sensor"] = str(program.external_offset)
    return facts


def _routing(config: Config, trees: int) -> dict[str, str]:
    registers = config.snapshot.registers
    facts = {
        f"tree {tree + 1}, interrupt": " and ".join(routed_pins(registers, tree)).upper() or "not routed"
        for tree in range(trees)
    }
    return facts | {
        subject: values[field.value_in(registers)] for subject, (field, values) in _switches(config).items()
    }


def _switches(config: Config) -> dict[str, tuple[Field, tuple[str, str]]]:
    return {
        "interrupt mode": (common.LATCHED, ("pulsed", "latched")),
        "interrupt polarity": (config.chip.active_low, ("active high", "active low")),
        "interrupt pins": (config.chip.open_drain, ("push-pull", "open drain")),
    }


def _class_names(config: Config) -> dict[str, str]:
    labels = config.file.labels
    return {
        f"tree {tree + 1}, name of class {number}": name for tree in labels for number, name in labels[tree].items()
    }


def _other_differences(a: Config, b: Config) -> Iterator[Difference]:
    """Differences in bytes that the rig has no name for, so that none is missed. An unwritten byte counts as 0."""
    names, first, second = register_names(a.chip), a.snapshot.registers, b.snapshot.registers
    for register in sorted({*first, *second}):
        if (first.get(register, 0) ^ second.get(register, 0)) & ~_described_bits(a, b, register):
            bank, address = register
            place = f"{'' if bank is Bank.MAIN else bank.name.lower().replace('_', ' ') + ' '}register {address:02X}h"
            subject = f"{place} ({names[register]})" if register in names else place
            yield Difference(Topic.REGISTERS, subject, _byte(first.get(register)), _byte(second.get(register)))
    outside = _memory_outside_program(a), _memory_outside_program(b)
    if changed := sorted(address for address, _ in outside[0].items() ^ outside[1].items()):
        subject = f"page memory outside the MLC's program, first at {changed[0]:03X}h"
        yield Difference(Topic.REGISTERS, subject, *(f"{each.get(changed[0], 0):02X}h" for each in outside))


def _byte(value: int | None) -> str:
    return "not written" if value is None else f"{value:02X}h"


def _described_bits(a: Config, b: Config, register: tuple[Bank, int]) -> int:
    fields = [a.chip.mlc_rate, *_ACCESS_FIELDS, *(field for field, _ in _switches(a).values())]
    fields += [*common.TREES_TO_PIN.values(), *common.EMBEDDED_TO_PIN.values()]
    fields += [
        field
        for sensor in a.chip.sensors.values()
        for field in (sensor.rate, sensor.scale, sensor.reserved_ones)
        if field
    ]
    if register == a.chip.mlc_rate.register and not (
        register in a.snapshot.registers and register in b.snapshot.registers
    ):
        return 0xFF  # Its other bits are fixed, and are not 0 after a reset.
    return sum(
        {
            1 << bit
            for field in fields
            if field.register == register
            for bit in range(field.low, field.low + field.width)
        }
    )


def _memory_outside_program(config: Config) -> dict[int, int]:
    """The page memory outside the MLC's program, such as the FSM's programs."""
    image, _ = encode(config.program, config.chip, config.layout.program)
    inside = range(config.layout.program, end_address(config.program, config.layout))
    return {
        address: byte
        for address, byte in config.snapshot.memory.items()
        if byte and address not in image and address not in inside
    }
