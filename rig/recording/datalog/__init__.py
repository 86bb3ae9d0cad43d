"""Acquisition folders of ST's data loggers, FP-SNS-DATALOG1 and FP-SNS-DATALOG2, as recordings."""

from rig.recording.datalog.reader import datalog_config, read_datalog

__all__ = ["datalog_config", "read_datalog"]
