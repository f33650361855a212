"""Finds the lemma, the form and the tags among the columns of a table with a row for each form."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import combinations

from fstgrammar.errors import InputError
from fstgrammar.files import tables as files
from fstgrammar.files.cells import Rows
from fstgrammar.files.tables import Column, TableOptions
from fstgrammar.paradigms.tables.account import Account, label
from fstgrammar.paradigms.tables.layouts import contents
from fstgrammar.paradigms.tables.layouts.columns import (
    FORM,
    LEMMA,
    POS,
    ROLES,
    SAMPLE_ROWS,
    SKIP,
    TAGS,
    given_names,
    is_class,
    is_feature,
    is_remark,
)
from fstgrammar.paradigms.tables.layouts.contents import AKIN, ALIKE, Cells, kinship, likeness
from fstgrammar.paradigms.tables.layouts.tag_columns import filled_down
from fstgrammar.paradigms.tables.tags import cell_of, tag_class

Roles = list[Column | None]


def find_columns(
    rows: Rows, account: Account, options: TableOptions
) -> tuple[Rows, list[str], Roles]:
    """Return the rows under any header, and the name and the role of each column.

    Raises:
        InputError: a role is missing or ambiguous, or a row has too few or too many cells.
    """
    name = account.name
    rows, header = _split_header(rows, name, options)
    if not rows.lines:
        raise InputError("the table has no rows" + ", only a header" * bool(header), path=name)
    if options.columns is not None:
        names = given_names(options.columns)
        roles = _given_roles(names)
    elif _is_header(header):
        files.warn_of_unnamed(rows, header, name)
        names, roles = header, _named_roles(rows, header, account)
    else:
        roles = _column_order(rows, account)
        roles += _further_roles(rows, roles, account)
        names = [*header, *[""] * len(roles)][: len(roles)]
    for column in (LEMMA, FORM, TAGS):
        if column not in roles and not (column == TAGS and POS in roles):
            raise InputError(
                f"no column holds the {column.name}; name it with --columns", path=name
            )
    # A row may stop after its first column of tags.
    layout = [
        role and Column(role.name, optional=role.optional or role in roles[:index])
        for index, role in enumerate(roles)
    ]
    files.check_widths(rows, layout, name)
    return rows, names, roles


def _split_header(rows: Rows, name: str, options: TableOptions) -> tuple[Rows, list[str]]:
    for index, row in enumerate(rows.head(files.HEADER_WITHIN * (options.header is not False))):
        if _is_header(row):
            return rows.after(index + 1).without(row), row
        if sum(map(bool, map(str.strip, row))) > 1:
            break
    has_header = _begins_with_header(rows, name) if options.header is None else options.header
    rows = rows.after(files.count_titles(rows, name))
    return (rows.after(1), rows.head(1)[0]) if has_header else (rows, [])


def _is_header(row: Sequence[str]) -> bool:
    """Return whether a row names two kinds of column, one of them words."""
    roles = files.named_columns(row, ROLES)
    kinds = {
        role or (TAGS if is_feature(cell) else None) for cell, role in zip(row, roles, strict=True)
    }
    is_word = len(row) == 3 and None in kinds and LEMMA not in kinds  # As in: case, form, N;SG.
    return len(kinds - {None}) > 1 and bool(kinds & {LEMMA, FORM}) and not is_word


def _given_roles(names: Sequence[str]) -> Roles:
    roles = files.named_columns(names, ROLES)
    if roles.count(LEMMA) != 1 or roles.count(FORM) != 1:
        raise InputError(
            f"--columns takes each of lemma and form once, {SKIP} for a column to skip, and any "
            f"other name for one of tags; not {','.join(names)}"
        )
    return [role or (None if is_remark(n) else TAGS) for n, role in zip(names, roles, strict=True)]


def _named_roles(rows: Rows, names: Sequence[str], account: Account) -> Roles:
    roles = files.named_columns(names, ROLES)
    head = rows.first(SAMPLE_ROWS)
    samples = [head.column(index) for index in range(len(names))]
    if LEMMA not in roles and roles.count(FORM) > 1:  # As in: word, form.
        forms = [i for i, role in enumerate(roles) if role == FORM]
        roles[min(forms, key=lambda i: len(set(samples[i])))] = LEMMA
    for role in (LEMMA, FORM):
        if roles.count(role) > 1:
            message = f"several columns could hold the {role.name}; name them with --columns"
            raise InputError(message, path=account.name)
    free = [
        i for i, name in enumerate(names) if name.strip() and not roles[i] and not is_remark(name)
    ]
    for missing, known in ((LEMMA, FORM), (FORM, LEMMA)):
        if missing not in roles:
            words = filled_down(samples[roles.index(known)])
            kin = {
                i: kinship(words, filled_down(samples[i])) for i in free if not is_feature(names[i])
            }
            if not kin or max(kin.values()) < AKIN:
                return roles
            free.remove(best := next(i for i in kin if kin[i] >= AKIN))
            roles[best] = missing
    lemmas, has_tags = filled_down(samples[roles.index(LEMMA)]), TAGS in roles
    for index in free:
        if _are_tags(names[index], lemmas, samples[index], has_tags):
            roles[index] = TAGS
    unknown = [i for i in free if not roles[i] and not is_class(names[i]) and any(samples[i])]
    if TAGS not in roles and POS not in roles and len(unknown) == 1:
        roles[unknown.pop()] = TAGS
    for index in () if has_tags else unknown:
        _warn_of_skipped(account, label(names[index], index))
    return roles


def _are_tags(name: str, lemmas: Cells, cells: Cells, has_tags: bool) -> bool:
    """Return whether a further column has tags. Beside one named `tags`, it must be plainer."""
    is_counted = len(set(cells)) == len(cells) and contents.mostly(cells, str.isdigit)
    if contents.are_numbers(cells) or (is_counted and not name.casefold().startswith("pers")):
        return False
    if is_feature(name):
        return True
    is_known, varies = contents.are_tags(cells), contents.varies_within(lemmas, cells)
    if has_tags:
        return varies and (is_known or is_class(name))
    if is_class(name):
        return varies or (is_known and not contents.mostly(cells, str.isdigit))
    return is_known or (varies and kinship(lemmas, cells) < AKIN)


def _further_roles(rows: Rows, roles: Roles, account: Account) -> Roles:
    """Return the roles of the columns after the third, where no header names them.

    Stray cells get none, so that their row is refused.
    """
    head = rows.first(SAMPLE_ROWS)
    lemmas, tags = filled_down(head.column(roles.index(LEMMA))), head.column(roles.index(TAGS))
    is_whole = contents.mostly(tags, lambda cell: len(cell_of(cell)) > 1)
    further: Roles = []
    for index in range(len(roles), min(max(rows.widths), files.HEADER_WITHIN * 2)):
        cells, whole = head.column(index), rows.column(index)
        if any(cells) and _are_tags("", lemmas, cells, is_whole):
            further.append(TAGS)
        elif contents.are_segments(rows.column(roles.index(FORM)), whole):
            further.append(None)
        elif 2 * sum(map(bool, whole)) > len(whole):
            further.append(None)
            _warn_of_skipped(account, label("", index))
        else:
            break
    return further


def _warn_of_skipped(account: Account, column: str) -> None:
    account.warn(
        f"{column!r} is skipped, since it does not seem to hold tags; if it does, name it in "
        "--columns"
    )


def _begins_with_header(rows: Rows, name: str) -> bool:
    """Return whether three columns have a header that names only the lemma in a known way.

    Raises:
        InputError: the first row is unlike the others, and so may be a header of other names.
    """
    first, *body = rows.head(SAMPLE_ROWS)
    if len(first) != 3 or files.is_header(first, ROLES):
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


def _column_order(rows: Rows, account: Account) -> list[Column | None]:
    """Tell tags by their semicolons or by being unlike words, and lemmas by being fewer."""
    head, name = rows.head(SAMPLE_ROWS), account.name
    if not any(len(row) >= 3 for row in head):
        count = len(head[0])
        raise InputError(
            f"the row has {count} cell{'s' * (count > 1)}, not a lemma, a form and tags apart by "
            "tabs or commas; name the columns as in --columns lemma,form,tags,- or give --wide if "
            "a row holds all forms of a lemma",
            path=name,
            line=rows.lines[0],
        )
    sample = [row for row in head if len(row) >= 3]
    # Blanks are lemmas that stand only on their first rows.
    columns = [filled_down(rows.column(i)) for i in range(3)]
    marked = [i for i in range(3) if 2 * sum(len(cell_of(r[i])) > 1 for r in sample) > len(sample)]
    if len(marked) == 1:
        first, second = (i for i in range(3) if i not in marked)
    else:
        alike = {
            (i, j): likeness(zip(columns[i][:SAMPLE_ROWS], columns[j], strict=False))
            for i, j in combinations(range(3), 2)
        }
        first, second = max(alike, key=alike.__getitem__)
        if alike[first, second] < max(ALIKE, 1.5 * alike[0, 1]):
            first, second = 0, 1
    ratio = len(set(columns[second])) / len(set(columns[first]))
    if 2 / 3 < ratio < 0.9:
        message = f"column {first + 1} or {second + 1} could be the lemma; name them with --columns"
        raise InputError(message, path=name)
    longer = sum(len(row[first]) > len(row[second]) > 0 for row in sample)
    if 0.9 <= ratio < 1.1 and 2 * longer > len(sample):
        account.warn(
            f"column {first + 1} is taken for the lemma, although column {second + 1} has "
            "the shorter words; --columns settles it"
        )
    roles = {second: LEMMA, first: FORM} if ratio <= 2 / 3 else {first: LEMMA, second: FORM}
    return [roles.get(index, TAGS) for index in range(3)]
