"""Alignment by EM, and the edits that are read off it."""

import math
from collections import Counter
from itertools import pairwise, product

import pytest

from fstgrammar.spelling import Aligned, align
from fstgrammar.spelling.methods.noisy_channel.edits import Edit, distance, edits_of
from tests.machines import seeds
from tests.spelling.samples import random_pairs


def alignments(wrong, right):
    for sizes in product(range(4), repeat=len(wrong)):
        if sum(sizes) == len(right):
            bounds = [sum(sizes[:i]) for i in range(len(wrong) + 1)]
            yield [(c, right[i:j]) for c, (i, j) in zip(wrong, pairwise(bounds), strict=True)]


def brute_force_em(pairs, rounds):
    def guess(letter, piece):
        return 0.01 ** (max(len(piece), 1) - (letter in piece))

    chance = guess
    for _ in range(rounds):
        counts, totals = Counter(), Counter()
        for wrong, right in pairs:
            ways = [list(zip(wrong, wrong, strict=True))] if wrong == right else None
            ways = ways or list(alignments(wrong, right))
            masses = [math.prod(chance(*unit) for unit in way) for way in ways]
            for way, mass in zip(ways, masses, strict=True):
                for unit in way:
                    counts[unit] += mass / sum(masses)
                    totals[unit[0]] += mass / sum(masses)

        def chance(letter, piece, counts=counts, totals=totals):
            return (counts[letter, piece] + guess(letter, piece) / 2) / (totals[letter] + 0.5)

    return chance


def test_the_alignments_are_the_best_after_em_by_brute_force():
    for rng in seeds(8):
        pairs = random_pairs(rng, 12)
        chance = brute_force_em(pairs, 3)
        for (wrong, right), found in zip(pairs, align(pairs, rounds=3), strict=True):
            assert (found.input, found.output) == (wrong, right)
            if wrong != right:
                best = max(math.prod(chance(*u) for u in way) for way in alignments(wrong, right))
                assert math.prod(map(chance, *found)) == pytest.approx(best)


def test_other_pairs_settle_an_alignment():
    # Figure 1 of the paper.
    pairs = [("Am.c", "Anne"), *[("ama", "anna"), ("a.a", "aa"), ("tc", "te")] * 3]
    assert align(pairs)[0].pieces == ("A", "nn", "", "e")


def test_long_pairs_do_not_underflow_and_impossible_ones_are_left_out():
    pairs = [("a" * 200, "xyz" * 200), ("u", "yours"), ("b" * 201, "b")]
    assert align(pairs) == [Aligned("a" * 200, ("xyz",) * 200)]


@pytest.mark.parametrize(
    ("pieces", "edits"),
    [
        (("t", "", "he"), [Edit("eh", "he", "\0t", "\0")]),
        (("t", "he", ""), [Edit("eh", "he", "\0t", "\0")]),
        (("th", "e", "h"), [Edit("", "h", "\0t", "eh\0")]),
        (
            ("m", "", "h"),
            [Edit("te", "m", "\0", "h\0"), Edit("t", "m", "\0", ""), Edit("e", "", "", "h\0")],
        ),
    ],
)
def test_edits(pieces, edits):
    assert list(edits_of(Aligned("teh", pieces), ())) == edits


def test_distance_is_that_of_symspellpy():
    from symspellpy.editdistance import DamerauOsa

    for rng in seeds(10):
        for wrong, right in random_pairs(rng):
            assert distance(wrong, right[::-1]) == DamerauOsa().distance(wrong, right[::-1], 99)
