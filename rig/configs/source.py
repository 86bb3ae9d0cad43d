"""For commands that only emulate, and so can take a build spec in place of a config."""

from pathlib import Path

from rig.configs.identify import chip_named
from rig.configs.load import load_config
from rig.mlc.config import Config
from rig.mlc.program import Layout
from rig_drivers.chips.settings import read_settings
from rig_drivers.config.model import ConfigFile, Snapshot

SPEC_SUFFIXES = (".yaml", ".yml")


def load_config_or_spec(path: Path, chip: str | None = None) -> Config:
    """A spec may hold what no config can, so its Config has no operations and cannot be put on a board."""
    if path.suffix.lower() not in SPEC_SUFFIXES:
        return load_config(path, chip)

    from rig.configs.spec.read import read_design
    from rig.yamlfile import read_yaml

    document = read_yaml(path)
    design = read_design(document)
    if chip is not None and chip_named(chip) is not design.chip:
        raise document.error(f"is for {design.chip.name}, not {chip}", "chip")
    features = 2 * len(design.program.signals)
    end = features + 2 * len(design.program.features)
    layout = Layout(program=0, signals=0, features=features, tree_state=end, nodes=end)
    file = ConfigFile((), design.chip.name.upper(), design.labels, design.identifiers(layout))
    settings = read_settings(design.chip, design.registers)
    return Config(str(path), b"", design.chip, file, Snapshot(design.registers, {}), settings, design.program, layout)
