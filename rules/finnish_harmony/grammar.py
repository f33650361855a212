"""Finnish vowel harmony in suffixes, after Gorman (2016, Figure 2).

A suffix is written with the archiphonemes A, O and U. Each is a back vowel if the nearest vowel of
the word that is not e or i is one, and a front vowel otherwise:

    verollA -> verolla      kädellA -> kädellä      puhunUtkO -> puhunutko

Capitals stand for the archiphonemes, so stems are given in lower case.
"""

from fstgrammar import export
from fstgrammar.rules import any_of, cascade, lexicon, rule

back = any_of("a", "o", "u")
transparent = any_of(*"eibcdfghjklmnpqrsštvwxzž")

harmony = cascade(
    rule(lexicon({"A": "a", "O": "o", "U": "u"}), left=back + transparent.star),
    rule(lexicon({"A": "ä", "O": "ö", "U": "y"})),
)

export(harmony)
