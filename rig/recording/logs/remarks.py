"""The comment lines in an exported log that keep the facts a verdict needs, such as a virtual board."""

import re
from collections.abc import Iterable

from rig.recording.model import Origin

_VIRTUAL = "mlc-rig: virtual board"
_REPLAYED = "mlc-rig: replayed from a trace"
_UNFINISHED = "mlc-rig: unfinished capture"
_FAULT = "mlc-rig: bench fault:"


def remarks_for(origin: Origin) -> list[str]:
    remarks = [f"# {_VIRTUAL} (simulated data from no real chip)"] if origin.virtual else []
    remarks += [f"# {_REPLAYED}"] * origin.replayed
    remarks += [f"# {_UNFINISHED}"] * (not origin.finished)
    if origin.fault is not None:
        # With no separator or quote in it, the text stays in one cell of a spreadsheet, behind the `#`.
        words = re.sub(r'[,;|"\0]', " ", origin.fault).split()
        remarks.append(f"# {_FAULT} {' '.join(words)}")
    return remarks


def origin_from(name: str, preamble: Iterable[str]) -> Origin:
    virtual, replayed, finished, fault = False, False, True, None
    for line in preamble:
        text = " ".join(line.split())
        virtual |= _VIRTUAL in text.lower()
        replayed |= _REPLAYED in text.lower()
        finished &= _UNFINISHED not in text.lower()
        if match := re.search(f"{_FAULT}(.*)", text, re.IGNORECASE):
            fault = match[1].strip(' ,;|"') or "the bench failed"
    return Origin(name, virtual=virtual, fault=fault, finished=finished, replayed=replayed)
