"""Small sets of pairs, and a cascade's outputs by stock Pynini."""

import numpy as np
import pynini

WORDS = [
    "modern",
    "time",
    "home",
    "corner",
    "summer",
    "number",
    "morning",
    "garden",
    "window",
    "little",
    "letter",
    "people",
    "water",
    "mother",
    "market",
    "small",
    "clear",
    "close",
    "cloud",
    "class",
    "hello",
    "world",
    "will",
    "still",
    "tell",
    "well",
    "come",
    "some",
    "name",
]


def scanned(word):
    return word.replace("m", "rn").replace("cl", "d").replace("ll", "l1")


OCR = [(scanned(word), word) for word in WORDS] + [(word, word) for word in WORDS]


def random_pairs(rng, count=25, letters="abé"):
    pairs = []
    for _ in range(count):
        wrong = "".join(rng.choices(letters, k=rng.randint(1, 5)))
        pieces = (rng.choice([c, c, c, "", "b", f"{c}a"]) for c in wrong)
        pairs.append((wrong, "".join(pieces) or wrong))
    return pairs


def stock_best(machines, word, n):
    lattice = pynini.accep(pynini.escape(word))
    for key in sorted(machines):
        lattice = pynini.compose(lattice, machines[key])
    if lattice.start() < 0:
        return {}
    best = pynini.shortestpath(lattice.project("output").rmepsilon(), nshortest=n, unique=True)
    return {output: float(np.float32(cost.to_string())) for _, output, cost in best.paths().items()}
