"""Matching words against patterns."""

import random
from itertools import combinations_with_replacement, pairwise

from fstgrammar.paradigms.paradigm import matches
from tests.paradigms.samples import random_word


def test_matches_are_those_of_brute_force_with_the_longest_first():
    rng = random.Random(0)
    for _ in range(400):
        pattern = tuple(rng.choice(["", "", "a", "b", "ab"]) for _ in range(rng.randint(1, 4)))
        word, expected = random_word(rng, "ab", 7), []
        for cuts in combinations_with_replacement(range(len(word) + 1), 2 * len(pattern) - 2):
            pieces = [word[start:end] for start, end in pairwise([0, *cuts, len(word)])]
            if tuple(pieces[::2]) == pattern and all(pieces[1::2]):
                expected.append(tuple(pieces[1::2]))
        expected.sort(key=lambda values: [-len(value) for value in values])
        assert list(matches(pattern, word)) == expected


def test_a_word_that_almost_fits_in_countless_ways_is_refused_at_once():
    assert list(matches(("", *"a" * 20, "z", ""), "a" * 100)) == []
