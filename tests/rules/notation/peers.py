"""Random XFST expressions, and what foma and HFST make of them."""

import os
import shutil
import subprocess
from collections import defaultdict
from contextlib import suppress

import pytest

from fstgrammar import Transducer

needs_peers = pytest.mark.skipif(
    not (shutil.which("foma") and shutil.which("hfst-regexp2fst")),
    reason="foma and HFST are not installed",
)

MOST_OUTPUTS = 40
SYMBOLS = ["a", "a", "a", "b", "b", "c", "é", '"+N"', "%0"]
FLAGS = [
    "P.F.x",
    "P.F.y",
    "N.F.x",
    "R.F.x",
    "R.F",
    "D.F.x",
    "D.F",
    "C.F",
    "U.F.x",
    "U.F.y",
    "U.G.x",
]
ARROWS = ["->", "->", "->", "(->)", "<-", "@->", "@->", "@>", "->@", ">@"]


def language(rng, depth):
    if depth <= 0 or rng.random() < 0.2:
        return rng.choice([*SYMBOLS, *SYMBOLS, "?", "?", "0", "{ab}", "{ba}"])
    shape = rng.choice(
        [
            *("{} {}", "{} {}", "[{} | {}]", "[{} | {}]", "{} | {}", "[{} & {}]", "[{} - {}]"),
            *("~[{}]", "\\[{}]", "$[{}]", "[{}]/[{}]", "[{}]*", "[{}]+", "{}+", "({})", "[{}].r"),
            *(
                "[{}]^2",
                "[{}]^{{1,2}}",
                "[{}]^<3",
                "[{}]^>1",
                "[{} => {} _ {}]",
                "[{} => _ {} , .#. _]",
            ),
        ]
    )
    if rng.random() < 0.05:
        return f"[{relation(rng, depth - 1)}].{rng.choice('ul')}"
    return shape.format(*(language(rng, depth - 1) for _ in range(shape.count("{}"))))


def target(rng):
    return rng.choice([*SYMBOLS, "x", "x", "0", "x y", "[x | a]"])


def rule(rng, depth):
    arrow = rng.choice(ARROWS)

    def mapping():
        # Outside [. .], neither peer is consistent on a source that matches the empty string.
        source = f"[[{language(rng, depth)}] - 0]"
        if arrow == "<-":
            return f"{source} <- {rng.choice(SYMBOLS)}"
        if rng.random() < 0.15 and "@" not in arrow:
            return rng.choice([f"[..] {arrow} x", f"[..] {arrow} x y", f"[. (a) .] {arrow} x"])
        markup = rng.choice(["x ... y", "... y", "x ..."])
        return f"{source} {arrow} {markup if rng.random() < 0.15 else target(rng)}"

    def context():
        left = rng.choice(["", "{}", "{}", ".#.", ".#. [{}]", "[.#. | {}]"])
        right = rng.choice(["", "{}", "{}", ".#.", "[{}] .#.", "[.#. | {}]"])
        return f"{left} _ {right}".format(language(rng, depth), language(rng, depth))

    def several(part, separator):
        return separator.join(part() for _ in range(rng.choice([1, 1, 1, 2])))

    def group():
        direction = rng.choice(["||", "||", "||", "//", "\\\\", "\\/", None, None])
        return several(mapping, " , ") + (
            f" {direction} {several(context, ' , ')}" if direction else ""
        )

    return several(group, " ,, ")


def relation(rng, depth):
    if depth <= 0 or rng.random() < 0.3:
        if rng.random() < 0.6:
            return f"[{rule(rng, rng.choice([0, 1]))}]"
        return rng.choice(["[{}]:[{}]", "[{} .x. {}]"]).format(language(rng, 1), target(rng))
    shape = rng.choice(
        [
            *("[{} .o. {}]", "[{} .o. {}]", "{} {}", "[{} | {}]", "[{} .P. {}]", "[{0} .O. {2}]"),
            *("[{}].i", "[{}].r", "({})", "[{2} .o. {0}]", "[[{2}] [{0}]]"),
        ]
    )
    return shape.format(relation(rng, depth - 1), relation(rng, depth - 1), language(rng, 2))


def flagged(rng):
    def flag():
        return f'"@{rng.choice(FLAGS)}@"'

    choices = (f"[{flag()} a | {flag()} b:x | c]" for _ in range(rng.randint(1, 3)))
    return " ".join(choices) + rng.choice(["", "*", f" {flag()}"])


def expression(rng):
    makers = [lambda: language(rng, 3), lambda: rule(rng, 1), lambda: relation(rng, 2)]
    return rng.choices([*makers, lambda: flagged(rng)], [4, 8, 6, 1])[0]()


def inputs(rng):
    """Texts over the grammar's symbols, and over characters that it never names."""
    letters = ["a"] * 5 + ["b"] * 4 + ["c", "c", "é", "+N", "0", "x", "q", "日", "+"]
    return sorted({"".join(rng.choices(letters, k=size % 6 + 1)) for size in range(36)})


def run(command, text="", seconds=10):
    """The output of a peer, or None if it fails or hangs."""
    with suppress(subprocess.TimeoutExpired):
        done = subprocess.run(
            command, input=text.encode(), capture_output=True, timeout=seconds, env=ENVIRONMENT
        )
        if done.returncode == 0:
            return done.stdout.decode(errors="replace")
    return None


ENVIRONMENT = {**os.environ, "LC_ALL": "C.UTF-8"}


def rows(printed):
    """Each input's outputs and their best costs, from the rows that a lookup tool prints."""
    found = defaultdict(dict)
    for text, output, *cost in (line.split("\t") for line in printed.split("\n") if "\t" in line):
        if output != "+?" and cost != ["inf"]:
            found[text][output] = min(float(*cost), found[text].get(output, float("inf")))
    return found


def foma_outputs(expression, texts, folder):
    path = folder / "peer.foma"
    path.unlink(missing_ok=True)
    run(["foma", "-q", "-e", f"regex {expression};", "-e", f"save stack {path}", "-s"])
    output = run(["flookup", "-i", path], "\n".join(texts) + "\n", 3) if path.exists() else None
    return None if output is None else rows(output)


def hfst_outputs(expression, texts, folder):
    path = folder / "peer.hfst"
    if run(["hfst-regexp2fst", "-S", "-o", path], f"{expression};") is None:
        return None
    output = run(["hfst-lookup", "-q", path], "\n".join(texts) + "\n", 3)
    return None if output is None else rows(output)


def our_outputs(fst, texts):
    """The outputs of each text that has few."""
    transducer = Transducer(fst)
    found = {text: transducer.all(text, MOST_OUTPUTS) for text in texts}
    return {text: dict(results) for text, results in found.items() if not results.truncated}
