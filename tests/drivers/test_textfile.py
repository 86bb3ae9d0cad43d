from unittest import mock

import pytest
from hypothesis import given
from hypothesis import strategies as st

from rig_drivers import textfile
from rig_drivers.errors import BenchError, InputError
from rig_drivers.textfile import atomic_write, read_bytes, read_text, read_text_blocks


@given(
    lines=st.lists(st.text("aé°\t 1", max_size=20), max_size=12),
    newline=st.sampled_from(["\n", "\r\n", "\r", "\r\r\n"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"]),
    block_bytes=st.integers(16, 40),
)
def test_any_encoding_line_end_and_block_size_give_the_same_text(
    tmp_path_factory, lines, newline, encoding, block_bytes
):
    path = tmp_path_factory.getbasetemp() / "text"
    path.write_bytes(newline.join(["title", *lines]).encode(encoding))
    with mock.patch.object(textfile, "BLOCK_BYTES", block_bytes):
        blocks = list(read_text_blocks(path, 10_000))
    text = ""
    for line, block in blocks:
        assert line == text.count("\n") + 1
        text += block
    assert text == read_text(path, 10_000) == "\n".join(["title", *lines])


def test_what_is_not_utf_8_is_latin_1():
    assert textfile.decode_text("20 °C, m/s², é".encode("latin-1"), "file") == "20 °C, m/s², é"


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"ab\ncd\0", "line 2: holds a NUL byte"),
        ("abc".encode("utf-16")[:-1], "cut short"),
        (b"a\n" + b"b" * (textfile.MAX_LINE_LENGTH + 1), "line 2: is longer than the limit"),
    ],
    ids=["binary", "cut", "long line"],
)
def test_what_is_not_text_is_refused(tmp_path, data, cause):
    (tmp_path / "file").write_bytes(data)
    with pytest.raises(InputError, match=cause):
        list(read_text_blocks(tmp_path / "file", 1 << 30))


def test_a_file_is_read_up_to_its_limit_and_no_further(tmp_path):
    (tmp_path / "file").write_bytes(b"1234")
    assert read_bytes(tmp_path / "file", 4) == b"1234"
    with pytest.raises(InputError, match="larger than the limit"):
        read_bytes(tmp_path / "file", 3)


def test_a_failed_write_leaves_the_old_file_and_nothing_else(tmp_path):
    path = tmp_path / "file"
    path.write_text("old")

    def fill_the_disk():
        with atomic_write(path) as file:
            file.write("new")
            raise OSError(28, "No space left on device")

    with pytest.raises(BenchError, match="cannot be written: No space"):
        fill_the_disk()
    assert (list(tmp_path.iterdir()), path.read_text()) == ([path], "old")


def test_writing_through_a_link_keeps_the_link(tmp_path):
    (tmp_path / "link").symlink_to("file")
    with atomic_write(tmp_path / "link") as file:
        file.write("new")
    assert (tmp_path / "link").is_symlink()
    assert (tmp_path / "file").read_text() == "new"
