import pytest

from rig.bench.file import load_bench
from rig.bench.selection import Selection
from rig_drivers.errors import InputError
from tests.rig.runs.helpers import HG_TILT, SOX_TILT, moving, write_bench


@pytest.fixture(scope="module")
def bench(tmp_path_factory):
    boards = {"a": moving(tags=["top"]), "b": moving(tags=["low"]), "c": moving("ism6hg256x", tags=["top", "shaker"])}
    cases = [SOX_TILT, HG_TILT, {**SOX_TILT, "name": "extra", "boards": ["b"]}]
    return load_bench(write_bench(tmp_path_factory.mktemp("bench"), boards, cases))


@pytest.mark.parametrize(
    ("selection", "expected"),
    [
        (Selection(), "a/tilt b/tilt b/extra c/tilt"),
        (Selection(boards=["c", "a", "a"]), "a/tilt c/tilt"),
        (Selection(chips=["ISM6HG256X"]), "c/tilt"),
        (Selection(tags=["low", "shaker"], cases=["tilt"]), "b/tilt c/tilt"),
        (Selection(tags=["top"], chips=["lsm6dsox"]), "a/tilt"),
        (Selection(cases=["extra"]), "b/extra"),
    ],
)
def test_words_of_one_kind_widen_and_kinds_narrow(bench, selection, expected):
    assert [f"{board}/{case.name}" for board, case in selection.choose_cases(bench)] == expected.split()


@pytest.mark.parametrize(
    ("selection", "words"),
    [
        (Selection(boards=["a", "z"]), "there is no board 'z'"),
        (Selection(tags=["top", "shake"]), "did you mean 'shaker'"),
        (Selection(chips=["lis2dh"]), "no board with the chip"),
        (Selection(cases=["tlit"]), "did you mean 'tilt'"),
        (Selection(tags=["low"], chips=["ism6hg256x"]), "no board matches chip 'ism6hg256x' and tag 'low'"),
        (Selection(boards=["a"], cases=["extra"]), "no case runs"),
        (Selection(boards=["a", "b"], cases=["extra"]), "nothing would run on board 'a'"),
        (Selection(boards=["a"], cases=["tilt", "extra"]), "case 'extra' would run on no board"),
    ],
)
def test_a_word_that_selects_nothing_is_refused(bench, selection, words):
    with pytest.raises(InputError, match=words):
        selection.choose_cases(bench)
