"""The commands of foma and hfst-xfst, in all their spellings."""

from __future__ import annotations

import re
from functools import cache

from fstgrammar.errors import closest

# Each command, and its other spellings. What follows a : in a word may be left off.
_SPELLINGS = {
    "define": "de:fine",
    "regex": "re:ad re:gex, re:gex",
    "source": "sou:rce",
    "read lexc": "re:ad lexc, lexc",
    "read att": "re:ad att, ratt, att",
    "read prolog": "re:ad prol:og, rpl",
    "read text": "re:ad text, text, rt",
    "read spaced-text": "re:ad spaced-text, spaced-text, rs",
    "load defined": "loadd",
    "load stack": "load",
    "save defined": "saved",
    "save stack": "save, ss",
    "write att": "wr:ite att, watt",
    "write prolog": "wr:ite prolog, prolog, wpl",
    "write text": "wt, pr:int words, words",
    "write spaced-text": "wspaced-text",
    "print upper-words": "pr:int upp:er-words, upp:er-words",
    "print lower-words": "pr:int low:er-words, low:er-words",
    "apply": "up, down, med, inspect",
    "substitute symbol": "sub:stitute sym:bol",
    "substitute defined": "sub:stitute def:ined",
    "substitute label": "",
    "eliminate flags": "",
    "eliminate flag": "",
    "compile-replace upper": "com-rep upper",
    "compile-replace lower": "com-rep lower",
    "ambiguous upper": "ambiguous",
    "extract ambiguous": "examb",
    "extract unambiguous": "exunamb",
    "letter machine": "",
    "sigma net": "",
    "label net": "",
    "close": "",
    "substring": "",
    "invert": "inv:ert",
    "reverse": "rev:erse",
    "negate": "neg:ate",
    "upper-side": "",
    "lower-side": "",
    "one-plus": "on:e-plus",
    "zero-plus": "ze:ro-plus",
    "twosided": "tfd",
    "compose": "compo:se",
    "union": "uni:on, disjunct",
    "intersect": "conjunct",
    "concatenate": "conc:atenate",
    "minus": "subtract",
    "shuffle": "shu:ffle",
    "crossproduct": "cross:product",
    "ignore": "igno:re",
    "push": "pu:sh def:ined, pu:sh",
    "pop": "po:p",
    "clear": "",
    "turn": "tu:rn",
    "rotate": "rot:ate",
    "undefine": "und:efine",
    "list": "",
    "unlist": "",
    "set": "",
    "assert-stack": "",
    "quit": "exit, bye, stop, au revoir, hyvästi, näkemiin, viszlát, auf wiedersehen",
    "system": "sy:stem, hfst",
    # These change only how a relation is stored.
    "minimize": "min:imize, minimise, det:erminize, determinise, so:rt, pru:ne, na:me, comp:act, "
    "compl:ete, epsilon-remove, cleanup, lookup-optimize, lookup-optimise, remove-optimization, "
    "remove-optimisation, seq:uentialize, collect epsilon-loops, epsilon-loops",
    "print": "pr:int, echo, wr:ite, export, view, show, help, apr:opos, test, assert, "
    "re:ad cmatrix, cma:trix, read properties, add properties, net, dot, wdot, sig:ma, size, "
    "stack, stack-size, pairs, random-words, random-upper, random-lower, random-pairs, labels, "
    "label-tally, sigma-tally, arc-tally, flags, pdefined, pname, shortest-string, pss, psz, "
    "shortest-string-size, longest-string, longest-string-size, pls, plz, equ:ivalent, functional, "
    "identity, overlap, sublanguage, lower-bounded, upper-bounded, lower-universal, "
    "upper-universal, infinitely-ambiguous, tunam, tfu, tid, tnn, tnu, tlu, tuu, tseq, tia, "
    "tlb, tub",
}
_WORD = re.compile(r"[^\s;<>#!]+")
_NEXT_WORD = re.compile(r"[ \t]+([^\s;<>#!]+)")


@cache
def _phrases() -> dict[str, str]:
    phrases: dict[str, str] = {}
    for command, others in _SPELLINGS.items():
        for spelling in filter(None, [command, *others.split(", ")]):
            first, *second = map(_abbreviations, spelling.split())
            for phrase in [f"{a} {b}" for a in first for b in second[0]] if second else first:
                phrases.setdefault(phrase, command)
    return phrases


def _abbreviations(word: str) -> list[str]:
    stem, _, rest = word.partition(":")
    return [stem + rest[:size] for size in range(len(rest) + 1)]


def command_at(text: str, position: int) -> tuple[str | None, int]:
    """Return the command that begins at a position, if one does, and where its words end."""
    if not (first := _WORD.match(text, position)):
        return None, position + 1
    second = _NEXT_WORD.match(text, first.end())
    if second and (command := _phrases().get(f"{first[0]} {second[1]}")):
        return command, second.end()
    bare = re.match(r"regex(?![\w-])", first[0])  # As in `regex[a];`.
    return ("regex", position + bare.end()) if bare else (_phrases().get(first[0]), first.end())


def meant_command(word: str) -> str | None:
    """Return the command that a word may be a slip for."""
    return closest(word, [*_SPELLINGS, "echo", "determinize"], slip=True)
