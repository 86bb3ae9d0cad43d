"""What a build spec asks for, checked against the chip."""

from collections.abc import Mapping
from dataclasses import dataclass

from rig.configs.names import filter_output_name
from rig.mlc.format import slot_order
from rig.mlc.program import Layout, Program
from rig_drivers.chips.model import Chip, Registers


@dataclass(frozen=True)
class Design:
    """A build spec's program and registers, checked against its chip."""

    chip: Chip
    registers: Registers
    """Rates, full scales and interrupt routing."""
    program: Program
    feature_names: tuple[str, ...]
    labels: Mapping[int, Mapping[int, str]]
    notes: tuple[str, ...] = ()
    """What the reader had to assume about the trees' text."""

    def identifiers(self, layout: Layout) -> dict[int, str]:
        """The names of filter outputs and features, by address."""
        outputs = {
            layout.signal_address(slot): filter_output_name(self.program.filters[signal.filter], signal)
            for slot, signal in enumerate(slot_order(self.program.signals, self.chip))
            if signal.filter is not None
        }
        return outputs | {layout.feature_address(index): name for index, name in enumerate(self.feature_names)}
