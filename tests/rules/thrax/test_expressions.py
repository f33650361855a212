"""Operators, strings and built-in functions, against Pynini."""

import os
import random

import pynini
import pytest
from pynini import accep, cross, union
from pynini.lib import rewrite

from fstgrammar import FstGrammarWarning, Transducer
from fstgrammar.fst.algorithms import equivalent

TRIALS = int(os.environ.get("FSTGRAMMAR_TRIALS", "1"))
WEIGHT, CROSS, UNION, COMPOSE, MINUS, CONCAT, REPEAT, ATOM = range(8)
SIGMA = 'sigma = ("a" | "b" | "c" | "d" | "e" | "x" | "y")*;'
STAR = union(*"abcdexy").closure()


def expression(rng, depth, plain=False):
    """Return a text with only the parentheses that it needs, its precedence, and its machine."""
    if not depth:
        text = "".join(rng.choices("ab", k=rng.randint(0, 2)))
        return f'"{text}"', ATOM, accep(text)
    level = rng.randrange(UNION if plain else WEIGHT, ATOM)

    def part(least, plain=plain):
        text, inner, fst = expression(rng, rng.randrange(depth), plain)
        return text if inner >= least else f"({text})", fst

    if level == WEIGHT:
        (text, fst), cost = part(CROSS), rng.choice([0.5, 2])
        return f"{text} <{cost}>", level, fst + accep("", weight=cost)
    if level == REPEAT:
        text, fst = part(ATOM)
        signs = {"*": (0, 0), "+": (1, 0), "?": (0, 1), "{2}": (2, 2), "{1,3}": (1, 3)}
        sign = rng.choice([*signs])
        return text + sign, level, pynini.closure(fst, *signs[sign])
    sign, join = {
        CROSS: (":", cross),
        UNION: ("|", union),
        COMPOSE: ("@", pynini.compose),
        MINUS: ("-", lambda a, b: a - b.optimize()),
        CONCAT: ("", pynini.concat),
    }[level]
    plain |= level in (CROSS, MINUS)
    (a, first), (b, second) = part(level + (level == CROSS), plain), part(level + 1, plain)
    return f"{a} {sign} {b}", level, join(first, second)


def costs(fst):
    """The best cost of each pair of short strings."""
    short = union("a", "b").closure(0, 3).optimize()
    pairs = {}
    for upper, lower, weight in pynini.optimize(short @ fst @ short).paths().items():
        pairs[upper, lower] = min(float(weight), pairs.get((upper, lower), float("inf")))
    return pairs


@pytest.mark.filterwarnings("ignore:.*is empty")
@pytest.mark.parametrize("seed", range(10 * TRIALS))
def test_operators_bind_and_work_as_in_thrax(compiled, seed):
    rng = random.Random(seed)
    cases = [expression(rng, 4) for _ in range(30)]
    lines = (
        f"export p{n} = {x[0]};\nexport o{n} = Optimize[{x[0]}];\n" for n, x in enumerate(cases)
    )
    ours = compiled("".join(lines))
    for n, (text, _, fst) in enumerate(cases):
        assert costs(ours[f"p{n}"]) == costs(fst), text
        assert costs(ours[f"o{n}"]) == costs(fst), text


@pytest.mark.parametrize("mode", ["byte", "utf8"])
@pytest.mark.parametrize(
    "text",
    ["", "né#", r"\n\t\r", r"\[a\]", r"a\\", r"\|\b", "[32][0x20][040][0]", "[a][08][BOS][EOS]",
     "x[noun][noun verb][é]", r"[a\]b]", "[1 2]", "two\nlines"],
)  # fmt: skip
def test_strings_are_read_as_pynini_reads_them(compiled, text, mode):
    assert pynini.equal(compiled(f'export x = "{text}".{mode};')["x"], accep(text, token_type=mode))


def test_quotes_are_escaped_and_comments_skipped(compiled):
    assert compiled('# "a"\nexport x = "\\"\'" # ;\n "b";')["x"].string() == "\"'b"


def test_strings_over_a_symbol_table(compiled):
    grammar = """t = SymbolTable['t.syms'];
        export x = "polar bear".t : "[x]".SymbolTable['t.syms'];"""
    ours = compiled(grammar, {"t.syms": "<eps> 0\npolar\t7\n\nbear 300\n[x] 2\n"})
    assert equivalent(ours["x"], cross("[7][300]", "[2]"))


def test_a_long_union_breaks_ties_as_nested_ones_do(compiled):
    words = [f"{n:b}" for n in range(2000)]
    ours = compiled("export x = " + " | ".join(f'("a" : "{w}")' for w in words) + ";")["x"]
    nested = cross("a", words[-1])
    for word in reversed(words[-20:-1]):
        nested = union(cross("a", word), nested)
    nested.topsort().arcsort()
    few = compiled("export x = " + " | ".join(f'("a" : "{w}")' for w in words[-20:]) + ";")["x"]
    assert sorted(ours.paths().ostrings()) == sorted(words)
    assert rewrite.top_rewrite("a", few) == rewrite.top_rewrite("a", nested)
    assert [*few.paths().ostrings()] == [*nested.paths().ostrings()]


def test_a_count_of_zero_has_no_limit(compiled):
    with pytest.warns(FstGrammarWarning, match="g.grm:1:15: .* this means \\*"):
        assert equivalent(compiled('export x = "a"{0};')["x"], accep("a").closure())


AB = union(cross("a", "b"), cross("c", "de") + accep("", weight=2))
CALLS = {
    "Invert[ab]": pynini.invert(AB),
    "Reverse[ab]": pynini.reverse(AB),
    "Project[ab, 'output']": pynini.project(AB, "output"),
    "Project[ab, 'input']": pynini.project(AB, "input"),
    "RmWeight[ab]": pynini.arcmap(AB, map_type="rmweight"),
    "Minimize[Determinize[RmEpsilon[ab]]]": AB,
    "Minimize[Expand[Connect[ArcSort[ab, 'output']]]]": AB,
    """Compose["c", ab, 'both']""": "c" @ AB,
    'Concat[ab, ConcatDelayed["x", "y"]]': AB + "xy",
    'Union[ab, UnionDelayed["x", "y"]]': union(AB, "x", "y"),
    'Rewrite[Difference["a" | "b", "a"], "x"]': cross("b", "x"),
    'LenientlyCompose[ab, "b" : "x", sigma]': pynini.leniently_compose(AB, cross("b", "x"), STAR),
    'Replace["[R][N][M]", "[N]x[M]", ab, "y[N]"]': AB + "xy" + AB,
    'AssertEqual[("a" | "c") @ ab, "b" | "x"]': accep("b"),
    'AssertEmpty["a" : ""]': accep(""),
    '"x" | AssertNull["b" @ ab]': accep("x"),
}


@pytest.mark.parametrize("call", CALLS)
def test_built_in_functions(compiled, call):
    ours = compiled(f'{SIGMA} ab = ("a" : "b") | ("c" : "de" <2>); export x = {call};')
    assert equivalent(ours["x"], CALLS[call])


@pytest.mark.parametrize("mode", ["obl", "opt"])
@pytest.mark.parametrize("direction", ["ltr", "rtl", "sim"])
def test_rewrite_rules_are_pyninis(compiled, direction, mode):
    changes = {
        '"a" : "b"': cross("a", "b"),
        '("a" | "c" | "d") : ""': cross(union(*"acd"), ""),
        '"" : ("x" | "y") <1>': cross("", union(*"xy")) + accep("", weight=1),
        '("c" | "d" | "e") ("a" : "c")': union(*"cde") + cross("a", "c"),
    }
    sides = """"[BOS]" | "b", "a" | "b" | "c[EOS]", sigma"""
    rules = (
        f"export x{n} = CDRewrite[{x}, {sides}, '{direction}', '{mode}'];"
        for n, x in enumerate(changes)
    )
    ours, rng = compiled(SIGMA + "".join(rules)), random.Random(0)
    for n, change in enumerate(changes.values()):
        contexts = union("[BOS]", "b"), union("a", "b", "c[EOS]")
        rule = pynini.cdrewrite(change, *contexts, STAR, direction, mode)
        for _ in range(40):
            text = "".join(rng.choices("aabbcdex", k=rng.randint(0, 6)))
            assert equivalent(text @ ours[f"x{n}"], text @ rule), text


@pytest.mark.parametrize("seed", range(30 * TRIALS))
def test_weighted_cycles_are_optimized_to_pyninis_shape(compiled, seed):
    rng = random.Random(seed)
    text, _, fst = expression(rng, 4)
    ours = compiled(f"""export x = Optimize[(({text}) "c" | ("b" <1>))* ("a" | ("" <2>))];""")["x"]
    ending = union("a", accep("", weight=2))
    theirs = (union(fst + "c", accep("b", weight=1)).closure() + ending).optimize()

    def shape(fst):
        arcs = [(a.ilabel, a.olabel, float(a.weight)) for s in fst.states() for a in fst.arcs(s)]
        return sorted(arcs), sorted(float(fst.final(state)) for state in fst.states())

    assert shape(ours) == shape(theirs)
    assert costs(ours) == costs(theirs)


def test_optimize_ends_where_openfst_would_not(compiled):
    ours = compiled("""
        export negative = Optimize[("a" | ("b" : "c" <-1>))*];
        export vast = Optimize[("a" | "b")* "a" ("a" | "b"){40}];""")
    assert Transducer(ours["negative"]).best("abb") == ("acc", -2)
    assert [Transducer(ours["vast"]).accepts(x + "b" * 40) for x in "ab"] == [True, False]


def test_functions_have_their_own_names(compiled):
    ours = compiled("""
        x = "a";
        export y = Twice[x "b", 'output'];
        func Twice[x, side] { y = Project[x, side]; return Same[y y]; z = missing; }
        func Same[x] { return x; }""")
    assert ours["y"].string() == "abab"


def test_string_files_are_read_as_pynini_reads_them(compiled):
    table = (
        "# A comment.\n\né\tb\t0.5\nc\\#\tsharp # Another.\nsame\n\tnothing\n[tag]\t[0x41]\n\\\ts\n"
    )
    ours = compiled(
        "export b = StringFile['t']; export u = StringFile['t', utf8, 'utf8'];", {"t": table}
    )
    assert equivalent(ours["b"], pynini.string_file("t"))
    assert equivalent(
        ours["u"], pynini.string_file("t", input_token_type="utf8", output_token_type="utf8")
    )


def test_a_lone_bracket_in_a_string_file_is_text(compiled):
    ours = compiled("export x = StringFile['t'];", {"t": "[\topen\n:]\tsmile\n"})
    assert Transducer(ours["x"]).batch(["[", ":]"]) == ["open", "smile"]


def test_a_spreadsheets_empty_cells_are_skipped(compiled):
    ours = compiled("export x = StringFile['t'];", {"t": "a\tb\t1\t\n\t\t\t\nc\td\t\t\n"})
    assert equivalent(ours["x"], pynini.string_map([("a", "b", "1"), ("c", "d")]))


def test_a_string_file_may_write_symbols(compiled):
    grammar = "export x = StringFile['t', byte, SymbolTable['s']];"
    ours = compiled(grammar, {"t": "ox\tAA K S\n", "s": "AA 1\nK 2\nS 3\n"})
    assert equivalent(ours["x"], cross("ox", "[1][2][3]"))


def test_features_are_in_the_order_of_their_names(compiled):
    ours = compiled("""
        noun = Category[Feature['num', 'sg', 'pl', utf8], Feature['case', 'nom', 'acc']];
        export x = FeatureVector[noun, 'num=pl'];""")
    assert equivalent(ours["x"], union("[case=nom][num=pl]", "[case=acc][num=pl]"))


def test_paradigms(compiled):
    ours = compiled("""
        letter = "a" | "b" | "c" | "x" | "y";
        all = (letter | "+" | "[sg]" | "[pl]")*;
        usual = letter+ ("+x[sg]" | "+y[pl]");
        odd = ParadigmReplace[usual, letter+ "+x[sg]", letter+ "+[sg]"];
        stemmer = letter+ ("+" all : "");
        deleter = CDRewrite["+" | "[sg]" | "[pl]" : "", "", "", all];
        export analyzer = Analyzer[usual, "ab" | "c", stemmer, deleter];
        export tagger = Tagger[odd, "ab", stemmer, deleter, CDRewrite["+" : "", "", "", all]];""")
    forms = [
        (stem + x, f"{stem}+{x}{tag}")
        for stem in ("ab", "c")
        for x, tag in (("x", "[sg]"), ("y", "[pl]"))
    ]
    assert equivalent(ours["analyzer"], pynini.string_map(forms))
    assert equivalent(ours["tagger"], pynini.string_map([("ab", "ab[sg]"), ("aby", "aby[pl]")]))


@pytest.mark.parametrize(
    "call",
    ["PdtCompose[ab, \"a\"* (\"b\" : \"c\")*, parens, 'left_pdt']",
     "MPdtCompose[ab, \"a\"* (\"b\" : \"c\")*, parens, \"[((]\" : \"[1]\", 'left_mpdt']"],
)  # fmt: skip
def test_parentheses_pass_through_a_composition(compiled, call):
    ours = compiled(f'parens = "[((]" : "[))]"; ab = "a[((]"* "b[))]"*; export x = {call};')
    parentheses = pynini.PdtParentheses()
    parentheses.add_pair(*(next(iter(accep(x).arcs(0))).ilabel for x in ("[((]", "[))]")))

    def outputs(text):
        lattice = pynini.pdt_compose(text, ours["x"], parentheses, left_pdt=False)
        return [*pynini.pdt_expand(lattice, parentheses).paths().ostrings()]

    assert (outputs("aabb"), outputs("aab")) == (["aacc"], [])
