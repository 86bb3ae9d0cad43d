"""A capture's interrupts against its changes of class. `judge.judge_timing` is the way in."""
