"""Each kind of file that we read: a sample, how to change it, and commands that use it."""

import shutil
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from fstgrammar import convert, ngram, pronunciation, save, spelling, tagging
from fstgrammar.fst.formats.given_symbols import symbol_tables
from tests.files.spreadsheets import workbook as make_workbook
from tests.files.test_every_reader import SAMPLES
from tests.fuzzing.grammars import GRAMMARS
from tests.fuzzing.mutators import (
    archived,
    binary,
    machine,
    model,
    packed_record,
    packed_text,
    record,
    text,
    workbook,
)
from tests.rules.notation.test_files import LEXC
from tests.rules.notation.test_mutated_sources import SCRIPT

TESTS = Path(__file__).parents[1]
FILES = {name: content for name, (content, _) in SAMPLES.items()} | {
    "script.xfst": SCRIPT,
    "nouns.lexc": LEXC,
    "wanted.csv": 'Tags;note;Lemma\n"V;PST";a;talk\n;;\nPST;;walk\n',
    "on.txt": "on\nturn the fan on\nThe price fell .\n",
    "costs.tsv": "input\toutput\tcount\nbad\tbat\t2.5\na\ta\t1\n",
    "quoted.csv": 'Title\ninput;output;weight\n"a;""b";c;0,5\nd;"e\nf";1\n',
    "numbers.att": "0\t1\t97\t98\t0.5\n1\t1\t0\t99\t2\n1\t2\t98\t0\n2\t1.5\n1\n",
    "flags.att": "0\t1\t@P.F.x@\t@P.F.x@\n0\t1\tb a\t@0@\n1\t1\t\t\t+V\n1\t2\t@R.F.x@\t@R.F.x@\n"
    "2\t2\t@_IDENTITY_SYMBOL_@\t@_IDENTITY_SYMBOL_@\n2\t1\td\t@_UNKNOWN_SYMBOL_@\n2\n",
    "sections.att": "0\t1\tb\tε\t0.500000\t\n1\t0.000000\n--\n0\t1\t \t<n>\t0.000000\t\n1\t1\n",
    "lattice.att": "0 1 turn 0.5\n1 2 the\n2 3 fan 1\n2 3 light 2\n3 3 <eps> 1\n3 4 on\n4 0.5\n",
    "bigrams.arpa": "\\data\\\nngram 1=4\nngram 2=2\n\n\\1-grams:\n-99\t<s>\t-0.3\n-0.5\t</s>\n"
    "-0.5\tthe\t-0.2\n-1\t<unk>\n\n\\2-grams:\n-0.1\t<s> the\n-0.2\tthe </s>\n\n\\end\\\n",
    "loops.cfg": '%start S\nS -> S S [0.25] | A [0.5] | [0.25]\nA -> S [0.5] | "on" [0.5] # a\n',
    "full.conllu": "# text = a\n1-2\tab\t_\t_\t_\t_\t_\t_\t_\t_\n"
    "1\ta\ta\tNOUN\t_\tCase=Nom\t3\tobj\t_\t_\n2\tb\tb\tVERB\t_\t_\t0\troot\t_\t_\n"
    "2.1\tc\t_\t_\t_\t_\t_\t_\t2:dep\t_\n3\t.\t.\tPUNCT\t_\t_\t2\tpunct\t_\tSpaceAfter=No\n\n",
    "rule.fsttest": 'version = 1\n# a\n[rule]\nbad -> bat :: 0\n"a d" => "a t"\nd ~> t\n'
    "d !> d\n[rule inverse]\nt ~> d :: 0.0\n",
    "fstc.toml": 'version = 1\n[targets.a]\ntable = "lexicon.tsv"\nheader = true\n'
    '[targets.b]\nngram = ["text.txt"]\norder = 2\ntheta = 0.5\nneeds = "a"\n'
    '[targets]\nc = {compose = ["a", "a:a"], invert = true}\nd.rules = "devoice.xfst"\n',
    "spelling.xfst": '# In running text: {"keeps_known": false, "folds_case": true, '
    '"reads_capitals": false, "misread": ""}\nregex\na -> 0::0.5 | a::1 || n _ ? ,,\n'
    "c -> [c a]::0 || .#. _ t [\\[a|b] | .#.] ;\n",
}
NGRAMS = "ngram score {} the", "ngram convert {} -o out.arpa", "ngram sample {}", "ngram info {}"
NGRAMS += "ngram predict {} the", "ngram prune {} --theta 0.1 -o out.fst"
GRAMMAR = "cfg parse {} 'turn the fan on' on 'The price fell .' --nbest 2", "cfg sample {}"
GRAMMAR += "cfg cnf {} -o out.cfg", "cfg compile {} -o out.fst", "cfg eval {} train.mrg"
GRAMMAR += "cfg parse {} on '' --semiring inside", "cfg train --grammar {} --text on.txt -o out.cfg"
MACHINE = "apply {} bad walk+V --nbest 2", "info {}", "words {}", "convert {} -o out.att"
MACHINE += "optimize {} -o out.fst", "sample {}", "draw {} -o out.dot", "shortest-paths {}"
SYMBOLS = (
    "convert {} -o out.hfstol",
    "convert {} -o out.foma",
    "convert {} -o out.fst",
    *MACHINE[:4],
    "morph analyze {} b --format cg",
)
SPELLING = "spell correct {} 'Teh cta.'", "spell correct {} --words teh --nbest 3", "spell show {}"
BITEXT = "bitext align {} en-es.tsv", "bitext eval {} en-es.tsv"
SHARDED = tuple(command.format("sharded") for command in NGRAMS)
BUILD = ("build {} -o out.fst",)
THRAX = ("build main.grm -o out.far",)
KALDI = tuple(
    f"{command} --symbols words.syms"
    for command in (
        "ngram score G.fst the",
        "ngram convert G.fst -o out.arpa",
        "ngram convert bigrams.arpa --format kaldi -o out.fst",
        "ngram rescore bigrams.arpa G.fst -o out.fst",
        "apply G.fst the",
    )
)
HUNSPELL = "build rich.dic -o out.fst", "spell train --lexicon rich.dic -o out.far"
PAIRS = ("spell train {} --method rules --threshold 1 -o out.far",)
PRONUNCIATIONS = "g2p train {} --epochs 1 -o out.fst", "g2p eval g2p.fst {}", *BUILD
MORPHOLOGY = ("morph train {} -o out.fst",)


class Subject(NamedTuple):
    mutator: Callable
    commands: tuple[str, ...]
    """Lines for `fstc`, with `{}` for the file."""


SUBJECTS = {
    "script.xfst": Subject(text, (*BUILD, "trace {} x")),
    "nouns.lexc": Subject(text, BUILD),
    "rules.twol": Subject(text, ("build {} -o out.hfst", *BUILD, "trace {} cy+{E}s cies")),
    "main.grm": Subject(text, THRAX),
    "strings.tsv": Subject(text, THRAX),
    "named.tsv": Subject(text, THRAX),
    "thrax.syms": Subject(text, THRAX),
    "plural.tsv": Subject(text, ("test {}",)),
    "walk.yaml": Subject(text, ("test {}", "test {} --strict --json")),
    "lexicon.tsv": Subject(text, BUILD),
    "quoted.csv": Subject(text, BUILD),
    "book.xlsx": Subject(workbook, BUILD),
    "att.att": Subject(text, ("convert {} -o out.fst", *BUILD)),
    "numbers.att": Subject(text, ("convert {} --numbers -o out.fst", *BUILD)),
    "flags.att": Subject(text, SYMBOLS),
    "sections.att": Subject(text, (*SYMBOLS, "convert {} -o out.att --to lttoolbox")),
    "flags.hfst": Subject(binary, SYMBOLS),
    "flags.hfstol": Subject(binary, SYMBOLS),
    "flags.fomabin": Subject(packed_text, SYMBOLS),
    "lattice.att": Subject(text, ("cfg parse commands.cfg --lattice {}",)),
    "bigrams.arpa": Subject(text, NGRAMS),
    "text.txt": Subject(text, ("ngram train {} -o out.fst", "ngram perplexity ngram.fst {}")),
    "commands.cfg": Subject(text, GRAMMAR),
    "loops.cfg": Subject(text, GRAMMAR),
    "grammar.txt": Subject(text, ("bitext train en-es.tsv --grammar {} -o out.txt",)),
    "en-es.tsv": Subject(text, ("bitext train {} -o out.gz", "bitext eval aligner.json.gz {}")),
    "train.mrg": Subject(
        text,
        (
            "cfg train --trees {} --parent --markov 1 --unknown-words -o out.cfg",
            "cfg train --trees {} --latent 2 --iterations 1 -o out.cfg",
            "cfg eval treebank.pcfg {}",
        ),
    ),
    "full.conllu": Subject(
        text,
        (
            "deps train {} -o out.model",
            "deps parse dependencies.model {}",
            "deps eval dependencies.model {}",
            "morph analyze morphology.fst --conllu --input {}",
            "tag train {} -o out.far",
            "tag apply tagger.far --input {}",
            "tag apply tagger.far --json --input {}",
            "tag eval tagger.far {}",
        ),
    ),
    "fstc.toml": Subject(text, ("build a",)),
    "rule.fsttest": Subject(text, ("test rule.fst {}",)),
    "verbs.tsv": Subject(text, (*MORPHOLOGY, "morph eval morphology.fst {}")),
    "inflection.wide.tsv": Subject(text, MORPHOLOGY),
    "inflection.tags.tsv": Subject(text, MORPHOLOGY),
    "inflection.conllu": Subject(text, MORPHOLOGY),
    "paradigms.txt": Subject(text, MORPHOLOGY),
    "wanted.tsv": Subject(text, ("morph inflect morphology.fst --input {}",)),
    "wanted.csv": Subject(text, ("morph inflect morphology.fst --input {}",)),
    "pairs.tsv": Subject(text, PAIRS),
    "arrows.txt": Subject(text, PAIRS),
    "dollars.txt": Subject(text, PAIRS),
    "colons.txt": Subject(text, PAIRS),
    "words.tsv": Subject(text, ("spell train --lexicon {} -o out.far",)),
    "animals.dic": Subject(text, (*BUILD, "spell train --lexicon {} -o out.far")),
    "animals.aff": Subject(text, (*BUILD, "spell train --lexicon animals.dic -o out.far")),
    "rich.dic": Subject(text, HUNSPELL),
    "rich.aff": Subject(text, HUNSPELL),
    "prose.txt": Subject(
        text,
        (
            "morph coverage lexicon.hfstol {}",
            "morph analyze lexicon.hfstol --format apertium --input {}",
            "spell check hunspell.far {}",
            "tag apply tagger.far --input {}",
            "tn apply normalizer.far --input {}",
            "g2p apply g2p.fst --input {}",
        ),
    ),
    "accepted.txt": Subject(text, ("spell check spelling.far --accept {} accepted.txt",)),
    "spelling.xfst": Subject(text, ("spell train {} -o out.far",)),
    "costs.tsv": Subject(text, ("train-weights rule.fst {} -o out.fst",)),
    "values.tsv": Subject(text, ("spectral train {} --states 2 -o out.json",)),
    "rule.fst": Subject(machine, MACHINE),
    "lexicon.fst": Subject(machine, MACHINE),
    "pushdown.fst": Subject(machine, ("apply {} '( turn the fan on )'",)),
    "morphology.fst": Subject(
        model,
        (
            "morph analyze {} talked walk --explain",
            "morph analyze {} --text 'He talked'",
            "morph inflect {} talk",
            "morph inflect {} walk PST",
            "morph show {}",
            "morph eval {} verbs.tsv",
        ),
    ),
    "spelling.far": Subject(
        model, (*SPELLING, "spell correct {} --lm ngram.fst 'the dgo'", "spell check {} on.txt")
    ),
    "hunspell.far": Subject(model, (*SPELLING, "spell check {} text.txt on.txt")),
    "tagger.far": Subject(model, ("tag apply {} 'The Saws walked.'", "tag eval {} english.conllu")),
    "g2p.fst": Subject(
        model, ("g2p apply {} cat sick é --nbest 2", "g2p eval {} pronunciations.txt")
    ),
    "pronunciations.txt": Subject(text, PRONUNCIATIONS),
    "cmu.dict": Subject(text, PRONUNCIATIONS),
    "lexiconp.txt": Subject(text, PRONUNCIATIONS),
    "normalizer.far": Subject(
        lambda content, rng: rng.choice([model, archived])(content, rng),
        ("tn apply {} $5", "tn apply {} '$2 a' --json --nbest 2"),
    ),
    "money.far": Subject(
        archived, ("tn pack {}:TAGGER {}:VERBALIZER -o out.far", "apply {} --key TAGGER $5", *THRAX)
    ),
    "scattered.fst": Subject(
        model, ("morph inflect {} talk V;PTCP", "morph inflect {} sing", "morph analyze {} talked")
    ),
    "words.syms": Subject(text, KALDI),
    "G.fst": Subject(machine, KALDI),
    "exact.nglm": Subject(binary, (*NGRAMS, "ngram info --verify {}")),
    "ngram.nglm": Subject(binary, (*NGRAMS, "ngram info --verify {}")),
    "rules.far": Subject(model, SPELLING),
    "perceptron.far": Subject(model, SPELLING),
    "ngram.fst": Subject(machine, NGRAMS),
    "counts.fst": Subject(machine, ("ngram make {} -o out.fst", "ngram merge {} {} -o out.fst")),
    "sharded/shards.json": Subject(record, SHARDED),
    "sharded/contexts.txt": Subject(text, SHARDED),
    "sharded/shard-00001.fst": Subject(machine, SHARDED),
    "treebank.pcfg": Subject(text, GRAMMAR),
    "latent.pcfg": Subject(text, GRAMMAR),
    "aligner.json.gz": Subject(packed_record, (*BITEXT, "bitext lexicon {}")),
    "synchronous.txt": Subject(text, BITEXT),
    "dependencies.model": Subject(packed_record, ("deps parse {} treebank.conllu",)),
    "spectral.json": Subject(record, ("spectral score {} 'a b'", "spectral export {} -o out.fst")),
}


def write_samples(folder):
    for source in ("samples", "released/0.2", "released/0.1"):
        shutil.copytree(TESTS / source, folder, dirs_exist_ok=True)
    for name, content in (FILES | GRAMMARS).items():
        (folder / name).write_text(content)
    tagger = tagging.train(folder / "english.conllu", analyzer=folder / "lexicon.fst")
    save(pronunciation.train(folder / "pronunciations.txt"), folder / "g2p.fst")
    ngram.read(folder / "ngram.fst").save(folder / "ngram.nglm", quantize=4)
    ngram.read(folder / "ngram.fst").save(folder / "exact.nglm")
    with symbol_tables(folder / "words.syms"):
        ngram.read(folder / "bigrams.arpa").save(folder / "G.fst", format="kaldi")
    save(tagger, folder / "tagger.far")
    for suffix in ("hfst", "hfstol", "fomabin"):
        convert(folder / "flags.att", folder / f"flags.{suffix}")
    save(spelling.train(lexicon=folder / "animals.dic"), folder / "hunspell.far")
    rows = [["input", "output", "weight"], ["a", "b", 0.5], ["c", True, 2], ["d", 12, None]]
    content = make_workbook(rows, merged=["C3:C4"], formats={"B4": "000"}, hidden=["B"], B=[["x"]])
    (folder / "book.xlsx").write_bytes(content)
