import math
from collections import defaultdict

import pynini
import pytest

from fstgrammar import FstGrammarWarning, GrammarError, Transducer
from fstgrammar.files.text import read_lines
from fstgrammar.rules import lexicon
from tests.machines import seeds, stock_outputs


def words(rng, count):
    return ["".join(rng.choices("ab[é日😀", k=rng.randrange(4))) for _ in range(count)]


def test_each_entry_has_exactly_its_lowest_weight():
    for rng in seeds(60):
        weights = rng.choices([0, 0, 2**-10, 1.5, -1000], k=40)
        entries = list(zip(words(rng, 40), words(rng, 40), weights, strict=True))
        expected = defaultdict(dict)
        for source, target, weight in entries:
            expected[source][target] = min(weight, expected[source].get(target, math.inf))
        fst = lexicon(entries)
        assert {source: stock_outputs(fst, source) for source in expected} == expected
        assert len(list(fst.paths().items())) == sum(map(len, expected.values()))
        assert pynini.equal(lexicon(reversed(entries)), fst, delta=0)


def test_a_word_list_is_as_small_as_openfst_makes_it():
    for rng in seeds(30):
        entries = words(rng, 60)
        peer = pynini.determinize(pynini.string_map(map(pynini.escape, entries)).rmepsilon())
        assert lexicon(entries).num_states() == peer.minimize().num_states()


def test_forms_of_entries():
    fst = lexicon(["a", ("b", 2), ("c", "d"), ("e", "", "0.5")])
    results = Transducer(fst).batch(list("abce"), nbest=2)
    assert results == [[("a", 0)], [("b", 2)], [("d", 0)], [("", 0.5)]]
    assert not Transducer(lexicon([])).accepts("")


@pytest.mark.parametrize("entry", [("a", "b", "c"), ("a", math.inf), (), 3, ("a\0", "b"), (1, "a")])
def test_a_malformed_entry_is_numbered(entry):
    with pytest.raises(GrammarError, match="entry 2"):
        lexicon(["a", entry])


def test_spaces_are_kept_with_a_warning_or_trimmed(tmp_path):
    path = tmp_path / "pairs.tsv"
    path.write_text("_\t \n&\t and \n")
    with pytest.warns(FstGrammarWarning, match="pairs.tsv:2: the spaces around ' and '"):
        assert Transducer(lexicon(path)).batch(["_", "&"]) == [" ", " and "]
    assert Transducer(lexicon(path, trim=True))("&") == "and"


@pytest.mark.parametrize(
    ("content", "doubt"),
    [("Verbs\t\na\tb\nc\td\ne\tf\n", ":1: 'Verbs' is an entry"), ("a b\nc d\n", "--delimiter")],
)
def test_a_likely_slip_is_a_warning(tmp_path, content, doubt):
    (tmp_path / "pairs.tsv").write_text(content)
    with pytest.warns(FstGrammarWarning, match=doubt):
        lexicon(tmp_path / "pairs.tsv")


def test_all_spanish_verb_forms(data):
    rows = [
        line.split("\t") for line in read_lines(data / "inflection/es-verb.train.tsv.gz") if line
    ]
    expected = defaultdict(set)
    for lemma, form, tags in rows:
        expected[form].add(f"{lemma}+{tags}")
    analyzer = Transducer(lexicon((form, f"{lemma}+{tags}") for lemma, form, tags in rows))
    found = analyzer.batch(expected, nbest=100, threads=2)
    assert [{result.output for result in results} for results in found] == list(expected.values())
