"""Runs the steps of a training on all cores, and reports how far it is."""

import os
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

from threadpoolctl import threadpool_limits

Item = TypeVar("Item")
Done = TypeVar("Done")

StepProgress = Callable[[str, float], None]
"""Gets the name of a step, and the share of it that is done."""


def run_step(
    name: str, work: Callable[[Item], Done], items: Iterable[Item], jobs: int | None, progress: StepProgress | None
) -> list[Done]:
    """Run `work` on each item.

    Threads are enough, since compiled code releases Python's lock. No result depends on their number.
    """
    report = progress or (lambda *_: None)
    report(name, 0.0)
    pool = ThreadPoolExecutor(jobs or os.cpu_count())
    try:
        with threadpool_limits(1):
            futures, results = [pool.submit(work, item) for item in items], []
            for future in futures:
                results.append(future.result())
                report(name, len(results) / len(futures))
        return results
    finally:
        pool.shutdown(cancel_futures=True)
