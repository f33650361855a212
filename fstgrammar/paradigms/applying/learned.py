"""Applies a trained model. Its paradigms are read only when they are needed."""

from __future__ import annotations

import unicodedata
from bisect import bisect_left
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

from fstgrammar.fst.machine import Machine
from fstgrammar.paradigms.inflecting.answering import Answerer
from fstgrammar.paradigms.inflecting.generation import Request
from fstgrammar.paradigms.models.derivations import Explainer
from fstgrammar.paradigms.models.model import Model, stored_model, stored_settings
from fstgrammar.paradigms.results import Analysis, Inflected, Inflection, Part, Reading
from fstgrammar.paradigms.tables.table import tidy
from fstgrammar.paradigms.tables.tags import split_tags
from fstgrammar.runtime.transducer import Transducer
from fstgrammar.text.capitals import spellings
from fstgrammar.text.letters import Letters

MAX_TIES = 100_000
_SAMPLE = 10_000
"""So many forms tell which signs are usual."""


class Learned:
    """A machine that `train` made."""

    has_wildcards = False

    def __init__(self, machine: Machine, fields: Mapping[str, Any], max_work: int) -> None:
        self._machine, self._fields, self._max_work = machine, fields, max_work
        self.settings = stored_settings(fields)

    @cached_property
    def model(self) -> Model:
        return stored_model(self._fields)

    @cached_property
    def explainer(self) -> Explainer:
        return Explainer(self.model)

    @cached_property
    def _answerer(self) -> Answerer:
        return Answerer(lambda: self.model, self._fields.get("inflector"))

    @cached_property
    def _transducer(self) -> Transducer:
        return Transducer(self._machine, max_work=self._max_work)

    def analyze(
        self, words: Sequence[str], nbest: int | None, threads: int
    ) -> list[list[Analysis]]:
        found = self._transducer.batch(
            map(tidy, words), nbest=nbest or MAX_TIES, ties_only=not nbest, threads=threads
        )
        new, tier, normalize = tuple.__new__, self.settings.tier, unicodedata.normalize
        # A variable may begin with an accent, which then meets another letter in the lemma.
        return [
            [
                new(Analysis, (*normalize("NFC", text).partition("\t")[::2], cost, tier(cost)))
                for text, cost in results
            ]
            for results in found
        ]

    def may_begin(self, text: str) -> bool:
        forms = self._forms
        at = bisect_left(forms, text)
        return at < len(forms) and forms[at].startswith(text)

    def readings(self, form: str) -> list[Reading]:
        return self._readings(form) if self.knows(form) else []

    def knows(self, form: str) -> bool:
        at = bisect_left(self._forms, form)
        return self._forms[at : at + 1] == [form]

    @cached_property
    def letters(self) -> Letters:
        paradigms = self.model.paradigms
        step = max(sum(len(p.words) * len(p.forms) for p in paradigms) // _SAMPLE, 1)
        words = [(p, word) for p in paradigms for word in p.words][::step]
        sample = Letters.of({form for p, word in words for form, _ in p.table(word).forms})
        pieces = (part for p in paradigms for part in (*p.words, *(form for form, _ in p.forms)))
        characters = Counter(set("".join(map("".join, pieces))))
        return replace(sample, signs=Letters.of_alphabet(characters).signs)

    def guesses(self, word: str) -> list[Reading]:
        texts = spellings(word, True, self.letters.dotless)
        found = [reading for text in texts for reading in self._readings(text)]
        least = min((reading.cost for reading in found), default=0)
        return [reading for reading in found if reading.cost == least]

    def _readings(self, word: str) -> list[Reading]:
        found = self.analyze([word], None, 1)[0]
        return [Reading((Part("", a.lemma, tuple(split_tags(a.tags))),), a.cost) for a in found]

    @cached_property
    def _forms(self) -> list[str]:
        """Those of the tables that it was trained on, in order."""
        tables = (p.table(word) for p in self.model.paradigms for word in p.words)
        return sorted({form for table in tables for form, _ in table.forms})

    def tables(self, request: Request) -> list[Inflection]:
        return self._answerer.tables(request)

    def form(self, lemma: str, tags: str) -> Inflected:
        return self._answerer.form(lemma, tags)
