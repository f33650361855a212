"""Inflects a lemma: by its attested table, or by the paradigm that fits it best."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache, partial
from itertools import islice

from fstgrammar.errors import InputError
from fstgrammar.paradigms.models.derivations import PatternIndex
from fstgrammar.paradigms.models.model import Model
from fstgrammar.paradigms.models.variables import derivation_cost
from fstgrammar.paradigms.paradigm import Values, fill
from fstgrammar.paradigms.results import ATTESTED, GUESSED, Inflection
from fstgrammar.paradigms.tables.table import check_characters, tidy
from fstgrammar.paradigms.tables.tags import cell_of, part_of_speech, select_cells
from fstgrammar.runtime.deadlines import check_deadline

Form = tuple[str, str]
"""A form and its tags."""


@dataclass(frozen=True)
class Request:
    """What to inflect. All text is tidy."""

    lemma: str | None
    tags: str | None
    known: Sequence[Form]
    """Forms that the word has. Their tags may be partial, or empty."""
    nbest: int | None
    complete: bool


class Generator:
    """Answers requests from a model's paradigms."""

    def __init__(self, model: Model) -> None:
        self._model, self._paradigms = model, model.paradigms
        self._lemmas = PatternIndex((n, p.lemma) for n, p in enumerate(model.paradigms))
        self._attested = [frozenset(paradigm.words) for paradigm in model.paradigms]
        self._group = tuple(n for n, paradigm in enumerate(model.paradigms) if paradigm.arity)
        self._words_with: Counter[str] = Counter()
        self._words_of: Counter[str] = Counter()
        for paradigm in model.paradigms:
            cells = dict.fromkeys((tags for _, tags in paradigm.forms), len(paradigm.words))
            self._words_with.update(cells)
            self._words_of.update(dict.fromkeys(map(part_of_speech, cells), len(paradigm.words)))
        self.cells = lru_cache(1 << 12)(partial(select_cells, cells=self._words_with))
        # The cells of one lemma are often asked for in a row.
        self._candidates = lru_cache(16)(self._find_candidates)

    def attested(self, lemma: str) -> list[Inflection]:
        """Return the tables that a lemma had in training."""
        return [self._table(0.0, *word) for word in self._words.get(lemma, ())]

    def tables(self, request: Request) -> list[Inflection]:
        """Return the attested tables, or else the best guess; or the `nbest` best of both."""
        wanted = self.cells(request.tags)
        known = [(form, self.cells(tags or None)) for form, tags in request.known]
        if request.lemma and not (known or request.nbest or request.complete):
            own = [t._replace(forms=_within(t.forms, wanted)) for t in self.attested(request.lemma)]
            if distinct_own := {frozenset(t.forms): t for t in reversed(own) if t.forms}:
                return [t for t in own if distinct_own.get(frozenset(t.forms)) is t]
        candidates = self._candidates(
            request.lemma, request.known[0][0] if request.lemma is None else ""
        )
        fitting = [c for c in candidates if all(has_form(c.forms, *pair) for pair in known)]
        attested = [c for c in fitting if c.tier == ATTESTED]
        # Where a known word lacks the cells, the forms that it has narrow down the guess.
        fills_attested = request.complete or not any(_within(c.forms, wanted) for c in attested)
        distinct: dict[object, Inflection] = {}

        def answers() -> Iterator[Inflection]:
            for table in fitting:
                check_deadline()
                if table.tier != ATTESTED or fills_attested:
                    table = self._completed(table, candidates, wanted, request.tags is not None)
                forms = _within(table.forms, wanted)
                if forms and (key := (table.lemma, frozenset(forms))) not in distinct:
                    distinct[key] = table._replace(forms=forms)
                    yield distinct[key]

        found = list(islice(answers(), request.nbest or len(attested) + 1))
        return found if request.nbest else [t for t in found if t.cost == 0] or found[:1]

    @cached_property
    def _forms(self) -> PatternIndex:
        return PatternIndex.of_forms(self._paradigms)

    @cached_property
    def _words(self) -> dict[str, list[tuple[int, Values]]]:
        words: dict[str, list[tuple[int, Values]]] = {}
        for number, paradigm in enumerate(self._paradigms):
            for values in paradigm.words:
                words.setdefault(tidy(fill(paradigm.lemma, values)), []).append((number, values))
        return words

    def _find_candidates(self, lemma: str | None, form: str) -> list[Inflection]:
        found = self._forms.matches(form) if lemma is None else self._lemmas.matches(lemma)
        ranked = sorted(
            (self._cost(*pair), *pair) for pair in {(m.paradigm, m.values) for m in found}
        )
        return [self._table(*entry) for entry in ranked if entry[0] < math.inf]

    def _cost(self, number: int, values: Values) -> float:
        check_deadline()
        if values in self._attested[number]:
            return 0.0
        return derivation_cost(self._model.stem_endings, number, values, self._group)

    def _table(self, cost: float, number: int, values: Values) -> Inflection:
        check_deadline()
        paradigm = self._paradigms[number]
        forms = tuple((tidy(fill(pattern, values)), tags) for pattern, tags in paradigm.forms)
        tier = ATTESTED if values in self._attested[number] else GUESSED
        return Inflection(tidy(fill(paradigm.lemma, values)), forms, cost, tier, paradigm.name)

    def _completed(
        self, table: Inflection, others: Sequence[Inflection], wanted: frozenset[str], insist: bool
    ) -> Inflection:
        """Return a table with its usual cells filled from the guesses that disagree with it least.

        With `insist`, rare cells are filled too if it would have none of those `wanted`.
        """
        own = {tags for _, tags in table.forms}
        parts = set(map(part_of_speech, own))
        gaps = {tags for tags in wanted - own if part_of_speech(tags) in parts}
        usual = {t for t in gaps if 2 * self._words_with[t] > self._words_of[part_of_speech(t)]}
        gaps = gaps if insist and not usual and not own & wanted else usual
        if not gaps:
            return table
        forms, donors = dict.fromkeys(table.forms), [t for t in others if t.lemma == table.lemma]

        def distance(other: Inflection) -> tuple[float, float]:
            shared = [form for form in other.forms if form[1] in own]
            # Counting one more of each kind keeps a guess that shares no cell from winning.
            return (sum(form not in forms for form in shared) + 1) / (len(shared) + 2), other.cost

        for other in sorted(donors, key=distance):
            if other.tier == GUESSED and (added := _within(other.forms, gaps)):
                forms |= dict.fromkeys(added)
                gaps -= {tags for _, tags in added}
        tier = table.tier if len(forms) == len(table.forms) else GUESSED
        return table._replace(forms=tuple(forms), tier=tier)


def has_form(forms: Iterable[Form], wanted: str, cells: frozenset[str]) -> bool:
    """Return whether a form stands in one of some cells."""
    check_deadline()
    return any(form == wanted and tags in cells for form, tags in forms)


def _within(forms: Iterable[Form], cells: frozenset[str] | set[str]) -> tuple[Form, ...]:
    return tuple(form for form in forms if form[1] in cells)


def make_request(
    lemma: str | None,
    tags: str | None,
    known: Iterable[str | Form],
    nbest: int | None,
    complete: bool,
) -> Request:
    """Return a tidy request, or raise `InputError`."""
    pairs = [
        (k, "") if isinstance(k, str) else k for k in ([known] if isinstance(known, str) else known)
    ]
    texts = [text for text in (lemma, tags) if text is not None]
    if not all(isinstance(pair, Sequence) and len(pair) == 2 for pair in pairs):
        raise InputError("a known form is a str, or a pair of a form and its tags")
    for text in [*texts, *(part for pair in pairs for part in pair)]:
        if not isinstance(text, str):
            raise InputError(f"lemmas, forms and tags must be str, not {type(text).__name__}")
        check_characters(ascii(text[:60]), tidy(text))
    if lemma is None and not pairs:
        raise InputError("give a lemma, or some known forms")
    tags = tidy(tags) if tags and cell_of(tags) else None
    forms = [(tidy(form), tidy(its_tags)) for form, its_tags in pairs]
    return Request(lemma and tidy(lemma), tags, forms, nbest, complete)


def make_question(row: object) -> tuple[str, str]:
    """Return a tidy lemma and tags, or raise `InputError`."""
    if isinstance(row, str) or not isinstance(row, Sequence) or len(row) != 2:
        raise InputError("a row is a pair of a lemma and its tags")
    request = make_request(row[0] or "", row[1], (), None, complete=False)
    if not request.lemma or not request.tags:
        raise InputError(f"the row has no {'tags' if request.lemma else 'lemma'}")
    return request.lemma, request.tags
