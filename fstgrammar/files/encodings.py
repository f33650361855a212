"""Finds out how a text is encoded, and turns it into UTF-8."""

from __future__ import annotations

import codecs
import re
import warnings
from collections.abc import Iterator
from contextlib import suppress
from itertools import chain

from fstgrammar.errors import FstGrammarWarning, InputError

# The 32-bit marks come first, since one of them begins like a 16-bit mark.
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
    codecs.BOM_UTF8: "utf-8",
}
_KEEP_INVALID = "fstgrammar.keep_invalid"
codecs.register_error(_KEEP_INVALID, lambda error: ("\udcff", getattr(error, "end", 0)))


def to_utf8(chunks: Iterator[bytes], encoding: str | None) -> tuple[str, Iterator[bytes]]:
    """Return the encoding of a stream, and its content as UTF-8 without a byte-order mark.

    A byte-order mark outranks `encoding`. What cannot be decoded comes out as invalid UTF-8, so
    that the reader of lines can say where it is.
    """
    name = None if encoding is None else _canonical(encoding)
    head = next(chunks, b"")
    for mark, marked in _BYTE_ORDER_MARKS.items():
        if head.startswith(mark):
            head, name = head.removeprefix(mark), marked
            break
    if name in (None, "utf-16"):
        name = _unmarked_utf16(head) or ("utf-8" if name is None else "utf-16-le")
    assert name is not None
    content = chain([head], chunks)
    if name == "utf-8":
        return name, content
    texts = codecs.iterdecode(content, name, _KEEP_INVALID)
    return name, (text.encode("utf-8", "surrogatepass") for text in texts)


def with_code_page(blocks: Iterator[bytes | None], name: str) -> Iterator[bytes | None]:
    """Yield blocks of whole lines in UTF-8, if the first that is not ASCII shows a code page.

    Otherwise they stay as they are. A byte that the page lacks comes out as invalid UTF-8.
    """
    for block in blocks:
        if block is None or block.isascii():
            yield block
            continue
        if _is_utf8(block) or not (page := _code_page(block, name)):
            yield block
            yield from blocks
            return
        for lines in chain([block], blocks):
            if lines is None or _is_utf8(lines):  # Files in both may have been joined.
                yield lines
            else:
                yield lines.decode(page, _KEEP_INVALID).encode("utf-8", "surrogatepass")


def _is_utf8(block: bytes) -> bool:
    with suppress(UnicodeError):
        block.decode()
        return True
    return False


def _code_page(block: bytes, name: str) -> str | None:
    from fstgrammar.files.code_pages import choose_code_page

    if page := choose_code_page(block):
        words = (
            w[:30] for w in re.split(r"[ \t\n,;]", block.decode(page, "replace")) if not w.isascii()
        )
        shown = ", ".join(map(repr, list(dict.fromkeys(words))[:3]))
        warnings.warn(
            f"{name}: the text is not UTF-8, and is read as {page}, which gives {shown}; if that "
            "is wrong, name its encoding with --encoding",
            FstGrammarWarning,
            stacklevel=2,
        )
    return page


def advise(sample: bytes, line: bytes) -> str:
    """Return advice on a line that is not UTF-8: how it reads in some likely code pages."""
    from charset_normalizer import from_bytes

    readings: dict[str, str] = {}
    for name in ["cp1252", *(match.encoding for match in from_bytes(sample[: 1 << 16]))]:
        try:
            text = line.decode(name)
        except UnicodeError:
            continue
        if not name.startswith("utf"):
            first = next((i for i, character in enumerate(text) if not character.isascii()), 0)
            readings.setdefault(text[max(0, first - 10) : first + 10], name)
    choices = " or ".join(f"{name} ({text!r})" for text, name in list(readings.items())[:3])
    return f"name its encoding with --encoding{', such as ' * bool(choices)}{choices}"


def _canonical(encoding: str) -> str:
    try:
        "a".encode(encoding)  # Refuses codecs that are not for text, too.
    except (LookupError, ValueError):
        raise InputError(f"{encoding!r} is not a known encoding; try utf-8 or cp1252") from None
    name = codecs.lookup(encoding).name
    return {"utf-8-sig": "utf-8", "utf-32": "utf-32-le"}.get(name, name)


def _unmarked_utf16(head: bytes) -> str | None:
    """Recognize UTF-16 by the NULs that it has in every other byte of ASCII, line ends included."""
    sample = head[:4096]
    if len(sample) % 2 or sample.count(0) < 2:
        return None
    for name, high in (("utf-16-le", sample[1::2]), ("utf-16-be", sample[0::2])):
        line_ends = sample.decode(name, "replace").count("\n")
        if high.count(0) < 0.9 * sample.count(0) or line_ends < 0.9 * sample.count(b"\n"):
            continue
        if line_ends or high.count(0) >= len(high) / 2:
            return name
    return None
