"""Opens `.xlsx` workbooks, and chooses among their sheets."""

from __future__ import annotations

import io
import re
import warnings
from collections.abc import Sequence
from typing import Any
from xml.etree.ElementTree import Element, iterparse
from zipfile import ZipFile

from openpyxl.reader.excel import ExcelReader
from openpyxl.xml.constants import SHARED_STRINGS, SHEET_MAIN_NS

from fstgrammar.errors import (
    FstGrammarError,
    FstGrammarWarning,
    InputError,
    LimitError,
)
from fstgrammar.files.cells import Rows
from fstgrammar.files.containers import why_not_text
from fstgrammar.files.workbooks.notes import without_notes
from fstgrammar.files.workbooks.sheet_survey import Survey, survey
from fstgrammar.files.workbooks.sheets import sheet_rows

MAX_WORKBOOK_BYTES = 256 << 20
"""The most that a workbook may hold, packed or unpacked."""
MAX_PART_BYTES = 16 << 20
"""The same for a part other than cells and their texts, since openpyxl holds it as a tree."""

_STALE = re.compile(rb'fullCalcOnLoad="(?:1|true)"')


class _Reader(ExcelReader):
    def read_strings(self) -> None:
        """Keep the escapes of texts. openpyxl undoes one kind, after which others look alike."""
        for part in [p for p in self.package.Override if p.ContentType == SHARED_STRINGS][:1]:
            with self.archive.open(part.PartName[1:]) as xml:
                for _, node in iterparse(xml):
                    if node.tag == f"{{{SHEET_MAIN_NS}}}si":
                        self.shared_strings.append(_shared_text(node))
                        node.clear()


def _shared_text(node: Element) -> str:
    """Return a plain text, or the runs of a formatted one, without any phonetic guide."""
    pieces = (node.iterfind(path, {"": SHEET_MAIN_NS}) for path in ("t", "r/t"))
    return "".join(piece.text or "" for some in pieces for piece in some)


def check_workbook_size(size: int, name: str) -> None:
    """Raise `LimitError` if a workbook holds more than `MAX_WORKBOOK_BYTES`."""
    if size > MAX_WORKBOOK_BYTES:
        raise LimitError(
            f"the workbook holds more than the limit of {MAX_WORKBOOK_BYTES >> 20} MiB; save the "
            "sheet as CSV",
            path=name,
        )


def read_workbook(content: bytes, name: str, wanted: Sequence[str]) -> list[tuple[str, Rows]]:
    """Return the `wanted` sheets, or else the only table, each with what errors should call it.

    Raises:
        InputError: the file is damaged or no workbook, or it is not clear which sheet is meant.
        LimitError: it is too large.
    """
    notes: list[str] = []
    sheets = []
    place = name
    try:
        _check_archive(content, name)
        with warnings.catch_warnings():
            # They are about styles and extensions that would be lost if it were saved again.
            warnings.filterwarnings("ignore", module="openpyxl")
            reader: Any = _Reader(
                io.BytesIO(content), read_only=True, data_only=True, keep_links=False
            )
            reader.read()
            surveys = _surveys(reader)
            filled = [title for title, found in surveys.items() if found.is_filled]
            shown = [title for title in filled if reader.wb[title].sheet_state == "visible"]
            shown = shown or filled
            tables = shown if wanted else without_notes({t: reader.wb[t] for t in shown})
            titles = _chosen(wanted, filled, tables)
            for title in () if wanted else (title for title in filled if title not in titles):
                unread = (
                    f"sheet {title!r} is taken for notes, and"
                    if title in shown
                    else f"hidden sheet {title!r}"
                )
                notes.append(f"{name}: the {unread} is not read; --sheet chooses")
            is_stale = _STALE.search(reader.archive.read(reader.parser.workbook_part_name))
            for title in titles:
                place = f"{name}[{title}]" if len(filled) > 1 else name
                sheet = reader.wb[title]
                sheet.reset_dimensions()  # Some writers state too few rows.
                rows, doubts = sheet_rows(sheet.iter_rows(), surveys[title])
                if (zero := surveys[title].zero) and (is_stale or not surveys[title].has_results):
                    doubts.append(
                        f"{zero} is a formula with the stored result 0, and is read so, as are its "
                        "like; if they were never calculated, recalculate the workbook in a "
                        "spreadsheet program and save it"
                    )
                sheets.append((place, rows))
                notes += (f"{place}: {doubt}" for doubt in doubts)
    except FstGrammarError as error:
        error.path = place
        raise
    except Exception as error:  # ZIP, zlib, XML and openpyxl each have kinds of their own.
        cause = str(error.__cause__ or error)[:100]
        message = f"the workbook or archive is truncated or damaged ({cause}); save it again"
        raise InputError(message, path=place) from None
    for note in notes:
        warnings.warn(note, FstGrammarWarning, stacklevel=2)
    return sheets


def _check_archive(content: bytes, name: str) -> None:
    with ZipFile(io.BytesIO(content)) as archive:
        parts = [part for part in archive.infolist() if not part.filename.startswith("xl/media/")]
        if not any(p.filename.startswith("xl/") and p.filename.endswith(".xml") for p in parts):
            raise InputError(why_not_text(content) or "")
        if "xl/workbook.bin" in archive.namelist():
            raise InputError(why_not_text(content) or "")
        # `ZipFile` never unpacks more of a part than the size that is stated here.
        check_workbook_size(sum(part.file_size for part in archive.infolist()), name)
        for part in parts:
            is_tree = part.filename.endswith(("styles.xml", "workbook.xml", ".rels", "].xml"))
            if is_tree and part.file_size > MAX_PART_BYTES:
                raise LimitError(
                    f"its part {part.filename} is past the limit of {MAX_PART_BYTES >> 20} MiB; "
                    "save the sheet as CSV"
                )
            with archive.open(part) as stream:
                head = stream.read(1 << 16).replace(b"\0", b"")
            # Entities can multiply a text, and no spreadsheet program writes them.
            if head.lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n").startswith(b"<") and b"<!ENTITY" in head:
                raise ValueError(f"{part.filename} declares XML entities")


def _surveys(reader: Any) -> dict[str, Survey]:
    """A sheet whose part is missing raises `KeyError`, where openpyxl would pass over it."""
    surveys = {}
    for sheet, link in reader.parser.find_sheets():
        if "chartsheet" not in link.Type:
            with reader.archive.open(link.target) as xml:
                surveys[sheet.name] = survey(xml)
    return surveys


def _chosen(wanted: Sequence[str], filled: Sequence[str], shown: Sequence[str]) -> list[str]:
    if not filled:
        raise InputError("the workbook has no rows")
    listed = ", ".join(map(repr, filled[:20])) + ", …" * (len(filled) > 20)
    if not wanted and len(shown) > 1:
        raise InputError(f"the workbook has the sheets {listed}; say which with --sheet")
    titles = {title.strip().casefold(): title for title in filled}
    chosen = []
    for name in wanted or shown:
        if (title := name if name in filled else titles.get(name.strip().casefold())) is None:
            raise InputError(f"no sheet named {name!r} has rows; those that do are {listed}")
        chosen.append(title)
    return list(dict.fromkeys(chosen))
