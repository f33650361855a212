"""The three ways to learn a corrector. Each chooses on held-out pairs what it was not told."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from fstgrammar._native.core import Graph
from fstgrammar.fst.machine import Machine
from fstgrammar.learning.alignment import align
from fstgrammar.learning.perceptron import Perceptron
from fstgrammar.runtime.transducer import Transducer
from fstgrammar.spelling.lexicons.acceptor import Lexicon
from fstgrammar.spelling.methods.context_rules import THRESHOLDS, RuleCounts
from fstgrammar.spelling.methods.feature_cascade import feature_cascade
from fstgrammar.spelling.methods.noisy_channel.edits import edits_of
from fstgrammar.spelling.methods.noisy_channel.fitting import NoisyChannel, learn_weights, reach_of
from fstgrammar.spelling.methods.rule_cascade import rule_cascade
from fstgrammar.spelling.methods.rule_text import write_rules
from fstgrammar.spelling.model import Method, Settings
from fstgrammar.spelling.pairs import FEWEST_PAIRS, Pair, split
from fstgrammar.text.words import LONGEST_WORD

MOST_EPOCHS, PATIENCE = 20, 4
"""The search for the number of epochs ends when `PATIENCE` more bring no gain."""
CANDIDATES = (5, 1, 2, 10, 20, 40, 80)
"""The choices for section 5.6's N, with the first for a tie."""

_EPOCHS = 10
_MOST_HELD_OUT = 2000


@dataclass(frozen=True)
class Learned:
    """A method's machines, in order, and what it chose."""

    graphs: Mapping[str, Graph]
    chosen: Settings
    summary: str
    lexicon_place: Mapping[str, Any] = field(default_factory=dict)


def _default(
    pairs: Sequence[Pair], dev: Sequence[Pair], lexicon: Lexicon | None, settings: Settings
) -> Learned:
    keyboard, reach = settings.keyboard or "qwerty", reach_of(pairs, lexicon)
    weights = learn_weights(pairs, dev, lexicon, keyboard, reach)
    model = NoisyChannel(pairs, lexicon, keyboard, reach)
    errors, words = model.graphs(weights)
    place: dict[str, Any] = {}
    if lexicon:
        graph = lexicon.graph
        place = {"start": graph.start, "states": graph.num_states, "scale": weights.listed_rarity}
        place |= {"offset": weights.listed, "least": lexicon.least_cost}
    notes = [f"# {name}: {value:g}" for name, value in weights._asdict().items()]
    summary = "\n".join([*notes, *_commonest_edits(pairs)]) + "\n"
    chosen = replace(settings, keyboard=keyboard)
    return Learned({"errors": errors, "words": words}, chosen, summary, place)


def _rules(
    pairs: Sequence[Pair], dev: Sequence[Pair], lexicon: Lexicon | None, settings: Settings
) -> Learned:
    rest, held_out = _parts(pairs, dev)
    threshold = settings.threshold
    if threshold is None and held_out:
        counts, inputs = RuleCounts(align(rest)), [wrong for wrong, _ in held_out]

        def outputs(threshold: int) -> list[str]:
            rules = counts.rules(threshold)
            if lexicon is None:
                return list(map(rules.best, inputs))
            found = _cascade([*rule_cascade(rules).values(), lexicon.unweighted]).batch(inputs)
            return [output or wrong for wrong, output in zip(inputs, found, strict=True)]

        threshold = max(THRESHOLDS, key=lambda n: _count_right(held_out, outputs(n)))
    rules = RuleCounts(align(pairs)).rules(threshold or 1)
    graphs = rule_cascade(rules) | ({"lexicon": lexicon.unweighted} if lexicon else {})
    return Learned(graphs, replace(settings, threshold=threshold or 1), write_rules(rules))


def _perceptron(
    pairs: Sequence[Pair], dev: Sequence[Pair], lexicon: Lexicon | None, settings: Settings
) -> Learned:
    rest, held_out = _parts(pairs, dev)
    epochs, candidates = settings.epochs, settings.candidates
    if held_out and epochs is None:
        epochs = _best_epochs(rest, held_out)
    epochs = epochs or _EPOCHS
    graphs = _tagger_cascade(pairs, epochs)
    if lexicon and held_out and candidates is None:
        trial = graphs if dev else _tagger_cascade(rest, epochs)
        candidates = _best_candidates(trial, lexicon, held_out[:_MOST_HELD_OUT])
    if lexicon:
        graphs["lexicon"] = lexicon.unweighted
    candidates = (candidates or CANDIDATES[0]) if lexicon else None
    chosen = replace(settings, epochs=epochs, candidates=candidates)
    return Learned(graphs, chosen, "\n".join(_commonest_edits(pairs)) + "\n")


def _best_epochs(pairs: Sequence[Pair], held_out: Sequence[Pair]) -> int:
    """Of equally good ones the last wins, since the average only gets steadier."""
    perceptron, inputs = Perceptron(align(pairs)), [wrong for wrong, _ in held_out]
    best = (0, 0)
    for epoch in range(1, MOST_EPOCHS + 1):
        perceptron.learn()
        best = max(best, (_count_right(held_out, perceptron.tag(inputs)), epoch))
        if epoch >= max(best[1] + PATIENCE, _EPOCHS):
            break
    return best[1]


def _tagger_cascade(pairs: Sequence[Pair], epochs: int) -> dict[str, Graph]:
    perceptron = Perceptron(align(pairs))
    for _ in range(epochs):
        perceptron.learn()
    return feature_cascade(perceptron.features())


def _best_candidates(graphs: Mapping[str, Graph], lexicon: Lexicon, pairs: Sequence[Pair]) -> int:
    found = _cascade(graphs.values()).batch([a for a, _ in pairs], nbest=max(CANDIDATES), threads=0)
    choices = []
    for results in found:
        costs = lexicon.costs(result.output for result in results)
        rank = next((rank for rank, cost in enumerate(costs) if cost is not None), 0)
        choices.append((rank, results[rank].output, results[0].output))
    return max(
        CANDIDATES,
        key=lambda n: _count_right(pairs, [b if rank < n else c for rank, b, c in choices]),
    )


def _parts(pairs: Sequence[Pair], dev: Sequence[Pair]) -> tuple[Sequence[Pair], Sequence[Pair]]:
    """Return the pairs to try settings with, and those to score them on, if there are enough."""
    if not dev and len(pairs) < FEWEST_PAIRS:
        return pairs, []
    rest, held_out = (pairs, dev) if dev else split(pairs, 0)
    return rest, [pair for pair in held_out if len(pair[0]) <= LONGEST_WORD]


def _cascade(graphs: Iterable[Graph]) -> Transducer:
    return Transducer(*map(Machine, graphs), labels="byte", guided=True)


def _count_right(pairs: Sequence[Pair], outputs: Sequence[str]) -> int:
    return sum(right == output for (_, right), output in zip(pairs, outputs, strict=True))


def _commonest_edits(pairs: Sequence[Pair]) -> list[str]:
    counts = Counter(edit[:2] for pair in align(pairs) for edit in edits_of(pair))
    return [f"{wrong}\t{right}\t{count}" for (wrong, right), count in counts.most_common(100)]


LEARNERS: Mapping[
    Method, Callable[[Sequence[Pair], Sequence[Pair], Lexicon | None, Settings], Learned]
] = {"default": _default, "rules": _rules, "perceptron": _perceptron}
