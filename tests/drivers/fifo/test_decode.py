import struct
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rig_drivers.chips.ism6hg256x import ISM6HG256X
from rig_drivers.chips.lsm6dsox import LSM6DSOX
from rig_drivers.chips.model import Sensor
from rig_drivers.errors import SamplesLostError
from rig_drivers.fifo.decode import FifoDecoder
from tests.drivers.fifo.stream import ACC, GYRO, HIGH_G, result, sample, slots, stamp, word

A, G, H = Sensor.ACCELEROMETER, Sensor.GYROSCOPE, Sensor.HIGH_G


def decoder(chip=LSM6DSOX, periods=None, start=1000):
    return FifoDecoder(chip, periods or {A: 1536}, start)


def feed(words, *arguments, **options):
    return decoder(*arguments, **options).feed(b"".join(words))


def test_literal_bytes_decode_to_signed_little_endian_axes():
    words = feed([bytes.fromhex("11 3412 FFFF 0080"), bytes.fromhex("12 0100 0200 0300")])
    assert words.samples[A].counts.tolist() == [[0x1234, -1, -32768], [1, 2, 3]]
    assert words.samples[A].slots.tolist() == [0, 1]


def test_sensors_at_different_rates_keep_their_own_slots():
    words = []
    for slot in range(16):
        words += [sample(HIGH_G, slot, slot, 0, 0)]
        words += [sample(GYRO, slot, 0, slot, 0)] * (slot % 2 == 1) + [sample(ACC, slot, 0, 0, slot)] * (slot % 8 == 3)
    samples = feed(words, ISM6HG256X, {A: 384, G: 96, H: 48}).samples
    assert samples[H].slots.tolist() == samples[H].counts[:, 0].tolist() == list(range(16))
    assert samples[G].slots.tolist() == samples[G].counts[:, 1].tolist() == list(range(1, 16, 2))
    assert samples[A].slots.tolist() == samples[A].counts[:, 2].tolist() == [3, 11]


@given(st.lists(st.integers(0, 45), max_size=6))
def test_the_portions_in_which_a_stream_comes_do_not_matter(cuts):
    data, whole = b"".join(slots(range(40))), decoder()
    edges = [0, *sorted(7 * cut for cut in cuts), len(data)]
    runs = [whole.feed(data[start:stop]).samples.get(A) for start, stop in pairwise(edges)]
    assert [x for run in runs if run for x in run.counts[:, 0]] == list(range(40))
    assert whole.continuity.proven == range(32)


@pytest.mark.parametrize("lost", [1, 2, 3, 4, 5, 8, 12, 400])
@pytest.mark.parametrize("between_drains", [False, True])
def test_a_loss_of_any_length_is_detected(lost, between_drains):
    parts = [b"".join(slots(range(10))), b"".join(slots(range(10 + lost, 30 + lost)))]
    stream = decoder()
    with pytest.raises(SamplesLostError, match="samples were lost"):
        list(map(stream.feed, parts if between_drains else [b"".join(parts)]))


def test_one_missing_word_of_one_sensor_is_detected():
    words = [sample(tag, slot, 0, 0, 0) for slot in range(9) for tag in (GYRO, ACC) if (tag, slot) != (GYRO, 4)]
    with pytest.raises(SamplesLostError, match=r"sample 4.*gyro"):
        feed(words, periods={A: 384, G: 384})


def test_a_repeated_word_is_detected():
    with pytest.raises(SamplesLostError, match="repeats"):
        feed(slots([0, 1, 2, 2, 3]))


@pytest.mark.parametrize(("until", "message"), [(0, "although it is switched on"), (5, "from sample 5 on")])
def test_a_sensor_that_does_not_deliver_is_detected(until, message):
    words = [words + sample(GYRO, slot, 0, 0, 0) * (slot < until) for slot, words in enumerate(slots(range(12)))]
    with pytest.raises(SamplesLostError, match=f"no samples of gyro {message}"):
        feed(words, periods={A: 1536, G: 1536})


def test_a_stream_without_timestamps_is_not_trusted():
    with pytest.raises(SamplesLostError, match="no timestamp"):
        feed(slots(range(60), every=1000))


def test_the_counter_may_wrap():
    start = 2**32 - 5000
    words = feed([*slots(range(20), start=start), result(19, start + 19 * 1536, 4)], ISM6HG256X, start=start)
    assert words.results["ticks"].tolist() == [start + 19 * 1536]


def test_a_loss_at_the_wrap_is_still_detected():
    with pytest.raises(SamplesLostError, match=r"\+4.0 sample periods"):
        feed(slots([0, 1, *range(6, 20)], start=2**32 - 5000), start=2**32 - 5000)


def test_jitter_in_timestamps_is_measured_and_not_taken_for_loss():
    stream = decoder()
    stream.feed(b"".join([*slots(range(8)), stamp(8, 1000 + 8 * 1536 - 3)]))
    assert stream.continuity.jitter == 3


def test_parity_is_checked_only_on_the_chip_that_has_it():
    assert len(feed([word(ACC, 0, parity=False)], ISM6HG256X).samples[A].slots) == 1
    with pytest.raises(SamplesLostError, match="10h, has the wrong parity"):
        feed([word(ACC, 0, parity=False)])


@pytest.mark.parametrize(
    ("chip", "skipped", "invalid"),
    [
        (LSM6DSOX, [3, 5, *range(0x0E, 0x16), 0x19], [0, 0x16, 0x17, 0x18, *range(0x1A, 0x20)]),
        (ISM6HG256X, [0, 3, 5, *range(0x0E, 0x14), *range(0x16, 0x1A), 0x1E, 0x1F], [0x14, 0x15]),
    ],
)
def test_other_tags_are_skipped_if_the_chip_has_them_and_refused_if_not(chip, skipped, invalid):
    first, second = slots(range(2))
    words = feed([first, *(word(tag, 3, b"junk") for tag in skipped), second], chip)
    assert words.samples[A].slots.tolist() == [0, 1]
    for tag in invalid:
        with pytest.raises(SamplesLostError, match="does not have"):
            feed([word(tag, 0)], chip)


def test_a_word_cut_short_is_refused():
    with pytest.raises(SamplesLostError, match="inside a word"):
        feed([sample(ACC, 0, 1, 2, 3)[:-1]])


def test_mlc_words_give_results_and_probes():
    filtered, feature = word(0x1B, 1, bytes.fromhex("00BE 8203")), word(0x1C, 2, bytes.fromhex("003C 0004"))
    words = feed([*slots(range(2)), filtered, result(1, 2600, 12, tree=3), feature], ISM6HG256X)
    assert words.results.tolist() == [(2600, 3, 12)]
    assert words.probes.tolist() == [(1, 0x382, -1.5), (2, 0x400, 1.0)]


def test_a_result_for_a_ninth_tree_is_damage():
    with pytest.raises(SamplesLostError, match="names no tree"):
        feed([result(0, 0, 0, tree=8)], ISM6HG256X)


def three_deltas(*deltas):
    return struct.pack("<3H", *(x & 31 | (y & 31) << 5 | (z & 31) << 10 for x, y, z in deltas))


@pytest.mark.parametrize(("sensor", "plain", "base"), [(A, ACC, 0x06), (G, GYRO, 0x0A)])
@pytest.mark.parametrize("cut", range(7))
def test_compressed_words_are_expanded(sensor, plain, base, cut):
    words = [
        sample(plain, 0, 100, -100, 32760),
        word(base + 3, 3, three_deltas((1, -1, 7), (15, -16, 0), (0, 0, -7))),
        word(base + 2, 6, struct.pack("<6b", 127, -128, 0, -1, 1, -60)),
        sample(base, 8, 5, 6, 7),
        sample(base + 1, 8, -5, -6, -7),
        word(base + 3, 10, three_deltas((1, 1, 1), (1, 1, 1), (1, 1, 1))),
    ]
    stream = decoder(periods={sensor: 1536})
    runs = [stream.feed(b"".join(part)).samples[sensor] for part in (words[:cut], words[cut:]) if part]
    assert np.concatenate([run.slots for run in runs]).tolist() == list(range(11))
    assert np.concatenate([run.counts for run in runs]).tolist() == [
        *([100, -100, 32760], [101, -101, 32767], [116, -117, 32767], [116, -117, 32760]),
        *([243, -245, 32760], [242, -244, 32700], [5, 6, 7], [-5, -6, -7], [-4, -5, -6], [-3, -4, -5], [-2, -3, -4]),
    ]


def test_deltas_with_nothing_to_add_to_are_dropped():
    words = feed([word(0x09, 0, three_deltas((1, 1, 1), (1, 1, 1), (1, 1, 1))), sample(ACC, 1, 4, 5, 6)])
    assert words.samples[A].counts.tolist() == [[4, 5, 6]]
