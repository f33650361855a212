"""Recognizes documents that are given where plain text belongs, by their first bytes."""

from __future__ import annotations

_ZIP = b"PK\x03\x04"
_SAVE_TABLE = "save it as .xlsx, or as CSV in UTF-8"
_SAVE_TEXT = "save it as plain text in UTF-8"


def is_zip(head: bytes) -> bool:
    """Return whether a file begins as a ZIP archive, as every `.xlsx` does."""
    return head.startswith(_ZIP)


def why_not_text(head: bytes) -> str | None:
    """Return what a file is and what to do with it, if it is a known kind of document."""
    if head.startswith(b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"):
        return (
            "this is an old .xls or .doc file, or has a password; save a table as .xlsx without a "
            "password, and a text as plain text"
        )
    if head.startswith(b"{\\rtf1"):
        return f"this is rich text (RTF); {_SAVE_TEXT}"
    if not is_zip(head):
        return None
    if b"opendocument.spreadsheet" in head[:200]:
        return f"this is an OpenDocument spreadsheet (.ods); {_SAVE_TABLE}"
    if b"xl/workbook.bin" in head:
        return f"this is a binary workbook (.xlsb); {_SAVE_TABLE}"
    if b"xl/work" in head:
        return f"this is a workbook, where lines of text belong; {_SAVE_TEXT}"
    if b"word/document" in head or b"opendocument.text" in head[:200]:
        return f"this is a word processor's document; {_SAVE_TEXT}"
    return "this is a ZIP archive; unpack it, and give the file within"
