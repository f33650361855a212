"""Reads tables that have a row for each form, as UniMorph's do."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence

from fstgrammar.errors import InputError
from fstgrammar.files.cells import Rows
from fstgrammar.files.tables import TableOptions, named_columns
from fstgrammar.paradigms.tables.account import Account, label
from fstgrammar.paradigms.tables.entries import Entries
from fstgrammar.paradigms.tables.layouts.columns import (
    FORM,
    LEMMA,
    POS,
    ROLES,
    SAMPLE_ROWS,
    TAGS,
    with_part,
)
from fstgrammar.paradigms.tables.layouts.contents import AKIN, kinship
from fstgrammar.paradigms.tables.layouts.long_columns import find_columns
from fstgrammar.paradigms.tables.layouts.tag_columns import (
    filled_down,
    is_written_once,
    joined_tags,
)
from fstgrammar.paradigms.tables.table import Row
from fstgrammar.paradigms.tables.tags import cell_of

_LEMMA_NAMES = frozenset({LEMMA.name, *LEMMA.aliases})


def long_blocks(rows: Rows, account: Account, options: TableOptions) -> Iterator[list[Row]]:
    """Yield the runs of rows that blank lines part."""
    rows, names, roles = find_columns(rows, account, options)
    places = {role: [i for i, own in enumerate(roles) if own == role] for role in (*ROLES, None)}
    labels = {role: [label(names[i], i) for i in some] for role, some in places.items()}
    written, forms = (rows.column(places[role][0]) for role in (LEMMA, FORM))
    lemmas = filled_down(written) if _leaves_lemmas_out(written, forms) else written
    cells = joined_tags(lemmas, labels[TAGS], [*map(rows.column, places[TAGS])])
    for index in places[POS]:
        cells = [*map(with_part, _parts(rows.column(index), written), cells)]
    account.tell(
        "a row for each form" + ", with each lemma on its first row" * (lemmas is not written),
        lemma=labels[LEMMA],
        forms=labels[FORM],
        tags=labels[POS] + labels[TAGS],
        skipped=(label(names[i], i) for i in places[None] if any(rows.column(i))),
    )
    uses, entries = Counter(cells), Entries(account, [*lemmas, *forms])
    block: list[Row] = []
    last = 0
    for line, lemma, form, tags in zip(rows.lines, lemmas, forms, cells, strict=True):
        if line > last + 1 and block:
            yield block
            block = []
        if lemma.casefold() in _LEMMA_NAMES and _is_header_again(lemma, form, tags):
            continue
        last = line
        if not form.strip():
            account.doubt(line, "the row has no form, and is skipped; write - where none exists")
            continue
        if form in uses or lemma in uses:
            _check_order(uses, (lemma, form, tags), account.name, line)
        block += entries.rows(lemma, form, tags, line)
    yield block


def _leaves_lemmas_out(lemmas: Sequence[str], forms: Sequence[str]) -> bool:
    """Tell lemmas that stand only on their first rows from one that was forgotten."""
    if not is_written_once(lemmas):
        return False
    rows = zip(lemmas, filled_down(lemmas), forms, strict=True)
    bare = [(above, form) for own, above, form in rows if own != above]
    return 3 * len(bare) >= len(lemmas) or kinship(*zip(*bare[:SAMPLE_ROWS], strict=True)) >= AKIN


def _parts(parts: Sequence[str], lemmas: Sequence[str]) -> Iterator[str]:
    """Yield parts of speech, which a row that leaves out its lemma may leave out too."""
    last = ""
    for part, lemma in zip(parts, lemmas, strict=True):
        yield (last := part if part.strip() or lemma.strip() else last)


def _is_header_again(lemma: str, form: str, tags: str) -> bool:
    """Files that were joined repeat their header. Its tags may follow a part of speech."""
    roles = named_columns([lemma, form, tags.rpartition(";")[2]], ROLES)
    return roles[:2] == [LEMMA, FORM] and roles[2] in (TAGS, POS)


def _check_order(uses: Counter[str], row: Row, name: str, line: int) -> None:
    """Refuse a row that has the tags of other rows in place of a word."""
    *words, tags = row
    for word in words:
        is_tags = word in uses and (len(cell_of(word)) > 1 or uses[word] > uses[tags])
        if is_tags and len(cell_of(tags)) == 1 and uses[tags] == 1:
            message = f"the tags {word[:60]!r} stand in another column than in the other rows"
            raise InputError(message, path=name, line=line)
