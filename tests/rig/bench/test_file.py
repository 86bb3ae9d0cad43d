from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

from rig.bench.file import load_bench
from rig_drivers.errors import InputError
from tests.paths import FIXTURES

BENCH = f"""\
version: 1
boards:
  Sox:
    chip: lsm6dsox
    bus: {{type: mki109, port: /dev/ttyACM0}}
  hg:
    chip: ism6hg256x
    bus:
      type: ftdi-spi
    virtual: {{seed: 3, motion: walk.csv}}
cases:
  - name: tilt
    config: "{FIXTURES}/configs/tilt_lsm6dsox.ucf"
    stimulus:
      - {{seconds: 3, self_test: off, expect: flat}}
"""


@pytest.fixture(scope="module")
def load(tmp_path_factory):
    path = tmp_path_factory.mktemp("bench") / "rig.yaml"

    def write_and_load(content):
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        bench = load_bench(path)
        return bench, bench.load_cases()

    return write_and_load


def test_a_case_runs_on_the_boards_of_its_chip_and_paths_are_beside_the_file(load):
    bench, (case,) = load(BENCH)
    assert (case.boards, bench.boards["Sox"].simulation) == (("Sox",), None)
    assert bench.boards["hg"].simulation.motion_logs == [bench.path.parent / "walk.csv"]


@pytest.mark.parametrize("virtual", ["virtual:", "virtual: {}", "virtual: true"])
def test_a_bare_virtual_key_makes_a_virtual_board(load, virtual):
    bench, _ = load(BENCH.replace("virtual: {seed: 3, motion: walk.csv}", virtual))
    assert bench.boards["hg"].simulation.seed == 0


@pytest.mark.parametrize(
    "saved",
    [
        BENCH.encode("utf-8-sig"),
        BENCH.encode("utf-16"),
        f"# Prüfstand\n\n{BENCH}".encode("latin-1"),
        BENCH.replace("\n", "\r\n"),
        BENCH.replace("\n", "\r"),
        BENCH.replace("\n", " \t\n\n"),
        BENCH.replace(": ", ":\t"),
        BENCH.replace("  ", "\t").replace("- ", "-\t"),
        BENCH.replace("    chip", "\tchip"),
        BENCH.replace("  Sox", "\tSox"),
        BENCH.replace(": ", ":\xa0"),
        f"# desk \N{EN DASH} left\n{BENCH}".encode("cp1252"),
        BENCH.replace("chip: lsm6dsox", "Chip: LSM6DSOX").replace("type: ftdi-spi", "TYPE: FTDI-SPI"),
        BENCH.replace("boards", "Boards").replace("off", "OFF"),
    ],
)
def test_however_the_file_was_saved_it_means_the_same(load, saved):
    assert load(saved)[0].spec == load(BENCH)[0].spec


@pytest.mark.parametrize(
    ("old", "new", "line", "cause"),
    [
        ("chip: lsm6dsox", "chp: lsm6dsox", 4, "unknown key 'chp'; did you mean 'chip'?"),
        ("port:", "prot:", 5, "unknown key 'prot'; did you mean 'port'?"),
        ("seed:", "sead:", 10, "did you mean 'seed'?"),
        ("cases:", "case:", 11, "did you mean 'cases'?"),
        ("expect:", "expects:", 15, "did you mean 'expect'?"),
        ("    stimulus:", "    second: 3\n    stimulus:", 14, "did you mean 'seconds'?"),
        ("  hg:", "  Sox:", 6, "'Sox' is repeated; it is also on line 3"),
        ("    bus:\n", "    CHIP: lsm6dsox\n    bus:\n", 8, "'chip' is repeated"),
        ("version: 1", "version: 2", 1, "needs a newer mlc-rig"),
        ("version: 1", "# no version", 2, "'version' is missing"),
        ("ftdi-spi", "spi", 8, "'spi' is not one of"),
        ("seed: 3", "fault: stuck", 10, "'stuck_mlc'"),
        (", port: /dev/ttyACM0", "", 3, "needs 'port'"),
        ("tilt_lsm6dsox", "absent", 13, "there is no config file"),
        ("expect: flat", "expect: flit", 14, "expects 'flit'"),
        ("    stimulus:", "    boards: [sox]\n    stimulus:", 14, "did you mean 'Sox'?"),
        ("    stimulus:", "    boards: [hg]\n    stimulus:", 14, "but board 'hg' is ism6hg256x"),
        ("    stimulus:", "    probe: true\n    stimulus:", 14, "cannot be probed"),
        ("chip: lsm6dsox", "chip: ism6hg256x", 12, "no such board to run on"),
        ("cases:\n", f"cases:\n  - {{name: tilt, config: {FIXTURES}/configs/tilt_lsm6dsox.ucf}}\n", 13, "already has"),
        ("walk.csv}", "walk.csv", 11, "expected ',' or '}'"),
        ("seed: 3", "seed: !!python/name:os.system ''", 10, "could not determine a constructor"),
    ],
)
def test_a_mistake_is_given_with_its_line(load, old, new, line, cause):
    with pytest.raises(InputError) as caught:
        load(BENCH.replace(old, new))
    assert (caught.value.line, cause in caught.value.cause) == (line, True), caught.value


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "is empty"),
        ("version: 1\nboards: {}", "has no boards"),
        ("version: 1\nboards:", "has no boards"),
        ("- a list", "should be a mapping"),
        ("a: " + "[" * 5000, "nested deeper"),
        ("a: &a [*a]", "nested deeper"),
        (
            "a0: &a0 [1]\n" + "".join(f"a{n + 1}: &a{n + 1} [{f'*a{n}, ' * 9}]\n" for n in range(12)),
            "more than the limit",
        ),
        ("#" * (1 << 20) + "\n", "larger than the limit"),
    ],
    ids=lambda value: value[:12],
)
def test_an_empty_or_oversized_bench_is_refused(load, content, cause):
    with pytest.raises(InputError, match=cause):
        load(content)


@given(
    st.integers(0, len(BENCH)), st.integers(0, 12), st.text("{}[]:,-&*!|>%@`'\"#? \t\n\\~<=019ax\x00\x85é", max_size=6)
)
def test_damage_ends_in_a_bench_or_in_one_message(load, start, removed, inserted):
    with suppress(InputError):
        bench, _ = load(BENCH[:start] + inserted + BENCH[start + removed :])
        assert bench.boards


def test_a_command_keeps_its_arguments_as_they_are_written(tmp_path):
    words = ["hub", "1.10", "0x0403", "1_000", "+5", "1.0e+3", "010", "true", "null", "~", "2"]
    listed = f"[{', '.join(words)}]"
    (tmp_path / "rig.yaml").write_text(
        f"version: 1\nboards: {{a: {{chip: lsm6dsox, bus: {{type: direct}}, power_cycle: {listed}, grace: 0x10}}}}\n"
        f"cases: [{{name: 1.10, config: a.ucf, stimulus: [{{seconds: 1.50, command: {listed}}}]}}]"
    )
    bench = load_bench(tmp_path / "rig.yaml")
    board, [case] = bench.board("a"), bench.spec.cases
    assert list(board.power_cycle) == list(case.stimulus[0].command) == words
    assert (board.grace, case.name, case.stimulus[0].seconds) == (16, "1.10", 1.5)
