"""Sums counts, and interpolates models."""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import TypeVar

import numpy as np

from fstgrammar.errors import FstGrammarWarning, InputError
from fstgrammar.ngram.arguments import check_many
from fstgrammar.ngram.arrays import Column
from fstgrammar.ngram.estimation.smoothing import normalized
from fstgrammar.ngram.model import Counts, Model, Ngrams
from fstgrammar.ngram.table import Table, add_counts, filled, union
from fstgrammar.ngram.vocabulary import START, joined

_ROUNDS, _TOLERANCE = 1000, 1e-7
_Kind = TypeVar("_Kind", bound=Ngrams)


def merge(counts: Sequence[Counts], weights: Sequence[float] | None = None) -> Counts:
    """Return the sum of some counts, each times its weight."""
    counts = _all_of(counts, Counts)
    orders = {some.table.trimmed().order for some in counts}
    if len(orders) > 1:
        message = f"the counts have the orders {sorted(orders)}, so the higher ones miss some text"
        warnings.warn(message, FstGrammarWarning, stacklevel=2)
    tables = [some.table for some in counts]
    if weights is not None:
        scales = zip(tables, _checked(weights, len(counts), zero=False), strict=True)
        tables = [replace(t, values=[v * scale for v in t.values]) for t, scale in scales]
    vocabulary = joined([some.vocabulary for some in counts])
    numbers = [vocabulary.numbers_of(some.vocabulary) for some in counts]
    return Counts(add_counts(tables, numbers, len(vocabulary)), vocabulary)


def interpolate(models: Sequence[Model], weights: Sequence[float] | None = None) -> Model:
    """Return one model in which each n-gram of any has the weighted mean of their probabilities.

    A word that a model lacks has no probability in it. Weights are scaled to sum to 1.
    """
    models = _all_of(models, Model)
    shares = _checked([1] * len(models) if weights is None else weights, len(models), zero=True)
    used = [(model, w / shares.sum()) for model, w in zip(models, shares, strict=True) if w > 0]
    vocabulary = joined([model.vocabulary for model, _ in used])
    numbers = [vocabulary.numbers_of(model.vocabulary) for model, _ in used]
    parts = list(union([model.table for model, _ in used], numbers, len(vocabulary)))
    levels = [level for level, _ in parts]
    chances = [np.zeros(len(level)) for level in levels]
    for number, (model, share) in enumerate(used):
        costs = [np.full(len(level), np.nan, np.float32) for level in levels]
        backoffs = [np.zeros(len(level), np.float32) for level in levels]
        for n, own in enumerate(model.table.backoffs or ()):
            place = parts[n][1][number]
            costs[n][place], backoffs[n][place] = model.table.values[n], own
        for total, some in zip(chances, filled(Table(levels, costs, backoffs)).values, strict=True):
            total += share * np.exp(-some.astype(float))
    with np.errstate(divide="ignore"):
        costs = [(0 - np.log(some)).astype(np.float32) for some in chances]
    return Model(normalized(Table(levels, costs, costs)), vocabulary)


def tune_weights(models: Sequence[Model], held_out: Iterable[str]) -> list[float]:
    """Return the weights under which some sentences are likeliest, by expectation maximization."""
    models = _all_of(models, Model)
    check_many("sentences", held_out)
    sentences = [s for s in held_out if not isinstance(s, str) or s.strip()]
    joined([model.vocabulary for model in models])  # Refuses characters beside words.
    columns = []
    for model in models:
        tokens = model.vocabulary.encode_texts(sentences)
        tokens = tokens if model.known_numbers is None else model.known_numbers[tokens]
        is_known = tokens != model.vocabulary.unknown
        columns.append((np.exp(-model._costs_of(tokens)[0]) * is_known)[tokens != START])
    if len({len(column) for column in columns}) > 1:
        raise InputError("the models cut the held-out text at different spaces")
    chances = np.array(columns)
    if not (chances := chances[:, chances.any(axis=0)]).size:
        raise InputError("the held-out text is empty")
    weights = np.full(len(models), 1 / len(models))
    for _ in range(_ROUNDS):
        earlier, weights = weights, weights * (chances / (weights @ chances)).mean(axis=1)
        if np.abs(weights - earlier).max() < _TOLERANCE:
            break
    return [float(weight) for weight in weights]


def _all_of(parts: Iterable[_Kind], kind: type[_Kind]) -> list[_Kind]:
    check_many("counts or models", parts)
    parts = list(parts)
    if not parts or not all(isinstance(part, kind) for part in parts):
        raise InputError("give either counts to sum, or whole models to interpolate")
    return parts


def _checked(weights: Sequence[float], count: int, zero: bool) -> Column:
    try:
        values = np.array(weights, float)
    except (TypeError, ValueError):
        values = np.zeros(0)
    is_sound = np.isfinite(values).all() and (values >= 0 if zero else values > 0).all()
    if values.shape != (count,) or not is_sound or not values.any():
        raise InputError(f"give {count} positive weights, one for each; not {weights!r}")
    return values
