import bz2
import gzip
import lzma

import pytest

from fstgrammar import FstGrammarWarning, InputError, LimitError
from fstgrammar.files import streams, text
from fstgrammar.files.text import Block, read_lines, split_blocks
from tests.machines import seeds

LINES = ["BZh9 año\t[x]\\", "", "日本\u2028語 😀"]


def lines_and_errors(chunks):
    found = []
    for block in split_blocks(iter(chunks), "f"):
        found += block.lines.decode().split("\n")[:-1] if isinstance(block, Block) else [block]
    return found


@pytest.mark.parametrize("compress", [bytes, gzip.compress, bz2.compress, lzma.compress])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
def test_every_way_to_save_a_text(tmp_path, compress, encoding):
    for line_end in ("\n", "\r\n", "\r"):
        for last in ("", line_end):
            (tmp_path / "f").write_bytes(compress((line_end.join(LINES) + last).encode(encoding)))
            assert read_lines(tmp_path / "f") == LINES


def test_the_size_of_chunks_does_not_matter():
    for rng in seeds(50):
        data = "\r\n".join(LINES * 3).encode(rng.choice(["utf-8", "utf-16"]))
        cuts = [0, *sorted(rng.sample(range(4, len(data)), 30)), len(data)]
        assert lines_and_errors(map(data.__getitem__, map(slice, cuts, cuts[1:]))) == LINES * 3


@pytest.mark.parametrize(
    ("words", "page"),
    [
        ("Häuser Größe", "cp1252"),
        ("niño café", "cp1252"),
        ("città perché può", "cp1252"),
        ("père frère", "cp1252"),
        ("coração lições", "cp1252"),
        ("don’t “go”", "cp1252"),
        ("naïve señor Zürich", "cp1252"),
        ("příliš žluťoučký", "cp1250"),
        ("ręka książka", "iso8859-2"),
        ("tükör időről", "cp1250"),
        ("ağaç kuşları", "cp1254"),
        ("книга книгами", "cp1251"),
        ("книга книгами", "koi8-r"),
        ("λόγος λόγου", "cp1253"),
        ("niño café cantó", "mac-roman"),
    ],
)
def test_the_only_plausible_code_page_is_taken_and_named(tmp_path, words, page):
    (tmp_path / "f").write_bytes(f"first\n{words}\n".encode(page))
    with pytest.warns(FstGrammarWarning, match=f"f: .* read as {page}.*--encoding"):
        assert read_lines(tmp_path / "f") == ["first", words]


@pytest.mark.parametrize(
    "content",
    [
        "māja".encode("cp1257"),  # Or mâja.
        "日本語 食べる".encode("shift_jis"),
        "café\n".encode() + "niño año\n".encode("cp1252"),
        "niño".encode()[:3],
    ],
)
def test_a_doubtful_code_page_is_not_guessed(tmp_path, content):
    (tmp_path / "f").write_bytes(content)
    with pytest.raises(InputError, match=r"not valid UTF-8.*--encoding"):
        read_lines(tmp_path / "f")


def test_a_code_page_may_show_late_in_a_stream():
    with pytest.warns(FstGrammarWarning, match="cp1252"):
        found = lines_and_errors([b"a\n", b"ni\xf1o\n", b"\x81\n\xe9\n", "año\n".encode()])
    assert [x if isinstance(x, str) else x.line for x in found] == ["a", "niño", 3, "é", "año"]


def test_a_code_page_is_suggested_or_given(tmp_path):
    (tmp_path / "f").write_bytes("uno\nel año pasado\n".encode("cp1252"))
    with pytest.raises(InputError, match=r"f:2:5: .*not valid UTF-8.*--encoding.*cp1252 \('el año"):
        read_lines(tmp_path / "f", "utf-8")
    assert read_lines(tmp_path / "f", "cp1252") == ["uno", "el año pasado"]
    with pytest.raises(InputError, match="f:2:5: the line is not valid ascii"):
        read_lines(tmp_path / "f", "ascii")
    for name in ("klingon", "base64"):
        with pytest.raises(InputError, match="not a known encoding"):
            read_lines(tmp_path / "f", name)


def test_a_bad_line_costs_only_itself(monkeypatch):
    monkeypatch.setattr(text, "MAX_LINE_BYTES", 8)
    found = lines_and_errors([b"a\nb\0\nc\n\xff\n1234", b"56789", b"0", b"1\nd\n123", b"45678\n"])
    assert [x if isinstance(x, str) else (type(x), x.line) for x in found] == [
        "a",
        (InputError, 2),
        "c",
        (InputError, 4),
        (LimitError, 5),
        "d",
        "12345678",
    ]
    assert "NUL" in str(found[1])


@pytest.mark.parametrize("compress", [gzip.compress, bz2.compress, lzma.compress])
def test_a_truncated_archive_is_an_error(tmp_path, compress):
    (tmp_path / "f").write_bytes(compress(b"line\n" * 1000)[:-9])
    with pytest.raises(InputError, match="f: the compressed file is truncated"):
        read_lines(tmp_path / "f")


def test_a_file_that_grows_without_end_is_stopped(tmp_path, monkeypatch):
    monkeypatch.setattr(streams, "MAX_FILE_BYTES", 1000)
    (tmp_path / "f").write_bytes(gzip.compress(b"line\n" * 1000))
    with pytest.raises(LimitError, match="1,000 bytes"):
        read_lines(tmp_path / "f")


def test_a_missing_file_and_a_folder(tmp_path):
    for path, cause in ((tmp_path / "none", "No such file"), (tmp_path, "Is a directory")):
        with pytest.raises(InputError, match=f"cannot be read: {cause}"):
            read_lines(path)
