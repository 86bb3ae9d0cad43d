"""Chooses the pin, the trees and the polarity to measure, and sets the chip up for them."""

from collections.abc import Collection, Mapping
from typing import Any

from rig.acquisition.interrupts.spec import PinSpec, TimingSpec
from rig.configs.registers import routed_pins
from rig.mlc.config import Config
from rig.recording.pin_events import STATUS, TimingSetup
from rig_drivers.imu.device import Imu
from rig_drivers.imu.routing import PINS, conflicting_settings, route_trees, set_latched
from rig_drivers.pins.line import Line

_SETTLE_SECONDS = 0.01


def set_up(
    imu: Imu, config: Config, spec: TimingSpec, pins: Mapping[str, PinSpec], lines: Mapping[str, Line]
) -> TimingSetup:
    """Set up the interrupt, in pulsed mode. Call it after loading, since a config may overwrite polarity and latch."""
    registers = config.snapshot.registers
    routes = {pin: _trees_routed_to(config, pin) for pin in PINS}
    pin = spec.pin or _choose_pin(routes, lines)
    output = max(PINS, key=routes.__getitem__) if pin == STATUS else pin
    trees = routes[output] or max(routes.values()) or (1 << len(config.program.trees)) - 1
    active_low = spec.polarity == "low" if spec.polarity else bool(imu.chip.active_low.value_in(registers))

    conflicts = list(conflicting_settings(imu.chip, registers))
    for _, field in conflicts:
        imu.registers.set(field, 0)
    route_trees(imu, None, 0)
    set_latched(imu, False)
    imu.registers.set(imu.chip.active_low, active_low)
    imu.clock.sleep(_SETTLE_SECONDS)
    idle_high = {name: line.sample().high for name, line in lines.items()}
    route_trees(imu, output, trees)

    changed = [*_rerouting(routes, output), *(f"The rig switched off the config's {name}." for name in dict(conflicts))]
    sources: dict[str, Any] = {name: pins[name].type for name in lines}
    if pin not in lines:
        sources[STATUS], idle_high[STATUS] = STATUS, False
    details = {"pin": pin, "sources": sources, "idle_high": idle_high, "trees": trees, "active_low": active_low}
    return TimingSetup.model_validate({**details, "latch_delay": spec.latch_delay, "changed": changed})


def _trees_routed_to(config: Config, pin: str) -> int:
    trees = range(len(config.program.trees))
    return sum(1 << tree for tree in trees if pin in routed_pins(config.snapshot.registers, tree))


def _choose_pin(routes: Mapping[str, int], wired: Collection[str]) -> str:
    """A wired pin if there is one, and among those one that the config uses."""
    return max(PINS, key=lambda pin: (pin in wired, bool(routes[pin])))


def _rerouting(routes: Mapping[str, int], output: str) -> list[str]:
    if not routes[output]:
        return [f"The config routes no tree to {output.upper()}, so the rig did."]
    return [
        f"The config also uses {other.upper()}, which the rig left unrouted; --pin {other} measures it."
        for other in PINS
        if other != output and routes[other]
    ]
