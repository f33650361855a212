"""Scores a corrector on pairs, or a method by cross-validation."""

from __future__ import annotations

import warnings
from typing import TYPE_CHECKING, Any

from fstgrammar.errors import FstGrammarWarning, InputError, check_count
from fstgrammar.spelling.applying.corrector import Corrector
from fstgrammar.spelling.model import Method, Settings
from fstgrammar.spelling.pairs import PairSource, read_pairs, split
from fstgrammar.spelling.scores import Scores, score, score_folds

if TYPE_CHECKING:
    from fstgrammar.spelling.lexicons.acceptor import LexiconSource


def evaluate(corrector: Corrector, pairs: PairSource, **options: Any) -> Scores:
    """Return the scores of a corrector's best output for each wrong side, taken as one word.

    The keywords are those of `read_pairs`.
    """
    _check_corrector(corrector)
    if not (rows := read_pairs(pairs, **options)):
        raise InputError("there are no pairs to score")
    return score(rows, corrector.correct_words((wrong for wrong, _ in rows), threads=0))


def cross_validate(
    pairs: PairSource,
    folds: int = 10,
    *,
    like: Corrector | None = None,
    method: Method | None = None,
    lexicon: LexiconSource | None = None,
    **options: Any,
) -> Scores:
    """Train on all folds but one and score that one, in turn. Pair i is in fold i mod `folds`.

    The method, settings and lexicon that are not given are those that the corrector `like` was
    trained with. The other keywords are those of `train`, but for `dev`.
    """
    from fstgrammar.spelling import training
    from fstgrammar.spelling.lexicons.acceptor import read_lexicon

    check_count("folds", folds, 2)
    if like is not None:
        _check_corrector(like)
    options["method"] = method
    given = training.take_settings(options)
    if like and method in (None, training.settings_of(like).method):
        given = training.settings_of(like).given() | given
    if len(rows := read_pairs(pairs, **options)) < folds:
        raise InputError(f"{folds} folds need as many pairs, and there are {len(rows)}")
    words = training.lexicon_of(like) if like and lexicon is None else None
    if lexicon is not None:
        words = read_lexicon(lexicon, options.get("encoding"))
    training.warn_of_unaligned(rows)
    training.warn_of_swapped(rows, words)
    scored = []
    for rest, held_out in (split(rows, fold, folds) for fold in range(folds)):
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", FstGrammarWarning)
            corrector = Corrector(training.fit(rest, Settings(**given), words))
        scored.append((held_out, corrector.correct_words((a for a, _ in held_out), threads=0)))
    return score_folds(scored)


def _check_corrector(corrector: object) -> None:
    if not isinstance(corrector, Corrector):
        raise InputError(
            f"expected a Corrector, not {type(corrector).__name__}; use `Corrector(machines)` "
            "or `load(path)`"
        )
