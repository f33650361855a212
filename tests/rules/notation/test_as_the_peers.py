"""Each operator and command, against the peer that has it."""

from pathlib import Path

import pytest

import fstgrammar
from fstgrammar.build import build_file
from fstgrammar.rules import compile_files
from tests.machines import seeds, texts_up_to
from tests.rules.notation import peers

pytestmark = [peers.needs_peers, pytest.mark.filterwarnings("ignore::fstgrammar.FstGrammarWarning")]

FILES = {
    "w_txt": "ab\nb c\n0\n",
    "s_txt": "a b\nc c a\n\nb 0 %0\n\n\na\n",
    "h_txt": "a b\nc:a 0\nb\n",
    "r_re": "a:b | c ;\n",
    "n_lexc": "LEXICON Root\na:b # ;\nc # ;\n",
}
TEXTS = [*texts_up_to(4, "abc"), "x", "ax", "xa", "axb", "xab", "abx", "b0", "0", "c0", "b c"]
FOMA_EXPRESSIONS = [
    *("[a b c] ./. x", "[a b] ./. [a|b]", "(a) ./. b", "a b <> c | b", "a:b ∥ c"),
    *(r"a \\\ [a b c | a a | b]", "[a b c | c c] /// c+", r"[a b c a] /\/ [b a]"),
    'a | {ab}:{c} | [ {b} "c" ] : [ "a""b" {c} ] # {x}\n'
    '| {c}:"x" | {cc} - {cc} | "b" | {ba}:{a}* | c',
    "`[[a -> b || _ c], c, x]",
    *("a <-> b", "a <-> b || c _", "a (<->) b", "a b <-> c // _ a", "a -> b , b <- c"),
    *("a <- b // b _", "a <- b || a _", r"a (<-) b \\ _ b", "c <-@ a b | a", "c <@ a b | b a"),
    *("a -> c || _ b , b -> c || a _", "a+:b", "a | b < c", "`[a b:a, a, c]", "`[a b, a, 0]"),
    *("[a ∨ b]+ ∧ ¬[a ?*]", "[a:b c]₁ | [a:b]₂ | [a a:c]⁻¹", "a ↔ [a|b]"),
    *('@txt"w.txt" a', '@stxt"s.txt"', '@re"r.re"+', '["@P.F.x@" a "@R.F.y@" | b].f'),
    *("_eq([a [b|x|b b] c]* (a), a, c)", "_eq(x:0 a ? c a (b) c | b, a, c)", '_lm("ab":c a)'),
    *("_allfinal(a b:c a)", "_close(a ? | b)", "_closeu(a ? | b ?:c)", "_flatten(a:b | a:0, x)"),
    *("_sublabel(a b a, a, c+)", "_addloop(a b, c:0)", "_addfinalloop(a b, c)"),
    *("_addnonfinalloop(a b, c)", "_marktail(?* a b, 0:x)", "_leftrewr(?* a, b:c)"),
    *("_notid(a:b | c | b:0 0:b | c c:0)", "_ambdom(a:b | a:c | b | c:0 c | c c:a)"),
    *("_ambpart(a -> b | c)", "_unambpart(a (->) b)"),
    "_isidentity(a:0 0:a) a | _isidentity(a:b) b",
    "_isfunctional(a:b | b:b) a | _isfunctional(a:b | a:c) b",
    "_isunambiguous(a:b) a | _isunambiguous(a:0 0:b | a:b) b",
    '[a "@U.F.x@" c] .o. c -> b || a \\b+ ("@U.F.x@") _',
]
FOMA_SCRIPTS = [
    *(f"regex {expression};" for expression in FOMA_EXPRESSIONS),
    "define N a | b c;\nregex NOUN c | NOUN:x;\nsubstitute defined N for NOUN",
    'define N b:c+;\nregex a "(N)" ?;\nsub def N for "(N)"',
    "regex a;\nregex b;\nregex c;\nrotate stack\nconc",
    "regex a b;\nregex c;\ncrossproduct net",
    "regex c;\nregex a b;\nignore net",
    "regex a b;\nregex c;\nshuffle net",
    "regex a b:c;\nlabel net",
    "regex a b:c;\nsigma net",
    'regex "ab":c;\nletter machine',
    "regex a ? b;\nclose sigma\ncomplete net",
    "regex a:b | a:c | b;\nextract ambiguous",
    "regex a:b | a:c | b;\nextract unambiguous",
    "regex a:b | a:c | b;\nambiguous upper",
    "V = a | b;\nde W V V;\nre W:c;\ninv\nrev\none-plus",
    "read spaced-text s.txt",
    "lexc < n.lexc",
    "define F(X) X X;\ndefine F(X, Y) Y X;\ndefine F c;\nregex F(a) | F(a, b) | F;",
    "define V a;\nregex %V;",
    "define A a:b;\nregex A₁ | A₂ c;",
    'regex a:b ?;\nsave stack m.bin\nclear stack\nregex @"m.bin" c;',
    "regex a:b ?;\nss m.bin\npop\nregex c;\nload stack m.bin\nunion net",
    "define A a:b;\nsave defined d.bin\nundefine A\nload defined d.bin\nregex A A;",
    "regex [? - a] b:c (%0);\nwrite prolog > m.pl\nclear\nread prolog m.pl",
    "regex a:b | b c;\nprint lower-words > l.txt\nclear\nread text l.txt",
]
HFST_SCRIPTS = [
    "regex a a:b b:a;\nsubstitute label c:a b for a:b",
    "regex a a:b | c;\nsubstitute label NOTHING for a:b",
    "regex a:x a;\nsubstitute symbol b c for a",
    "define T b:c;\nregex a a:x;\nsubstitute defined T for a",
    "regex c;\nregex b;\nregex a | b | c;\nminus net\nconcatenate net",
    'regex `[a b:a, "a", b c];',
    'regex @stxt"h.txt" a^ 2;',
    "regex a^1,2;",
    "list V a b;\nregex [[a+ b] .m>. {cVVV}] | [{Vc} .<m. b];",
    'regex "^[":b a "+":c "^]":0 b;\ncompile-replace upper',
    'set retokenize OFF\nregex 0:"^[" 0:"[" [a|b] c 0:"]" 0:"^2" 0:"^]";\ncompile-replace lower',
    'regex [a "@U.F.x@" c | a a c] .o. c -> b || a \\b+ ("@U.F.x@") _;',
]


def outputs(transducer, texts=TEXTS):
    found = (
        (t.all(text, 40), text, t is transducer)
        for t in (transducer, transducer.inverse())
        for text in texts
    )
    return {(text, down): sorted(some) for some, text, down in found if some and not some.truncated}


def theirs(command, script):
    Path("peer.bin").unlink(missing_ok=True)
    Path("peer.script").write_text(
        f"{script}\ndefine Top\nclear stack\npush Top\nsave stack peer.bin\n"
    )
    peers.run([*command, "peer.script"])
    return outputs(fstgrammar.load("peer.bin"))


def ours(name, script):
    Path(name).write_text(script)
    build_file(name, "ours.hfst")
    return outputs(fstgrammar.load("ours.hfst"))


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, text in FILES.items():
        Path(name.replace("_", ".")).write_text(text)


@pytest.mark.parametrize("script", FOMA_SCRIPTS)
def test_as_foma(script):
    found = ours("g.foma", script)
    assert found
    assert found == theirs(["foma", "-q", "-f"], script)


@pytest.mark.parametrize("script", HFST_SCRIPTS)
def test_as_hfst(script):
    found = ours("g.xfst", script)
    assert found
    assert found == theirs(["hfst-xfst", "-q", "-F"], script)


def test_random_operands_against_foma():
    for rng in seeds(40):
        first, second = (
            rng.choice(["a", "b c", "a b", "(c) a", "[a|b]+", "b+ c"]) for _ in range(2)
        )
        script = (
            f"regex [{first} {second} | {second}] {rng.choice(['<>', '///', './.'])} [{first}];"
        )
        assert ours("g.foma", script) == theirs(["foma", "-q", "-f"], script), script


@pytest.mark.parametrize(
    "peer", [["foma", "-q", "-f"], ["hfst-xfst", "-q", "-F"]], ids=["foma", "hfst"]
)
@pytest.mark.parametrize(
    ("writing", "reading"),
    [
        ("save stack m", "load stack m"),
        ("save stack m", 'regex @"m";'),
        ("write prolog > m", "read prolog m"),
    ],
)
def test_the_files_of_a_peer(peer, writing, reading):
    expected = theirs(peer, f'regex [? - a] b:? | "0":c | a:0 %?;\n{writing}')
    assert ours("g.xfst", reading) == expected


@pytest.mark.parametrize(
    ("writing", "reading"),
    [
        ("save stack m", "load stack m"),
        ("write att > m", "read att m"),
        ("write prolog > m", "read prolog m"),
        ("write spaced-text m", "read spaced-text m"),
    ],
)
def test_foma_reads_the_files_that_we_write(writing, reading):
    script = f'regex a:b c | "0":a | b:0;\n{writing}'
    Path("w.xfst").write_text(script)
    compile_files("w.xfst", write_files=True)
    assert theirs(["foma", "-q", "-f"], reading) == ours("g.xfst", script)
