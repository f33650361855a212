"""Reads tables that have a row for each form, as UniMorph's do."""

from __future__ import annotations

import warnings
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import combinations

from fstgrammar.errors import FstGrammarWarning, InputError
from fstgrammar.files import tables as files
from fstgrammar.files.cells import Rows
from fstgrammar.files.tables import Column, TableOptions
from fstgrammar.paradigms.tables.columns import (
    ALIKE,
    COLUMNS,
    FORM,
    LEMMA,
    POS,
    SAMPLE_ROWS,
    TAGS,
    cell_rows,
    likeness,
    with_part,
)
from fstgrammar.paradigms.tables.table import Row
from fstgrammar.paradigms.tables.tags import cell_of, tag_class

_LEMMA_NAMES = frozenset({LEMMA.name, *LEMMA.aliases})


def long_blocks(rows: Rows, name: str, options: TableOptions) -> Iterator[list[Row]]:
    """Yield the runs of rows that blank lines part."""
    if options.header is None and _begins_with_header(rows, name):
        options = replace(options, header=True)
    table = files.lay_out(rows, name, (*COLUMNS, POS), options, lambda r: _column_order(r, name))
    columns = dict(table.columns)
    if parts := columns.get(POS.name):
        columns[TAGS.name] = [*map(with_part, parts, columns.get(TAGS.name, [""] * len(parts)))]
    if missing := [column.name for column in COLUMNS if column.name not in columns]:
        raise InputError(f"no column holds the {missing[0]}; name it with --columns", path=name)
    lemmas, forms, cells = (columns[column.name] for column in COLUMNS)
    uses = Counter(cells)
    block: list[Row] = []
    last = 0
    for line, lemma, form, tags in zip(table.lines, lemmas, forms, cells, strict=True):
        if line > last + 1 and block:
            yield block
            block = []
        if lemma.casefold() in _LEMMA_NAMES and _is_header_again(lemma, form, tags):
            continue
        if form in uses or lemma in uses:
            _check_order(uses, (lemma, form, tags), name, line)
        block += cell_rows(lemma, form, tags, path=name, line=(last := line))
    yield block


def _is_header_again(lemma: str, form: str, tags: str) -> bool:
    """Files that were joined repeat their header. Its tags may follow a part of speech."""
    roles = files.named_columns([lemma, form, tags.rpartition(";")[2]], (*COLUMNS, POS))
    return roles[:2] == [LEMMA, FORM] and roles[2] in (TAGS, POS)


def _check_order(uses: Counter[str], row: Row, name: str, line: int) -> None:
    """Refuse a row that has the tags of other rows in place of a word."""
    *words, tags = row
    for word in words:
        is_tags = word in uses and (len(cell_of(word)) > 1 or uses[word] > uses[tags])
        if is_tags and len(cell_of(tags)) == 1 and uses[tags] == 1:
            message = f"the tags {word[:60]!r} stand in another column than in the other rows"
            raise InputError(message, path=name, line=line)


def _begins_with_header(rows: Rows, name: str) -> bool:
    """Return whether three columns have a header that names only the lemma in a known way.

    Raises:
        InputError: the first row is unlike the others, and so may be a header of other names.
    """
    first, *body = rows.head(SAMPLE_ROWS)
    if len(first) != 3 or files.is_header(first, (*COLUMNS, POS)):
        return False
    body = [row for row in body if len(row) >= 3]
    if len(body) < 2 or any(len(cell_of(cell)) > 1 for cell in first):
        return False
    if any(cell == row[i] for i, cell in enumerate(first) for row in body):
        return False
    if LEMMA.name in (cell.strip(" #").casefold() for cell in first):
        return True
    if len(set(first)) < 3 or sum(map(str.isupper, first)) == 1 or any(map(tag_class, first)):
        return False  # A word with a single tag, such as an adverb.
    has_marks = any(all(len(cell_of(row[i])) > 1 for row in body) for i in range(3))
    repeating = [i for i in range(3) if 2 * len({row[i] for row in body}) <= len(body)]
    if has_marks or len(repeating) > 1:
        message = f"{', '.join(first)[:60]!r} could be a header; say --header or --no-header"
        raise InputError(message, path=name, line=rows.lines[0])
    return False


def _column_order(rows: Rows, name: str) -> Sequence[Column]:
    """Tell tags by their semicolons or by being unlike words, and lemmas by being fewer."""
    head = rows.head(SAMPLE_ROWS)
    if not any(len(row) >= 3 and not "".join(row[3:]).strip() for row in head):
        count = len(head[0])
        raise InputError(
            f"the row has {count} cell{'s' * (count > 1)}, not a lemma, a form and tags apart by "
            "tabs or commas; name the columns as in --columns lemma,form,tags,- or give --wide if "
            "a row holds all forms of a lemma",
            path=name,
            line=rows.lines[0],
        )
    sample = [row for row in head if len(row) >= 3]
    marked = [i for i in range(3) if 2 * sum(len(cell_of(r[i])) > 1 for r in sample) > len(sample)]
    if len(marked) == 1:
        first, second = (i for i in range(3) if i not in marked)
    else:
        alike = {
            (i, j): likeness((row[i], row[j]) for row in sample)
            for i, j in combinations(range(3), 2)
        }
        first, second = max(alike, key=alike.__getitem__)
        if alike[first, second] < max(ALIKE, 1.5 * alike[0, 1]):
            first, second = 0, 1
    ratio = len(set(rows.column(second))) / len(set(rows.column(first)))
    if 2 / 3 < ratio < 0.9:
        message = f"column {first + 1} or {second + 1} could be the lemma; name them with --columns"
        raise InputError(message, path=name)
    longer = sum(len(row[first]) > len(row[second]) for row in sample)
    if 0.9 <= ratio < 1.1 and 2 * longer > len(sample):
        warnings.warn(
            f"{name}: column {first + 1} is taken for the lemma, although column {second + 1} has "
            "the shorter words; --columns settles it",
            FstGrammarWarning,
            stacklevel=2,
        )
    roles = {second: LEMMA, first: FORM} if ratio <= 2 / 3 else {first: LEMMA, second: FORM}
    return [roles.get(index, TAGS) for index in range(3)]
