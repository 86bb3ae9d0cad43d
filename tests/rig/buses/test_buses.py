import pytest
from pydantic import TypeAdapter, ValidationError

from rig.buses.registry import AnyBusSpec
from tests.drivers.bus.helpers import bus_spec, connect, new_link


@pytest.mark.parametrize(
    ("bus_type", "key"),
    [("mki109", "port"), ("ftdi-i2c", "url"), ("ftdi-spi", "url"), ("i2c-dev", "device"), ("direct", None)],
)
def test_a_section_tells_which_key_a_real_board_lacks(bus_type, key):
    assert (bus_spec(bus_type).missing_key, bus_spec(bus_type).adapter_id) == (key, None)


@pytest.mark.parametrize(("bus_type", "key"), [("mki109", "port"), ("i2c-dev", "device"), ("replay", "trace")])
def test_paths_are_relative_to_the_bench_file(tmp_path, bus_type, key):
    spec = TypeAdapter(AnyBusSpec).validate_python({"type": bus_type, key: "links/a"}, context={"folder": tmp_path})
    assert (str(getattr(spec, key)), spec.missing_key) == (str(tmp_path / "links/a"), None)


def test_two_names_for_one_adapter_give_one_id(tmp_path):
    (tmp_path / "by-id").symlink_to(tmp_path / "tty")
    same = [
        (bus_spec("mki109", port=str(tmp_path / "by-id")), bus_spec("mki109", port=str(tmp_path / "tty"))),
        (bus_spec("mki109", port="com3"), bus_spec("mki109", port="COM3")),
        (bus_spec("ftdi-i2c", url="ftdi://ftdi:232h:FT1/1"), bus_spec("ftdi-spi", url="ftdi://::FT1/1")),
        (bus_spec("ftdi-i2c", url="ftdi://ftdi:232h:FT2/1"), bus_spec("ftdi-i2c", url="ftdi://0x403:0x6014:FT2/1")),
        (bus_spec("i2c-dev", device=1), bus_spec("i2c-dev", device="/dev/i2c-1", address=0x6B)),
    ]
    assert all(one.adapter_id == other.adapter_id for one, other in same)
    assert len({one.adapter_id for one, _ in same}) == len(same)


def test_a_serial_port_keeps_its_id_through_a_replug(tmp_path, monkeypatch):
    monkeypatch.setattr("rig.buses.discovery.DEV", tmp_path)
    link = tmp_path / "serial/by-id/usb-ST"
    link.parent.mkdir(parents=True)
    ids = {bus_spec("mki109", port=str(link)).adapter_id}
    for port in (tmp_path / "ttyACM0", tmp_path / "ttyACM1"):
        link.symlink_to(port)
        ids |= {bus_spec("mki109", port=str(name)).adapter_id for name in (link, port)}
        link.unlink()
    assert len(ids) == 1


@pytest.mark.parametrize(
    ("bus_type", "keys", "complaint"),
    [
        ("i2c-dev", {"address": 0xD7}, "8-bit form.*0x6b"),
        ("ftdi-i2c", {"address": 0x90}, "7-bit"),
        ("ftdi-spi", {"url": "ftdi:///?"}, "should look like"),
        ("ftdi-spi", {"url": "ftdi://ftdi:232h/0"}, "should look like"),
        ("ftdi-spi", {"frequency": 30_000_000}, "less than or equal"),
        ("mki109", {"burst": 256}, "1 to 255"),
        ("mki109", {"startup": ["*a\r\n*b"]}, "one firmware command"),
    ],
)
def test_a_setting_that_cannot_work_is_refused(bus_type, keys, complaint):
    with pytest.raises(ValidationError, match=complaint):
        bus_spec(bus_type, **keys)


@pytest.mark.parametrize(("bus_type", "key"), [("mki109", "port"), ("i2c-dev", "device"), ("ftdi-spi", "url")])
def test_a_virtual_board_ignores_the_adapter_that_it_names(tmp_path, monkeypatch, bus_type, key):
    monkeypatch.setattr("pyftdi.usbtools.UsbTools.BACKENDS", ())
    absent = "ftdi://ftdi:232h:ABSENT/1" if key == "url" else str(tmp_path / "absent")
    with connect(bus_type, new_link(), **{key: absent}) as connection:
        assert connection.virtual
        assert connection.bus.read(0x0F) == b"\x0f"
