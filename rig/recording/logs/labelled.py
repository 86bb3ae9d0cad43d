"""Copies a log with all its columns, and gives each row a label."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from rig.recording.logs.columns import Role
from rig.recording.logs.header import SPACES, LogHeader, split_cells
from rig.recording.logs.options import LogOptions
from rig.recording.logs.reader import MAX_LOG_BYTES, read_log_lines
from rig_drivers.textfile import Decoding, atomic_write, read_text_blocks


def copy_with_labels(log: Path, options: LogOptions, labels: NDArray[np.str_], output: Path) -> None:
    """Write the rows that `read_log` reads, each with its label. The log's own labels for the first tree are replaced.

    Cells keep their text, so the copy has the log's units, separator and decimal mark.
    """
    recording, header, lines = read_log_lines(log, None, options)
    own = sorted((each.number or 0, each.index) for each in header.columns if each.holds is Role.LABEL)
    place = own[0][1] if own else header.width

    def line_of(cells: Sequence[str], label: str) -> str:
        filled = [*cells, *[""] * header.width][: header.width]
        filled[place : place + 1] = [label]
        return header.delimiter.join(_quoted(cell, header.delimiter) for cell in filled) + "\n"

    titles = line_of(header.titles, "label")
    titles += "".join(line_of(split_cells(units, header.delimiter), "") for units in header.text[1:])
    row_on_line, restarts = {line: row for row, line in enumerate(lines.tolist())}, set(recording.restarts)
    with atomic_write(output) as file:
        file.writelines(f"{line}\n" for line in header.preamble if line not in header.text)
        file.write(titles)
        for number, line in _lines_below(log, header, options):
            if (row := row_on_line.get(number)) is not None:
                file.write(titles * (row in restarts) + line_of(split_cells(line, header.delimiter), labels[row]))


def _lines_below(log: Path, header: LogHeader, options: LogOptions) -> Iterator[tuple[int, str]]:
    """Each line with its number. Of the header's line, only the row that shares it."""
    for first, text in read_text_blocks(log, MAX_LOG_BYTES, Decoding(options.encoding)):
        for number, line in enumerate(text.removesuffix("\n").split("\n"), first):
            yield number, header.first_row if number == header.line else line.rstrip("\x1a")


def _quoted(cell: str, delimiter: str) -> str:
    if delimiter in cell or '"' in cell or (delimiter == SPACES and not cell):
        return '"' + cell.replace('"', '""') + '"'
    return cell
