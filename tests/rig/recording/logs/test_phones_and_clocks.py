import pytest
from hypothesis import given
from hypothesis import strategies as st

from rig.recording.logs import LogOptions, read_log
from rig_drivers.errors import InputError
from tests.rig.recording.logs.helpers import ACC, EXT, GYRO, HEADER, make_config, read, rows

CLOCKS = {
    "hh:mm:ss.ms": lambda ms: f"10:{ms // 60000:02}:{ms % 60000 / 1000:06.3f}",
    "Date": lambda ms: f"02/01/2020 10:{ms // 60000:02}:{ms % 60000 // 1000:02}",
    "HostTimestamp (ms)": str,
    "seconds_elapsed": lambda ms: str(ms / 1000),
}


@given(st.sampled_from(list(CLOCKS)), st.sampled_from([13, 26, 52, 104]), st.integers(1, 8), st.booleans())
def test_a_host_s_clock_shows_the_rate_through_bursts_and_a_pause(tmp_path_factory, title, hz, burst, pause):
    times = (at // burst * burst * 1000 // hz + 60_000 * (pause and at > 400) for at in range(800))
    text = f"{title},{HEADER}\n" + "".join(f"{CLOCKS[title](ms)},1,2,3\n" for ms in times)
    folder = tmp_path_factory.mktemp("logs")
    assert read(folder, text, make_config(), ignore_timestamps=True).rows == 800
    if hz == 26:
        assert read(folder, text, make_config()).notes == ()
    else:
        with pytest.raises(InputError, match="but the config samples at 26 Hz"):
            read(folder, text, make_config())


def test_an_assumed_rate_is_named_unless_the_user_gave_one(tmp_path):
    text = f"{HEADER}\n1,2,3\n"
    assert "26 Hz is assumed" in read(tmp_path, text, make_config()).notes[0]
    assert read(tmp_path, text, make_config(), rate_hz=26).notes == ()


@pytest.mark.parametrize(
    ("name", "header", "units", "sensor", "x"),
    [
        ("a.csv", "Feature,Gyroscope\nZ (dps),Y (dps),X (dps)", (), GYRO, 3),
        ("a.csv", "Feature,Magnetometer\nZ (mG),Y (mG),X (mG)", (), EXT, 0.003),
        ("a_Magnetometer.csv", "Z (mG),Y (mG),X (mG)", (), EXT, 0.003),
        ("a.csv", "Z (mGa),Y (mGa),X (mGa)", (), EXT, 0.003),
        ("a.csv", "z[g],y[g],x[g]", (), ACC, 3000),
        ("a.csv", "z,y,x", ("dps",), GYRO, 3),
        ("Gyroscope.csv", "z,y,x", ("g", "dps"), GYRO, 3),
    ],
)
def test_bare_axes_get_their_sensor(tmp_path, name, header, units, sensor, x):
    (tmp_path / name).write_text(f"{header}\n1,2,3\n")
    recording = read_log(tmp_path / name, None, LogOptions(units))
    assert (list(recording.samples), rows(recording, sensor)[0][0]) == ([sensor], x)


@pytest.mark.parametrize("units", [(), ("g", "dps")])
def test_bare_axes_of_an_unknown_sensor_are_refused(tmp_path, units):
    with pytest.raises(InputError, match="--units"):
        read(tmp_path, "x,y,z\n1,2,3\n", units=units)


def test_a_phone_s_samples_without_gravity_get_a_note(tmp_path):
    assert "lack gravity" in read(tmp_path, "x,y,z\n0.1,0.2,0.1\n", units=("m/s2",)).notes[0]
    assert read(tmp_path, "x,y,z\n0.1,0.2,9.8\n", units=("m/s2",)).notes == ()


def test_outputs_logged_at_each_change_are_held(tmp_path):
    recording = read(tmp_path, "time[s],MLC0_SRC\n0,0\n1,4\n4,8\n", make_config())
    assert recording.outputs[0].per_row(recording.rows).tolist() == [0] * 26 + [4] * 78 + [8]
    with pytest.raises(InputError, match="limit of 50,000,000 rows"):
        read(tmp_path, "time[s],MLC0_SRC\n0,0\n1,4\n4e9,8\n", make_config())


def test_latin_1_gets_a_note_and_another_encoding_can_be_given(tmp_path):
    data = f"{HEADER},label\n1,2,3,走路\n".encode("gbk")
    assert "Latin-1" in read(tmp_path, data).notes[0]
    stated = read(tmp_path, data, encoding="gbk")
    assert (stated.truth[0].tolist(), stated.notes) == (["走路"], ())
    for encoding, cause in (("utf-8", "not valid UTF-8"), ("hex", "--encoding takes"), ("klingon", "--encoding takes")):
        with pytest.raises(InputError, match=cause):
            read(tmp_path, data, encoding=encoding)
