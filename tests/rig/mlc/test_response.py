import numpy as np
import pytest
from scipy import signal

from rig.mlc.program import Coefficients
from rig.mlc.response import frequency_response


@pytest.mark.parametrize(
    ("order", "corners", "kind"),
    [
        (1, [0.05], "lowpass"),
        (2, [10], "lowpass"),
        (2, [3], "highpass"),
        (1, [1.5, 5], "bandpass"),
        (1, [9, 9.01], "bandpass"),
        (1, [10, 20], "bandstop"),
    ],
)
def test_a_butterworth_design_shows_its_corners_and_a_gain_of_one(order, corners, kind):
    b, a = (np.pad(part, (0, 3 - len(part))) for part in signal.butter(order, np.squeeze(corners), kind, fs=104))
    response = frequency_response(Coefficients(*b, *a[1:]), 104)
    assert response.corners_hz == pytest.approx(corners, rel=1e-3)
    assert response.peak_gain == pytest.approx(1, rel=1e-3)
    assert response.gain_at_0_hz == pytest.approx(float(kind in ("lowpass", "bandstop")), abs=1e-9)


def test_an_unstable_filter_has_no_response():
    assert frequency_response(Coefficients(b1=1, a2=-1), 104) is None
