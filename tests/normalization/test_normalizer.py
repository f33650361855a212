"""Tagging, reordering and verbalizing, in each style."""

import json
import random
import subprocess
import sys
from itertools import permutations, product
from pathlib import Path

import pynini
import pytest

from fstgrammar import FormatError, InputError, LimitError, load, normalization, save
from fstgrammar.fst.metadata import with_metadata
from fstgrammar.normalization import Normalizer, Token, pack
from fstgrammar.normalization.packing import style_name
from fstgrammar.rules import any_of, char_range, lexicon, rule

word = char_range("a", "z").plus
MONEY = 'money { integer: "2" currency: "$" }'
SAID = 'money { currency: "$" integer: "2" }'


def between(before, fst, after):
    return pynini.cross("", before) + fst + pynini.cross("", after)


def sentence(token, gap=" "):
    return token + (gap + token).star


@pytest.fixture
def plain():
    """The dearer tagging needs no reordering, so a plain cascade would take it."""
    other = ("two dollars", 'word { text: "two dollars" }', 1)
    tagger = sentence(lexicon([("two dollars", MONEY), other]) | any_of("for", "only"))
    said = lexicon([(SAID, "$2"), (SAID, "2 USD", 0.5), other[1::-1]])
    return pack(tagger, sentence(said | word))


@pytest.fixture
def nemo():
    name = between('tokens { name: "', word | any_of('"'), '" }')
    money = lexicon({"$2": f"tokens {{ {MONEY} }}", "#": 'tokens { name: "" }', "%": "tokens {"})
    said = between("", pynini.cross(' tokens { name: "', "") + (word | any_of('"')), "")
    said = said + pynini.cross('"  } ', " ")
    said |= lexicon({' tokens {  money { currency: "$" integer: "2"  }  } ': "two  dollars "})
    return pack(sentence(name | money), said.plus, rule("dollars", "bucks"))


def test_fields_are_reordered(plain):
    assert style_name(plain) == "plain"
    normalizer = Normalizer(plain)
    assert normalizer.batch(["two dollars", "for two dollars only", "", "?"]) == [
        "$2",
        "for $2 only",
        "",
        None,
    ]
    assert normalizer("three") == "three"
    assert normalizer.nbest("two dollars", 5) == [("$2", 0), ("2 USD", 0.5), ("two dollars", 1)]
    assert normalizer.analyze("for two dollars only").tokens == [
        Token("money", {"integer": "2", "currency": "$"}, 4, 15)
    ]


def test_the_style_of_nemo(nemo):
    assert style_name(nemo) == "nemo"
    normalizer = Normalizer(nemo)
    assert normalizer.batch(['  say " $2 ', " ", "a #", "a %"]) == [
        'say " two bucks',
        "",
        None,
        None,
    ]
    assert normalizer.analyze(" é").rejected
    assert [token[::2] for token in normalizer.analyze("  say $2").tokens] == [
        ("name", 2),
        ("money", 6),
    ]


def test_swapped_parts_are_refused(nemo):
    tagger, verbalizer, post = nemo.values()
    with pytest.raises(InputError, match="swap them"):
        pack(tagger, post, verbalizer)


def test_each_token_gets_the_first_order_that_is_accepted():
    rng = random.Random(0)
    fields = ['a: "1"', 'b: "2"', 'g { c: "3" d: "4" }']
    inner = ['g { c: "3" d: "4" }', 'g { d: "4" c: "3" }']
    orders = [" ".join(o).replace(inner[0], g) for o, g in product(permutations(fields), inner)]
    for _ in range(30):
        taken = {name: sorted(rng.sample(range(12), rng.randint(0, 3))) for name in "xyz"}
        tagger = lexicon({name: f"{name} {{ {orders[0]} }}" for name in taken})
        pairs = [(f"{k} {{ {orders[n]} }}", f"{k}{n}") for k, some in taken.items() for n in some]
        normalizer = Normalizer(pack(sentence(tagger), sentence(lexicon(pairs))))
        names = rng.choices("xyz", k=40)  # Their orders together would be 12 to the 40th.
        is_said = all(taken[name] for name in names)
        expected = " ".join(f"{name}{taken[name][0]}" for name in names) if is_said else None
        assert normalizer.batch([" ".join(names)]) == [expected]


def test_a_token_with_too_many_orders(monkeypatch):
    monkeypatch.setattr("fstgrammar.normalization.reordering.MOST_ORDERS", 100)
    token = f"t {{ {' '.join(f'{key}: true' for key in 'abcdef')} }}"
    with pytest.raises(LimitError, match="preserve_order"):
        Normalizer(pack(lexicon({"x": token}), lexicon({"t { }": "y"})))("x")


def test_the_commands(fstc):
    save({"other": lexicon(["x"]), "tag": lexicon({"two dollars": MONEY})}, "t.far")
    save(lexicon([(SAID, "$2"), (SAID, "2$", 1)]), "v.fst")
    assert "choose one of its machines" in fstc("tn pack t.far v.fst -o m.far").err
    assert "writes no token" in fstc("tn pack v.fst t.far:tag -o m.far").err
    assert "Did you mean 'nemo'" in fstc("tn pack t.far:tag v.fst -o m.far --style neemo").err
    assert fstc("tn pack t.far:tag v.fst -o m.fst").status == 2
    assert (
        fstc("tn pack t.far:tag v.fst -o m.far").err == "m.far: a normalizer in the style plain\n"
    )
    run = fstc("tn apply m.far", stdin=b"two dollars\ntwo euros\n")
    assert (run.status, run.out) == (0, "$2\ntwo euros\n")
    assert "<stdin>:2: rejected 'two euros'" in run.err
    assert "1 of 2 lines rejected" in run.err
    assert fstc("tn apply m.far --strict x").status == 1
    assert (
        fstc("tn apply m.far -n 2", "two dollars").out == "two dollars\t$2\t0\ntwo dollars\t2$\t1\n"
    )
    assert json.loads(fstc("tn apply m.far --json", "two dollars").out)["tokens"] == [
        {"class": "money", "fields": {"integer": "2", "currency": "$"}, "start": 0, "end": 11}
    ]
    assert "use `fstc tn apply`" in fstc("apply m.far x").err
    assert load("m.far", "1-tagger")("two dollars") == MONEY
    Path("a.fsttest").write_text("two dollars -> $2\ntwo dollars => $2 | 2$\nx -> REJECT\n")
    assert fstc("test m.far a.fsttest").err == "3 passed\n"


def test_files_that_are_no_normalizer(plain, tmp_path):
    path, tagger = tmp_path / "m.far", plain["1-tagger"]
    for changed, error, message in [
        ({"1-tagger": lexicon(["a"])}, InputError, "no normalizer"),
        ({"1-tagger": with_metadata(tagger, "normalizer", 2, {})}, FormatError, "version 1"),
        (
            {"1-tagger": with_metadata(tagger, "normalizer", 1, {"style": 3})},
            FormatError,
            "damaged",
        ),
    ]:
        save(plain | changed, path)
        with pytest.raises(error, match=message):
            normalization.load(path)


def test_applying_needs_no_pynini(plain, tmp_path):
    save(plain, tmp_path / "m.far")
    code = (
        "import sys; from fstgrammar.normalization import load;"
        "print(load('m.far')('two dollars'));"
        "assert not {'pynini', 'numpy'} & {*sys.modules}"
    )
    assert subprocess.check_output([sys.executable, "-c", code], cwd=tmp_path) == b"$2\n"


@pytest.mark.parametrize(
    ("folder", "prefix", "style"),
    [("tn/chinese", "zh_tn", "wetext"), ("itn/chinese", "zh_itn", "wetext-itn")],
)
def test_wetextprocessing_passes_its_own_tests(normalizers, folder, prefix, style):
    tests = normalizers.parent / folder
    machines = pack(*(tests.parent / f"{prefix}_{x}.fst" for x in ("tagger", "verbalizer")))
    assert style_name(machines) == style
    lines = (tests / "test/data/date.txt").read_text().splitlines()
    texts, expected = zip(*(map(str.strip, line.split("=>")) for line in lines), strict=True)
    assert Normalizer(machines).batch(texts) == list(expected)


def test_wetextprocessing_s_english_relies_on_openfst_s_ties(normalizers):
    machines = pack(*(normalizers / f"en_tn_{x}.fst" for x in ("tagger", "verbalizer")))
    assert style_name(machines) == "wetext-en"
    assert Normalizer(machines).batch(["-23", "100"]) == ["negative twenty three", "one hundred"]
