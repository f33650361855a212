"""Letters to phones, on a spelling whose rules are known."""

import json
import math
import random
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pynini
import pytest

import fstgrammar
from fstgrammar import pronunciation
from fstgrammar.errors import FstGrammarWarning, InputError, LimitError
from fstgrammar.pronunciation.evaluation import edit_distance

RULES = [("ch", "X"), ("c(?=[ei])", "s"), ("c", "k"), ("x", "ks"), ("(?<=[^aeio])e$", "")]


def said(word):
    """The last vowel but one is stressed, or the only one."""
    for pattern, sound in RULES:
        word = re.sub(pattern, sound, word)
    vowels = [n for n, sound in enumerate(word) if sound in "aeio"]
    return " ".join(
        sound + "01"[n == vowels[-2:][0]] if n in vowels else sound for n, sound in enumerate(word)
    )


def invented(seed, count):
    rng = random.Random(seed)

    def syllable():
        return rng.choice(["c", "ch", "x", "t", "m", "r"]) + rng.choice("aeio")

    words = {"".join(syllable() for _ in range(rng.randint(2, 4))) for _ in range(count)}
    return [(word, said(word)) for word in sorted(words)]


TRAIN = invented(0, 900)
NEW = sorted(set(invented(1, 200)) - set(TRAIN))


@pytest.fixture(scope="module")
def machine():
    return pronunciation.train([*TRAIN, ("cata", "z z"), ("cata", "a"), ("x", "e k s t r a")])


@pytest.fixture(scope="module")
def model(machine):
    return pronunciation.Pronouncer(machine)


def test_new_words_follow_the_rules_stress_included(model):
    scores = pronunciation.evaluate(model, NEW)
    assert (scores.words, scores.listed) == (len(NEW), 0)
    assert scores.word_error_rate < 5


def test_threads_change_no_result(model):
    words = [word for word, _ in TRAIN + NEW]
    assert model.batch(words, 2, guess=True, threads=2) == model.batch(words, 2, guess=True)


def test_listed_pronunciations_come_first_in_their_order(model):
    found = model.nbest("CATA", 6)
    listed = [phones for word, phones in TRAIN if word == "cata"] + ["z z", "a"]
    assert [p.phones for p in found[: len(listed)]] == listed
    assert [p.listed for p in found] == [n < len(listed) for n in range(6)]
    assert len({p.phones for p in found}) == 6
    assert model("x") == "e k s t r a"
    assert not any(p.listed for p in model.batch(["cata"], 3, guess=True)[0])


def test_the_costs_of_guesses_are_those_of_shares(model):
    costs = [p.cost for p in model.nbest(NEW[0][0], 1000)]
    assert costs == sorted(costs)
    assert sum(math.exp(-cost) for cost in costs) == pytest.approx(1, abs=1e-3)


def test_stock_composition_gives_listed_words_first_and_guesses_the_rest(machine):
    def best(word):
        return pynini.shortestpath(word @ machine).string()

    assert [best(word) for word, _ in TRAIN[:20]] == [phones for _, phones in TRAIN[:20]]
    same = [re.sub("[01]", "", best(word)) == re.sub("[01]", "", right) for word, right in NEW]
    assert sum(same) > 0.9 * len(same)


def test_letters_that_the_lexicon_lacks(model):
    assert model("Tómirà") == model("to-mira") == said("tomira")
    with pytest.warns(FstGrammarWarning, match="'ж'"):
        assert model.batch(["toжmira", "ж"]) == [model.nbest("tomira", 1), []]


def test_a_new_hangul_syllable_is_made_of_known_letters():
    pairs = [
        ("가", "k a"),
        ("노", "n o"),
        ("간", "k a n"),
        ("나", "n a"),
        ("고", "k o"),
        ("난", "n a n"),
    ]
    assert pronunciation.Pronouncer(pronunciation.train(pairs))("논곤") == "n o n k o n"


def test_plain_text_keeps_its_capitals_and_may_be_much_longer():
    pairs = [("Щи", "Shchi"), ("ищи", "ishchi"), ("Ми", "Mi"), ("ими", "imi"), ("Им", "Im")]
    assert pronunciation.Pronouncer(pronunciation.train(pairs))("Мищ") == "Mishch"


def test_error_rates():
    assert edit_distance("kitten", "sitting") == 3
    assert (edit_distance("", "ab"), edit_distance("ab", ""), edit_distance("ab", "ab")) == (
        2,
        2,
        0,
    )
    model = pronunciation.Pronouncer(pronunciation.train([("ab", "A B"), ("ba", "B A")]))
    held_out = [("ab", "X"), ("ab", "A B"), ("ba", "B C D")]
    assert pronunciation.evaluate(model, held_out) == (2, 50, 40, 2)


def test_mistakes(model):
    with pytest.raises(LimitError, match="200"):
        model("a" * 201)
    for call in (
        lambda: model.batch("ab"),
        lambda: model(1),
        lambda: pronunciation.train([("a",)]),
    ):
        with pytest.raises(InputError):
            call()
    with pytest.raises(InputError, match="fstc g2p train"):
        pronunciation.Pronouncer(pynini.accep("a"))


def test_applying_needs_no_pynini(machine, tmp_path):
    fstgrammar.save(machine, tmp_path / "a.fst")
    code = (
        "import sys; from fstgrammar import pronunciation\n"
        "assert pronunciation.load(sys.argv[1])('tomira')\n"
        "assert not {'pynini', 'numpy'} & {*sys.modules}"
    )
    subprocess.run([sys.executable, "-c", code, tmp_path / "a.fst"], check=True)


def test_the_commands_and_the_target(fstc):
    shutil.copy(Path(__file__).parents[1] / "samples/pronunciations.txt", "a.dict")
    assert "13 words, with phones" in fstc("g2p train a.dict -o a.fst").err
    run = fstc("g2p apply a.fst -n 2", stdin=b"bass\n\n?\n")
    assert run.out == "bass\tB AE1 S\t0\nbass\tB EY1 S\t0\n?\t\tinf\n"
    (guess,) = json.loads(fstc("g2p apply a.fst sick --json").out)["pronunciations"]
    assert (guess["phones"], guess["listed"]) == ("S IH1 K", False)
    Path("held.csv").write_text("IPA,word\nS IH1 K,sick\nS AE1 B Z,sab\n")
    assert fstc("g2p eval a.fst held.csv").out.split("\n")[1:3] == [
        "word error rate   50.00%",
        "phone error rate  14.29%",
    ]
    Path("fstc.toml").write_text('version = 1\n[targets.say]\ng2p = "a.dict"\n')
    assert fstc("build").status == 0
    assert Path("build/say.fst").read_bytes() == Path("a.fst").read_bytes()
    Path("b.txt").write_text("cat K AE1 T\ndog\n")
    assert "b.txt:2: 'dog' has no phones" in fstc("g2p train b.txt -o b.fst").err


@pytest.mark.filterwarnings("ignore:the model lacks some letters")
@pytest.mark.parametrize(("language", "peer"), [("hun", 7.1), ("kor", 22.2)])
def test_real_lexicons_have_fewer_errors_than_with_phonetisaurus(data, language, peer):
    train, dev = (data / f"pronunciation/{language}.{split}.tsv.gz" for split in ("train", "dev"))
    model = pronunciation.Pronouncer(pronunciation.train(train, epochs=4))
    assert pronunciation.evaluate(model, dev).word_error_rate < peer
