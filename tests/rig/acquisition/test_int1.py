"""Wiring that real adapters and a real LSM6DSOX's INT1 call for."""

import pytest
import yaml

from tests.rig.checks.timing.helpers import measure  # noqa: F401
from tests.rig.virtual.boards import SOX, fixture_config


@pytest.mark.parametrize("pin", ["int1", "int2"])
def test_good_wiring_passes_with_active_low_pins(measure, pin):  # noqa: F811
    result = measure(SOX, polarity="low", pin=pin, pins={"int1": "direct", "int2": "direct"}).result
    assert result.passed, result.reason


@pytest.mark.parametrize(("pin", "warned"), [(4, True), (5, False)])
@pytest.mark.parametrize("command", ["doctor", "validate", "plan"])
def test_ftdi_pin_4_loads_with_a_warning(cli, tmp_path, caplog, command, pin, warned):
    from rig.bench.file import load_bench
    from rig.bench.selection import Selection
    from rig.runs.planning import plan_tasks

    config, bench = fixture_config("tilt", SOX).name, tmp_path / "rig.yaml"
    board = {"chip": SOX, "bus": {"type": "ftdi-spi"}, "int1": {"type": "ftdi", "pin": pin}, "virtual": {}}
    bench.write_text(yaml.safe_dump({"version": 1, "boards": {"b": board}, "cases": [{"name": "c", "config": config}]}))
    if command == "plan":
        plan_tasks(load_bench(bench), Selection(), None)
    else:
        options = (config, "--seconds", 1, "--stimulus", "none") if command == "validate" else ()
        finished = cli(command, *options, "--bench", bench, "--board", "b")
        assert finished.exit_code == 0 or command == "validate"
        assert ("FTDI pin 4" in finished.stderr) == warned
    assert ("Use pin 5, 6 or 7" in caplog.text) == warned
