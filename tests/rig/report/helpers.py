import base64
import json
import re
import zlib

import numpy as np

from rig.report.script import report_script


def without_script(page):
    assert page.count(report_script()) == 1
    return page.replace(f"<script>{report_script()}</script>", "")


def timelines_in(page):
    return [json.loads(data) for data in re.findall(r'<script type="application/json">(.*?)</script>', page)]


def unpacked(data, place, form):
    offset, count = place
    size = np.dtype(form).itemsize
    stored = np.frombuffer(zlib.decompress(base64.b64decode(data["arrays"])), np.uint8, count * size, offset)
    return np.ascontiguousarray(stored.reshape(size, count).T).view(form).ravel()


def unpacked_line(data, line):
    low, high = (unpacked(data, line[key], "<u4") for key in ("low", "highXorLow"))
    return np.cumsum(unpacked(data, line["edges"], "<f8")), low.view("<f4"), (high ^ low).view("<f4")
