"""How `rig run` scales with boards.

Method: each figure comes from one `rig run` process on a bench written to a temporary folder, after a run that warms
the emulator's cache. Every case must pass. Boards are virtual, on the direct bus, half of each chip, and moved by
fixtures/motions/tour.csv.

- Cost: wall time of 8 and of 32 boards, with 10 cases of 10 simulated seconds each, divided by the boards.
- Paced: one case of 30 real seconds on 1, 32 and 64 boards, a worker each. Start-up is included.
- Memory: in the paced runs, /proc is read every 10 s for the summed proportional set size of the run's processes, and
  for the largest resident size of any one (Linux only).

`python -m benchmarks.bench_bench paced` or `cost` runs one part.
"""

import json
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from benchmarks.targets import Targets
from tests.paths import FIXTURES

CONFIGS = {"lsm6dsox": "tilt_lsm6dsox.ucf", "ism6hg256x": "tilt_ism6hg256x.json"}


@dataclass
class Measured:
    seconds: float = 0.0
    total_mb: float = 0.0
    largest_mb: float = 0.0


def write_bench(path: Path, boards: int, cases: int, seconds: float, paced: bool) -> None:
    chips = list(CONFIGS)[:boards]
    virtual = {"motion": str(FIXTURES / "motions" / "tour.csv"), "paced": paced}
    bench = {
        "version": 1,
        "boards": {
            f"b{seed}": {"chip": chips[seed % 2], "bus": {"type": "direct"}, "virtual": {"seed": seed, **virtual}}
            for seed in range(boards)
        },
        "cases": [
            {"name": f"c{number}", "config": str(FIXTURES / "configs" / CONFIGS[chip]), "seconds": seconds}
            for number in range(cases)
            for chip in chips
        ],
    }
    path.write_text(json.dumps(bench))


def measure(boards: int, cases: int, seconds: float, *, paced: bool = False) -> Measured:
    measured = Measured()
    with tempfile.TemporaryDirectory() as folder:
        write_bench(Path(folder, "rig.yaml"), boards, cases, seconds, paced)
        command = [sys.executable, "-m", "rig", "run"]
        began = time.perf_counter()
        process = subprocess.Popen(command, cwd=folder, stdout=subprocess.DEVNULL)
        while paced and not ends_within(process, 10):
            sizes = [memory(pid) for pid in family(process.pid)]
            measured.total_mb = max(measured.total_mb, sum(size.get("Pss:", 0) for size in sizes))
            measured.largest_mb = max(measured.largest_mb, *(size.get("Rss:", 0) for size in sizes))
        process.wait()
        measured.seconds = time.perf_counter() - began
        results = json.loads(Path(folder, "reports", "latest", "results.json").read_text())["results"]
    failed = [result["reason"] for result in results if result["verdict"] != "pass" or len(result["attempts"]) > 1]
    if failed or process.returncode or len(results) != boards * cases:
        sys.exit(f"{boards} boards did not all pass at once: {failed[:1]}")
    return measured


def ends_within(process: subprocess.Popen[bytes], seconds: float) -> bool:
    with suppress(subprocess.TimeoutExpired):
        process.wait(seconds)
    return process.returncode is not None


def family(pid: int) -> Iterator[int]:
    yield pid
    with suppress(OSError):
        for child in Path(f"/proc/{pid}/task/{pid}/children").read_text().split():
            yield from family(int(child))


def memory(pid: int) -> dict[str, float]:
    try:
        lines = Path(f"/proc/{pid}/smaps_rollup").read_text().splitlines()[1:]
    except OSError:
        return {}
    return {line.split()[0]: int(line.split()[1]) / 1000 for line in lines}


def cost(targets: Targets) -> None:
    seconds = {boards: measure(boards, 10, 10).seconds for boards in (8, 32)}
    for boards, taken in seconds.items():
        targets.note(f"{boards} boards × 10 cases", taken, "s")
    targets.at_most("cost a board at 32, against 8", seconds[32] / 32 / (seconds[8] / 8), 1.2, "×")


def paced(targets: Targets) -> None:
    runs = {boards: measure(boards, 1, 30, paced=True) for boards in (1, 32, 64)}
    targets.note("1 paced board", runs[1].seconds, "s")
    targets.at_most("32 paced boards, against 1", runs[32].seconds / runs[1].seconds, 1.3, "×")
    targets.note("64 paced boards, against 1", runs[64].seconds / runs[1].seconds, "×")
    for boards, run in runs.items():
        if run.total_mb:
            targets.note(f"memory of the whole run with {boards}", run.total_mb, "MB")
    if runs[64].largest_mb:
        targets.note("largest resident process with 64", runs[64].largest_mb, "MB")


def main() -> None:
    parts = {"cost": cost, "paced": paced}
    targets = Targets("A bench of virtual boards")
    measure(2, 1, 10)
    for name in sys.argv[1:] or parts:
        parts[name](targets)
    targets.exit()


if __name__ == "__main__":
    main()
