"""Training and tagging, on a language whose analyses are known."""

import random
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import pytest

import fstgrammar
from fstgrammar import paradigms, tagging
from fstgrammar.errors import FormatError, FstGrammarWarning, InputError
from fstgrammar.files.conllu import Sentence, Token, parse_conllu
from fstgrammar.tagging import tagger as applying
from tests.tagging.invented import stems, treebank

KNOWN = stems(0, 400)
NEW = sorted(set(stems(1, 100)) - set(KNOWN))
TRAIN, TEST = treebank(0, 300, KNOWN), treebank(1, 40, NEW)


@pytest.fixture(scope="module")
def machines():
    return tagging.train(TRAIN)


@pytest.fixture(scope="module")
def tagger(machines):
    return tagging.Tagger(machines)


def forms(sentence):
    return [word.form for word in sentence.words]


def test_new_words_get_their_lemma_and_tags_by_ending_and_context(tagger):
    scores = tagging.evaluate(tagger, TEST)
    assert scores.unseen == (3 * len(TEST), 100, 100, 100)
    assert scores.all[1:] == (100,) * 3
    assert scores.confusions == []


def test_mistakes_are_counted_and_named(tagger):
    words = [("Yo", "PRON", "yo"), ("patans", "VERB", "x", "Tense=Past"), ("le", "ADP", "_")]
    scores = tagging.evaluate(tagger, [Sentence.of(Token(*word) for word in words)])
    assert scores.all == (3, 200 / 3, 200 / 3, 200 / 3)
    assert scores.confusions == [
        ("FEATS", "Tense=Past", "Tense=Pres", 1, "patans"),
        ("UPOS", "ADP", "DET", 1, "le"),
    ]


def test_running_text_is_cut_and_written_as_the_treebank_has_it(tagger):
    text = " ".join(sentence.lines[0].removeprefix("# text = ") for sentence in TEST)
    sentences = tagger.tag_text(text)
    written = parse_conllu(tagging.to_conllu(text, sentences))
    assert [sentence.lines[1:] for sentence in written] == [sentence.lines for sentence in TEST]
    places = {(w.word, text[w.start : w.end]) for words in sentences for w in words}
    assert {place for place in places if place[0] != place[1]} == {("de", "du"), ("le", "du")}


def test_an_elided_word_is_taken_apart():
    rows = "1\tl'\tle\tDET\t_\t_\t_\t_\t_\tSpaceAfter=No\n2\t{0}\t{0}\tNOUN\t_\t_\t_\t_\t_\t_\n\n"
    french = parse_conllu("".join(map(rows.format, ["eau", "air", "or", "ami"])))
    text = "L'ours"
    sentences = tagging.Tagger(tagging.train(french)).tag_text(text)
    assert tagging.to_conllu(text, sentences).endswith(rows.format("ours").replace("l'", "L'"))


def test_the_same_treebank_gives_the_same_file_which_stock_tools_read(machines, tmp_path):
    fstgrammar.save(machines, tmp_path / "a.far")
    fstgrammar.save(tagging.train(TRAIN), tmp_path / "b.far")
    assert (tmp_path / "a.far").read_bytes() == (tmp_path / "b.far").read_bytes()
    assert fstgrammar.load(tmp_path / "a.far", "1-words")("Yo") == "yo\tPRON\t_\t_"
    with pytest.raises(InputError, match="fstc tag apply"):
        fstgrammar.load(tmp_path / "a.far")
    code = (
        "import sys; from fstgrammar import tagging\n"
        "assert tagging.load(sys.argv[1]).tag_text('Yo')[0][0].analysis.upos == 'PRON'\n"
        "assert not {'pynini', 'numpy'} & {*sys.modules}"
    )
    subprocess.run([sys.executable, "-c", code, tmp_path / "a.far"], check=True)


def test_threads_and_a_full_memory_change_no_answer(machines, tagger, monkeypatch):
    expected = [tagger.tag(forms(sentence)) for sentence in TEST]
    monkeypatch.setattr(applying, "_MOST_REMEMBERED", 10)
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(tagging.Tagger(machines).tag, map(forms, TEST))) == expected


def unmarked(seed):
    """Only an analyzer can tell the lemma and the gender of these words."""
    rng = random.Random(seed)
    lemmas = rng.sample(KNOWN, 240)
    words = list(zip(KNOWN, lemmas, rng.choices(["Masc", "Fem"], k=240), strict=False))
    return words, [Sentence.of([Token(w, "NOUN", lemma, f"Gender={g}")]) for w, lemma, g in words]


@pytest.mark.parametrize("kind", ["flags", "tables"])
def test_an_analyzer_with_its_own_tags_supplies_what_the_treebank_cannot(kind, tmp_path, fstc):
    words, sentences = unmarked(0)
    if kind == "flags":
        entries = "".join(f"{lemma}%<{g[0]}%>:{w} End;\n" for w, lemma, g in words)
        symbols = "Multichar_Symbols %<M%> %<F%> @R.A.b@\n"
        (tmp_path / "a.lexc").write_text(
            f"{symbols}LEXICON Root\n{entries}LEXICON End\n#;\n@R.A.b@ Root;"
        )
        assert fstc("build a.lexc -o analyzer.hfstol").status == 0
        analyzer = tmp_path / "analyzer.hfstol"
    else:
        analyzer = paradigms.train([(lemma, w, f"N;{g[0]}") for w, lemma, g in words])
    fstgrammar.save(tagging.train(sentences[:200], analyzer=analyzer), tmp_path / "a.far")
    assert tagging.evaluate(tagging.load(tmp_path / "a.far"), sentences[200:]).all[1:] == (100,) * 3
    alone = tagging.evaluate(tagging.Tagger(tagging.train(sentences[:200])), sentences[200:]).all
    assert alone.lemma < 20
    assert alone.features < 80


def test_turkish_capitals_and_decomposed_accents():
    words = [("ırmak", "NOUN"), ("irmik", "ADJ"), ("kır", "VERB"), ("ç", "X")]
    turkish = [Sentence.of([Token(word, upos, word)]) for word, upos in words] * 10
    found = tagging.Tagger(tagging.train(turkish)).batch([["IRMAK"], ["İrmik"], ["c\u0327"]])
    assert [one[:2] for (one,) in found] == [words[0], words[1], words[3]]


def test_columns_that_a_treebank_lacks_stay_empty():
    only_xpos = parse_conllu("1\tdogs\t_\t_\tNNS\t_\t_\t_\t_\t_\n\n")
    assert tagging.Tagger(tagging.train(only_xpos)).tag(["cats"]) == [("_", "_", "NNS", "_")]


def test_odd_words(tagger):
    long = "a" * 100_000 + "ed"
    assert tagger.tag([]) == tagger.tag_text("") == tagger.tag_text(" \n") == []
    assert tagger.tag(["Yo", long])[1] == (long, "VERB", "_", "Tense=Past")
    assert all(analysis.lemma for analysis in tagger.tag(["s", "ed", "😀", "10 000", "İ"]))
    for words, message in [
        ("ab", "tag_text"),
        ([""], "empty"),
        ([1], "str"),
        (["\ud800"], "Unicode"),
    ]:
        with pytest.raises(InputError, match=message):
            tagger.tag(words)


def test_untagged_sentences():
    bare = Sentence.of([Token("a", "_")])
    with pytest.warns(FstGrammarWarning, match="1 of 2 sentences are skipped"):
        tagging.train([TRAIN[0], bare])
    with pytest.raises(InputError, match="no sentence is tagged"):
        tagging.train([bare])


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ('"weights": "', '"weights": "AAAA'),
        ('"entries": [[0', '"entries": [[99999'),
        ('"tags"', '"x"'),
    ],
)
def test_a_damaged_model_is_refused(machines, old, new):
    ((key, machine),) = machines.items()
    table = machine.input_symbols
    symbols = {label: name.replace(old, new) for label, name in table.symbols.items()}
    with pytest.raises(FormatError, match="damaged"):
        tagging.Tagger({key: replace(machine, input_symbols=replace(table, symbols=symbols))})


@pytest.mark.parametrize(
    ("name", "floor"), [("hu_szeged", (94.4, 94.9, 91.7)), ("tr_imst", (92.6, 92.8, 88.6))]
)
def test_real_treebanks_are_tagged_better_than_by_a_greedy_suffix_tagger(data, name, floor):
    tagger = tagging.Tagger(tagging.train(data / f"tagging/{name}.train.conllu.gz", epochs=2))
    found = tagging.evaluate(tagger, data / f"tagging/{name}.dev.conllu.gz").all
    assert all(share > least for share, least in zip(found[1:], floor, strict=True)), found
