import math
import random
from itertools import pairwise, product

import pytest

from fstgrammar.errors import FstGrammarWarning, GrammarError, InputError, LimitError
from fstgrammar.files.conllu import Sentence, Token, read_conllu
from fstgrammar.forest import GOAL, TROPICAL, Axiom, DeductiveSystem
from fstgrammar.parsing import hybrid
from fstgrammar.parsing.hybrid import (
    DependencyParser,
    HybridGrammar,
    HybridRule,
    HybridTree,
    StringParser,
    Terminal,
    evaluate,
    hybrid_tree,
    induce,
    partition,
    train_dependencies,
)
from fstgrammar.parsing.hybrid.dependencies.partitionings import PARTITIONINGS, spans


def random_tree(rng, size):
    order, heads = rng.sample(range(size), size), [0] * size
    for n, word in enumerate(order[1:], 1):
        heads[word] = rng.choice(order[:n]) + 1
    return HybridTree.from_heads(rng.choices("NV", k=size), heads, rng.choices("xxy", k=size))


def sentence_of(tree):
    columns = zip(tree.words, *tree.dependencies(), strict=True)
    return Sentence.of(Token(tag, tag, head=head, relation=name) for tag, head, name in columns)


def is_projective(heads):
    arcs = [sorted(arc) for arc in enumerate(heads, 1)]
    return not any(a < c < b < d for (a, b), (c, d) in product(arcs, arcs))


@pytest.mark.parametrize(("kind", "fan_out"), list(product(PARTITIONINGS, [1, 2, 3])))
def test_each_tree_is_derived_within_the_fan_out(kind, fan_out):
    rng = random.Random(fan_out)
    trees = [random_tree(rng, size) for size in range(1, 12)]
    grammar = induce(trees, partitionings=[kind], fan_out=fan_out).grammar()
    assert grammar.fan_out <= fan_out
    for tree in trees:
        assert grammar.evaluate(next(grammar.reduct(tree).derivations()).axioms) == tree


def test_a_gap_is_kept_if_the_fan_out_allows():
    def widest(part):
        return max([len(spans(part.positions)), *map(widest, part.parts)])

    assert [widest(partition([3, 0, 2, 2], fan_out=k)) for k in (1, 2, 3)] == [1, 2, 2]


def best_cost(grammar, words):
    """The same search as a deductive system, with items as tuples of position tuples."""
    system = DeductiveSystem()
    for n, rule in enumerate(grammar.rules):
        for i, word in enumerate(words):
            if not rule.children and rule.strings[0][0].label == word:
                system.axiom((rule.left, ((i,),)), Axiom(n))
    by_children = {}
    for n, rule in enumerate(grammar.rules):
        by_children.setdefault(rule.children, []).append((n, rule))

    def apply(*items):
        for n, rule in by_children.get(tuple(name for name, _ in items), ()):
            parts = tuple(sum((items[i - 1][1][j] for i, j in term), ()) for term in rule.strings)
            flat = sum(parts, ())
            if sorted(set(flat)) == list(flat) and all(p[-1] - p[0] < len(p) for p in parts):
                yield (rule.left, parts), Axiom(n), *items

    system.rule(apply)
    system.join(lambda _: 0, lambda _: 0)(apply)
    system.rule(lambda item: [(GOAL, item)] * (item == ("START", (tuple(range(len(words))),))))
    return system.prove().forest(grammar.weights()).value(TROPICAL)


@pytest.mark.parametrize("fan_out", [1, 2, 3])
def test_the_kernel_finds_the_best_derivation_and_it_is_a_tree(fan_out):
    rng = random.Random(fan_out)
    trees = [random_tree(rng, rng.randint(1, 5)) for _ in range(20)]
    grammar = induce(trees, fan_out=fan_out).grammar()
    parser = StringParser(grammar)
    for words in [*(tree.words for tree in trees[:4]), *(rng.choices("NV", k=4) for _ in range(3))]:
        found = parser.parse(words)
        assert (found.cost if found else math.inf) == pytest.approx(best_cost(grammar, words))
        if found:
            tree = grammar.evaluate(found.axioms)
            assert tree.words == tuple(words)
            assert tree.dependencies()[0].count(0) == 1
            assert grammar.reduct(tree).value(TROPICAL) == pytest.approx(found.cost)
    assert parser.parse([]) is parser.parse("NQ") is None
    with pytest.raises(LimitError, match="max_work"):
        parser.parse("NVNV", max_work=10)


def test_the_parser_refuses_other_rules():
    rule = HybridRule("S", (), ((Terminal("a"), Terminal("b")),), ((),))
    with pytest.raises(GrammarError, match="binary form"):
        StringParser(HybridGrammar("S", [rule], [1]))


def test_forms_decide_where_tags_cannot():
    sentences = [
        Sentence.of([Token("of", "X", head=2, relation="case"), Token("it", "X", head=0)]),
        Sentence.of([Token("go", "X", head=0), Token("up", "X", head=1, relation="particle")]),
    ]
    parser = DependencyParser(train_dependencies(sentences))
    assert [parse.sentence for parse in parser.parse_all(sentences, threads=2)] == sentences


def test_a_saved_model_is_the_same_and_every_sentence_gets_a_tree(tmp_path):
    rng = random.Random(0)
    sentences = [sentence_of(random_tree(rng, rng.randint(1, 7))) for _ in range(20)]
    model = train_dependencies(sentences, fan_out=2)
    hybrid.save(model, tmp_path / "a")
    hybrid.save(train_dependencies(sentences, fan_out=2), tmp_path / "b")
    assert (tmp_path / "a").read_bytes() == (tmp_path / "b").read_bytes()
    loaded = hybrid.load(tmp_path / "a")
    assert loaded.grammar == model.grammar
    parsers = [DependencyParser(each, max_length=12) for each in (model, loaded)]
    for size in (1, 5, 12, 13, 60):
        sentence = Sentence.of(Token("w", tag) for tag in rng.choices("NVQ", k=size))
        first, second = (parser.parse(sentence) for parser in parsers)
        assert first == second
        assert first.sentence.heads().count(0) == 1
        assert len(hybrid_tree(first.sentence).nodes) == size
        assert (first.fallback == "more than 12 words") == (size > 12)


def test_the_longest_tree_is_learned_and_a_longer_one_left_out():
    chains = [Sentence.of(Token("w", "N", head=n) for n in range(size)) for size in (250, 251)]
    with pytest.warns(FstGrammarWarning, match="more than 250 words"):
        train_dependencies(chains, iterations=0, partitionings=["right-first"])
    with pytest.raises(InputError, match="no trees"):
        train_dependencies([])


def test_danish(data):
    sentences = list(read_conllu(data / "dependencies/da_ddt.dev.conllu.gz"))
    assert sum(not is_projective(sentence.heads()) for sentence in sentences) == 104
    history = []
    kept = [sentence for n, sentence in enumerate(sentences) if n % 5]
    model = train_dependencies(kept, report=history.append)
    assert {step.unparsed for step in history} == {0}
    assert all(b.cost <= a.cost + 1e-6 for a, b in pairwise(history))
    scores = evaluate(DependencyParser(model), sentences[::5])
    assert scores.uas > 0.75
    assert scores.coverage > 0.95
    trees = list(map(hybrid_tree, sentences[::5]))
    grammar = induce(trees, partitionings=["right-first", "left-first"]).grammar()
    grammar, history = grammar.trained(trees)
    assert all(b.cost < a.cost for a, b in pairwise(history))
    for tree in trees:
        assert grammar.evaluate(next(grammar.reduct(tree).derivations()).axioms) == tree
