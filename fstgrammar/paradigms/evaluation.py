"""The measures of Forsberg and Hulden (2016), Tables 3 and 6."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass
from typing import Any

from fstgrammar.errors import InputError
from fstgrammar.paradigms.applying.analyzer import Analyzer
from fstgrammar.paradigms.tables.reading import Sources, read_tables
from fstgrammar.paradigms.tables.tags import Cell, cell_of


@dataclass(frozen=True)
class Scores:
    """How an analyzer does on the distinct forms of some tables. Shares are in percent."""

    forms: int
    unanalyzed: int
    lemma_accuracy: float
    """The forms whose first analysis has a right lemma."""
    lemma_and_tags_accuracy: float
    """The right pairs of lemma and tags that tie for best and have the first lemma."""
    tags_accuracy: float
    """The right tags that tie for best and have the first lemma, be that right or not."""
    lemma_recall: float
    """The right lemmas among all analyses that are returned."""
    lemma_and_tags_recall: float
    lemmas_per_word: float
    analyses_per_word: float


def evaluate(
    analyzer: Analyzer, tables: Sources, *, nbest: int | None = None, **options: Any
) -> Scores:
    """Score the analyses that tie for best, or the `nbest` best. `options` are `read_tables`'s."""
    if not isinstance(analyzer, Analyzer):
        raise InputError(f"expected an Analyzer, not {type(analyzer).__name__}; see load")
    gold: dict[str, set[tuple[str, Cell]]] = {}
    for table in read_tables(tables, **options):
        for form, tags in table.forms:
            gold.setdefault(form, set()).add((table.lemma, cell_of(tags)))
    if not gold:
        raise InputError("there are no forms to score")
    n: Counter[str] = Counter()
    for right, analyses in zip(gold.values(), analyzer.batch(gold, nbest), strict=True):
        given = {(a.lemma, cell_of(a.tags)) for a in analyses}
        first = (analyses[0].lemma, analyses[0].cost) if analyses else None
        top = {(a.lemma, cell_of(a.tags)) for a in analyses if (a.lemma, a.cost) == first}
        lemmas, cells = {lemma for lemma, _ in right}, {cell for _, cell in right}
        given_lemmas = {lemma for lemma, _ in given}
        n.update(pairs=len(right), lemmas=len(lemmas), cells=len(cells), none=not analyses)
        n.update(top_lemma=bool(first and first[0] in lemmas), top_pairs=len(top & right))
        n.update(top_cells=len(cells & {cell for _, cell in top}))
        n.update(found_lemmas=len(given_lemmas & lemmas), found_pairs=len(given & right))
        n.update(given_lemmas=len(given_lemmas), given_pairs=len(given))
    return Scores(
        forms=len(gold),
        unanalyzed=int(n["none"]),
        lemma_accuracy=100 * n["top_lemma"] / len(gold),
        lemma_and_tags_accuracy=100 * n["top_pairs"] / n["pairs"],
        tags_accuracy=100 * n["top_cells"] / n["cells"],
        lemma_recall=100 * n["found_lemmas"] / n["lemmas"],
        lemma_and_tags_recall=100 * n["found_pairs"] / n["pairs"],
        lemmas_per_word=n["given_lemmas"] / len(gold),
        analyses_per_word=n["given_pairs"] / len(gold),
    )
