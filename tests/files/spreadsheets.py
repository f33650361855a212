"""Makes workbooks, and changes their parts."""

import io
from zipfile import ZIP_DEFLATED, ZipFile

import openpyxl

SHEET = "xl/worksheets/sheet1.xml"


def workbook(rows, *, merged=(), formats=None, hidden=(), **others):
    book = openpyxl.Workbook()
    for title, some in {"Sheet": rows, **others}.items():
        sheet = book[title] if title in book else book.create_sheet(title)
        sheet.sheet_state = "hidden" if title in hidden else "visible"
        for row in some:
            sheet.append(row)
    for place in merged:
        book.active.merge_cells(place)
    for place, shape in (formats or {}).items():
        book.active[place].number_format = shape
    book.save(content := io.BytesIO())
    return content.getvalue()


def archive(parts):
    with ZipFile(content := io.BytesIO(), "w", ZIP_DEFLATED) as made:
        for name, part in parts.items():
            made.writestr(name, part)
    return content.getvalue()


def parts_of(content):
    with ZipFile(io.BytesIO(content)) as found:
        return {name: found.read(name) for name in found.namelist()}


def edited(content, old, new):
    parts = parts_of(content)
    assert old in parts[SHEET]
    return archive(parts | {SHEET: parts[SHEET].replace(old, new)})
