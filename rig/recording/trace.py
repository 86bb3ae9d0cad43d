"""Reads the recording out of a bus trace, whichever version of the rig made it."""

from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

from rig.configs.load import parse_config
from rig.mlc.config import Config
from rig.recording.capture.injected import INJECTED_EVENT
from rig.recording.capture.reader import Capture, read_capture
from rig.recording.capture.writer import CaptureWriter
from rig.recording.model import Origin
from rig_drivers.bus.trace.format import read_trace
from rig_drivers.bus.trace.stream import TracedStream, find_stream
from rig_drivers.chips import CHIPS
from rig_drivers.errors import InputError


def read_traced_capture(path: Path, config: Config | None = None) -> Capture:
    """The capture that the traced run made, less its events.

    Its config is `config` if the trace loads that one. Otherwise it is rebuilt from the register writes.
    """
    trace = read_trace(path)
    if trace.header.chip not in CHIPS:
        raise InputError(f"was recorded from {trace.header.chip}, which this mlc-rig does not know", path)
    stream = find_stream(trace, CHIPS[trace.header.chip])
    loaded = _loaded_config(stream, trace.header.chip, path)
    switch = loaded.chip.fifo.mlc_probes
    probed = bool(switch and switch.value_in(loaded.snapshot.registers))
    if config and _behaviour(config) == _behaviour(loaded):
        loaded = config
    with TemporaryDirectory(prefix="mlc-rig-") as folder:
        file = Path(folder, "capture")
        with CaptureWriter(file, loaded, Origin(str(path), trace.header.virtual, replayed=True)) as writer:
            writer.note(probed=probed and not stream.injected, tick_hz=stream.tick_hz, fault=stream.failure)
            _copy(stream, writer)
        try:
            capture = read_capture(file)
        except InputError as error:
            raise InputError(f"holds a recording that cannot be read: {error.cause}", path) from None
    origin = replace(capture.recording.origin, name=str(path), finished=_is_finished(stream, capture))
    return replace(capture, recording=replace(capture.recording, origin=origin))


def _loaded_config(stream: TracedStream, chip: str, path: Path) -> Config:
    text = "".join(f"Ac {address:02X} {value:02X}\n" for address, value in stream.writes)
    try:
        return parse_config(text.encode(), f"{path}.ucf", chip)
    except InputError as error:
        raise InputError(f"holds no recording of an MLC: what it loads {error.cause}", path) from None


def _behaviour(config: Config) -> object:
    """What decides the outputs. Probing marks filters and features for the FIFO, which does not."""
    program, chip = config.program, config.chip
    filters = tuple(replace(stage, batched=False) for stage in program.filters)
    features = tuple(replace(feature, batched=False) for feature in program.features)
    sensors = [chip.sensors[sensor] for sensor in program.used_sensors if sensor in chip.sensors]
    codes = [field.value_in(config.snapshot.registers) for sensor in sensors for field in (sensor.rate, sensor.scale)]
    return chip.name, replace(program, filters=filters, features=features), codes, config.settings.mlc_rate


def _copy(stream: TracedStream, writer: CaptureWriter) -> None:
    if stream.injected:
        writer.note(injected=True)
        writer.add_event(0.0, INJECTED_EVENT, {})
        for steps, outputs in stream.injected:
            writer.add_injected(steps, outputs)
        return
    writer.note(start_ticks=stream.times[0].high)
    for drain in stream.drains:
        writer.add_drain(drain)
    for reading in stream.readings:
        writer.add_reading(reading)
    for time in stream.times:
        writer.add_time(time)


def _is_finished(stream: TracedStream, capture: Capture) -> bool:
    """Whether the traced run ended normally.

    A run that ends in order reads the outputs once more, and drains the FIFO until its rows cover that reading.
    """
    if stream.failure or not stream.stopped:
        return False
    if len(stream.readings) < 2:
        return bool(stream.injected)
    return stream.readings[-1].latest <= capture.grid.first + capture.grid.rows * capture.grid.period
