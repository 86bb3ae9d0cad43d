from types import SimpleNamespace

# Imported now, since pytester would unload a module that a test imports first, and leave a stale one to patch.
from serial.tools import list_ports


def empty_machine(folder, monkeypatch):
    """Hides this machine's adapters from the doctor. A test attaches its own to what is returned."""
    machine = SimpleNamespace(dev=folder / "dev", sys=folder / "sys", ports=[], usb=[])
    machine.dev.mkdir()
    monkeypatch.setattr("rig.buses.discovery.DEV", machine.dev)
    monkeypatch.setattr("rig.buses.discovery.SYS", machine.sys)
    monkeypatch.setattr(list_ports, "comports", lambda: machine.ports)
    monkeypatch.setattr("usb.core.find", lambda find_all: [make_device() for make_device in machine.usb])
    return machine
