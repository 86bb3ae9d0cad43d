"""The IMU driver: reset, page memory, loading, self-test, the FIFO port and pin routing."""
