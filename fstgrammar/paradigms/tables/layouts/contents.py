"""Tells from a column's cells whether they are forms, tags or something else."""

from __future__ import annotations

import re
import unicodedata
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from difflib import SequenceMatcher
from statistics import fmean

from fstgrammar.paradigms.tables.entries import is_filled
from fstgrammar.paradigms.tables.features import is_grammatical, unaccented

Cells = Sequence[str]

ALIKE = 0.3
"""The share of their letters that forms of one word have in common, on average, at least."""
AKIN, CLOSE = 0.35, 0.55
"""Below the first `kinship` a column is seldom forms, and above the second seldom a gloss."""
ENOUGH = 3
"""Fewer words say nothing of their column, since they may be irregular."""

_PAIRS = 60
_BY_CHANCE = 0.25
_TRANSCRIBED = re.compile(r"/.+/|\[.+\]|.*[ˈˌ].*")
_PHONETIC = re.compile("[\u0250-\u02af\u02b0-\u02b8ːˑθβχŋ\u0329\u032f\u0361]")
_BOUNDARY = re.compile(r"[-.·‧|+=]")


def likeness(pairs: Iterable[tuple[str, str]]) -> float:
    """Return the share of letters that pairs have in common, of those whose second is filled."""
    ratios = [SequenceMatcher(None, a[:100], b[:100]).ratio() for a, b in pairs if is_filled(b)]
    return fmean(ratios) if ratios else 0


def kinship(lemmas: Cells, cells: Cells) -> float:
    """Return how much more cells are like their own lemmas than like others: 0 to 1, or less."""
    pairs = [p for p in zip(lemmas, cells, strict=True) if is_filled(p[0]) and is_filled(p[1])]
    pairs = [
        (unaccented(a[:60]), unaccented(b[:60])) for a, b in pairs[:: len(pairs) // _PAIRS + 1]
    ]
    if not pairs:
        return 0
    shifted = zip(pairs, pairs[len(pairs) // 2 :] + pairs[: len(pairs) // 2], strict=True)
    strangers = [_shared(other[0], own[1]) for own, other in shifted if other[0] != own[0]]
    chance = min(fmean(strangers), 0.5) if strangers else _BY_CHANCE
    return (fmean(_shared(*pair) for pair in pairs) - chance) / (1 - chance)


def _shared(lemma: str, form: str) -> float:
    blocks = SequenceMatcher(None, lemma, form).get_matching_blocks()
    return sum(block.size for block in blocks) / max(1, min(len(lemma), max(len(form), 3)))


def mostly(cells: Iterable[str], test: Callable[[str], object]) -> bool:
    """Return whether more than half of the filled cells pass a test."""
    results = [bool(test(cell.strip())) for cell in cells if is_filled(cell)]
    return 2 * sum(results) > len(results)


def are_numbers(cells: Cells) -> bool:
    """Return whether cells have digits and no letters, and are more than persons."""
    is_person = {cell.strip() for cell in cells if is_filled(cell)} <= set("1234")
    return not is_person and mostly(cells, re.compile(r"[\W_]*\d[\W\d_]*").fullmatch)


def are_tags(cells: Cells) -> bool:
    """Return whether cells are terms of grammar."""
    return mostly(cells, is_grammatical) and not are_numbers(cells)


def varies_within(lemmas: Cells, cells: Cells) -> bool:
    """Return whether cells tell the rows of a lemma apart, with values that other lemmas have."""
    values: dict[str, list[str]] = defaultdict(list)
    for lemma, cell in zip(lemmas, cells, strict=True):
        values[lemma].append(cell.strip())
    varied = [set(some) for some in values.values() if len(set(some)) > 1]
    is_usual = 4 * len(varied) > len(values) and 2 * sum(map(is_filled, cells)) > len(cells)
    is_shared = len(varied) < 2 or len(set().union(*varied)) <= 0.75 * sum(map(len, varied))
    return is_usual and is_shared and not are_numbers(cells)


def never_forms(lemmas: Cells, cells: Cells) -> str:
    """Return what cells are if no header could make them forms, and otherwise ""."""
    if not mostly(lemmas, lambda lemma: any(map(str.isalpha, lemma))):
        return ""
    if mostly(cells, lambda cell: not any(map(str.isalpha, cell))):
        return "numbers or signs"
    if mostly(cells, _TRANSCRIBED.fullmatch) and not any(map(_TRANSCRIBED.fullmatch, lemmas)):
        return "a transcription"
    return ""


def hardly_forms(lemmas: Cells, cells: Cells, others: Sequence[Cells]) -> str:
    """Return what cells seem to be, or "" for forms. `others` are the columns beside them."""
    filled = [cell.strip() for cell in cells if is_filled(cell)]
    usual = {letter for column in (lemmas, *others) for cell in column for letter in cell}
    if 3 * sum(not usual.issuperset(_PHONETIC.findall(cell)) for cell in filled) >= len(filled):
        return "a transcription"
    if any(_are_cut(cells, column) for column in (lemmas, *others)):
        return "words cut into pieces"
    if _script(filled) != _script(lemmas):
        return "another script"
    if len(filled) < ENOUGH:
        return ""
    words = len({lemma for lemma, cell in zip(lemmas, cells, strict=True) if is_filled(cell)})
    if 2 * len(set(filled)) <= words or are_tags(cells):
        return "classes"
    # The auxiliaries of a tense are the same in each row.
    spaces = fmean(cell.count(" ") for cell in filled) - fmean(x.count(" ") for x in lemmas)
    if spaces >= 1.5 and len(set(" ".join(filled).split())) > 2 * len(filled) + 2:
        return "sentences"
    return ""


def are_segments(forms: Cells, cells: Cells) -> bool:
    """Return whether cells are the morphemes of forms, as in UniMorph's fourth column."""
    pairs = [pair for pair in zip(forms, cells, strict=True) if is_filled(pair[1])][:_PAIRS]
    return not pairs or (any(_BOUNDARY.search(b) for _, b in pairs) and likeness(pairs) >= CLOSE)


def _are_cut(cells: Cells, whole: Cells) -> bool:
    pairs = [(a.strip(), b.strip()) for a, b in zip(cells, whole, strict=True) if is_filled(a)]
    is_same = all(_BOUNDARY.sub("", a) == b for a, b in pairs)
    return is_same and 2 * sum(a != b for a, b in pairs) >= len(pairs)


def _script(cells: Cells) -> str:
    names = [unicodedata.name(c, "?").split()[0] for c in "".join(cells)[:500] if c.isalpha()]
    script = max(sorted(set(names)), key=names.count, default="")
    return "CJK" if script in ("HIRAGANA", "KATAKANA") else script
