"""How an FT232H describes itself on the USB."""

from types import SimpleNamespace

PACKET_SIZE = 512
_STRINGS = ("\u0409", "FTDI", "Virtual FT232H", "VIRTUAL")  # the first is the list of languages


def _descriptor(zero: str, **fields: object) -> SimpleNamespace:
    return SimpleNamespace(**dict.fromkeys(zero.split(), 0), **fields, extra_descriptors=[])


DEVICE = _descriptor(
    "bDeviceClass bDeviceSubClass bDeviceProtocol",
    bLength=18,
    bDescriptorType=1,
    bcdUSB=0x0200,
    bMaxPacketSize0=64,
    idVendor=0x0403,
    idProduct=0x6014,
    bcdDevice=0x0900,
    iManufacturer=1,
    iProduct=2,
    iSerialNumber=3,
    bNumConfigurations=1,
    bus=1,
    address=1,
    port_number=1,
    port_numbers=(1,),
    speed=3,
)
CONFIGURATION = _descriptor(
    "iConfiguration",
    bLength=9,
    bDescriptorType=2,
    wTotalLength=32,
    bNumInterfaces=1,
    bConfigurationValue=1,
    bmAttributes=0x80,
    bMaxPower=45,
)
INTERFACE = _descriptor(
    "bInterfaceNumber bAlternateSetting iInterface",
    bLength=9,
    bDescriptorType=4,
    bNumEndpoints=2,
    bInterfaceClass=0xFF,
    bInterfaceSubClass=0xFF,
    bInterfaceProtocol=0xFF,
)
ENDPOINTS = tuple(
    _descriptor(
        "bInterval bRefresh bSynchAddress",
        bLength=7,
        bDescriptorType=5,
        bEndpointAddress=address,
        bmAttributes=2,
        wMaxPacketSize=PACKET_SIZE,
    )
    for address in (0x81, 0x02)
)


def string(index: int) -> bytes:
    text = _STRINGS[index].encode("utf-16-le")
    return bytes([len(text) + 2, 3]) + text
