"""Says in a sentence or two what a model is."""

from __future__ import annotations

from fstgrammar.errors import count_of
from fstgrammar.fst.pushdown import is_pushdown
from fstgrammar.service.models import Served


def describe(model: Served) -> str:
    """Return what a model does, and how large it is."""
    states = count_of(sum(machine.graph.num_states for machine in model.machines), "state")
    if model.analyzer:
        does = "It finds the lemma and tags of a word, and gives the forms of a lemma"
        if not model.analyzer.is_trained:
            return f"A morphological analyzer and generator with {states}. {does}."
        paradigms = model.analyzer.paradigms
        words = count_of(sum(len(paradigm.words) for paradigm in paradigms), "word")
        learned = f"A morphology learned from {words} in {count_of(len(paradigms), 'paradigm')}"
        return f"{learned}. {does}. It guesses at words that it has not seen."
    if model.tagger:
        return (
            "A tagger learned from a treebank. It gives each word of a text the lemma, part of "
            "speech and features that fit its sentence."
        )
    if model.corrector:
        lexicon = " with a lexicon" * model.corrector.checker.has_lexicon
        return f"A spelling corrector{lexicon}. It finds misspelt words, and suggests corrections."
    if model.pronouncer is not None:
        return (
            f"A pronunciation model that lists {count_of(len(model.pronouncer), 'word')}. It "
            "guesses the phones of any other."
        )
    if model.normalizer:
        return (
            "A text normalizer. It finds tokens such as numbers and dates in a text, and writes "
            "each in another form, as for speech."
        )
    if model.scorer:
        vocabulary = model.scorer.vocabulary
        tokens = count_of(len(vocabulary) - 3, "character" if vocabulary.chars else "word")
        return (
            f"A {model.scorer.order}-gram language model with {tokens}. It gives a sentence a "
            "cost, which is lower for a likelier one."
        )
    kind = "pushdown transducer" if is_pushdown(model.machines[0]) else "transducer"
    what = f"An archive of {len(model.keys)} machines" if model.keys else f"A {kind}"
    return f"{what} with {states}. It maps an input to its outputs, and back."
