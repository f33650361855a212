"""Every reader gives the clean file's result, however the file was saved again."""

import csv
import gzip
import io
import re
import shutil
import unicodedata
from pathlib import Path

import pytest

from fstgrammar import FstGrammarWarning, InputError
from tests.files.readers import READERS
from tests.files.spreadsheets import workbook

# A file's name begins with its reader's. Each sample has a piece of what it must read as.
SAMPLES = {
    "lexicon.tsv": ("input\toutput\tweight\nniño\tboy\t0.5\nsol\tsun\t2\n", "[('boy', 0.5)]"),
    "inflection.long.tsv": (
        "lemma\tform\ttags\nniño\tniño\tN;SG\nniño\tniños\tN;PL\n",
        "('niños', 'N;PL')",
    ),
    "inflection.tags.tsv": (
        "lemma\tform\tgender\tnumber\nniño\tniño\tMASC\tSG\n\tniñas\tFEM\tPL\n",
        "('niñas', 'FEM;PL')",
    ),
    "inflection.conllu": ("1\tNiños\tniño\tNOUN\t_\t_\t0\troot\t_\t_\n\n", "('niños', 'NOUN')"),
    "inflection.wide.tsv": (
        "lemma\tN;SG\tN;PL\nniño\tniño\tniños\ncafé\tcafé\tcafés\n",
        "('cafés', 'N;PL')",
    ),
    "spelling.tsv": ("wrong\tright\nnino\tniño\nalot\ta lot\n", "('alot', 'a lot')"),
    "spelling.txt": ("nino->niño\nwich->which, witch\n", "('wich', 'witch')"),
    "spelling.dat": ("$niño\nnino 2\n$a_lot\nalot\n", "('alot', 'a lot')"),
    "spelling.list": ("niño: nino, ninio\nsol: zol*2\n", "('ninio', 'niño')"),
    "weights.tsv": ("input\toutput\tcount\nnino\tniño\t2.5\na\tb\t1\n", "'niño', times=2.5"),
    "words.tsv": ("word\tcount\nniño\t12\nsol\t1200\n", "{'niño': 12.0, 'sol': 1200.0}"),
    "spectral.tsv": ("tokens\tvalue\né a\t0.25\nb\t-1\n", "[('é a', 0.25), ('b', -1.0)]"),
    "bitext.tsv": ("source\ttarget\nsí , claro\tyes , sure\nel sol\tthe sun\n", "('sí', ','"),
    "words.txt": ("niño\nsol\n", "{'niño': 0.0, 'sol': 0.0}"),
    "stems.dic": ("2\nniño/S\nsol\n", "[('niño', frozenset({83})), ('sol', frozenset())]"),
    "affixes.aff": ("SET UTF-8\nSFX S Y 2\nSFX S 0 eño .\nSFX S 0 es .\n", "['eño', 'es']"),
    "accepted.txt": ("niño\nsol\n", "['niño', 'sol']"),
    "pronunciations.tsv": ("word\tphones\nniño\tn i J o\ncafé\tk a f e\n", "'n i J o'"),
    "pronunciations.dict": ("niño  N IY1 N Y OW0\nniño(2)  N IY1 N OW0\n", "'N IY1 N OW0'"),
    "pronunciations.txt": ("niño 1.0 n i J o\nsol 0.5 s o l\n", "'n i J o'"),
    "symbols.txt": ("<eps> 0\nniño 1\ncafé 2\n", "1: 'niño'"),
    "notation.twol": ('Alphabet n i o ñ ñ:n ;\nRules\n"niño"\nñ:n <=> i _ ;\n', "('nino', 0.0)"),
    "bitext.txt": ("el niño ||| the boy\nsol ||| sun\n", "('el', 'niño')"),
    "corpus.txt": ("el niño come\nel sol\n", "el niño"),
    "notation.xfst": ("define V [i|é];\nregex ñ -> n || V _ ;\n", "('nino', 0.0)"),
    "notation.lexc": ('LEXICON Root\nniño:boy # "weight: 0.5" ;\n', "('boy', 0.5)"),
    "thrax.grm": ('# Nouns.\nexport x = "niño" : "boy" <0.5>;\n', "('boy', 0.5)"),
    "strings.txt": ("niño\tboy\t0.5\nsol\n", "[('boy', 0.5)], [], [('sol', 0.0)]"),
    "labels.syms": ("<eps> 0\nniño 97\ncafé 98\n", "[('a', 0.0)]"),
    "paradigms.yaml": ("Tests:\n  Nouns:\n    niño+Pl: [niños]\n", "output='niño+Pl'"),
    "rules.txt": ("NOUN\tniño\tboy\nNOUN\tsol\n", "('NOUN', 'niño', (Expected(output='boy'"),
    "arpa.arpa": (
        "\\data\\\nngram 1=3\n\n\\1-grams:\n-99\t<s>\n-0.5\t</s>\n-0.25\tcafé\n\n\\end\\\n",
        "0\tcafé",
    ),
    "att.att": ("0\t1\té\tb\t0.5\n1\t1.5\n", "0\t1\té\tb\t0.5\n1\t1.5\n"),
    "att.hfst.txt": ("0\t1\tniño\t@0@\t0.5\n1\t2\t@_SPACE_@\t+N\n2\n", "niño"),
    "grammar.cfg": ("S -> N [1.0]\nN -> 'niño' [0.25] | 'sol' [0.75]\n", "weight=0.25"),
    "synchronous.scfg": ("S -> N / N [1.0]\nN -> 'niño'/'boy' [0.25] | 'a'/'b' [0.75]\n", "0.25"),
    "treebank.mrg": ("(S (N niño)\n  (V come))\n", "(S (N niño) (V come))"),
    "conllu.conllu": (
        "1\tniño\t_\tN\t_\t_\t2\tnsubj\t_\t_\n2\tcome\t_\tV\t_\t_\t0\troot\t_\t_\n\n",
        "form='niño'",
    ),
    "cases.fsttest": ("[m]\nniño -> niños :: 0.5\n", "output='niños', cost=0.5"),
    "project.toml": ('[a]\ntable = "año.tsv"\n', "{'a': {'table': 'año.tsv'}}"),
}
RELEASED = Path(__file__).parents[1] / "released"
WANTED = "lemma\ttags\nniño\tV;PST\ntalk\tV;PST\n"
STREAMED = [
    ("morph inflect morphology.fst --input", WANTED, "talk\ttalked\tV;PST"),
    ("morph coverage lexicon.hfstol", "niño walked\nniño\n", "niño"),
    ("spell correct hunspell.far --input", "niño\ndolphinz\n", "dolphin"),
    ("tag apply tagger.far --conllu --input", SAMPLES["conllu.conllu"][0], "niño"),
    ("tag apply tagger.far --input", "The niño saw.\nI walked.\n", "niño"),
    ("g2p apply g2p.fst --input", "niño\ncat\n", "K AE1 T"),
]
TOO_FEW_WORDS = ("spectral.tsv", "bitext.tsv", "att.att", "notation.xfst", "notation.twol")
TABLES = [name for name in SAMPLES if name.endswith(".tsv")]


def written(rows, **dialect):
    csv.writer(text := io.StringIO(), **dialect).writerows(rows)
    return text.getvalue()


def decimal_commas(text):
    return re.sub(r"(?<=\d)\.(?=\d)", ",", text)


def typed(cell):
    return float(cell) if re.fullmatch(r"[-\d.]+", cell) else cell


SAVED = {
    "marked": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "old mac": lambda text: text.replace("\n", "\r"),
    "unended": str.rstrip,
    "gzip": lambda text: gzip.compress(text.encode()),
    "empty lines": lambda text: f"\n{text}\n \n",
    "joined": lambda text: text.replace("\n", "\n\ufeff", 1) + "\x1a",
}
LAID_OUT = {
    "commas": written,
    "semicolons": lambda rows: decimal_commas(written(rows, delimiter=";")),
    "quoted": lambda rows: written(rows, delimiter="\t", quoting=csv.QUOTE_ALL),
    "title": lambda rows: written([["Data", "", ""], [], *rows], delimiter="\t"),
    "short title": lambda rows: written([["Data"], *rows], delimiter="\t"),
    "header": lambda rows: written([[f" {c.upper()}\xa0" for c in rows[0]], *rows[1:]]),
    "header again": lambda rows: written([*rows[:2], rows[0], *rows[2:]], delimiter="\t"),
    "empty rows": lambda rows: written([*rows, ["", ""], ["\xa0"]], delimiter="\t"),
    "empty columns": lambda rows: written([[*row, "", ""] for row in rows]),
    "workbook": lambda rows: workbook([list(map(typed, row)) for row in rows]),
    "workbook margins": lambda rows: workbook([["Data"], [], *([None, *row] for row in rows)]),
}


@pytest.fixture
def read(tmp_path):
    def read(name, content):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return READERS[name.partition(".")[0]](tmp_path / name)

    return read


@pytest.mark.parametrize("name", SAMPLES)
def test_ways_to_save_a_file(read, name):
    text, piece = SAMPLES[name]
    assert piece in str(clean := read(name, text))
    assert {way: read(name, save(text)) for way, save in SAVED.items()} == dict.fromkeys(
        SAVED, clean
    )
    if name == "affixes.aff":  # It names its own encoding.
        assert read(name, text.replace("UTF-8", "ISO8859-1").encode("cp1252")) == clean
        with pytest.raises(InputError, match="mend SET"):
            read(name, text.encode("cp1252"))
        return
    if name not in TOO_FEW_WORDS:
        with pytest.warns(FstGrammarWarning, match="is read as cp1252"):
            assert read(name, text.encode("cp1252")) == clean
    with pytest.raises(InputError, match=r"not valid UTF-8.*--encoding"):
        read(name, text.encode() + b"\xff\n")
    with pytest.raises(InputError, match="rich text"):
        read(name, "{\\rtf1\\ansi\n" + text)


@pytest.mark.parametrize(("command", "text", "piece"), STREAMED, ids=lambda x: x[:12])
def test_ways_to_save_what_a_command_streams(fstc, command, text, piece):
    for release in sorted(RELEASED.glob("0.*")):
        for model in release.glob(command.split()[2]):
            shutil.copy(model, ".")

    def lines(content):
        Path("given").write_bytes(content.encode() if isinstance(content, str) else content)
        run = fstc(command, "given")
        assert run.status == 0, run.err
        return [line for line in run.out.splitlines() if line.strip()]

    assert piece in "\n".join(clean := lines(text))
    assert {way: lines(save(text)) for way, save in SAVED.items()} == dict.fromkeys(SAVED, clean)
    assert lines(text.encode("cp1252")) == clean


@pytest.mark.parametrize("way", [way for way in LAID_OUT if not re.search("title|workbook", way)])
@pytest.mark.parametrize("order", [(0, 2), (2, 0), (0, 1, 2), (0, 2, 1)], ids=str)
def test_ways_to_lay_out_the_lemmas_to_inflect(fstc, way, order):
    rows = [["lemma", "form", "tags"], ["talk", "x", "V;PST"], ["walk", "", "V;PST"]]
    text = LAID_OUT[way]([[row[n] for n in order] for row in rows])
    run = fstc("morph inflect -i -", str(RELEASED / "0.1/morphology.fst"), stdin=text.encode())
    assert run.status == 0
    assert [*dict.fromkeys(filter(None, run.out.splitlines()))] == [
        *("lemma\tform\ttags", "talk\ttalked\tV;PST", "walk\twalked\tV;PST")
    ]


def test_tags_to_inflect_that_spill_into_more_cells(fstc):
    model = str(RELEASED / "0.1/morphology.fst")
    run = fstc("morph inflect -i -", model, stdin=b"lemma;tags\ntalk;V;PST\n")
    assert (run.status, run.out) == (1, "lemma\tform\ttags\n")
    assert ":2: expected 2 cells" in run.err


@pytest.mark.parametrize("way", LAID_OUT)
@pytest.mark.parametrize("name", TABLES)
def test_ways_to_lay_out_a_table(read, name, way):
    text = SAMPLES[name][0]
    assert read(name, LAID_OUT[way]([x.split("\t") for x in text.splitlines()])) == read(name, text)


@pytest.mark.parametrize("name", [name for name in TABLES if name != "bitext.tsv"])
def test_bars_between_the_cells(read, name):
    text = SAMPLES[name][0]
    assert read(name, text.replace("\t", "|")) == read(name, text)


@pytest.mark.parametrize("name", ["att.att", "grammar.cfg", "synchronous.scfg", "cases.fsttest"])
def test_decimal_commas(read, name):
    assert read(name, decimal_commas(SAMPLES[name][0])) == read(name, SAMPLES[name][0])


@pytest.mark.parametrize("name", ["lexicon.tsv", "notation.xfst", "notation.lexc", "arpa.arpa"])
def test_separate_accents_are_named_where_they_would_not_match(read, name):
    with pytest.warns(FstGrammarWarning, match="NFD"):
        read(name, unicodedata.normalize("NFD", SAMPLES[name][0]))


@pytest.mark.parametrize("name", ["cases.fsttest", "project.toml"])
def test_no_break_spaces_are_named(read, name):
    with pytest.raises(InputError, match="no-break space"):
        read(name, SAMPLES[name][0].replace(" ", "\xa0"))


@pytest.mark.parametrize(
    ("name", "text", "doubt"),
    [
        ("lexicon.tsv", "sol\t\t\ncafé\t\t\n", "every output is empty"),
        ("words.txt", "niño|12\nsol|3\n", r"most lines have a \|"),
        ("pronunciations.tsv", "By\tus\nword\tphones\na\tb c\n", ":2: this looks like a header"),
        ("bitext.tsv", "\ta\tb\n\tc\td\n", "stray tab"),
        ("bitext.tsv", "My data\t\na\tb\nc\td\n", ":1: this pair has an empty side"),
        ("bitext.tsv", "el\xa0sol\tthe\xa0sun\n", "no-break"),
        ("inflection.csv", "lemma;form;tags;\ncat;cats;N;PL\n", ":2: 'PL' is skipped"),
    ],
)
def test_likely_slips_are_named(read, name, text, doubt):
    with pytest.warns(FstGrammarWarning, match=doubt):
        read(name, text)


def test_sentences_are_a_table_only_if_the_file_shows_it(read):
    assert read("bitext.csv", '"sí , no",yes\n') == [(("sí", ",", "no"), ("yes",))]
    assert read("bitext.tsv", "Target\tSource\nsun\tsol\n") == [(("sol",), ("sun",))]
    with pytest.raises(InputError, match="expected a source and a target"):
        read("bitext.txt", "yes , sure\nwell , no\n")
