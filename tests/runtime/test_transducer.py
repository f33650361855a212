import pickle
import random
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pynini
import pytest
from pynini.lib import byte

import fstgrammar
from fstgrammar import InputError, LimitError, OutputError, RejectedError, Transducer
from tests.machines import machine


@pytest.fixture(scope="module")
def x_to_y():
    return pynini.cdrewrite(pynini.cross("x", "y"), "", "", byte.BYTE.star)


def table(*symbols):
    result = pynini.SymbolTable()
    for symbol in ("<eps>", *symbols):
        result.add_symbol(symbol)
    return result


def over(symbols, *pairs):
    fst = pynini.string_map(pairs, input_token_type=symbols, output_token_type=symbols).closure()
    return fst.set_input_symbols(symbols).set_output_symbols(symbols)


def test_text_is_text(x_to_y):
    assert Transducer(x_to_y).batch(['x"', "", "[x]\\😀"]) == ['y"', "", "[y]\\😀"]


def test_a_long_line_gives_one_whole_output(x_to_y):
    transducer, line = Transducer(x_to_y), "box é " * 200_000
    assert transducer(line) == line.replace("x", "y")
    assert transducer.all(line) == [(line.replace("x", "y"), 0)]


def test_a_long_line_of_ties_takes_the_first_output_in_order():
    transducer = Transducer(pynini.string_map([("a", "y"), ("a", "x"), ("a", "xx")]).closure())
    assert transducer("a" * 50_000) == "x" * 50_000
    assert transducer.nbest("a" * 5000, 2)[1].output == "x" * 4999 + "y"


@pytest.mark.parametrize("arc_type", ["standard", "log"])
def test_endless_outputs_are_cut_short_and_marked(arc_type):
    transducer = Transducer(machine([(0, "q", "q", 0, 1), (1, "", "r", 0, 1)], {1: 0}, arc_type))
    results = transducer.all("q", limit=3)
    assert results == [("q", 0), ("qr", 0), ("qrr", 0)]
    assert results.truncated
    assert not Transducer(pynini.accep("q")).all("q", limit=1).truncated


@pytest.mark.parametrize(
    ("text", "position", "character"),
    [("éx", 1, "x"), ("è", 0, "è"), ("éa", 2, ""), ("éabc", 3, "c"), ("", 0, "")],
)
def test_a_rejection_gives_the_furthest_position(text, position, character):
    for stages in ([pynini.accep("éab")], [byte.BYTE.star, pynini.accep("éab")]):
        with pytest.raises(RejectedError, match=f"position {position}") as caught:
            Transducer(*stages)(text)
        copy = pickle.loads(pickle.dumps(caught.value))
        assert (copy.position, copy.character, str(copy)) == (
            position,
            character,
            str(caught.value),
        )


def test_a_batch_marks_rejections_and_numbers_failures():
    transducer = Transducer(pynini.cross("a", "b"))
    assert transducer.batch(iter(["a", "c"]), threads=0) == ["b", None]
    assert transducer.batch(["a", "c"], nbest=2) == [[("b", 0)], []]
    assert transducer.batch([]) == []
    for bad, cause in (
        ("a\0", "NUL at position 1"),
        ("\udcff", "surrogate"),
        (None, "must be a str"),
    ):
        with pytest.raises(InputError, match=cause) as caught:
            transducer.batch(["a", bad])
        assert caught.value.line == 2
        with pytest.raises(InputError, match=cause):
            transducer(bad)


def test_wrong_arguments_are_named():
    transducer = Transducer(pynini.accep("a"))
    with pytest.raises(InputError, match="n must be"):
        transducer.nbest("a", 0)
    with pytest.raises(InputError, match="threads must be"):
        transducer.batch(["a"], threads=-1)
    with pytest.raises(InputError, match="many texts"):
        transducer.batch("a")
    with pytest.raises(InputError, match=r"expected a pynini\.Fst"):
        Transducer(3)
    with pytest.raises(InputError, match="mixes"):
        Transducer(pynini.accep("a"), pynini.accep("a", arc_type="log"))


@pytest.mark.parametrize("period", [7, 300, 2000])
def test_looking_ahead_refuses_only_a_text_that_would_pass_the_budget(period):
    # The machine is in one state for each a among the last 50 letters, and in its start.
    arcs = [(0, x, x, 0, 0) for x in "ab"] + [(0, "a", "a", 0, 1)]
    fst = machine(arcs + [(n, x, x, 0, n + 1) for n in range(1, 50) for x in "ab"], {0: 0, 50: 1})
    text = ("".join(random.Random(0).choices("ab", k=period)) * 2000)[:2000]
    padded = "b" * 50 + text
    steps = {padded[n : n + 51] for n in range(len(text))}
    needed = sum(1 + (1 + step[1:].count("a")) // 2 for step in steps)
    assert Transducer(fst, max_work=needed + 10)(text) == text
    with pytest.raises(LimitError, match="max_work"):
        Transducer(fst, max_work=needed // 2)(text)


def test_limits_end_in_an_error():
    fst = pynini.string_map([("a", "x"), ("a", "y")]).closure()
    with pytest.raises(LimitError, match="max_work"):
        Transducer(fst, max_work=1000).all("a" * 100)
    with pytest.raises(LimitError, match="16 MiB"):
        Transducer(fst)("a" * (17 << 20))


def test_an_empty_machine_rejects_everything():
    assert Transducer(pynini.Fst()).batch(["", "a"]) == [None, None]


def test_threads_share_one_object(x_to_y):
    transducer = Transducer(x_to_y, cache_bytes=1)
    texts = [f"x{n * 7919}é{chr(0x400 + n % 200)}" for n in range(3000)]
    expected = [text.replace("x", "y") for text in texts]
    with ThreadPoolExecutor(4) as pool:
        batches = [pool.submit(transducer.batch, texts, threads=3) for _ in range(3)]
        assert list(pool.map(transducer, texts)) == expected
        assert [batch.result() for batch in batches] == [expected] * 3


def test_pieces_are_whole_characters_and_whole_changes():
    changes = pynini.string_map([("23", "twenty-three"), ("é", "è")])
    transducer = Transducer(pynini.cdrewrite(changes, "", "", byte.BYTE.star))
    assert transducer.align("日 23 éé") == [
        ("日", 0, 1),
        (" ", 1, 2),
        ("twenty-three", 2, 4),
        (" ", 4, 5),
        ("è", 5, 6),
        ("è", 6, 7),
    ]


@pytest.mark.parametrize(("source", "target"), [("日本", "😀"), ("ä¿", "é"), ("a", "b")])
def test_code_point_labels_are_recognized(source, target):
    fst = pynini.cross(*(pynini.accep(text, token_type="utf8") for text in (source, target)))
    assert Transducer(fst)(source) == target


def test_labels_can_be_named_where_they_are_ambiguous():
    fst = pynini.cross("e", "é")
    assert Transducer(fst)("e") == "é"
    assert Transducer(fst, labels="codepoint")("e") == "é".encode().decode("latin-1")
    with pytest.raises(OutputError, match="not UTF-8"):
        Transducer(machine([(0, "a", 0xC3, 0, 1)], {1: 0}), labels="byte")("a")


def test_generated_symbols_pass_between_the_machines_of_a_cascade():
    assert Transducer(pynini.cross("é", "[noun]"), pynini.cross("[noun]", "è"))("é") == "è"


def test_words_of_a_symbol_table_are_apart_by_spaces():
    symbols = table("the", "cat", "le", "chat")
    transducer = Transducer(over(symbols, ("the", "le"), ("cat", "chat")))
    assert transducer("the  cat") == "le chat"
    assert transducer.inverse()("chat") == "cat"
    assert transducer.align("the cat") == [("le", 0, 3), (" chat", 4, 7)]
    for text, position in (("the dog", 4), ("thecat", 0)):
        with pytest.raises(RejectedError, match=f"position {position}"):
            transducer(text)


def test_a_symbol_of_several_characters_is_found_in_running_text():
    symbols = table("n", "n\u0304", "a", "N", "aN")
    fst = over(symbols, ("n\u0304", "N"), ("n", "n"), ("a", "a"), ("a n\u0304", "aN"))
    assert Transducer(fst, separator="").all("nan\u0304") == [("naN", 0)]
    assert Transducer(fst, separator="")("n\u0304n") == "Nn"


def test_a_cascade_refuses_tables_that_disagree():
    with pytest.raises(InputError, match="disagree on the label of 'a'"):
        Transducer(over(table("a", "b"), ("a", "b")), over(table("b", "a"), ("a", "b")))


def test_subpackages_need_no_import_of_their_own():
    script = "import fstgrammar; print(fstgrammar.rules.regex('a:b').string())"
    assert subprocess.run([sys.executable, "-c", script], capture_output=True).stdout == b"b\n"


def test_applying_imports_no_compiler(tmp_path):
    fstgrammar.save(pynini.cross("a", "b"), tmp_path / "m.fst")
    script = """if True:
        import atexit, sys, fstgrammar.cli
        atexit.register(lambda: print({"pynini", "pywrapfst", "numpy", "scipy"} & {*sys.modules}))
        print(fstgrammar.load("m.fst").align("a")[0].output, flush=True)
        fstgrammar.cli.main(["apply", "m.fst", "a"])
    """
    done = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, capture_output=True)
    assert done.stdout == b"b\nb\nset()\n"
