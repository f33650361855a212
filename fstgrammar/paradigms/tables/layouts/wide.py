"""Reads spreadsheets, which have a row for each lemma and a column for each cell."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from difflib import get_close_matches
from itertools import pairwise

from fstgrammar.errors import InputError
from fstgrammar.files import tables as files
from fstgrammar.files.cells import Rows
from fstgrammar.files.tables import TableOptions
from fstgrammar.paradigms.tables.account import Account, label
from fstgrammar.paradigms.tables.entries import Entries, is_filled
from fstgrammar.paradigms.tables.features import is_grammatical
from fstgrammar.paradigms.tables.layouts.columns import (
    COLUMNS,
    FORM,
    LEMMA,
    ROLES,
    SAMPLE_ROWS,
    TAGS,
    given_names,
    is_class,
    is_feature,
    is_remark,
    with_part,
)
from fstgrammar.paradigms.tables.layouts.contents import (
    ALIKE,
    CLOSE,
    are_tags,
    kinship,
    likeness,
    mostly,
)
from fstgrammar.paradigms.tables.layouts.sheet import Sheet, find_sheet, sheet_of
from fstgrammar.paradigms.tables.layouts.tag_columns import filled_down, joined_tags
from fstgrammar.paradigms.tables.layouts.wide_columns import Plan, lemma_column, plan_columns
from fstgrammar.paradigms.tables.table import Word

_SAME_WORD = 0.65
"""Names of cells, such as `nominative` and `dative`, are less alike than this."""


def is_wide(rows: Rows, options: TableOptions) -> bool:
    """Return whether the names of the columns, or else their content, show a spreadsheet."""
    if options.columns is not None:
        roles = files.named_columns(names := given_names(options.columns), ROLES)
        is_misspelled = any(get_close_matches(n, ["form", "tags"], cutoff=0.8) for n in names)
        has_cells = any(not r and not is_remark(n) for n, r in zip(names, roles, strict=True))
        return LEMMA in roles and has_cells and not ({FORM, TAGS} & set(roles) or is_misspelled)
    if options.header is False:
        return False
    sheet = find_sheet(rows, SAMPLE_ROWS)
    if sheet.is_turned or sheet.depth > 1:
        return True
    header = sheet.names()
    roles = files.named_columns(header, ROLES)
    if TAGS in roles:
        return False
    key = lemma_column(sheet, header)
    others = [i for i, role in enumerate(roles) if i != key and not role and header[i].strip()]
    if len(sheet.grid) == 1:
        is_named = LEMMA in roles or all(is_grammatical(header[i]) for i in others)
        return is_named and FORM not in roles[1:] and len(others) > (LEMMA not in roles)
    remarks = [i for i in others if is_remark(header[i]) or is_class(header[i])]
    others = [i for i in others if i not in remarks]
    lemmas = filled_down(sheet.sample(key))
    alike = [likeness(zip(lemmas, sheet.sample(i), strict=True)) >= ALIKE for i in others]
    cells = [
        i
        for i, is_alike in zip(others, alike, strict=True)
        if is_grammatical(header[i])
        and (is_alike or (roles[key] and not are_tags(sheet.sample(i))))
    ]
    if len(cells) > 1:
        return True
    if FORM in roles[:key] + roles[key + 1 :]:
        return False
    if cells and (roles[key] or remarks):
        return True
    if roles[key]:
        distinct = set(zip(lemmas, map(tuple, sheet.grid[1:]), strict=False))
        repeats = 2 * len(set(lemmas)) <= len(distinct)
        has_tags = any(
            is_feature(header[i]) or all(";" in cell for cell in sheet.sample(i)) for i in others
        )
        return all(alike) or sum(alike) > 1 or not (repeats or has_tags)
    # With other names, a spreadsheet shows in that its rows are all words and its header is not.
    return len(alike) > 1 and (all(alike) if len(alike) == 2 else 2 * sum(alike) > len(alike) + 1)


def wide_blocks(rows: Rows, account: Account, options: TableOptions) -> Iterator[Word]:
    """Yield the rows of each word."""
    whole = find_sheet(rows, len(rows.lines))
    for part in _parts(whole) if options.columns is None else [whole]:
        sheet, names = _header(part, options, account.name)
        if len(sheet.grid) == sheet.depth:
            message = "the table has no rows, only a header"
            raise InputError(message, path=account.name, line=sheet.lines[0])
        plan = plan_columns(sheet, names, account, is_given=options.columns is not None)
        across = "column" if sheet.is_turned else "row"
        account.tell(
            f"a {across} for each lemma"
            + " and its tags" * bool(plan.tags)
            + f", with a header of {sheet.depth} {across}s" * (sheet.depth > 1),
            lemma=[label(names[plan.lemma], plan.lemma)],
            forms=(label(names[i], i) for i in plan.forms),
            tags=(label(names[i], i) for i in plan.parts + plan.tags),
            skipped=(label(names[i], i) + f" ({why})" * bool(why) for i, why in plan.skipped),
        )
        yield from _words(sheet, names, plan, account)


def _parts(sheet: Sheet) -> list[Sheet]:
    """Return a sheet without the repeats of its header, and cut where another header begins."""
    if sheet.is_turned:
        return [sheet]
    grid, header = sheet.grid, sheet.grid[: sheet.depth]
    key = lemma_column(sheet, sheet.names())
    kept = [i for i, row in enumerate(grid) if i < sheet.depth or row not in header]
    starts = [
        at
        for at, i in enumerate(kept[sheet.depth + 1 :], sheet.depth + 1)
        if files.named_columns([grid[i][key]], COLUMNS) == [LEMMA]
        and mostly(grid[i][key + 1 :], is_grammatical)
    ]
    runs = (kept[begin:end] for begin, end in pairwise([0, *starts, len(kept)]))
    return [sheet_of([grid[i] for i in run], [sheet.lines[i] for i in run]) for run in runs]


def _words(sheet: Sheet, names: Sequence[str], plan: Plan, account: Account) -> Iterator[Word]:
    body = sheet.grid[sheet.depth :]
    lemmas = filled_down([row[plan.lemma] for row in body])
    own = joined_tags(
        lemmas, [names[i] for i in plan.tags], [[row[i] for row in body] for i in plan.tags]
    )
    entries = Entries(account, (row[i] for row in body for i in (plan.lemma, *plan.forms)))
    # Data frames write their row numbers first, under no name.
    unnamed = [i for i in range(plan.lemma + 1, len(names)) if not names[i].strip()]
    word, part, last = Word(), "", ""
    seen: set[str] = set()
    for number, (row, lemma, tags) in enumerate(zip(body, lemmas, own, strict=True), sheet.depth):
        line = sheet.line(number, plan.lemma)
        for index in (i for i in unnamed if row[i].strip()):
            message = f"{row[index][:60]!r} stands in a column whose header names no tags"
            column = 1 + (number if sheet.is_turned else index)
            raise InputError(
                message, path=account.name, line=sheet.line(number, index), column=column
            )
        if not (filled := [i for i in plan.forms if row[i].strip()]):
            if row[plan.lemma].strip():
                account.doubt(line, f"{lemma[:60]!r} is skipped, since it has no forms")
            continue
        is_bare = lemma != row[plan.lemma] or not lemma.strip()
        if is_bare and not (lemma.strip() and (plan.tags or _has_variants(lemma, row, plan))):
            message = f"the {'column' if sheet.is_turned else 'row'} has no lemma"
            raise InputError(message, path=account.name, line=line)
        if not is_bare and (lemma != last or tags in seen):
            yield word
            word, part, last, seen = Word(), "", lemma, set()
        seen.add(tags)
        part = next((row[i] for i in plan.parts if row[i].strip()), part)
        for i in filled:
            cell = with_part(part, f"{tags};{names[i]}" if is_filled(tags) else names[i])
            word += entries.rows(lemma, row[i], cell, sheet.line(number, i))
    yield word


def _has_variants(lemma: str, row: Sequence[str], plan: Plan) -> bool:
    """Return whether a row with no lemma has other forms for some cells of the word above."""
    forms = [row[i] for i in plan.forms if row[i].strip()]
    is_partial = len(forms) < len(plan.forms) or len(forms) == 1
    return is_partial and all(kinship([lemma], [form]) >= CLOSE for form in forms)


def _header(sheet: Sheet, options: TableOptions, name: str) -> tuple[Sheet, list[str]]:
    """Return a sheet with its header settled, and the names of its columns."""
    top, line = sheet.grid[0], sheet.lines[0]
    if options.columns is not None:
        if sheet.is_turned:
            message = "--columns cannot name a table whose lemmas stand across the top"
            raise InputError(message, path=name)
        names = given_names(options.columns)
        if len(names) > len(top):
            raise InputError(f"--columns has {len(names)} names for {len(top)} columns", path=name)
        key = lemma_column(sheet, names)
        is_named = any(files.named_columns(top, COLUMNS)) or not top[key].strip()
        is_named |= any(cell.strip() == own for cell, own in zip(top, names, strict=False) if own)
        if options.header is None and not is_named and not _is_one_word(top, key, names):
            message = "the first row could be a header; say --header or --no-header"
            raise InputError(message, path=name, line=line)
        depth = sheet.depth * (is_named if options.header is None else options.header)
        kept = [i for i, row in enumerate(sheet.grid) if i < depth or row not in sheet.grid[:depth]]
        body = replace(
            sheet, grid=[sheet.grid[i] for i in kept], lines=[sheet.lines[i] for i in kept]
        )
        return replace(body, depth=depth), names + [""] * (len(top) - len(names))
    is_plain = sheet.depth == 1 and not sheet.is_turned
    if options.header is False or (
        options.header is None and is_plain and _is_one_word(top, 0, top)
    ):
        raise InputError(
            "the first row has forms, not the tags of the columns; add a header or name them as in "
            "--columns 'lemma,N;SG,N;PL', or give --header if it is one",
            path=name,
            line=line,
        )
    return sheet, sheet.names()


def _is_one_word(row: Sequence[str], key: int, names: Sequence[str]) -> bool:
    """Return whether a row repeats its lemma or has plain words much alike, as no header does."""
    roles = files.named_columns(names, ROLES)
    forms = [
        row[i]
        for i, role in enumerate(roles)
        if not role and i != key and is_filled(row[i]) and not is_remark(names[i])
    ]
    is_plain = all(not re.search(r"[\d;._=]", f) and f[1:] == f[1:].lower() for f in forms)
    is_alike = likeness((row[key], form) for form in forms) >= _SAME_WORD
    return (is_plain and is_alike) or (row[key].isalpha() and row[key] in forms)
