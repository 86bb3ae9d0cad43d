"""Checks a capture's interrupts against its changes of class. Start at `judge.judge_timing`."""
