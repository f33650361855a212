"""Our outputs against foma's and HFST's, wherever those two agree."""

import random
import warnings

import pytest

from fstgrammar import FstGrammarWarning
from fstgrammar.rules import regex
from tests.machines import TRIALS
from tests.rules.notation import peers

pytestmark = peers.needs_peers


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
    outcomes = [compare(seed, tmp_path) for seed in range(part, 100 * TRIALS, 2)]
    assert [differences[0] for _, differences in outcomes if differences] == []
    assert sum(agreed for agreed, _ in outcomes) > 15 * len(outcomes)
