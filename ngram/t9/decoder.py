"""Each digit stands for any letter on its key, and a model of characters ranks the spellings."""

from fstgrammar import export, ngram
from fstgrammar.rules import lexicon

KEYS = {
    "0": " ",
    "2": "abc",
    "3": "def",
    "4": "ghi",
    "5": "jkl",
    "6": "mno",
    "7": "pqrs",
    "8": "tuv",
    "9": "wxyz",
}

keypad = lexicon([(digit, letter) for digit, letters in KEYS.items() for letter in letters])

# Composition would also take a back-off arc where the letter has an arc of its own.
decoder = ngram.load("build/letters.fst").rescore(keypad.star)

export(decoder)
