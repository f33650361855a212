"""No attribute of a hybrid grammar may depend on itself."""

import pytest

from fstgrammar import GrammarError
from fstgrammar.parsing.hybrid import HybridGrammar, HybridRule, Terminal
from fstgrammar.parsing.hybrid import Variable as X

STRAIGHT = HybridRule("A", (), ((),), ((X(0, 0),), (X(0, 1),)))
CROSSED = HybridRule("A", (), ((),), ((X(0, 1),), (X(0, 0),)))
SWAPPING = HybridRule("A", ("A",), ((X(1),),), ((X(1, 1),), (X(1, 0),)), (STRAIGHT.trees,))
# The first synthesized attribute is fed back as the second inherited one.
TOP = HybridRule("S", ("A",), ((X(1),),), ((X(1, 1),),), (((Terminal("x"),), (X(1, 0),)),))


def grammar(*rules):
    return HybridGrammar("S", rules, [1.0] * len(rules))


def test_feedback_that_ends_is_allowed():
    assert [node.label for node in grammar(TOP, STRAIGHT).evaluate([0, 1]).nodes] == ["x"]


@pytest.mark.parametrize("rules", [[CROSSED], [STRAIGHT, CROSSED], [STRAIGHT, SWAPPING]])
def test_a_cycle_in_any_derivation_is_refused(rules):
    with pytest.raises(GrammarError, match="rule 0, for S: attribute 0 of child 1 can depend"):
        grammar(TOP, *rules)
