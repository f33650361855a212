"""Decides which columns of a spreadsheet are forms, by their headers and by their cells."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import takewhile

from fstgrammar.errors import InputError
from fstgrammar.files.tables import named_columns
from fstgrammar.paradigms.tables.account import Account, label
from fstgrammar.paradigms.tables.entries import is_filled
from fstgrammar.paradigms.tables.features import is_grammatical
from fstgrammar.paradigms.tables.layouts import contents
from fstgrammar.paradigms.tables.layouts.columns import (
    LEMMA,
    POS,
    ROLES,
    is_class,
    is_feature,
    is_remark,
)
from fstgrammar.paradigms.tables.layouts.contents import AKIN, CLOSE, ENOUGH, Cells, kinship
from fstgrammar.paradigms.tables.layouts.sheet import Sheet
from fstgrammar.paradigms.tables.layouts.tag_columns import filled_down
from fstgrammar.paradigms.tables.tags import cell_of, tag_class

_UNLIKE = "words unlike their lemmas"
_NEIGHBOURS = 4


@dataclass
class Plan:
    """The columns of each kind."""

    lemma: int
    forms: list[int] = field(default_factory=list)
    tags: list[int] = field(default_factory=list)
    parts: list[int] = field(default_factory=list)
    """Those of parts of speech."""
    skipped: list[tuple[int, str]] = field(default_factory=list)
    """Each with what it seems to hold, unless its header tells."""


def lemma_column(sheet: Sheet, names: Sequence[str]) -> int:
    """Return the column that is named so, or else the first that has words."""
    roles = named_columns(names, ROLES)
    if LEMMA in roles:
        return roles.index(LEMMA)
    for index, name in enumerate(names[: len(sheet.grid[0])]):
        is_other = is_remark(name) or is_feature(name) or roles[index] == POS
        is_other |= is_class(name) and name.strip().casefold() not in ("stem", "root")
        if not is_other and not contents.mostly(sheet.sample(index), str.isdigit):
            return index
    return 0


def plan_columns(sheet: Sheet, names: Sequence[str], account: Account, is_given: bool) -> Plan:
    """Return what each column holds. Names that are `is_given` outrank the cells.

    Raises:
        InputError: no column has forms.
    """
    plan = Plan(lemma_column(sheet, names))
    lemmas = filled_down(sheet.sample(plan.lemma))
    for index, (name, role) in enumerate(zip(names, named_columns(names, ROLES), strict=True)):
        cells = sheet.sample(index)
        if not name.strip():
            plan.skipped += [(index, "")] * (index < plan.lemma and any(cells))
        elif index == plan.lemma:
            # It is a cell as well if it has a name of its own, such as "infinitive".
            plan.forms += [index] * (not role and not is_class(name))
        elif role == POS:
            plan.parts.append(index)
        elif not is_remark(name) and _has_tags(name, lemmas, cells):
            plan.tags.append(index)
        elif role or is_remark(name) or is_class(name) or is_feature(name):
            plan.skipped.append((index, ""))
        else:
            plan.forms.append(index)
    if not is_given and any(map(is_filled, lemmas)):
        _check_forms(sheet, names, lemmas, plan, account)
        # Under "noun", lemmas that another column repeats are no cell of their own.
        is_repeated = any(sheet.sample(i) == lemmas for i in plan.forms if i != plan.lemma)
        if is_repeated and plan.lemma in plan.forms and not _is_cell(names[plan.lemma]):
            plan.forms.remove(plan.lemma)
    if not plan.forms:
        message = "no column has forms; name the columns as in --columns 'lemma,-,N;SG,N;PL'"
        raise InputError(message, path=account.name)
    return plan


def _has_tags(name: str, lemmas: Cells, cells: Cells) -> bool:
    if is_feature(name):
        is_count = name.strip().casefold().startswith("num") and contents.mostly(cells, str.isdigit)
        return not is_count and not contents.are_numbers(cells)
    is_tags = is_class(name) or (not _is_cell(name) and contents.are_tags(cells))
    return is_tags and contents.varies_within(lemmas, filled_down(cells))


def _is_cell(name: str) -> bool:
    is_part = len(name.strip()) > 1 and tag_class(name.strip())  # N and V are cases too.
    return (is_grammatical(name) and not is_part) or len(cell_of(name)) > 1


def _has_stems(cells: Cells, others: Sequence[Cells]) -> bool:
    """Return whether most cells have the beginning that the other forms of their row share."""
    rows = (row for row in zip(cells, *others, strict=True) if is_filled(row[0]))
    found = [_beginning(rest) in cell for cell, *rest in rows]
    return 3 * sum(found) > 2 * len(found)


def _beginning(forms: Cells) -> str:
    letters = map(set, zip(*filter(is_filled, forms), strict=False))
    return "".join(same.pop() for same in takewhile(lambda some: len(some) == 1, letters))


def _check_forms(
    sheet: Sheet, names: Sequence[str], lemmas: Cells, plan: Plan, account: Account
) -> None:
    """Skip the columns whose cells are no forms, and warn of those and of the doubtful ones."""
    samples = {i: sheet.sample(i) for i in plan.forms if i != plan.lemma}
    samples = {i: cells for i, cells in samples.items() if any(map(is_filled, cells))}
    kin = {i: kinship(lemmas, cells) for i, cells in samples.items()}
    named = [i for i in samples if _is_cell(names[i])]
    for index, cells in samples.items():
        others = [samples[i] for i in (named or samples) if i != index][:_NEIGHBOURS]
        is_known = sum(map(is_filled, cells)) >= ENOUGH
        # Forms that are far from their lemma may be close to each other.
        best = kin[index]
        if best < CLOSE:
            anchors = (i for i in samples if i != index and (i in named or kin[i] >= CLOSE))
            nearest = sorted(anchors, key=lambda i: abs(i - index))[:_NEIGHBOURS]
            best = max([best, *(kinship(samples[i], cells) for i in nearest)])
        what = contents.never_forms(lemmas, cells)
        if index in named:
            is_doubtful = is_known and best < AKIN
        else:
            what = what or contents.hardly_forms(lemmas, cells, others)
            what = what or _UNLIKE * (is_known and best < AKIN)
            # A translation into a sister language is much like its lemma.
            is_odd = 2 * len(named) > len(samples) and not _has_stems(cells, [lemmas, *others])
            is_doubtful = best < CLOSE or is_odd
        column = f"the {'row' if sheet.is_turned else 'column'} {label(names[index], index)!r}"
        if what:
            plan.forms.remove(index)
            plan.skipped = sorted([*plan.skipped, (index, what)])
            account.warn(
                f"{column} is skipped, since it seems to hold {what}; if they are forms, name it "
                "in --columns, and if not, give it the header -"
            )
        elif is_doubtful:
            account.warn(
                f"{column} is read as forms, but they are unlike their lemmas; if it holds "
                "something else, give it the name - in the header or --columns"
            )
