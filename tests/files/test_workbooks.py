import datetime
import re

import pytest
from openpyxl.xml.constants import SHARED_STRINGS, SHEET_MAIN_NS

from fstgrammar import FstGrammarWarning, InputError, LimitError, load, paradigms
from fstgrammar.build import build_project
from fstgrammar.files.sources import read_source
from fstgrammar.files.text import read_lines
from fstgrammar.files.workbooks import books as workbooks
from tests.files.spreadsheets import SHEET, archive, edited, parts_of, workbook

PAIRS = [["a", "b"], ["c", "d"]]
BOOK = workbook(PAIRS)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "t.xlsx"


@pytest.fixture
def read(path):
    def read(content, sheet=()):
        path.write_bytes(content)
        return read_source(path, sheet=sheet).content.head(100)

    return read


def test_cells_read_as_they_were_typed(read):
    cells = [12, 3.0, 0.1 + 0.2, 7, ' "a",\tb', "x_x000D_\ny", None, "z"]
    found = read(workbook([cells], formats={"D1": "000"}))
    assert found == [["12", "3", "0.3", "007", ' "a",\tb', "x\ny", "", "z"]]


@pytest.mark.parametrize(
    ("value", "shape", "text", "kind"),
    [
        (True, "General", "true", "a truth value"),
        (datetime.date(2024, 3, 1), "d-mmm", "2024-03-01", "a date"),
        (0.5, "0%", "0.5", "a percentage"),
        (1e18, "General", "1e+18", "a number that was cut"),
        ("#N/A", "General", "#N/A", "an error"),
    ],
)
def test_cells_that_the_spreadsheet_may_have_changed(read, value, shape, text, kind):
    with pytest.warns(FstGrammarWarning, match=f"B1 is {kind}.*as Text"):
        assert read(workbook([["a", value]], formats={"B1": shape})) == [["a", text]]


def test_a_formula_gives_its_stored_result(read):
    book = workbook([["a", '=A1&"s"']])
    with pytest.raises(InputError, match="B1 is a formula with no stored result"):
        read(book)
    cell = re.search(rb'<c r="B1".*?</c>', parts_of(book)[SHEET])[0]
    for result in ("as", ""):
        stored = f'<c r="B1" t="str"><f>A1</f><v>{result}</v></c><c r="C1"><v>1</v></c>'
        assert read(edited(book, cell, stored.encode())) == [["a", result, "1"]]


def test_merged_cells_share_their_text_except_in_a_title(read):
    rows = [["Nouns"], ["lemma", "SG", "PL"], ["fish", "fish"], [None, "fysh", "fishes"]]
    assert read(workbook(rows, merged=["A1:C1", "B3:C3", "A3:A4"])) == [
        *rows[:2],
        ["fish", "fish", "fish"],
        ["fish", "fysh", "fishes"],
    ]


def test_rows_past_the_stated_size_are_read(read):
    assert read(edited(BOOK, b'ref="A1:B2"', b'ref="A1"')) == PAIRS


def test_no_sheet_is_lost_silently(read):
    book = workbook(PAIRS, Verbs=[["x", "y"]], Empty=[])
    with pytest.raises(InputError, match="sheets 'Sheet', 'Verbs'; say which with --sheet"):
        read(book)
    assert read(book, "verbs") == [["x", "y"]]
    with pytest.raises(InputError, match="no sheet named 'Nouns'"):
        read(book, "Nouns")
    with pytest.raises(InputError, match="name one --sheet"):
        read(book, ["Sheet", "Verbs"])
    assert read(workbook([], Later=PAIRS)) == PAIRS
    with pytest.warns(FstGrammarWarning, match="hidden sheet 'Old' is not read"):
        assert read(workbook(PAIRS, Old=[["x"]], hidden=["Old"])) == PAIRS


def test_sheets_of_inflection_tables_each_have_their_layout(path):
    wide, long = [["lemma", "N;SG", "N;PL"], ["cat", "cat", "cats"]], [["go", "went", "V;PST"]]
    path.write_bytes(workbook(wide, Verbs=long, Bad=[[], *long, ["be", "was", None]]))
    tables = paradigms.read_tables(path, sheet=["Sheet", "Verbs"])
    assert sorted(form for t in tables for form, _ in t.forms) == ["cat", "cats", "went"]
    with pytest.raises(InputError, match=r"t.xlsx\[Bad\]:3: the row has no tags"):
        paradigms.read_tables(path, sheet="Bad")


FAULTS = {
    ":2:2: the cell holds the error #NAME": workbook([["a", "b"], ["c", "#NAME?"]]),
    "has no rows": workbook([]),
    "truncated or damaged": BOOK[:-40],
    "damaged .mismatched tag": edited(BOOK, b"</sheetData>", b""),
    "damaged .row 1 follows row 1": edited(BOOK, b'<row r="2"', b'<row r="1"'),
    "damaged .*no item": archive({k: v for k, v in parts_of(BOOK).items() if k != SHEET}),
    "XML entities": edited(BOOK, b"<worksheet", b'<!DOCTYPE w [<!ENTITY a "b">]><worksheet'),
    r"old \.xls": b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + bytes(100),
    "ZIP archive; unpack": archive({"pairs.tsv": "a\tb\n"}),
}


@pytest.mark.parametrize("cause", FAULTS)
def test_faults_are_named(read, cause):
    with pytest.raises(InputError, match=cause):
        read(FAULTS[cause])


def test_a_workbook_is_no_text(path):
    path.write_bytes(BOOK)
    with pytest.raises(InputError, match="a workbook, where lines of text belong"):
        read_lines(path)


def test_small_files_that_would_fill_the_memory(read, monkeypatch):
    merge = b'</sheetData><mergeCells><mergeCell ref="B2:XFD1048576"/></mergeCells>'
    with pytest.raises(LimitError, match="5,000,000 cells"):
        read(edited(BOOK, b"</sheetData>", merge))
    monkeypatch.setattr(workbooks, "MAX_WORKBOOK_BYTES", 1 << 20)
    with pytest.raises(LimitError, match="limit of 1 MiB"):
        read(edited(BOOK, b"</sheetData>", b" " * (1 << 20) + b"</sheetData>"))


def test_a_target_is_built_again_when_its_workbook_changes(path, tmp_path):
    (tmp_path / "fstc.toml").write_text(
        'version = 1\n[targets.t]\ntable = "t.xlsx"\nsheet = "Words"\n'
    )
    for output in ("x", "y"):
        path.write_bytes(workbook(PAIRS, Words=[["a", output]]))
        build_project(tmp_path)
        assert load(tmp_path / "build" / "t.fst")("a") == output


def test_sheets_of_notes_need_no_choice(read):
    prose = [["Collected in 2019 from two speakers."], [], ["Tone", "is not marked"], ["By hand"]]
    for title, rows in [("Read me", PAIRS), ("Sheet2", prose), ("About this", [["By me"]])]:
        with pytest.warns(FstGrammarWarning, match=f"'{title}' is taken for notes"):
            assert read(workbook(PAIRS, **{title: rows})) == PAIRS
    with pytest.warns(FstGrammarWarning, match="'Sheet' is taken for notes"):
        assert read(workbook(prose, Words=PAIRS)) == PAIRS
    assert read(workbook(prose, Notes=PAIRS), "notes") == PAIRS
    with pytest.raises(InputError, match="say which with --sheet"):
        read(workbook(PAIRS, More=[["cat"], ["ice cream"]]))


def test_a_formula_that_was_never_calculated_is_named(read):
    book = workbook([["a", '=A1&"s"']])
    cell = re.search(rb'<c r="B1".*?</c>', parts_of(book)[SHEET])[0]
    with pytest.warns(FstGrammarWarning, match="B1 is a formula with the stored result 0"):
        assert read(edited(book, cell, b'<c r="B1"><f>A1</f><v>0</v></c>')) == [["a", "0"]]
    assert read(workbook([["a", 0]])) == [["a", "0"]]


def test_a_text_that_looks_like_an_escape_is_kept(read):
    """ECMA-376 writes its first underscore as _x005F_, in a cell or among the shared texts."""
    stored, typed = ["a_x005F_x000A_b", "ax005F_b"], ["a_x000A_b", "ax005F_b"]
    assert read(workbook([stored])) == [typed]
    parts = parts_of(workbook([[0, 1]]))
    parts[SHEET] = parts[SHEET].replace(b't="n"', b't="s"')
    texts = "".join(f"<si><t>{text}</t></si>" for text in stored)
    parts["xl/texts.xml"] = f'<sst xmlns="{SHEET_MAIN_NS}">{texts}</sst>'
    types = re.sub(rb"<Override[^>]*sharedStrings[^>]*>", b"", parts["[Content_Types].xml"])
    entry = f'<Override PartName="/xl/texts.xml" ContentType="{SHARED_STRINGS}"/></Types>'
    parts["[Content_Types].xml"] = types.replace(b"</Types>", entry.encode())
    assert read(archive(parts)) == [typed]
