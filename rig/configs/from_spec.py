"""A build spec in place of a config."""

from dataclasses import replace
from pathlib import Path

from rig.configs.build import build_design
from rig.configs.design import Design
from rig.configs.identify import chip_named
from rig.configs.spec.read import read_design
from rig.mlc.config import Config
from rig.mlc.program import RECURSIVE_EXTREMES, Layout
from rig.yamlfile import read_yaml
from rig_drivers.chips.settings import read_settings
from rig_drivers.config.model import ConfigFile, Snapshot


def load_spec(path: Path, chip: str | None = None, *, build: bool = True) -> Config:
    """What `rig build` makes of a spec.

    Without `build`, or if no config can hold the program, the result has just the spec's features and no operations.
    It can then be emulated, but not put on a board.
    """
    document = read_yaml(path)
    design = read_design(document)
    if chip is not None and chip_named(chip) is not design.chip:
        raise document.error(f"is for {design.chip.name}, not {chip}", "chip")
    if not build or any(feature.kind in RECURSIVE_EXTREMES for feature in design.program.features):
        return _unbuilt(design, path)
    return replace(build_design(document, design, Path(f"{path}.json")), name=str(path), converted=True)


def _unbuilt(design: Design, path: Path) -> Config:
    program, chip = design.program, design.chip
    features = 2 * len(program.signals)
    end = features + 2 * len(program.features)
    layout = Layout(program=0, signals=0, features=features, tree_state=end, nodes=end)
    file = ConfigFile((), chip.name.upper(), design.labels, design.identifiers(layout))
    snapshot, settings = Snapshot(design.registers, {}), read_settings(chip, design.registers)
    return Config(str(path), b"", chip, file, snapshot, settings, program, layout, notes=design.notes)
