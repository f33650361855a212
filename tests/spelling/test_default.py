"""The default model, and its lexicons."""

import math
import subprocess
import sys

import pynini
import pytest

import fstgrammar
from fstgrammar import FormatError, FstGrammarWarning, InputError, Transducer, paradigms
from fstgrammar.fst.machine import Machine
from fstgrammar.rules import regex
from fstgrammar.spelling import Corrector, load, train
from fstgrammar.spelling.lexicons.acceptor import read_lexicon
from fstgrammar.spelling.methods.noisy_channel.letter_model import letter_model
from fstgrammar.spelling.methods.noisy_channel.weights import Example, Weights, fit
from tests.paradigms.samples import ENGLISH
from tests.spelling.samples import OCR, WORDS, stock_best


def best(word, *pairs, **options):
    return Corrector(train(*pairs, **options)).suggest(word)[0].output


@pytest.mark.parametrize(("pairs", "lexicon"), [(OCR, None), (OCR, ["né"]), (None, WORDS)])
def test_stock_pynini_gets_the_same_from_the_file(pairs, lexicon, tmp_path):
    fstgrammar.save(train(pairs, lexicon=lexicon), tmp_path / "m.far")
    machines = dict(pynini.Far(str(tmp_path / "m.far")))
    corrector = load(tmp_path / "m.far")
    for word in ["tirne", "Horne", "wrold", "wel1", "ne", "rn☃", "qqqq", "rnarnrnal"]:
        stock, found = stock_best(machines, word, 8), corrector.suggest(word, 3)
        assert [cost for _, cost in found] == pytest.approx(sorted(stock.values())[:3], abs=1e-4)
        assert all(stock[output] == pytest.approx(cost, abs=1e-4) for output, cost in found)
        assert corrector.suggest(word) == found[:1]


@pytest.mark.parametrize(
    ("word", "lexicon", "expected"),
    [
        ("form", ["from", "fork"], "from"),
        ("cst", ["cut", "cat", "cot"], "cat"),
        ("bxt", {"bit": 5, "but": 90, "bot": 2}, "but"),
        ("cafe", ["café", "cage"], "café"),
        ("thew", {"the": 1e9, "thew": 1e4}, "thew"),
        ("opxn", ["open"], "open"),
        ("zqzqzq", WORDS, "zqzqzq"),
        ("on", ["open"], "on"),
        ("op☃n", ["open"], "op☃n"),
    ],
)
def test_a_lexicon_alone(word, lexicon, expected):
    assert best(word, lexicon=lexicon) == expected


def test_neighbours_follow_the_keyboard():
    lexicon = ["bag", "bhg"]
    assert [best("bzg", lexicon=lexicon, keyboard=k) for k in ("qwerty", "qwertz")] == lexicon


def test_pairs_outweigh_the_guesses_at_slips():
    assert best("horne", lexicon=["home", "horse"]) == "horse"
    assert best("horne", OCR[:1] + OCR[4:30], lexicon=["home", "horse"]) == "home"


def test_a_few_pairs_teach_a_habit():
    corrector = Corrector(train([*OCR[:3], *OCR[-3:], OCR[27], ("cat", "cat")]))
    assert corrector.correct("horne cat dog") == "home cat dog"


def test_it_learns_when_to_leave_a_known_word_alone():
    *stems, new = (a + b + c for a in "bdfghkmnp" for b in "aeiou" for c in "lst")
    lexicon = [stem + last for stem in (*stems, new) for last in "ce"]
    for misread, expected in ((1, "putc"), (6, "pute")):
        pairs = [(f"{stem}c", stem + "ce"[n % 7 < misread]) for n, stem in enumerate(stems)]
        assert best("putc", pairs, lexicon=lexicon) == expected


def test_a_pair_without_an_alignment_is_reported_and_remembered():
    with pytest.warns(FstGrammarWarning, match="1 of 59 pairs cannot be aligned, such as 'u'"):
        assert best("u", [*OCR, ("u", "yours")]) == "yours"


def test_the_cascade_takes_a_token_of_10000_characters():
    machines = train(OCR)
    token = "tirne☃" * 1700
    assert Transducer(*machines.values(), max_work=3_000_000)(token) == "time☃" * 1700
    assert Corrector(machines).correct_words([token]) == [token]


def test_the_letter_model_is_a_distribution():
    graph = letter_model(WORDS)

    def chance(state, label):
        arcs = range(*graph.offsets[state : state + 2])
        costs = {graph.inputs[i]: graph.weights[i] for i in arcs} | {None: graph.finals[state]}
        if costs.get(label, math.inf) < math.inf:
            return math.exp(-costs[label])
        return math.exp(-costs[0]) * chance(graph.targets[arcs[0]], label)

    labels = [None, *map(ord, set("".join(WORDS)))]
    for state in range(100):
        assert sum(chance(state, label) for label in labels) == pytest.approx(1)


def test_fitted_weights_give_the_odds_of_the_examples():
    candidates = [Weights(known_kept=1), Weights()]
    examples = [Example(candidates, 0, 9000), Example(candidates, 1, 1000)]
    assert fit(examples, Weights()).known_kept == pytest.approx(-math.log(9), abs=0.02)


@pytest.mark.parametrize(
    "text",
    [
        "the 30\nNew York 10\n",
        "word count\nthe 30\nNew York 10\n",
        "     30 the\n     10 New York\n",
        "the\t20\nNew York\t10\n\nthe\t10\n",
        "count;word\n30;the\n10;New York\n",
        "the,3e1\nNew York,10.0\n",
    ],
)
def test_lists_with_counts(text, tmp_path):
    (path := tmp_path / "words.txt").write_text(text)
    costs = read_lexicon(path).costs(["the", "New York", "The", "30", "count"])
    assert costs[:3] == pytest.approx([math.log(4 / 3), math.log(4), math.log(4 / 3) + 2])
    assert costs[3:] == [None, None]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a\t1\nb\t-2\n", "words.txt:2: the count of 'b' is negative"),
        ("a\t1\nb\tmany\nc\t2\n", "words.txt:2: the count 'many' is not"),
        ("2\nwalk/DGS\ncat/S\n", "Hunspell"),
        ("\n", "no rows"),
    ],
)
def test_bad_lists(text, message, tmp_path):
    (path := tmp_path / "words.txt").write_text(text)
    with pytest.raises(InputError, match=message):
        read_lexicon(path)


def test_machines_as_lexicons():
    generator = regex('[{walk} | {jump}] ["+Past":{ed} | "+Inf":0]')
    coded = fstgrammar.to_labels(regex("{jumpéd}"), "codepoint")
    for machine in (generator, pynini.invert(generator), paradigms.train(ENGLISH)):
        assert best("wlaked", lexicon=machine) == "walked"
    assert best("jumped", lexicon=coded) == "jumpéd"
    assert best("hahxha", lexicon=regex("{ha}+")) == "hahaha"
    assert best("bxt", lexicon=regex("{bit}::3 | {but}::1")) == "but"
    with pytest.raises(InputError, match="negative cost"):
        read_lexicon(regex("[a::-1]+"))
    with pytest.raises(InputError, match="no words"):
        read_lexicon(Machine(fstgrammar.fst.formats.binary.as_machine(pynini.Fst()).graph))


def test_a_model_must_be_whole_and_of_this_kind():
    machines = train(OCR)
    with pytest.raises(FormatError, match="has 2 machines, not 1"):
        Corrector(machines["1-errors"])
    with pytest.raises(InputError, match="this is a morphology model"):
        Corrector(paradigms.train(ENGLISH))


def test_correcting_imports_no_compiler(tmp_path):
    fstgrammar.save(train(OCR), tmp_path / "m.far")
    script = (
        "import sys; from fstgrammar.spelling import load;"
        "print(load('m.far').correct('Tirne'), {'pynini', 'numpy'} & set(sys.modules))"
    )
    done = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, capture_output=True)
    assert done.stdout == b"Time set()\n"
