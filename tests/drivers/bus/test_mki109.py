import errno
import os
from contextlib import closing, contextmanager

import pytest
import serial

from rig.virtual.adapters.mki109 import VirtualMki109
from rig.virtual.adapters.mki109_firmware import Firmware
from rig.virtual.chip import VirtualChip
from rig.virtual.clock import SimulatedClock
from rig.virtual.faults import Fault
from rig_drivers.bus.mki109 import Mki109Bus
from rig_drivers.chips.ism6hg256x import ISM6HG256X
from rig_drivers.chips.lsm6dsox import LSM6DSOX
from rig_drivers.errors import BusError
from tests.drivers.bus.helpers import FIFO, break_now, fifo_content, new_link


class Watched(Firmware):
    """Logs the commands, and lets a test spoil the replies."""

    def __init__(self, adapter="197v1", **options):
        super().__init__(new_link(), adapter, **options)
        self.link.target.memory[0x01] = 0
        self.commands = []
        self.spoil = lambda reply: reply

    def receive(self, data):
        self.commands += data.decode().split()
        return self.spoil(super().receive(data))


@contextmanager
def opened(firmware, adapter="197v1", **options):
    with VirtualMki109(firmware) as board, closing(Mki109Bus(board.port, adapter, board, **options)) as bus:
        yield bus


def test_opens_and_closes_in_the_order_that_the_firmware_needs():
    firmware = Watched("999x")
    with opened(firmware, "999x", startup=["*extra"]):
        assert " ".join(firmware.commands).startswith("*stop *dbreset *board *setdb999x *ver *extra *zoff *echooff *r")
    assert firmware.commands[-3:] == ["*stop", "*zon", "*dbreset"]
    assert firmware.link.target.writes == []


def with_chip(firmware, chip=LSM6DSOX):
    firmware.link.target = VirtualChip(chip, firmware.link.clock)
    return firmware


def test_an_mki109d_gets_the_captured_opening():
    firmware = Watched(mki109d=True)
    with opened(firmware):
        commands = " ".join(command for command in firmware.commands if command.startswith("*"))
    assert commands.startswith(
        "*stop *dbreset *board *ver *time_set *date_set *setdb197v1 *ver *dbreset *setdb197v1 *tim7 *dat2 *zoff "
        "*stop *tim7 *echooff *r"
    )


@pytest.mark.parametrize("mki109d", [False, True])
def test_the_opening_survives_a_disconnect_at_any_command(mki109d):
    with opened(plain := with_chip(Watched(mki109d=mki109d)), chip=LSM6DSOX):
        commands = sum(command.startswith("*") for command in plain.commands)
    for number in [*range(20), *range(20, commands - 1, 5)]:
        with opened(firmware := with_chip(Watched(mki109d=mki109d, restarts_at=number)), chip=LSM6DSOX) as bus:
            firmware.commands.clear()
            assert bus.read(0x0F, 21)[0] == 0x6C, number
            assert firmware.commands == ["*rm0F15"], number


@pytest.mark.parametrize("mki109d", [False, True])
def test_nothing_is_read_before_the_supply_is_up(mki109d):
    firmware, replies = Watched(mki109d=mki109d), []
    firmware.link.target.memory[0x01] = 0x01
    firmware.spoil = lambda reply: replies.append(reply) or reply
    with opened(firmware):
        assert next(reply for reply in replies if reply.startswith(b"R")) == b"R01h01h\r\n"


@pytest.mark.parametrize("chip", [LSM6DSOX, ISM6HG256X])
@pytest.mark.parametrize(("wraps", "reads"), [(True, ["*rm7815"] * 2), (False, ["*rm7807"] * 6)])
def test_a_burst_crosses_the_end_of_the_fifo_port_only_if_it_wraps_there(chip, wraps, reads):
    firmware = with_chip(Watched(burst_wraps=wraps), chip)
    firmware.link.target.select(0x09)
    firmware.link.target.write(b"\x11\x40")
    with opened(firmware, chip=chip) as bus:
        assert bus.read(0x08, 3) + bus.read(0x10) == b"\x00\x11\x40\x00"
        firmware.commands.clear()
        bus.read_words(FIFO, 7, 6)
        assert firmware.commands == reads


def test_an_mki109d_gets_its_extra_commands_and_is_followed_when_its_port_comes_back():
    firmware = Watched(mki109d=True)
    with opened(firmware) as bus:
        start = firmware.link.clock.now()
        bus.write([(0x10, 1)] * 10)
        assert firmware.link.clock.now() - start > 0.1
        assert bus.read(0x10) == b"\x01"


def test_the_write_delay_can_be_set():
    firmware = Watched()
    with opened(firmware, write_delay=0.05) as bus:
        start = firmware.link.clock.now()
        bus.write([(0x10, 1)] * 10)
        assert firmware.link.clock.now() - start == pytest.approx(0.5, abs=0.01)


def test_echo_and_half_a_command_left_by_another_program_do_no_harm():
    firmware = Watched(echo=True, _unfinished=b"*se")
    with opened(firmware) as bus:
        firmware.link.target.selections = 0
        bus.write([(0x09, 1)] * 5)
        assert firmware.link.target.selections == 5 + 1


def test_a_bank_left_selected_is_left_before_the_probe():
    firmware = Watched()
    firmware.link.target.memory[0x01] = 0x80
    with opened(firmware):
        assert firmware.link.target.writes == [(0x01, 0)]


def test_a_burst_that_is_given_is_not_probed_and_never_exceeded():
    firmware = Watched(longest_burst=21)
    with opened(firmware, burst=21) as bus:
        assert not any(command.startswith("*rm") for command in firmware.commands)
        firmware.commands.clear()
        assert bus.read_words(FIFO, 7, 7) == fifo_content(7)
        assert firmware.commands == ["*rm7815", "*rm7815", "*rm7807"]


@pytest.mark.parametrize("flaw", ["absent", "short", "wrong", "unprovable"])
def test_an_unproven_burst_gives_way_to_single_reads_and_a_low_speed(flaw):
    firmware = Watched(longest_burst={"absent": 0, "short": 8}.get(flaw, 32))
    if flaw == "wrong":
        firmware.spoil = lambda reply: reply.replace(b"0Eh0Fh", b"0Eh0Eh")
    if flaw == "unprovable":
        firmware.link.target.memory[:] = bytes(0x80)
    with opened(firmware) as bus:
        firmware.commands.clear()
        start = firmware.link.clock.now()
        assert bus.read_words(FIFO, 7, 20) == fifo_content(20)
        assert len(firmware.commands) == 140
        assert 0.14 < firmware.link.clock.now() - start < bus.speed.seconds_to_read(140)


@pytest.mark.parametrize("noise", [b"\0", b"st\r\n\xff\x01R1\r\n", b"R0Eh99h\r\n", b"X=+0012 Y=-0003\r\n" * 50])
def test_noise_around_a_reply_is_passed_over(noise):
    firmware = Watched()
    firmware.spoil = lambda reply: noise + reply + noise
    with opened(firmware) as bus:
        assert bus.read(0x0F) + bus.read(0x10, 3) == b"\x0f\x10\x11\x12"


@pytest.mark.parametrize("damage", [(b"RM78", b"RM79"), (b"03h", b""), (b"03h", b"0?h"), (b"\r\n", b"")])
def test_a_damaged_reply_is_an_error_that_is_not_retried_and_the_next_read_works(damage):
    firmware = Watched()
    with opened(firmware) as bus:
        firmware.spoil = lambda reply: reply.replace(*damage)
        with pytest.raises(BusError, match="wrong reply"):
            bus.read_words(FIFO, 7, 1)
        assert firmware.link.target.fifo_bytes_read == 7
        firmware.spoil = lambda reply: reply
        assert bus.read_words(FIFO, 7, 1) == fifo_content(2)[7:]


def test_an_adapter_board_that_the_firmware_does_not_know_is_named_and_the_board_released():
    firmware = Watched("other")
    with pytest.raises(BusError, match=r"V3\.67\.1 may not know the adapter board '197v1'.*`adapter:`"):
        opened(firmware).__enter__()
    assert firmware.commands[-1] == "*dbreset"


def test_a_port_that_never_answers_is_doubted():
    firmware = Watched()
    break_now(firmware.link, Fault.HANG)
    with pytest.raises(BusError, match="check that this port is an MKI109"):
        opened(firmware).__enter__()


def test_a_port_in_use_is_refused():
    with VirtualMki109(Watched()) as board, closing(Mki109Bus(board.port, "197v1", board)) as first:
        with pytest.raises(BusError, match="another program"):
            Mki109Bus(board.port, "197v1", board)
        assert first.read(0x0F) == b"\x0f"


def test_a_missing_port_and_a_plain_file_point_to_the_doctor(tmp_path):
    with pytest.raises(BusError, match=r"no such port.*rig doctor"):
        Mki109Bus(str(tmp_path / "port"), "197v1", SimulatedClock())
    (tmp_path / "port").touch()
    with pytest.raises(BusError, match=r"cannot be used as a serial port.*rig doctor"):
        Mki109Bus(str(tmp_path / "port"), "197v1", SimulatedClock())
    assert (tmp_path / "port").read_bytes() == b""


def test_a_forbidden_port_names_the_group(tmp_path, monkeypatch):
    def refuse(_):
        raise serial.SerialException(errno.EACCES, "could not open port")

    monkeypatch.setattr(serial.Serial, "open", refuse)
    with pytest.raises(BusError, match="usermod -aG dialout"):
        Mki109Bus(str(tmp_path / "port"), "197v1", SimulatedClock())


def test_a_reply_that_comes_too_late_does_not_pass_for_the_next_one():
    firmware, held = Watched(), []
    with VirtualMki109(firmware) as board, closing(Mki109Bus(board.port, "197v1", board)) as bus:
        firmware.spoil = lambda reply: held.append(reply)
        with pytest.raises(BusError, match="no reply"):
            bus.read_words(FIFO, 7, 1)
        firmware.spoil = lambda reply: reply
        sleep = board.sleep

        def deliver_late(seconds):
            if held:
                os.write(board._ends[0], held.pop())
            sleep(seconds)

        board.sleep = deliver_late
        assert bus.read_words(FIFO, 7, 1) == fifo_content(2)[7:]
