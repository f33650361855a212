"""Gives a lemma its capitals. The kernel chooses lemmas in small letters."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from itertools import takewhile

from fstgrammar.tagging.dictionary import Dictionary
from fstgrammar.tagging.forms import SMALL, shape_of, small_key
from fstgrammar.text.capitals import small_letters
from fstgrammar.text.words import LONGEST_WORD


@dataclass(frozen=True)
class Capitals:
    """Keys are fields that are separated by tabs."""

    kept: Collection[str]
    """The shapes of words, with UPOS, whose capitals a new lemma keeps."""
    spellings: Mapping[str, str]
    """Of lemmas in small letters, with UPOS: for any word with capitals, or with a word for it."""
    dotless: bool

    def spelled(self, word: str, small: str, upos: str) -> str:
        """Return the lemma of a word as the treebank would write it."""
        if len(word) > LONGEST_WORD:
            return word
        own = self.spellings.get(f"{small}\t{upos}\t{word}")
        if own or word.islower() or (shape := shape_of(word)) == SMALL:
            return own or small
        if usual := self.spellings.get(f"{small}\t{upos}"):
            return usual
        if f"{shape}\t{upos}" not in self.kept:
            return small
        letters = zip(small_letters(word, self.dotless), small, strict=False)
        shared = len(list(takewhile(lambda pair: pair[0] == pair[1], letters)))
        return word[:shared] + small[shared:] if shared else small[:1].upper() + small[1:]


def learn_capitals(dictionary: Dictionary) -> Capitals:
    """Return the commonest habits, and the words that depart from them."""
    of_words: dict[tuple[str, str, str], Counter[str]] = defaultdict(Counter)
    of_lemmas: dict[str, Counter[str]] = defaultdict(Counter)
    keeps: Counter[str] = Counter()
    for form, lemma, tag, count in dictionary.entries:
        word, upos = dictionary.forms[form], dictionary.tags[tag][0]
        small = small_key(lemma, dictionary.dotless)
        of_words[word, small, upos][lemma] += count
        if (shape := shape_of(word)) != SMALL:
            of_lemmas[f"{small}\t{upos}"][lemma] += 1
            keeps[f"{shape}\t{upos}"] += 1 if lemma != small else -1
    spellings = {key: some.most_common(1)[0][0] for key, some in of_lemmas.items()}
    usual = Capitals(sorted(+keeps), spellings, dictionary.dotless)
    exceptions = {
        f"{small}\t{upos}\t{word}": lemma
        for (word, small, upos), some in of_words.items()
        if (lemma := some.most_common(1)[0][0]) != usual.spelled(word, small, upos)
    }
    return Capitals(usual.kept, spellings | exceptions, dictionary.dotless)
