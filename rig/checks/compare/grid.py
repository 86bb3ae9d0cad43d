"""One guess at where the MLC's samples and windows fall among a recording's rows."""

from dataclasses import dataclass

import numpy as np

from rig.recording.model import Positions


@dataclass(frozen=True)
class WindowGrid:
    """Where the MLC's samples and windows fall among the rows, at one phase.

    Window 0 is the first to end inside the recording, and may have begun before it.

    The output that window `w` decides is valid from `end(w)` until `end(w + 1)`.
    """

    phase: int
    """Where window 0 ends: from 1 to `rows_per_window`. It settles the decimation phase too."""
    window: int
    rows_per_sample: int

    @property
    def rows_per_window(self) -> int:
        return self.window * self.rows_per_sample

    @property
    def first_whole_window(self) -> int:
        return 0 if self.phase > self.rows_per_window - self.rows_per_sample else 1

    def end(self, window: int) -> int:
        return self.phase + window * self.rows_per_window

    def window_at(self, position: int) -> int:
        """The window whose output is valid."""
        return (position - self.phase) // self.rows_per_window

    def windows_at(self, positions: Positions) -> Positions:
        return (positions - self.phase) // self.rows_per_window

    def samples_at(self, positions: Positions) -> Positions:
        """The last sample that the MLC has taken, counting from the first of window 0."""
        return (positions - self.phase) // self.rows_per_sample + self.window - 1

    def rows_of(self, windows: range) -> Positions:
        """The row behind each sample of these windows. Rows before the recording are negative."""
        samples = np.arange(windows.start * self.window, windows.stop * self.window)
        return self.phase - 1 + (samples - (self.window - 1)) * self.rows_per_sample
