from types import SimpleNamespace

import pytest
import yaml
from usb.core import NoBackendError

from rig.buses.registry import find_adapters
from rig.virtual.adapters import usb_descriptors
from rig.virtual.adapters.ft232h import VirtualFt232h
from rig.virtual.adapters.wires import SpiWires
from tests.drivers.bus.helpers import bus_spec, new_link
from tests.rig.doctor.machine import empty_machine


@pytest.fixture
def attached(tmp_path, monkeypatch):
    return empty_machine(tmp_path, monkeypatch)


@pytest.fixture
def ftdi(attached):
    link = new_link()
    adapter = VirtualFt232h(link, SpiWires(link.target, 0))
    adapter.claim_interface = adapter.set_configuration = lambda *_: pytest.fail("the adapter was taken over")
    attached.usb.append(adapter.device)
    return adapter


def location(adapter):
    keys = yaml.safe_load(adapter.snippet)["bus"]
    return bus_spec(keys.pop("type"), **keys).location


def test_an_st_port_is_listed_by_its_lasting_name_and_other_ports_are_not(attached):
    port, link = attached.dev / "ttyACM0", attached.dev / "serial/by-id/usb-ST: {1}"
    port.touch()
    link.parent.mkdir(parents=True)
    link.symlink_to(port)
    attached.ports += [SimpleNamespace(device=str(port), vid=0x0483, pid=pid) for pid in (0x5740, 0x374B)]
    (adapter,), _ = find_adapters()
    assert (location(adapter), adapter.problem) == (str(link), None)


def test_an_i2c_bus_is_listed_with_its_name_and_the_group_it_needs(attached, monkeypatch):
    (attached.dev / "i2c-1").touch()
    (attached.sys / "class/i2c-dev/i2c-1").mkdir(parents=True)
    (attached.sys / "class/i2c-dev/i2c-1/name").write_text("bcm2835\n")
    monkeypatch.setattr("os.access", lambda *_: False)
    (adapter,), _ = find_adapters()
    assert location(adapter) == str(attached.dev / "i2c-1")
    assert adapter.description.endswith("bcm2835")
    assert "-aG i2c" in adapter.problem


def test_an_ftdi_adapter_is_listed_by_serial_number(ftdi):
    (adapter,), notes = find_adapters()
    assert (location(adapter), adapter.problem, notes) == ("ftdi://ftdi:232h:VIRTUAL/1", None, [])


def test_an_ftdi_adapter_without_permission_is_listed_with_the_udev_rule(ftdi):
    def refuse(_):
        raise PermissionError

    ftdi.open_device = refuse
    (adapter,), _ = find_adapters()
    assert location(adapter) == "ftdi://ftdi:232h:port=1-1/1"
    assert "udev rule" in adapter.problem


def test_a_board_in_its_bootloader_is_pointed_out(ftdi, monkeypatch):
    monkeypatch.setattr(usb_descriptors.DEVICE, "idVendor", 0x0483)
    monkeypatch.setattr(usb_descriptors.DEVICE, "idProduct", 0xDF11)
    (adapter,), _ = find_adapters()
    assert "firmware-update" in adapter.description


def test_missing_libusb_is_a_note(attached):
    def no_backend():
        raise NoBackendError("No backend available")

    attached.usb.append(no_backend)
    adapters, (note,) = find_adapters()
    assert adapters == []
    assert "apt install libusb" in note
