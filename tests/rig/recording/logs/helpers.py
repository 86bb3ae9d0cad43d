from rig.mlc.config import Config
from rig.mlc.program import Component, Feature, FeatureKind, Layout, Leaf, Node, Program, Signal, Tree
from rig.recording.logs import LogOptions, read_log
from rig_drivers.chips.lsm6dsox import LSM6DSOX
from rig_drivers.chips.model import Sensor
from rig_drivers.chips.settings import SensorSetting, Settings
from rig_drivers.config.model import ConfigFile, Snapshot

ACC, GYRO, EXT = Sensor.ACCELEROMETER, Sensor.GYROSCOPE, Sensor.EXTERNAL
HEADER = "acc_x[mg],acc_y[mg],acc_z[mg]"


def make_config(sensors=(ACC,), *, chip=LSM6DSOX, trees=1, results=(4, 8), labels=None, end_counter=0, **program):
    """At 26 or 30 Hz, ±2 g and ±250 dps. Each tree asks whether the mean of X over 4 samples is above 0."""
    rate = chip.mlc_rates[1]
    scales = {ACC: chip.sensors[ACC].scales[0], GYRO: LSM6DSOX.sensors[GYRO].scales[0]}
    tree = Tree((Node(0, 0.0, *map(Leaf, results)),), (end_counter,) * 4)
    features = tuple(Feature(FeatureKind.MEAN, Signal(sensor, Component.X)) for sensor in sensors)
    return Config(
        name="test.ucf",
        source=b"",
        chip=chip,
        file=ConfigFile((), labels={0: labels or {}}),
        snapshot=Snapshot({}, {}),
        settings=Settings({sensor: SensorSetting(rate, scale) for sensor, scale in scales.items()}, rate),
        program=Program(tuple(dict.fromkeys((ACC, *sensors))), 4, (), features, (tree,) * trees, **program),
        layout=Layout(0, 0, 0, 0, 0),
    )


def read(folder, content, config=None, **options):
    path = folder / "log.csv"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return read_log(path, config, LogOptions(**options))


def rows(recording, sensor=ACC):
    return recording.samples[sensor].values.tolist()


def sightings(outputs):
    return list(zip(outputs.seen_by.tolist(), outputs.held_until.tolist(), outputs.values.tolist(), strict=True))
