import pytest

from tests.rig.recording.logs.helpers import HEADER, make_config, read, rows


def log_of(count, first="sample"):
    samples = [[index % 7 - 3, 20, 1000] for index in range(count)]
    return samples, f"{first},{HEADER}\n" + "".join(f"{38 * at},{x},{y},{z}\n" for at, (x, y, z) in enumerate(samples))


@pytest.mark.parametrize("count", [5, 99, 100, 300])
@pytest.mark.parametrize("first", ["sample", "time[ms]"])
@pytest.mark.parametrize(
    ("end", "note"),
    [
        ("Total,1,2,3", "1 row of totals, from line {0}"),
        (",,,\nSumme:,1,2,3\nMITTELWERT,0,20,1000\n\n", "2 rows of totals, from line {1}"),
        (",0,20,1000,average\n", "1 row of totals, from line {0}"),
    ],
)
def test_titled_totals_are_not_samples(tmp_path, count, first, end, note):
    samples, text = log_of(count, first)
    recording = read(tmp_path, text + end, make_config())
    assert (rows(recording), recording.gaps) == (samples, ())
    assert f"Ignored {note.format(count + 2, count + 3)} on." in recording.notes


@pytest.mark.parametrize("first", ["sample", "time[ms]"])
def test_sums_with_no_title_are_not_a_sample(tmp_path, first):
    samples, text = log_of(28, first)
    recording = read(tmp_path, text + ",0,560,28000\n")
    assert (rows(recording), recording.notes) == (samples, ("Ignored 1 row of totals, from line 30 on.",))


def test_a_knock_in_the_last_row_is_a_sample(tmp_path):
    samples, text = log_of(28)
    assert rows(read(tmp_path, text + "28,9000,560,28000\n")) == [*samples, [9000, 560, 28000]]


@pytest.mark.parametrize(("title", "words"), [("label", ["min", "max"]), ("effort", ["max", "max"])])
def test_a_column_of_such_words_holds_no_totals(tmp_path, title, words):
    text = f"{HEADER},{title}\n1,2,3,low\n" + "".join(f"1,2,3,{word}\n" for word in words)
    assert rows(read(tmp_path, text)) == [[1, 2, 3]] * 3
