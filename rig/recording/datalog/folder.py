"""Finds the .dat files in a data logger's folder."""

from pathlib import Path

from rig.recording.datalog.description import DatFile
from rig.recording.datalog.first_logger import first_logger_files
from rig.recording.datalog.second_logger import second_logger_files
from rig_drivers.errors import InputError


def dat_files_in(folder: Path) -> list[DatFile]:
    """The accelerometer, gyroscope and MLC files that the folder holds."""
    files = files_in(folder)
    if "deviceconfig.json" in files:
        return list(first_logger_files(files))
    if "device_config.json" in files:
        return list(second_logger_files(files, folder))
    raise InputError(
        "is a folder, but not one of ST's data loggers: it has no DeviceConfig.json or device_config.json", folder
    )


def files_in(folder: Path) -> dict[str, Path]:
    """The folder's files, by name in lower case, since an SD card does not keep the case."""
    try:
        return {path.name.lower(): path for path in sorted(folder.iterdir()) if path.is_file()}
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}", folder) from error
