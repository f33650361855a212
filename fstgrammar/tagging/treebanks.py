"""Reads the tagged sentences that a tagger learns from, or is measured on."""

from __future__ import annotations

import os
import warnings
from collections.abc import Iterable

from fstgrammar.errors import FstGrammarWarning, InputError
from fstgrammar.files.conllu import Sentence, read_conllu
from fstgrammar.files.streams import StrPath, display_name

Treebanks = StrPath | Iterable[StrPath | Sentence]


def tagged_sentences(treebanks: Treebanks, encoding: str | None) -> list[Sentence]:
    """Return the sentences in which each word has a tag. Others are skipped, with a warning.

    Raises:
        InputError: a file is not CoNLL-U, or there is no such sentence.
    """
    sources = [treebanks] if isinstance(treebanks, str | os.PathLike) else list(treebanks)
    kept, skipped = [], []
    for source in sources:
        if not isinstance(source, Sentence | str | os.PathLike):
            raise InputError(f"a treebank is a path or sentences, not {type(source).__name__}")
        some = (
            [source] if isinstance(source, Sentence) else read_conllu(source, encoding, heads=False)
        )
        for sentence in (sentence for sentence in some if sentence.words):
            tags = [word.tag for word in sentence.words]
            if "_" in tags:
                skipped.append(sentence.error(tags.index("_"), "the word has no UPOS or XPOS"))
            else:
                kept.append(sentence)
    if skipped and not kept:
        skipped[0].message += ", and no sentence is tagged throughout"
        raise skipped[0]
    if not kept:
        named = [display_name(source) for source in sources if not isinstance(source, Sentence)]
        raise InputError("there is no sentence", path=named[0] if len(named) == 1 else None)
    if skipped:
        count = f"{len(skipped):,} of {len(skipped) + len(kept):,} sentences"
        warnings.warn(
            f"{skipped[0]}; {count} are skipped for that", FstGrammarWarning, stacklevel=3
        )
    return kept
