"""Seeded input of any size for scaling.py. Words follow Zipf's law, so vocabularies grow."""

from functools import cache
from random import Random

SYLLABLES = [c + v for c in "bdfgklmnprstvz" for v in "aeiou"]
ENDINGS = [f"{v}{c}" for v in "aeio" for c in ("", "s", "n", "mos", "ba")]


@cache
def word(rank):
    """Return a different word for each number. Frequent ones are short."""
    rest, digit = divmod(rank, len(SYLLABLES))
    coda = Random(rank).choice(["", "", "n", "r", "st"])
    return (
        SYLLABLES[(digit * 11 + rest * 17) % len(SYLLABLES)] + coda + (word(rest) if rest else "")
    )


def rank(rng, most=1e6):
    return int(most ** rng.random())


def lexicon(size):
    return [f"{word(n)}\t{word(n)[::-1]}" for n in range(size)]


def lexc(size):
    entries = [f"{word(n)} Verb ;" for n in range(size)]
    endings = [f"+T{n}:{ending} # ;" for n, ending in enumerate(ENDINGS)]
    tags = " ".join(f"+T{n}" for n in range(len(ENDINGS)))
    return [f"Multichar_Symbols {tags}", "LEXICON Root", *entries, "LEXICON Verb", *endings]


def xfst(size):
    """A list of words under a cascade of rules."""
    stems = " |\n".join(f"{{{word(n)}}}" for n in range(size))
    rules = [f".o. {s[0]} -> {s[0].upper()} || [a|e] _ {s[1]}" for s in SYLLABLES[::4]]
    return [f"define Stem {stems};", "regex Stem ({mos})", *rules, ";"]


def words(size):
    rng = Random(1)
    return [word(rank(rng, 20_000)) for _ in range(size)]


def tables(size):
    """Verbs of four classes. In one, the first vowel changes in some forms."""
    rows = []
    for n in range(size):
        stem, theme = word(n + 100) + "t", "aeiu"[n % 4]
        for cell, ending in enumerate(ENDINGS):
            changed = stem.replace("e", "ie", 1) if n % 4 == 1 and cell % 3 else stem
            rows.append(f"{stem}{theme}r\t{changed}{theme * (cell > 9)}{ending}\tV;T{cell}")
        rows.append("")
    return rows


def forms(size):
    rng = Random(2)
    return [f"{word(rng.randrange(10**6))}t{rng.choice(ENDINGS)}" for _ in range(size)]


def misspelt(text, rng):
    at = rng.randrange(len(text))
    return text[:at] + rng.choice(["", text[at] * 2, "e", "m"]) + text[at + 1 :]


def pairs(size):
    rng = Random(3)
    right = [word(rng.randrange(100, 100 + 3 * size)) for _ in range(size)]
    return [f"{misspelt(text, rng) if n % 2 else text}\t{text}" for n, text in enumerate(right)]


def counted_words(size):
    return [f"{word(n)}\t{10**7 // (n + 1)}" for n in range(3 * size)]


def typos(size):
    rng = Random(4)
    return [misspelt(word(rng.randrange(100, 6000)), rng) for _ in range(size)]


def text(size):
    rng = Random(5)
    return [" ".join(word(rank(rng)) for _ in range(20)) for _ in range(0, size, 20)]


def _clause(rng):
    """Return a tree of lists. A word is a pair of its tag and itself."""

    def leaf(tag):
        return tag, word(rank(rng, 1e4 if tag in ("NOUN", "VERB", "ADJ") else 8)) + tag[1].lower()

    def noun(depth):
        base = ["NP", leaf("DET"), *[leaf("ADJ") for _ in range(rng.randrange(2))], leaf("NOUN")]
        return ["NP", base, place(depth + 1)] if depth < 3 and rng.random() < 0.4 else base

    def place(depth):
        return ["PP", leaf("ADP"), noun(depth)]

    return ["S", noun(0), ["VP", leaf("VERB"), noun(0), *[place(1)] * rng.randrange(2)]]


def _clauses(size):
    rng = Random(size)
    return (_clause(rng) for _ in range(size))


def _leaves(node):
    return [node] if isinstance(node, tuple) else [x for child in node[1:] for x in _leaves(child)]


def trees(size):
    def spelled(node):
        return node if isinstance(node, str) else f"({' '.join(map(spelled, node))})"

    return list(map(spelled, _clauses(size)))


def sentences(size):
    return [" ".join(form for _, form in _leaves(tree)) for tree in _clauses(size)]


def bitext(size):
    """The other language puts the verb phrase first, has no articles, and spells backwards."""
    return [
        " ".join(form for _, form in _leaves(tree))
        + "\t"
        + " ".join(form[::-1] for tag, form in _leaves(["S", *tree[:0:-1]]) if tag != "DET")
        for tree in _clauses(size)
    ]


def conllu(size):
    def head_of(node, rows):
        if isinstance(node, tuple):
            rows.append([len(rows) + 1, node[1], node[1], node[0], "_", "_", 0, "root", "_", "_"])
            return rows[-1]
        heads = [head_of(child, rows) for child in node[1:]]
        head = heads[0 if node[0] == "VP" or node[0] == node[1][0] else -1]
        for other in heads:
            if other is not head:
                other[6:8] = head[0], f"{node[0]}:{other[3]}".lower()
        return head

    lines = []
    for tree in _clauses(size):
        head_of(tree, rows := [])
        lines += [*("\t".join(map(str, row)) for row in rows), ""]
    return lines


def strings(size):
    rng = Random(6)
    return [" ".join(rng.choices("abcd", k=rng.randint(1, 12))) for _ in range(size)]


def values(size):
    """A function of rank 2: how many more of one token a string has than of another."""
    return [f"{s}\t{s.count('a') - s.count('b')}" for s in dict.fromkeys(strings(2 * size))][:size]
