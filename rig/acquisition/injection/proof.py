"""The test that a board's MLC takes injected samples. Injection gives a verdict only after it has passed."""

import logging
import random

from rig.acquisition.loading import load
from rig.configs.sequence import load_sequence, registers_with
from rig.mlc.config import Config
from rig.mlc.encode import encode
from rig.mlc.program import AXES, Feature, FeatureKind, Leaf, Node, Program, Signal, Tree
from rig_drivers.chips.model import Chip, Rate, Registers, Scale, Sensor
from rig_drivers.cleanup import afterwards
from rig_drivers.fifo.decode import FifoDecoder
from rig_drivers.imu.device import Imu
from rig_drivers.imu.fifo_port import drain_fifo, prepare_fifo, start_fifo
from rig_drivers.imu.injection import inject_sample, injecting

_SAMPLES = 16
_STEPS_PER_G = 1 << 14
_EXACT_BITS = 10
"""A value with so few significant bits is exact in half precision, however the chip rounds."""
_MIRROR = Program(
    (Sensor.ACCELEROMETER,),
    window=1,
    filters=(),
    features=tuple(Feature(FeatureKind.MEAN, Signal(Sensor.ACCELEROMETER, axis), batched=True) for axis in AXES),
    trees=(Tree((Node(0, 0.0, Leaf(0), Leaf(4)),)),),
)
"""A program whose features equal its input."""

_log = logging.getLogger(__name__)


def prove_injection(imu: Imu, config: Config | None = None) -> str | None:
    """None if each injected sample comes back at once, and exactly, as the MLC's features. Otherwise say why not.

    It uses the rate and full scale of `config`, if there is one. Resets the chip, and stops it.
    """
    chip, accelerometer = imu.chip, imu.chip.sensors[Sensor.ACCELEROMETER]
    if chip.debug_mode is None:
        return f"{chip.name} has no debug mode"
    rate = injection_rate(config) if config else accelerometer.rates[accelerometer.self_test.rate_code]
    scale = config.recorded_sensors[Sensor.ACCELEROMETER].scale if config else accelerometer.scales[0]
    memory, layout = encode(_MIRROR, chip)
    identifiers = [layout.feature_address(index) for index in range(len(AXES))]
    _log.info("inject: test with %d samples", _SAMPLES)
    imu.check_identity()
    with afterwards(imu.quiet):
        load(imu, load_sequence(chip, _registers(chip, rate, scale), memory), {})
        prepare_fifo(imu, {}, probes=True)
        with injecting(imu, rate):
            start_fifo(imu, 1)
            for number, steps in enumerate(_pattern(scale), start=1):
                inject_sample(imu, steps)
                words = FifoDecoder(chip, {Sensor.ACCELEROMETER: rate.ticks}, 0).feed(drain_fifo(imu).data).probes
                found = sorted(words[["identifier", "value"]].tolist())
                wanted = [axis / _STEPS_PER_G for axis in steps]
                if found != list(zip(identifiers, wanted, strict=True)):
                    shown = _in_g([value for _, value in found][: len(AXES)]) if found else "nothing"
                    return f"test sample {number} was {_in_g(wanted)}, but the MLC's features showed {shown}"
    return None


def injection_rate(config: Config) -> Rate:
    """The rate at which samples are injected, which is the MLC's rate."""
    return max(config.settings.mlc_rate, config.row_rate, key=lambda rate: rate.ticks)


def _pattern(scale: Scale) -> list[list[int]]:
    """Test samples of both signs, up to the full scale. They are always the same, so that a trace replays."""
    draw, top = random.Random(0), (scale.full_scale * _STEPS_PER_G).bit_length() - 1 - _EXACT_BITS
    limit = 1 << _EXACT_BITS
    return [[draw.randrange(1 - limit, limit) << max(top - number % 4, 0) for _ in AXES] for number in range(_SAMPLES)]


def _registers(chip: Chip, rate: Rate, scale: Scale) -> Registers:
    accelerometer = chip.sensors[Sensor.ACCELEROMETER]
    mlc_rate = min(chip.mlc_rates.items(), key=lambda known: abs(known[1].ticks - rate.ticks))
    fields = {
        chip.mlc_rate: mlc_rate[0],
        accelerometer.rate: accelerometer.rate_code(rate.ticks),
        accelerometer.scale: next(code for code, known in accelerometer.scales.items() if known == scale),
    }
    return registers_with(chip, fields.items())


def _in_g(values: list[float]) -> str:
    return f"({', '.join(f'{value:.4g}' for value in values)}) g"
