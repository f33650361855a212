"""Each reader of users' files, as a function from a path to plain values."""

from fstgrammar import ngram, paradigms
from fstgrammar.build.document import Document
from fstgrammar.build.sources import compile_notation
from fstgrammar.files import conllu
from fstgrammar.files.tables import TableOptions
from fstgrammar.fst.formats.att import read_att, read_symbols, to_att
from fstgrammar.parsing import bitext, notation
from fstgrammar.parsing.treebanks import brackets as treebank
from fstgrammar.parsing.wfst import pairs as weighted_pairs
from fstgrammar.pronunciation.lexicons import read_entries
from fstgrammar.rules import thrax
from fstgrammar.rules.lexicons import compile_table
from fstgrammar.runtime import Transducer
from fstgrammar.spectral import read_values
from fstgrammar.spelling.applying.proofreader import read_accepted
from fstgrammar.spelling.hunspell.reading import read_dictionary
from fstgrammar.spelling.lexicons.word_lists import read_counts
from fstgrammar.spelling.pairs import read_pairs
from fstgrammar.testing.cases import read_cases
from fstgrammar.testing.paradigms import read_paradigms
from fstgrammar.testing.rule_tables import read_rule_table


def outputs(machine):
    found = Transducer(machine).batch(["niño", "café", "sol"], nbest=2)
    return [[(one.output, one.cost) for one in some] for some in found]


def stems(path):
    path.with_suffix(".aff").write_text("SET UTF-8\nSFX S Y 1\nSFX S 0 s .\n")
    return read_dictionary(path).stems


def affixes(path):
    path.with_suffix(".dic").write_text("1\nsol/S\n")
    return [affix.text for affix in read_dictionary(path).affixes.suffixes[ord("S")]]


def in_thrax(path, source):
    (grammar := path.with_name("g.grm")).write_text(source.replace("FILE", repr(path.name)))
    return outputs(thrax(grammar)["x"])


def ngrams(model, path):
    model.save(arpa := path.with_name("out.arpa"))
    return arpa.read_text()


READERS = {
    "lexicon": lambda path: outputs(compile_table(path)),
    "inflection": lambda path: [(t.lemma, sorted(t.forms)) for t in paradigms.read_tables(path)],
    "spelling": read_pairs,
    "weights": weighted_pairs.read_pairs,
    "words": lambda path: read_counts(path, None),
    "stems": stems,
    "affixes": affixes,
    "accepted": read_accepted,
    "pronunciations": lambda path: read_entries(path, TableOptions()),
    "symbols": lambda path: read_symbols(path).symbols,
    "spectral": read_values,
    "bitext": lambda path: [pair for pair in bitext.read_pairs(path) if any(pair)],
    "corpus": lambda path: ngrams(ngram.train(path, order=2, smoothing="witten-bell"), path),
    "notation": lambda path: outputs(compile_notation([path])),
    "thrax": lambda path: outputs(thrax(path)["x"]),
    "strings": lambda path: in_thrax(path, "export x = StringFile[FILE];"),
    "labels": lambda path: in_thrax(path, 't = SymbolTable[FILE]; export x = "sol" : "niño".t;'),
    "paradigms": lambda path: [(c.input, c.expected) for c in read_paradigms(path, None, False)],
    "rules": lambda path: [
        (c.subject.key, c.input, c.expected) for c in read_rule_table(path, None)
    ],
    "arpa": lambda path: ngrams(ngram.read(path), path),
    "att": lambda path: to_att(read_att(path)),
    "grammar": lambda path: list(notation.read_grammar(path).rules),
    "synchronous": lambda path: list(bitext.read_grammar(path).rules),
    "treebank": lambda path: [str(tree) for tree in treebank.read_trees(path)],
    "conllu": lambda path: [s.words for s in conllu.read_conllu(path) if s.words],
    "cases": lambda path: [(c.subject.name, c.input, c.expected) for c in read_cases(path)],
    "project": lambda path: Document(path).values,
}
