"""The one reader of users' text: any encoding, line end and compression, streamed or whole."""

from __future__ import annotations

import io
from codecs import BOM_UTF8
from collections.abc import Iterable, Iterator
from itertools import chain
from typing import NamedTuple

from fstgrammar._native.core import count_lines
from fstgrammar.errors import FstGrammarError, InputError, LimitError
from fstgrammar.files.containers import why_not_text
from fstgrammar.files.encodings import advise, to_utf8, with_code_page
from fstgrammar.files.streams import (
    StrPath,
    check_size,
    check_stored_size,
    display_name,
    read_chunks,
)

MAX_LINE_BYTES = 16 << 20


class Block(NamedTuple):
    """Whole lines of valid UTF-8 without a NUL. Each ends in a line feed."""

    first_line: int
    lines: bytes


def read_blocks(path: StrPath, encoding: str | None = None) -> Iterator[Block | FstGrammarError]:
    """Yield a file's lines as soon as they arrive, and an error in place of each unusable one."""
    return split_blocks(read_chunks(path), display_name(path), encoding)


def split_blocks(
    chunks: Iterator[bytes], name: str, encoding: str | None = None
) -> Iterator[Block | FstGrammarError]:
    """Do as `read_blocks` for bytes from anywhere, which errors call `name`."""
    head = next(chunks, b"")
    if refusal := why_not_text(head):
        raise InputError(refusal, path=name)
    may_guess = encoding is None and not head.startswith(BOM_UTF8)
    encoding, chunks = to_utf8(chain([head], chunks), encoding)
    blocks = _whole_lines(_with_line_feeds(chunks))
    if may_guess and encoding == "utf-8":
        blocks = with_code_page(blocks, name)
    number = 1
    advice: str | None = None
    for lines in blocks:
        if lines is None:
            message = f"the line is longer than the limit of {MAX_LINE_BYTES >> 20} MiB; split it"
            yield LimitError(message, path=name, line=number)
            number += 1
            continue
        if b"\xef" in lines:  # Files that were joined have a byte-order mark where each began.
            lines = lines.removeprefix(BOM_UTF8).replace(b"\n" + BOM_UTF8, b"\n")
        for run, fault in _sound_runs(lines):
            if fault is None:
                yield Block(number, run)
            else:
                if run[fault] == 0:
                    message = "the line has a NUL; if it is UTF-16, say so with --encoding"
                elif encoding == "utf-8":
                    message = f"the line is not valid UTF-8 (byte 0x{run[fault]:02x})"
                    if advice is None:  # It takes long, and once is enough.
                        advice = advise(lines, run.rstrip())
                        message += f"; {advice}"
                else:
                    message = f"the line is not valid {encoding}; name another with --encoding"
                column = len(run[:fault].decode()) + 1
                yield InputError(message, path=name, line=number, column=column)
            number += count_lines(run)


def read_utf8(path: StrPath, encoding: str | None = None) -> bytes:
    """Return a file's text as UTF-8, with a line feed after each line.

    Raises:
        InputError: the file cannot be read, or is not text in the encoding found or given.
        LimitError: the file or one of its lines is too long.
    """
    return join_blocks(read_blocks(path, encoding), path)


def join_blocks(blocks: Iterable[Block | FstGrammarError], path: StrPath) -> bytes:
    """Return the text of a file's blocks, or raise the first error among them."""
    check_stored_size(path)
    content = io.BytesIO()
    for block in blocks:
        if isinstance(block, FstGrammarError):
            raise block
        content.write(block.lines)
        check_size(content.tell(), path)
    return content.getvalue()


def read_lines(path: StrPath, encoding: str | None = None) -> list[str]:
    """Return a file's lines without their ends. Raises as `read_utf8` does."""
    return read_utf8(path, encoding).decode().split("\n")[:-1]


def stream_lines(paths: Iterable[StrPath], encoding: str | None = None) -> Iterator[str]:
    """Yield the lines of some files as they arrive. Raises as `read_utf8` does."""
    for block in chain.from_iterable(read_blocks(path, encoding) for path in paths):
        if isinstance(block, FstGrammarError):
            raise block
        yield from block.lines.decode().split("\n")[:-1]


def _with_line_feeds(chunks: Iterable[bytes]) -> Iterator[bytes]:
    after_return = False
    for chunk in filter(None, chunks):
        rest = chunk.removeprefix(b"\n") if after_return else chunk
        after_return = chunk.endswith(b"\r")
        yield rest.replace(b"\r\n", b"\n").replace(b"\r", b"\n") if b"\r" in rest else rest


def _whole_lines(chunks: Iterable[bytes]) -> Iterator[bytes | None]:
    """Regroup chunks at line ends. A line that is too long is None, and is never held whole."""
    pending: list[bytes] = []
    size = 0
    for chunk in chunks:
        first_end = chunk.find(b"\n")
        was_too_long = size > MAX_LINE_BYTES
        size += len(chunk) if first_end < 0 else first_end
        if size > MAX_LINE_BYTES:
            if not was_too_long:
                yield None
            pending, chunk = [], chunk[first_end + 1 :] if first_end >= 0 else b""
        if first_end < 0:
            pending.append(chunk)
            continue
        lines, end, rest = chunk.rpartition(b"\n")
        if end:
            yield b"".join([*pending, lines, end])
        pending, size = [rest], len(rest)
    # `copy` on Windows ends the files that it joins with Ctrl-Z.
    if size <= MAX_LINE_BYTES and (last := b"".join(pending).removesuffix(b"\x1a")):
        yield last + b"\n"


def _sound_runs(lines: bytes) -> Iterator[tuple[bytes, int | None]]:
    """Split into runs of sound lines, and single lines with the offset of their first bad byte."""
    if _first_fault(lines) is None:
        yield lines, None
        return
    sound: list[bytes] = []
    for line in lines.splitlines(keepends=True):
        if (fault := _first_fault(line)) is None:
            sound.append(line)
            continue
        if sound:
            yield b"".join(sound), None
        yield line, fault
        sound = []
    if sound:
        yield b"".join(sound), None


def _first_fault(text: bytes) -> int | None:
    nul = text.find(0)
    try:
        (text if nul < 0 else text[:nul]).decode()
    except UnicodeDecodeError as error:
        return error.start
    return None if nul < 0 else nul
