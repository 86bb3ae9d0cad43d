"""Healthy boards and the three documented faults, with every source."""

from dataclasses import replace

import pytest

from rig.configs.load import load_config
from rig.virtual.model import CHIP_MODELS
from rig_drivers.chips.model import Family
from tests.paths import FIXTURES
from tests.rig.checks.timing.helpers import AN5259, fast_gyroscope
from tests.rig.virtual.boards import BOTH, HG, SOX, extended, fixture_config

FAULTS = {"latch_stuck": "Latch stuck", "short_pulse": "Short pulse", "missed_interrupt": "Missed interrupt"}
GPIOD = {"pins": {"int1": "gpiod"}}
FTDI_SPI = {"bus": "ftdi-spi", "pins": {"int1": "ftdi"}, "seconds": 6}
NO_PIN = {"pins": {}}
FAST_PULSE = {"traits": AN5259, "assume": AN5259}


@pytest.mark.parametrize("polarity", ["high", "low"])
@pytest.mark.parametrize("pin", ["int1", "int2"])
@pytest.mark.parametrize("chip", BOTH)
def test_a_healthy_board_passes_on_both_pins_and_polarities(measure, chip, pin, polarity):
    result = measure(chip, pins={"int1": "gpiod", "int2": "direct"}, pin=pin, polarity=polarity).result
    assert result.passed, result.reason
    assert (result.details["pin"], result.details["polarity"]) == (pin, polarity)


@pytest.mark.parametrize("seed", range(6))
def test_a_healthy_board_passes_whatever_its_clock_and_latch_delay(measure, seed):
    result = measure(BOTH[seed % 2], seed=seed, latch_delay=0.1 + 0.2 * seed, seconds=12, **GPIOD).result
    assert result.passed, result.reason


@pytest.mark.parametrize(("chip", "source"), [(SOX, {}), (HG, {}), (SOX, GPIOD), (HG, FTDI_SPI)])
@pytest.mark.parametrize("fault", FAULTS)
def test_each_fault_fails_by_name(measure, chip, source, fault):
    assert measure(chip, fault=fault, **source).failed_with(FAULTS[fault])


@pytest.mark.parametrize("chip", BOTH)
@pytest.mark.parametrize("fault", ["late_result", "wrong_threshold", "stuck_mlc"])
def test_interrupts_that_faithfully_follow_wrong_or_late_classes_do_not_pass(measure, chip, fault):
    measured = measure(chip, fault=fault, seconds=20, motion=str(FIXTURES / "motions/tour.csv"))
    assert [check.name for check in measured.timing.checks if check.verdict == "fail"] == ["classes"]
    assert measured.failed_with(measured.check("classes").reason)


@pytest.mark.parametrize("name", ["lsm6dsox/tilt/config.ucf", "ism6hg256x/asset_tracking/config.json"])
@pytest.mark.parametrize("fault", [None, *FAULTS])
def test_a_window_of_one_sample_and_a_config_with_an_fsm_are_judged_too(measure, st_data, name, fault):
    config = load_config(st_data / "configs" / name)
    measured = measure(config.chip.name, config, 12, fault=fault, motion=str(FIXTURES / "motions/tour.csv"))
    assert measured.failed_with(FAULTS[fault]) if fault else measured.result.passed, measured.result.reason


@pytest.mark.parametrize("mode", ["both", "pulsed", "latched"])
@pytest.mark.parametrize("chip", BOTH)
def test_a_still_board_is_inconclusive_though_it_interrupts_as_it_starts(measure, chip, mode):
    measured = measure(chip, moving=False, mode=mode, seconds=4)
    assert measured.chip.changes
    assert (measured.result.verdict, "never changed" in measured.result.reason) == ("inconclusive", True)


def test_a_still_board_is_inconclusive_even_if_noise_changes_its_class(measure, st_data):
    result = measure(config=load_config(st_data / "configs/lsm6dsox/tilt/config.ucf"), seconds=4, motion=None).result
    assert (result.verdict, result.changes > 10, "lay still" in result.reason) == ("inconclusive", True, True)


def test_a_150_microsecond_pulse_is_inconclusive_under_polling_and_not_missed(measure):
    measured = measure(config=fast_gyroscope(), **FAST_PULSE, **FTDI_SPI)
    assert measured.result.verdict == "inconclusive"
    assert "type: gpiod" in measured.result.reason
    assert {check.verdict for check in measured.timing.checks if check.mode == "pulsed"} == {"inconclusive"}
    assert measured.check("latch clears").verdict == "pass"


def test_a_150_microsecond_pulse_is_resolved_by_gpiod(measure):
    assert measure(config=fast_gyroscope(), **FAST_PULSE, **GPIOD).result.passed
    assert measure(config=fast_gyroscope(), fault="short_pulse", **FAST_PULSE, **GPIOD).failed_with("Short pulse")


def test_an_lsm6dsox_pulse_is_an_mlc_period_less_the_measured_shortfall(measure):
    """As in the published measurement: the MLC at 104 Hz and the accelerometer at 208 Hz."""
    measured = measure(
        config=extended(fixture_config("tilt", SOX), (0x01, 0x80), (0x60, 0x35), (0x01, 0), (0x10, 0x58))
    )
    assert measured.result.passed, measured.result.reason
    width = 384 / measured.chip.tick_hz - 0.41e-3
    assert measured.result.measurements["pulse_width_median_s"] == pytest.approx(width, abs=30e-6)


@pytest.mark.parametrize("source", [GPIOD, FTDI_SPI], ids=["gpiod", "polled"])
def test_a_chip_that_follows_an5259_fails_only_once_the_pulse_width_is_settled(measure, source):
    result = measure(config=fast_gyroscope(), traits=AN5259, **source).result
    assert (result.verdict, result.details["assumptions"]) == ("inconclusive", AN5259)
    settled = measure(config=fast_gyroscope(), traits=AN5259, assume={"pulse_width": "mlc"}, **source)
    assert settled.result.verdict == "fail"


@pytest.mark.parametrize("fault", ["short_pulse", "missed_interrupt"])
def test_the_other_pulse_width_excuses_no_fault(measure, fault):
    assert measure(config=fast_gyroscope(), fault=fault, mode="pulsed", **FTDI_SPI).result.verdict == "fail"


def test_the_shortfall_is_allowed_where_it_is_a_large_share_of_the_period(measure, monkeypatch):
    model = CHIP_MODELS[Family.LSM6DSV]
    monkeypatch.setitem(CHIP_MODELS, Family.LSM6DSV, replace(model, pulse_shortfall_ticks=19))
    config = extended(fixture_config("tilt", HG), (0x01, 0x80), (0x60, 0x65), (0x01, 0), (0x10, 0x09))
    assert measure(HG, config, seconds=4, mode="pulsed").check("pulse width").verdict == "pass"
    assert measure(HG, config, seconds=4, mode="pulsed", fault="short_pulse").failed_with("Short pulse")


def test_a_latch_that_a_read_of_the_outputs_clears_fails_only_once_that_is_settled(measure):
    traits = {"latch_clear": "outputs"}
    for assume, advice in (({}, "--assume latch_clear=outputs"), (traits, "use --mode pulsed")):
        result = measure(traits=traits, assume=assume).result
        assert (result.verdict, advice in result.reason) == ("inconclusive", True)
    assert measure(traits=traits, assume={"latch_clear": "status"}).failed_with("Latch released early")


def test_sensor_rates_do_not_shorten_an_ism6hg256x_pulse(measure):
    result = measure(HG, extended(fixture_config("tilt", HG), (0x15, 0x0C), (0x11, 0x0C))).result
    assert result.passed
    assert result.measurements["pulse_width_median_s"] == pytest.approx(1 / 30, rel=0.04)


@pytest.mark.parametrize("chip", BOTH)
def test_a_faster_fsm_shortens_the_pulse(measure, chip):
    config = extended(fixture_config("tilt", chip), (0x01, 0x80), (0x5F, 0x5B), (0x05, 0x11), (0x01, 0))
    result = measure(chip, config).result
    assert result.passed
    assert result.measurements["pulse_width_median_s"] == pytest.approx(9.2e-3 if chip == SOX else 1 / 120, rel=0.04)


@pytest.mark.parametrize("chip", BOTH)
def test_with_no_pin_the_latch_is_judged_but_the_whole_stays_inconclusive(measure, chip):
    measured = measure(chip, **NO_PIN)
    assert (measured.result.verdict, measured.result.reason[:17]) == ("inconclusive", "INT1 is not wired")
    assert {check.verdict for check in measured.timing.checks if check.mode == "latched"} == {"pass", None}


def test_the_status_register_passes_only_if_asked_for_and_latched(measure):
    assert "pins were not checked" in measure(pin="status").result.reason
    assert measure(pin="status", mode="pulsed", seconds=5).result.verdict == "inconclusive"


@pytest.mark.parametrize("chip", BOTH)
def test_the_status_register_shows_latch_faults(measure, chip):
    assert measure(chip, fault="latch_stuck", mode="latched", **NO_PIN).failed_with("Latch stuck")
    assert measure(chip, fault="missed_interrupt", mode="latched", **NO_PIN).failed_with("Missed interrupt")


def test_a_short_status_bit_fails_no_board_since_its_length_is_inferred(measure):
    measured = measure(fault="short_pulse", **NO_PIN)
    assert measured.result.verdict == "inconclusive"
    assert measured.check("pulse width").reason.startswith("Short pulse")


def test_a_pin_that_is_asked_for_but_not_wired_is_not_replaced_by_the_other(measure):
    assert measure(pin="int2").result.reason.startswith("INT2 is not wired")


def test_a_delay_shorter_than_a_pulse_proves_no_latch(measure):
    assert measure(latch_delay=0.01).check("latch holds").verdict == "inconclusive"


@pytest.mark.parametrize("seed", range(6))
def test_a_pulse_that_runs_on_into_latched_mode_is_not_a_stuck_latch(measure, st_data, seed):
    config = load_config(st_data / "configs/lsm6dsox/tilt/config.ucf")
    measured = measure(
        config=config, seconds=1, seed=seed, latch_delay=0.001, motion=None, bus="ftdi-spi", pins={"int1": "ftdi"}
    )
    assert measured.check("latch clears").verdict == "pass"


def test_a_tree_that_is_not_routed_raises_no_interrupt(measure):
    only_the_first = extended(fixture_config("turn", SOX), (0x01, 0x80), (0x0D, 0x01), (0x01, 0))
    measured = measure(config=only_the_first, seconds=20, mode="pulsed", motion=str(FIXTURES / "motions/tour.csv"))
    assert {change.tree for change in measured.chip.changes} == {0, 1}
    assert (measured.result.verdict, measured.result.details["trees"]) == ("pass", [1])


def test_other_sources_on_the_pin_are_switched_off_and_named(measure):
    result = measure(config=extended(fixture_config("tilt", SOX), (0x0D, 0x01))).result
    assert (result.verdict, "data-ready" in result.notes[0]) == ("pass", True)


@pytest.mark.parametrize("fault", [None, "latch_stuck"])
def test_an_active_low_or_stuck_int1_does_not_trap_the_chip_at_the_next_reset(measure, fault):
    chip = measure(polarity="low", fault=fault).chip
    assert not chip.pin_level(0)
    chip.select(0x12)
    chip.write(b"\x01")
    assert not chip.i3c_only


@pytest.mark.parametrize(
    ("chip", "write", "name"),
    [
        (SOX, (0x12, 0x54), "open-drain"),
        (HG, (0x03, 0x08), "open-drain"),
        (HG, (0x13, 0x04), "temperature"),
        (HG, (0x52, 0x10), "high-g wake-up"),
        (HG, (0x55, 0x80), "high-g wake-up"),
    ],
)
def test_a_setting_that_would_fail_a_real_pin_is_switched_off(measure, chip, write, name):
    result = measure(chip, extended(fixture_config("tilt", chip), write), seconds=1).result
    assert any(f"switched off the config's {name}" in note for note in result.notes)
