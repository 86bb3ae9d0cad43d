"""A hardware-in-the-loop test rig for the machine learning core in ST's motion sensors.

The names in `__all__` are the whole public API. Every submodule is internal and may change.
"""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from rig.analysis.api import emulate, score
    from rig.analysis.emulate import Emulation
    from rig.analysis.score import Score
    from rig.board.board import Board, open_board
    from rig.buses.discovery import Adapter
    from rig.buses.spec import BusSpec
    from rig.checks.compare.judge import compare
    from rig.checks.result import Result, Verdict
    from rig.configs.load import load_config
    from rig.mlc.config import Config
    from rig.recording.load import load_recording
    from rig.recording.model import Recording
    from rig.training.api import train
    from rig.training.result import Training
    from rig_drivers.bus.protocol import BusSpeed
    from rig_drivers.errors import BenchError, BusError, ChipFaultError, InputError, RigError

__all__ = [
    "Adapter",
    "BenchError",
    "Board",
    "BusError",
    "BusSpec",
    "BusSpeed",
    "ChipFaultError",
    "Config",
    "Emulation",
    "InputError",
    "Recording",
    "Result",
    "RigError",
    "Score",
    "Training",
    "Verdict",
    "compare",
    "emulate",
    "load_config",
    "load_recording",
    "open_board",
    "score",
    "train",
]

# Imported on first use: pytest loads this package in every project, and `rig --help` must not wait for numba.
_HOMES = {
    "Adapter": "rig.buses.discovery",
    "BenchError": "rig_drivers.errors",
    "Board": "rig.board.board",
    "BusError": "rig_drivers.errors",
    "BusSpec": "rig.buses.spec",
    "BusSpeed": "rig_drivers.bus.protocol",
    "ChipFaultError": "rig_drivers.errors",
    "Config": "rig.mlc.config",
    "Emulation": "rig.analysis.emulate",
    "InputError": "rig_drivers.errors",
    "Recording": "rig.recording.model",
    "Result": "rig.checks.result",
    "RigError": "rig_drivers.errors",
    "Score": "rig.analysis.score",
    "Training": "rig.training.result",
    "Verdict": "rig.checks.result",
    "compare": "rig.checks.compare.judge",
    "emulate": "rig.analysis.api",
    "load_config": "rig.configs.load",
    "load_recording": "rig.recording.load",
    "open_board": "rig.board.board",
    "score": "rig.analysis.api",
    "train": "rig.training.api",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'rig' has no attribute '{name}'")
    return getattr(importlib.import_module(_HOMES[name]), name)
