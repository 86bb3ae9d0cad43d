"""Pins in a bus trace. Their levels affect the bus traffic, so a replay needs them too."""

from rig_drivers.bus.trace.format import pin_sample_call
from rig_drivers.bus.trace.record import TraceRecorder
from rig_drivers.bus.trace.replay import TraceReplay
from rig_drivers.errors import BenchError
from rig_drivers.pins.line import Edge, Line, PinSample


class RecordedLine:
    """A line whose samples are written to a trace.

    `line` must not run on the recorder's bus or clock.
    """

    def __init__(self, pin: str, line: Line, recorder: TraceRecorder) -> None:
        self._call, self._line, self._recorder = pin_sample_call(pin), line, recorder

    def sample(self) -> PinSample:
        try:
            sample = self._line.sample()
        except BenchError as error:
            self._recorder.note(self._call)
            self._recorder.note_failure(error)
            raise
        spans = [Edge(sample.began, sample.ended, sample.high), *sample.edges]
        self._recorder.note(f"{self._call} = " + ", ".join(f"{high:d} {low!r} {up!r}" for low, up, high in spans))
        return sample


class ReplayedLine:
    """A line whose samples come from a trace."""

    def __init__(self, pin: str, replay: TraceReplay) -> None:
        self._call, self._replay = pin_sample_call(pin), replay

    def sample(self) -> PinSample:
        spans = (span.split() for span in self._replay.answer(self._call).split(","))
        own, *edges = (Edge(float(earliest), float(latest), high == "1") for high, earliest, latest in spans)
        return PinSample(own.earliest, own.latest, own.high, tuple(edges))
