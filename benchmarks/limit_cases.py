"""Input past each limit of docs/limits.md, and input that is deep or long in every parser.

A case is a command, a pattern for what it must say, and makers of the files that it reads. It runs
among the samples and the stored models of the tests.
"""

from itertools import product

from limit_inputs import (
    DEEP,
    HAN,
    WORDS,
    chain,
    handled,
    lines,
    loop,
    machine,
    noise,
    refused,
    remembering,
    sheet,
    thrax,
    twolc,
    word,
    xfst,
)

FILES = {
    "line": refused("apply rule.fst --input t.txt", "16 MiB", t_txt=lambda: "a" * (17 << 20)),
    "file": refused(
        "deps parse m.json treebank.conllu",
        "2,147,483,648 bytes",
        m_json=lambda: (2 << 30) + 1,
    ),
    "workbook": sheet("256 MiB", lambda: b" " * (257 << 20)),
    "workbook's styles": sheet("16 MiB", lambda: b" " * (17 << 20), "styles", b"</styleSheet>"),
    "cells": sheet(
        "5,000,000 cells",
        lambda: lines('<row r="{0}"><c r="XFD{0}"><v>1</v></c></row>', 400, 2).encode(),
    ),
    "rows": sheet("row", lambda: b'<row r="2000000"><c><v>1</v></c></row>'),
    "count of a pair": refused(
        "train-weights rule.fst p.tsv -o out.fst", "1e.100", p_tsv=lambda: "a\ta\t1e308\n"
    ),
    "count of a word": refused(
        "spell train --lexicon w.tsv -o out.far", "1e.100", w_tsv=lambda: "a\t1e308\nb\t1e308\n"
    ),
    "label": refused(
        "convert m.att --numbers -o out.fst", "2147483647", m_att=lambda: f"0 1 {2**31} 1\n1\n"
    ),
    "sentence in CoNLL-U": refused(
        "deps train t.conllu -o out", "100,000 lines", t_conllu=lambda: chain(100_001)
    ),
}
RULES = {
    "brackets": xfst("50", lambda: f"regex {'[' * DEEP}a{']' * DEEP};"),
    "prefixes": xfst("50", lambda: f"regex {'~' * DEEP}a;"),
    "symbol": xfst("250 characters", lambda: f"regex {'a' * DEEP} | a;"),
    "repetition": xfst("10,000", lambda: "regex a^10001;"),
    "calls": xfst(
        "10,000",
        lambda: f"define F0(X) X;\n{lines('define F{1}(X) F{0}(X) | F{0}(X);', 30)}regex F30(a);",
    ),
    "calls, nested": xfst("calling itself", lambda: "define F(X) F(X);\nregex F(a);"),
    "source, nested": refused(
        "build s0.xfst -o out.fst",
        "50",
        **{f"s{n}_xfst": lambda n=n: f"source s{n + 1}.xfst\n" for n in range(60)},
    ),
    "source": refused(
        "build g.xfst -o out.fst",
        "1,000",
        g_xfst=lambda: "source e.xfst\n" * 1001,
        e_xfst=lambda: "# Nothing.\n",
    ),
    "arcs, by repetition": xfst("20,000,000 arcs", lambda: "regex [a^10000]^10000;"),
    "arcs, by a context": xfst("arcs", lambda: "regex x -> y || a [a|b]^40 _ ;"),
    "states, by a complement": xfst("states|arcs", lambda: "regex ~[[a|b]* a [a|b]^40];"),
    "paths of a machine": xfst(
        "5,000,000", lambda: "regex _eq(%< [a|b]^40 %> %< [a|b]^40 %>, %<, %>);"
    ),
    "flags": xfst(
        "without its flags",
        lambda: (
            "regex "
            + " ".join(
                f'[a "@{step}.F{n}.A@" | b "@{step}.F{n}.B@"]' for step in "PR" for n in range(40)
            )
            + ";"
        ),
    ),
    "twolc, nested": twolc("100", lambda: f"x:y => {'[' * DEEP}a{']' * DEEP} _"),
    "twolc, repetition": twolc("1,000", lambda: "x:y => a^1001 _"),
    "twolc, states": twolc("states|arcs", lambda: "x:y <=> a [a|b]^40 _"),
    "twolc, cases": twolc(
        "100,000",
        lambda: "x:y => _ V0 ; where " + " ".join(f"V{n} in (a b)" for n in range(20)),
    ),
    "Thrax, nested": thrax("60", lambda: f'export A = {"(" * DEEP}"a"{")" * DEEP};'),
    "Thrax, imports": thrax(
        "40",
        lambda: "import 's0.grm' as s;\nexport A = s.A;",
        **{
            f"s{n}_grm": lambda n=n: f"import 's{n + 1}.grm' as s;\nexport A = s.A;"
            for n in range(50)
        },
    ),
    "Thrax, calls": thrax(
        "200,000",
        lambda: (
            "func F0[x] { return x; }\n"
            + lines("func F{1}[x] {{ return F{0}[F{0}[x]]; }}", 30)
            + 'export A = F30["a"];'
        ),
    ),
    "Thrax, repetition": thrax("20,000,000", lambda: 'export A = ("a"{10000}){10000};'),
    "Thrax, composition": thrax(
        "20,000,000",
        lambda: 's = "a" | "b";\nexport A = (s* s{5000} s*) @ (s* s{5000} s*);',
    ),
    "Thrax, determinization": thrax(
        "use Optimize", lambda: 's = "a" | "b";\nexport A = Determinize[s* "a" s{40}];'
    ),
    "Thrax, difference": thrax(
        "million states", lambda: 's = "a" | "b";\nexport A = s* - (s* "a" s{40});'
    ),
}
MACHINES = {
    "search": refused(
        "apply m.fst --input t.txt --nbest 2",
        "40000000",
        m_fst=lambda: remembering(3000),
        t_txt=lambda: noise("ab", 200_000),
    ),
    "determinization": refused("determinize m.fst -o out.fst", "states|work", m_fst=remembering),
    "minimization": refused("minimize m.fst -o out.fst", "states|work", m_fst=remembering),
    "epsilon removal": refused(
        "remove-epsilons m.fst -o out.fst",
        "max.states",
        m_fst=lambda: machine(lines("{0}\t{1}\t@0@\t@0@\n{0}\t{1}\ta\ta", 30_000) + "30000\n"),
    ),
    "shortest paths": refused(
        "shortest-paths m.fst --nbest 100000000", "20000000", m_fst=lambda: loop("ab")
    ),
    "characters as labels": refused("convert rule.fst --labels codepoint -o out.fst", "100,000"),
    "drawing": refused("draw m.fst -o out.dot", "300", m_fst=lambda: remembering(400)),
    "drawing, large": refused("draw m.fst -o out.dot", "300", m_fst=lambda: remembering(50_000)),
    "folding": refused("draw m.fst -o out.dot", "too large", m_fst=lambda: word(300_000)),
    "random path": refused("sample m.fst", "1,000,000", m_fst=lambda: word(1_000_001)),
}
MODELS = {
    "order of n-grams": refused("ngram train text.txt --order 101 -o out.fst", "100"),
    "order in ARPA": refused(
        "ngram info m.arpa",
        "limit of 100",
        m_arpa=lambda: "\\data\\\nngram 101=1\n\n\\101-grams:\n",
    ),
    "cost of an n-gram": refused(
        "ngram info m.fst", "below -700", m_fst=lambda: machine("0\t0\ta\ta\t-800\n0\n")
    ),
    "shards": refused("ngram train text.txt --shards 10001 -o out.fst", "10,000"),
    "n-grams of a lattice": refused(
        "ngram count m.fst --order 6 -o out.fst",
        "too many",
        m_fst=lambda: machine(
            "".join(lines(f"{{0}}\t{{1}}\tw{w}\tw{w}\t6", 8) for w in range(400)) + "8\n"
        ),
    ),
    "rescored lattice": refused(
        "ngram rescore ngram.fst m.fst -o out.fst",
        "10,000,000 arcs",
        m_fst=lambda: machine(
            "".join(lines(f"{{0}} {{1}} {w} {w}", 100_000) for w in WORDS) + "100000\n"
        ),
    ),
    "order of stems": refused("morph train verbs.tsv --order 9 -o out.fst", "8"),
    "form": handled(
        "morph train t.tsv -o out.fst",
        "250 letters",
        t_tsv=lambda: "".join(f"a{'b' * 300}\t{noise('ab', 300, n)}\tT{n}\n" for n in range(2)),
    ),
    "common subsequence": handled(
        "morph train t.tsv -o out.fst",
        "budget",
        t_tsv=lambda: "".join(
            f"{noise('abcd', 200)}\t{noise('abcd', 200, n)}\tT{n}\n" for n in range(8)
        ),
    ),
    "word to explain": refused(f"morph analyze morphology.fst --explain {'a' * 201}", "too long"),
    "lemma to inflect": refused(f"morph inflect scattered.fst {'a' * 201} V", "too long"),
    "word to tag": handled("tag apply tagger.far --input t.txt", t_txt=lambda: "a" * DEEP),
    "word to pronounce": refused(f"g2p apply g2p.fst {'a' * 201}", "200"),
    "word to check": refused("spell check hunspell.far t.txt --list", "", t_txt=lambda: "a" * DEEP),
    "word to learn spelling from": handled(
        "spell train p.tsv -o out.far",
        "at most 200",
        p_tsv=lambda: f"teh\tthe\n{'a' * DEEP}\t{'b' * DEEP}\n",
    ),
    "word to correct": handled(
        "spell correct spelling.far --input t.txt", t_txt=lambda: "a" * DEEP
    ),
    "perceptron's pieces": refused(
        "spell train p.tsv --method perceptron -o out.far",
        "3,000",
        p_tsv=lambda: "".join(f"{letter}\t{letter}\n" for letter in HAN),
    ),
    "alignments of a pair": refused(
        "train-weights rule.fst p.tsv -o out.fst",
        "20,000,000",
        p_tsv=lambda: f"{'a' * 3000}\t{'a' * 3000}\n",
    ),
    "string to learn from": refused(
        "spectral train t.tsv --states 2 -o out.json",
        "1,000",
        t_tsv=lambda: f"b\t1\n{'a ' * 1001}\t1\n",
    ),
    "weights to learn": refused(
        "spectral train t.tsv --states 2 -o out.json",
        "for learning",
        t_tsv=lambda: "".join(f"{letter}\t1\n" for letter in HAN),
    ).lowered("spectral.learning.MAX_LEARNED_WEIGHTS", 2000),
}
GRAMMARS = {
    "sentence": refused("cfg parse commands.cfg --input t.txt", "250", t_txt=lambda: "on " * 251),
    "chart": refused(
        "cfg parse g.cfg --input t.txt --max-length 20000",
        "100000000",
        g_cfg=lambda: "S -> S S | 'a'",
        t_txt=lambda: "a " * 20_000,
    ),
    "forest": refused(
        "cfg parse g.cfg --input t.txt --semiring count",
        "100000000 edges",
        g_cfg=lambda: (
            lines("N{0} -> 'a'", 7)
            + "".join(f"N{a} -> N{b} N{c}\n" for a, b, c in product(range(7), repeat=3))
        ),
        t_txt=lambda: "a " * 250,
    ),
    "loop": refused(
        "cfg parse g.cfg a --semiring inside",
        "5000",
        g_cfg=lambda: lines("N{0} -> N{1} [1]", 6000) + "N6000 -> N0 [0.5] | 'a' [0.5]",
    ),
    "derivation": refused(
        "cfg parse g.cfg ''", "20000000", g_cfg=lambda: lines("N{0} -> N{1} N{1}", 40) + "N40 ->"
    ),
    "count of derivations": refused(
        "cfg parse g.cfg '' --semiring count",
        "600,000 digits",
        g_cfg=lambda: lines("N{0} -> N{1} N{1}", 40) + "N40 -> | E\nE ->",
    ),
    "sample of a grammar": refused(
        "cfg sample g.cfg", "1000", g_cfg=lambda: lines("N{0} -> N{1} N{1}", 40) + "N40 -> 'a'"
    ),
    "normal form": refused(
        "cfg cnf g.cfg -o out.cfg",
        "2,000,000",
        g_cfg=lambda: lines("N{0} -> N{1} | 'w{0}' | N{1} N{1}", 3000) + "N3000 -> 'a'",
    ),
    "compiled grammar": refused(
        "cfg compile g.cfg --depth 40 -o out.fst",
        "2,000,000",
        g_cfg=lambda: "S -> 'a' S 'b' S 'c' | 'd'",
    ),
    "compiled grammar, with loops": refused(
        "cfg compile g.cfg --depth 40 -o out.fst",
        "2,000,000",
        g_cfg=lambda: "E -> E '+' F | F\nF -> '(' E ')' | '[' E ',' E ']' | 'x'",
    ),
    "text lattice": refused(
        "cfg parse treebank.pcfg --lattice m.fst",
        "too many words",
        m_fst=lambda: loop(["@_SPACE_@", *"abcdefghijklmnopqrstuvwxyz"]),
    ),
    "text lattice, finite": refused(
        "cfg parse treebank.pcfg --lattice m.fst",
        "too many words",
        m_fst=lambda: machine(
            "".join(lines(f"{{0}}\t{{1}}\t{x}\t{x}", 9) for x in ["@_SPACE_@", *"abcdefghij"])
            + "9\n"
        ),
    ),
    "latent states": refused("cfg train --trees train.mrg --latent 65 -o out.cfg", "64"),
    "latent rules": handled(
        "cfg train --trees t.mrg --latent 8 --iterations 1 -o out.cfg",
        "20,000 rules",
        t_mrg=lambda: "".join(f"(S (A{n % 99} a) (B{n // 99} b) (C c))\n" for n in range(500)),
    ).lowered("parsing.tree_automata.latent_states.MAX_RULES", 20_000),
    "pair of sentences": refused(
        "bitext align aligner.json.gz p.tsv", "100", p_tsv=lambda: f"{'the ' * 101}\tla\n"
    ),
    "pair under a beam": refused(
        "bitext align aligner.json.gz p.tsv --max-length 5000",
        "4095",
        p_tsv=lambda: f"{'the ' * 4096}\tla\n",
    ),
    "dependency tree": handled(
        "deps train t.conllu -o out", "250", t_conllu=lambda: chain(2) + chain(251)
    ),
    "sentence to attach": handled(
        "deps parse dependencies.model t.conllu", "200 words", t_conllu=lambda: chain(2000)
    ),
}
TREE = "(S " * DEEP + "(N a)" + ")" * DEEP
SHAPES = {
    "XFST, many suffixes": handled("build g.xfst -o o.fst", g_xfst=lambda: f"regex a{'*' * 5000};"),
    "XFST, a long sequence": handled(
        "build g.xfst -o out.fst", g_xfst=lambda: f"regex {'a ' * 20_000};"
    ),
    "XFST, nested arguments": xfst(
        "50", lambda: f"define F(X) X;\nregex {'F(' * DEEP}a{')' * DEEP};"
    ),
    "lexc, nested": refused(
        "build g.lexc -o out.fst", "50", g_lexc=lambda: f"LEXICON Root\n< {'[' * DEEP} > # ;"
    ),
    "lexc, a chain": handled(
        "build g.lexc -o out.fst",
        g_lexc=lambda: (
            f"LEXICON Root\nL0 ;\n{lines('LEXICON L{0} a L{1} ;', 20_000)}LEXICON L20000\n# ;"
        ),
    ),
    "lexc, many loose ends": handled(
        "build g.lexc -o out.fst",
        "2,980 more",
        g_lexc=lambda: (
            f"LEXICON Root\n# ;\n{lines('a Used{0} ;', 3000)}"
            + lines("LEXICON Named{0}\n# ;", 3000)
        ),
    ),
    "table, a long cell": handled("build t.tsv -o out.fst", t_tsv=lambda: f"{'a' * DEEP}\tb\n"),
    "table, many cells": refused(
        "build t.tsv -o out.fst", "cells|columns", t_tsv=lambda: "a\t" * DEEP
    ),
    "table, many quotes": handled("build t.csv -o out.fst", t_csv=lambda: '"' * (DEEP + 1)),
    "workbook, nested": sheet("", lambda: b"<a>" * DEEP + b"</a>" * DEEP)._replace(status=0),
    "AT&T, a high state": handled(
        "convert m.att -o out.fst", m_att=lambda: "0\t2000000000\ta\ta\n2000000000\n"
    ),
    "ARPA, a high count": handled(
        "ngram info m.arpa",
        "1-grams",
        m_arpa=lambda: f"\\data\\\nngram 1={10**15}\n\n\\1-grams:\n-1\ta\n\n\\end\\\n",
    ),
    "grammar, a chain": handled(
        "cfg parse g.cfg a", g_cfg=lambda: lines("N{0} -> N{1}", 20_000) + "N20000 -> 'a'"
    ),
    "grammar, a chain to compile": handled(
        "cfg compile g.cfg -o out.fst",
        g_cfg=lambda: lines("N{0} -> 'a' N{1}", 5000) + "N5000 -> 'a'",
    ),
    "grammar, a long rule": handled(
        "cfg cnf g.cfg -o o.cfg", g_cfg=lambda: "S ->" + " 'a'" * 20_000
    ),
    "synchronous, nested": refused(
        "bitext align g.txt en-es.tsv", "", g_txt=lambda: f"S -> {'[' * DEEP}"
    ),
    "synchronous, a long rule": handled(
        "bitext align g.txt p.tsv",
        g_txt=lambda: f"S -> [{'D ' * 20_000}] | 'a'/'b'\nD -> 'a'/'b'",
        p_tsv=lambda: "a\tb\n",
    ),
    "test file, a long heading": refused(
        "test rule.fst t.fsttest", "expected", t_fsttest=lambda: f"[a{' ' * DEEP}b"
    ),
    "treebank, nested": handled("cfg train --trees t.mrg --parent -o out.cfg", t_mrg=lambda: TREE),
    "treebank, flat": handled(
        "cfg train --trees t.mrg --markov 1 -o out.cfg", t_mrg=lambda: f"(S {'(N a)' * 20_000})"
    ),
    "TOML, nested": refused("build", "nested", fstc_toml=lambda: f"a = {'[' * DEEP}"),
    "TOML, a long key": refused("build", "nested", fstc_toml=lambda: f"{'a.' * DEEP}a = 1"),
    "TOML, a late mistake": refused(
        "build",
        "fstc.toml:5003",
        fstc_toml=lambda: "version = 1\n[targets]\n" + lines('t{0}.table = "t"', 5000) + "u.x = 1",
    ),
    "test file, many outputs": refused(
        "test rule.fst t.fsttest --quiet", "", t_fsttest=lambda: "a => " + "b | " * DEEP + '"'
    ),
    "paradigms, many variables": refused(
        "morph train p.txt -o out.fst",
        "",
        p_txt=lambda: (
            "fstgrammar paradigms 1\nparadigm a\n lemma {0}\n form {0} T\n word {1}\n".format(
                "x".join(f"{{{n}}}" for n in range(1, 2001)), "{a}" * 2000
            )
        ),
    ),
    **{
        f"JSON, nested, for {command}": refused(
            f"{command} m.json en-es.tsv",
            "",
            m_json=lambda: (
                '{"format":"fstgrammar aligner","a":{"format":"fstgrammar matrix grammar",'
                '"b":' + "[" * DEEP
            ),
        )
        for command in ("bitext align", "deps parse", "spectral score")
    },
}
COMMANDS = FILES | RULES | MACHINES | MODELS | GRAMMARS | SHAPES
