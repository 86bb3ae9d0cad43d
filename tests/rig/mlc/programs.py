"""Small programs, and ways to run them on one signal."""

import numpy as np

from rig.mlc.emulator import Emulator
from rig.mlc.program import Component, Feature, FeatureKind, Leaf, Node, Program, Signal, Tree
from rig_drivers.chips.model import Sensor

ACC = Sensor.ACCELEROMETER
X = Signal(ACC, Component.X)
SIGN_TREE = Tree((Node(0, 0.0, Leaf(0), Leaf(1)),))


def feature(kind, signal=X, **parameters):
    return Feature(FeatureKind(kind), signal, **parameters)


def program(*features, window=1, filters=(), trees=(SIGN_TREE,), sensors=(ACC,), **more):
    return Program(sensors, window, filters, features, trees, **more)


def on_x(values):
    samples = np.zeros((len(values), 3), np.float32)
    samples[:, 0] = np.asarray(values, np.float16)
    return {ACC: samples}


def values_of(kind, samples, window=None, **parameters):
    """One feature's value at the end of each window."""
    emulator = Emulator(program(feature(kind, **parameters), window=window or len(samples)))
    return emulator.feed(on_x(samples)).features[:, 0].tolist()
