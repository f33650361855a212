"""Our outputs against foma's and HFST's, wherever those two agree."""

import random
import warnings

import pytest

from fstgrammar import FstGrammarWarning
from fstgrammar.rules import regex
from tests.machines import TRIALS
from tests.rules.notation import peers

pytestmark = peers.needs_peers

# Among the first 6,200 seeds, the peers agree on a result that the rule's definition excludes.
PEERS_ARE_WRONG = {
    # A match wins although a parallel rule has a longer one (or a shorter one, for @>) there.
    *(1215, 2376, 3028, 3295, 5171),
    # With `<-`, each errs in its own way; foma gives our result for the inverse of the `->` rule.
    *(174, 4723, 5299),
}


def compare(seed, folder):
    """Return the number of texts on which the peers agree, and those on which we differ."""
    rng = random.Random(seed)
    expression = peers.expression(rng)
    with warnings.catch_warnings(category=FstGrammarWarning, action="ignore"):
        ours = peers.our_outputs(regex(expression), peers.inputs(rng))
    foma = peers.foma_outputs(expression, ours, folder) if ours else None
    hfst = None if foma is None else peers.hfst_outputs(expression, ours, folder)
    agreed = [text for text in ours if hfst is not None and foma[text] == hfst[text]]
    return len(agreed), [
        (seed, expression, t, ours[t], foma[t]) for t in agreed if ours[t] != foma[t]
    ]


@pytest.mark.parametrize("part", range(2))
def test_random_expressions(part, tmp_path):
    outcomes = [compare(seed, tmp_path) for seed in range(part, 40 * TRIALS, 2)]
    found = [differences[0] for _, differences in outcomes if differences]
    assert [difference for difference in found if difference[0] not in PEERS_ARE_WRONG] == []
    assert sum(agreed for agreed, _ in outcomes) > 15 * len(outcomes)
