"""Learns a tagger from treebanks."""

from __future__ import annotations

import os
import random
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace

from fstgrammar._native import tagging as kernels
from fstgrammar.errors import FstGrammarError, check_count
from fstgrammar.files.conllu import Sentence
from fstgrammar.files.streams import StrPath, display_name
from fstgrammar.fst.formats.binary import OpenFstObject, as_machine
from fstgrammar.fst.formats.store import GENERATED_KEY, read_machines
from fstgrammar.fst.machine import Machine
from fstgrammar.progress import tell
from fstgrammar.tagging.dictionary import Dictionary, Tag
from fstgrammar.tagging.evaluation import evaluate
from fstgrammar.tagging.forms import hints_of
from fstgrammar.tagging.lemma_capitals import learn_capitals
from fstgrammar.tagging.model import Model
from fstgrammar.tagging.splitting import Splits, Splitter, learn_splits
from fstgrammar.tagging.tagger import Tagger, analyzer_of, knower
from fstgrammar.tagging.treebanks import Treebanks, tagged_sentences
from fstgrammar.text.letters import Letters

FOLDS = 10
EPOCHS, MOST_EPOCHS = 4, 12
_PATIENCE = 2
_MOST_RUNS, _WORDS_IN_ALL_RUNS = 4, 120_000
"""The weights of several runs are averaged, which helps small treebanks."""


def train(
    treebanks: Treebanks,
    *,
    analyzer: StrPath | OpenFstObject | Machine | None = None,
    dev: Treebanks | None = None,
    epochs: int | None = None,
    encoding: str | None = None,
) -> dict[str, Machine]:
    """Return the machines of a tagger, for `Tagger` or for `fstgrammar.save` as a `.far`.

    Args:
        treebanks: files of CoNLL-U, or their sentences.
        analyzer: one that proposes further lemmas and tags. Its tags need not be the treebank's.
        dev: held-out sentences, on which the number of passes is chosen.
        epochs: the number of passes, or with `dev` the most.

    Raises:
        InputError: a file is not CoNLL-U, has no tags, or is no analyzer.
    """
    if epochs is not None:
        check_count("epochs", epochs, 1)
    sentences = tagged_sentences(treebanks, encoding)
    held_out = tagged_sentences(dev, encoding) if dev else []
    dictionary, texts = _counted(sentences)
    machines = _analyzer_machines(analyzer)
    hints = hints_of(dictionary.forms, analyzer_of(machines), dictionary.dotless)
    dictionary = replace(dictionary, hints=hints)
    is_known = knower(dictionary.forms, dictionary.dotless)
    plain = Splitter(Letters.of(dictionary.forms), is_known, Splits({}, {}, {}))
    has_lemmas = any(word.lemma != "_" for sentence in sentences for word in sentence.words)
    capitals = learn_capitals(dictionary) if has_lemmas else None
    model = Model(dictionary, b"", learn_splits(sentences, plain), capitals, machines)
    learner = _Learner(dictionary, texts)
    if held_out:
        epochs = _best_epochs(learner, model, held_out, epochs or MOST_EPOCHS)
    return replace(model, weights=learner.weights(epochs or EPOCHS)).machines()


class _Learner:
    """Each word is looked up without its own tenth of the treebank, so that it may be new."""

    def __init__(self, dictionary: Dictionary, texts: Sequence[Sequence[int]]) -> None:
        self.trainer = kernels.Trainer(dictionary.compiled(), texts)
        self._order, self._random = list(range(len(texts))), random.Random(0)
        self._runs = min(max(_WORDS_IN_ALL_RUNS // sum(map(len, texts)), 1), _MOST_RUNS)

    def begin(self) -> None:
        # Neighbouring sentences share their rare words, so a fold is one stretch of the text.
        size = len(self._order)
        shift = self._random.randrange(size)
        self.trainer.begin([(n + shift) % size * FOLDS // size for n in range(size)])

    def learn(self) -> None:
        self._random.shuffle(self._order)
        # In portions, so that Ctrl-C is heard.
        for start in range(0, len(self._order), 1000):
            self.trainer.train(self._order[start : start + 1000])

    def weights(self, epochs: int) -> bytes:
        for run in range(self._runs):
            self.begin()
            for epoch in range(epochs):
                tell("training", run * epochs + epoch, self._runs * epochs)
                self.learn()
            self.trainer.keep(1 / self._runs)
        return self.trainer.kept_weights()


def _best_epochs(learner: _Learner, model: Model, dev: Sequence[Sentence], most: int) -> int:
    learner.begin()
    best, score = 0, -1.0
    for epoch in range(1, most + 1):
        tell("choosing the number of passes", epoch)
        learner.learn()
        found = evaluate(Tagger(replace(model, weights=learner.trainer.weights())), dev).all
        if (total := found.lemma + found.upos + found.features) >= score:
            best, score = epoch, total
        elif epoch >= best + _PATIENCE:
            break
    return best


def _counted(sentences: Sequence[Sentence]) -> tuple[Dictionary, list[list[int]]]:
    """Return the dictionary, and each sentence as the numbers of its entries."""
    forms: dict[str, int] = {}
    tags: dict[Tag, int] = {}
    rows = [
        [
            (
                forms.setdefault(word.form, len(forms)),
                word.form if word.lemma == "_" else word.lemma,
                tags.setdefault((upos, xpos, word.features), len(tags)),
            )
            for word, (upos, xpos) in zip(sentence.words, sentence.tags(), strict=True)
        ]
        for sentence in sentences
    ]
    counts: Mapping[tuple[int, str, int], int] = Counter(row for some in rows for row in some)
    numbers = {row: number for number, row in enumerate(counts)}
    dictionary = Dictionary(
        list(forms),
        list(tags),
        [(*row, count) for row, count in counts.items()],
        (),
        dotless=bool(Letters.of(forms).dotless),
    )
    return dictionary, [[numbers[row] for row in some] for some in rows]


def _analyzer_machines(analyzer: StrPath | OpenFstObject | Machine | None) -> list[Machine]:
    if not isinstance(analyzer, str | os.PathLike):
        return [] if analyzer is None else [as_machine(analyzer)]
    machines = [m for key, m in read_machines(analyzer, symbols=True) if key != GENERATED_KEY]
    try:
        analyzer_of(machines)
    except FstGrammarError as error:
        error.path = display_name(analyzer)
        raise
    return machines
