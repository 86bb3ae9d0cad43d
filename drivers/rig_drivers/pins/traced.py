"""Pins in a bus trace: what they showed steers the traffic, so a replay needs them too."""

from rig_drivers.bus.trace.format import look_call
from rig_drivers.bus.trace.record import Recorder
from rig_drivers.bus.trace.replay import Replay
from rig_drivers.errors import BenchError
from rig_drivers.pins.line import Edge, Line, Look


class RecordedLine:
    """`line` must not run on the recorder's bus or clock."""

    def __init__(self, pin: str, line: Line, recorder: Recorder) -> None:
        self._call, self._line, self._recorder = look_call(pin), line, recorder

    def look(self) -> Look:
        try:
            look = self._line.look()
        except BenchError as error:
            self._recorder.note(self._call)
            self._recorder.note_failure(error)
            raise
        spans = [Edge(look.began, look.ended, look.high), *look.edges]
        self._recorder.note(f"{self._call} = " + ", ".join(f"{high:d} {low!r} {up!r}" for low, up, high in spans))
        return look


class ReplayedLine:
    def __init__(self, pin: str, replay: Replay) -> None:
        self._call, self._replay = look_call(pin), replay

    def look(self) -> Look:
        spans = (span.split() for span in self._replay.answer(self._call).split(","))
        own, *edges = (Edge(float(earliest), float(latest), high == "1") for high, earliest, latest in spans)
        return Look(own.earliest, own.latest, own.high, tuple(edges))
