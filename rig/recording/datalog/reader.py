"""Makes a recording of a data logger's folder."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np

from rig.configs.load import load_config
from rig.configs.registers import routed_pins
from rig.mlc.config import Config
from rig.recording.datalog.dat_file import read_rows
from rig.recording.datalog.description import DatFile
from rig.recording.datalog.folder import dat_files_in, files_in
from rig.recording.datalog.row_clock import RowClock, place_outputs
from rig.recording.logs import LogOptions
from rig.recording.logs.timestamps import IGNORE_TIMESTAMPS, assumed_rate_note, fitting_ticks, row_ticks
from rig.recording.model import Origin, Outputs, Recording, Samples
from rig_drivers.chips import CHIPS
from rig_drivers.chips.model import Sensor
from rig_drivers.errors import InputError

_SAME_SENSITIVITY = 0.01
_DatFiles = Mapping[Sensor | None, DatFile]


def datalog_config(folder: Path, chip: str | None = None) -> Config | None:
    """The config that the logger stored in its folder, if it did."""
    part = next(iter(_choose_part(folder, None).values())).part
    configs = [path for name, path in files_in(folder).items() if name.endswith(".ucf")]
    own = [path for path in configs if path.name.lower().startswith(part)] or configs
    return load_config(own[0], chip or (part if part in CHIPS else None)) if len(own) == 1 else None


def read_datalog(folder: Path, config: Config | None, options: LogOptions) -> Recording:
    """The sensors that `config` reads, or without one all that the part logged, with the MLC's outputs."""
    dat_files, stored = _choose_part(folder, config), None
    if None in dat_files:
        with suppress(InputError):  # Its samples are useful even if the rig cannot read its config.
            stored = datalog_config(folder)
    sensors = config.program.used_sensors if config else [sensor for sensor in Sensor if sensor in dat_files]
    for sensor in sensors or [Sensor.ACCELEROMETER]:
        if sensor not in dat_files:
            raise InputError(f"has no .dat file with {sensor} samples", folder)
    dat_files = {sensor: _with_stored_scale(dat, stored) for sensor, dat in dat_files.items()}
    check_gaps = not options.ignore_timestamps
    clocks = {each: RowClock.of(dat_files[each], read_rows(dat_files[each]), check_gaps=check_gaps) for each in sensors}
    lead = _fastest(clocks, dat_files)
    samples = {sensor: _samples(dat_files[sensor], clock, lead) for sensor, clock in clocks.items()}
    rate_hz = options.rate_hz or (lead.rate_hz if check_gaps else None) or None
    return Recording(
        Origin(str(folder), config_digest=stored.digest if stored else None),
        samples,
        _outputs(dat_files[None], lead, stored or config) if None in dat_files and lead.is_known else {},
        row_ticks=_row_ticks(rate_hz, config, options, folder) if config and rate_hz else None,
        rate_hz=rate_hz,
        outputs_on_change=True,
        notes=tuple(_notes(dat_files, samples, config, rate_hz)),
    )


def _choose_part(folder: Path, config: Config | None) -> _DatFiles:
    """The files of one of the board's parts: the one whose MLC was logged, or else the config's, or else an IMU."""
    parts: dict[str, dict[Sensor | None, DatFile]] = {}
    for dat in dat_files_in(folder):
        parts.setdefault(dat.part, {})[dat.sensor] = dat
    if not parts:
        raise InputError("has no .dat file of an accelerometer, a gyroscope or an MLC", folder)

    def priority(part: str) -> tuple[bool, ...]:
        return (
            None in parts[part],
            bool(config and config.runs_on(part)),
            part in CHIPS,
            Sensor.GYROSCOPE in parts[part],
        )

    return parts[max(parts, key=priority)]


def _with_stored_scale(dat: DatFile, stored: Config | None) -> DatFile:
    setting = stored.settings.sensors.get(dat.sensor) if stored and dat.sensor else None
    return replace(dat, sensitivity=setting.scale.sensitivity) if setting else dat


def _fastest(clocks: Mapping[Sensor, RowClock], dat_files: _DatFiles) -> RowClock:
    """The sensor that gives the recording its rows: the first of those with about the highest rate."""
    for sensor, clock in clocks.items():
        if not len(clock.rows.values):
            raise InputError("holds no samples", dat_files[sensor].path)
        if len(clocks) > 1 and not clock.is_known:
            raise InputError("has no times, so its samples cannot be matched with the others", dat_files[sensor].path)
    highest = max(clock.rate_hz for clock in clocks.values())
    return next(clock for clock in clocks.values() if clock.rate_hz >= 0.75 * highest)


def _samples(dat: DatFile, clock: RowClock, lead: RowClock) -> Samples:
    """A sample for each of the leading sensor's rows: the latest one, allowing half a row for jitter."""
    values = clock.rows.values
    if clock is not lead:
        positions = clock.positions_at(lead.seconds_at(np.arange(len(lead.rows.values), dtype=np.float64) + 1.5))
        values = values[np.clip(np.floor(positions) - 1, 0, len(values) - 1).astype(np.int64)]
    return Samples(values * dat.sensitivity, sensitivity=dat.sensitivity)


def _outputs(dat: DatFile, lead: RowClock, config: Config | None) -> dict[int, Outputs]:
    """Each tree's outputs. A logger that polls adds a status byte to them."""
    records, polled = read_rows(dat), dat.polled
    positions, values = lead.positions_at(records.seconds), records.values.astype(np.uint8)
    trees = dat.width - polled if config is None else min(dat.width - polled, len(config.program.trees))
    outputs = {}
    for tree in range(trees):
        interrupts = bool(not polled and config and routed_pins(config.snapshot.registers, tree))
        placed = place_outputs(positions, values[:, tree], lead.rate_hz, len(lead.rows.values), every_change=interrupts)
        if placed:
            outputs[tree] = placed
    return outputs


def _row_ticks(rate_hz: float, config: Config, options: LogOptions, folder: Path) -> int:
    ticks = row_ticks(rate_hz, config, folder) if options.rate_hz else fitting_ticks(rate_hz, config)
    if ticks is None:
        cause = f"was recorded at {rate_hz:.4g} Hz, but the config samples at {config.row_rate.hz:g} Hz"
        raise InputError(f"{cause}; {IGNORE_TIMESTAMPS}", folder)
    return ticks


def _notes(
    dat_files: _DatFiles, samples: Mapping[Sensor, Samples], config: Config | None, rate_hz: float | None
) -> Iterator[str]:
    part = next(iter(dat_files.values())).part
    if config and not config.runs_on(part):
        yield f"The samples are from {part.upper()}, and the config is for {config.part.name.upper()}."
    if config and not rate_hz:
        yield assumed_rate_note(config)
    if len(samples) > 1:
        yield "The sensors were logged separately and are matched by time, which may be wrong by a sample."
    if None in dat_files and dat_files[None].polled:
        yield "This logger polls the outputs, so each record counts as one reading."
    for sensor in samples if config else ():
        setting = config and config.settings.sensors.get(sensor)
        if setting and abs(dat_files[sensor].sensitivity / setting.scale.sensitivity - 1) > _SAME_SENSITIVITY:
            yield f"The logger recorded {sensor} at a full scale that is not the config's. Its own scale is used."
